"""Alter each part of each real text input and report: the meaning stays, or the user is told."""

import io
import itertools
import re
import warnings

import pypdf
import pytest
from pypdf.generic import ContentStream

import mne_physio
from neo_physio import FormatError

from .support import real, real_names

GARBLED = "Xqzw"
LINE_CHANGES = {
    "garbled": lambda line, _: [GARBLED],
    "words lost": lambda line, _: [re.sub("[A-Za-z]", "?", line)],
    "digits lost": lambda line, _: [re.sub(r"\d", "#", line)],
    "deleted": lambda line, _: [],
    "repeated": lambda line, _: [line, line],
    "annotated": lambda line, separator: [f"{line}{separator}my note"],
    "note above": lambda line, _: ["my note", line],
}


def outcome(path, **options):
    """Return what a recording means, or None if it is refused or draws a warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            raw = mne_physio.read_raw(path, verbose="error", **options)
            values = raw.get_data()
        except FormatError:
            return None
    meaning = {
        "names": raw.ch_names,
        "units": list(raw.ch_units.values()),
        "types": raw.get_channel_types(),
        "values": [row.tobytes() for row in values],
        "clock": (raw.info["sfreq"], raw.info["meas_date"]),
        "words": raw.info["description"],
        "events": [(a["onset"], a["duration"], a["description"]) for a in raw.annotations],
    }
    return None if caught else meaning


def differences(found, original, typed):
    """List what has changed. A name or a unit that was typed anew is that of its one channel."""
    changed = [key for key in original if found[key] != original[key]]
    if changed == ["names"] and all(n.partition("-")[0] in "".join(typed) for n in found["names"]):
        return []
    labels = zip(found["names"], found["units"], strict=True)
    own = [index for index, label in enumerate(labels) if set(label) & set(typed)]
    if len(own) != 1 or len(found["names"]) != len(original["names"]):
        return changed

    def others(meaning, key):
        items = [item for index, item in enumerate(meaning[key]) if index not in own]
        # MNE numbers names only while they repeat.
        return [re.sub(r"-\d$", "", name) for name in items] if key == "names" else items

    by_channel = ("names", "units", "types", "values")
    return [k for k in changed if k not in by_channel or others(found, k) != others(original, k)]


def altered_tables(lines):
    """Yield each alteration of the lines above the numbers, with the text that it typed."""
    n_above = next(i for i, line in enumerate(lines) if re.match(r"-?[\d.]+[\t, ]+-?\d", line))
    separator = "\t" if "\t" in lines[n_above + 1] else ","
    for index, (kind, change) in itertools.product(range(n_above), LINE_CHANGES.items()):
        new = change(lines[index], separator)
        yield f"line {index + 1} {kind}", [*lines[:index], *new, *lines[index + 1 :]], new
    for index in (i for i in range(n_above) if re.search("CH1|Ch1_X", lines[i])):
        names = lines[index].split(separator)
        for place in [*range(min(len(names), 8)), len(names) - 1]:
            line = separator.join([*names[:place], GARBLED, *names[place + 1 :]])
            yield f"column {place} renamed", [*lines[:index], line, *lines[index + 1 :]], [GARBLED]
    yield "title", ["Session 3", "", *lines], []


@pytest.mark.parametrize("name", [*real_names("exports/*.txt"), *real_names("ema/*.txt")])
def test_exports(name, tmp_path):
    options = {"sampling_rate": 200} if name.startswith("ema") else {}
    original = outcome(real(name), **options)
    assert original is not None
    silent = {}
    for kind, lines, typed in altered_tables(real(name).read_text("latin-1").split("\n")):
        (path := tmp_path / "a.txt").write_text("\n".join(lines), "latin-1")
        found = outcome(path, **options)
        # A line that is gone cannot be reported, but what is left must mean the same.
        if found and (changed := differences(found, original, typed)):
            silent[kind] = changed
    assert silent == {}


def test_a_textgrid(tmp_path):
    def labels(path):
        found = outcome(real("ema/ag500-export.txt"), sampling_rate=200 / 3, textgrid=path)
        return found and found["events"]

    original = labels(real("ema/ag500-export.TextGrid"))
    lines = real("ema/ag500-export.TextGrid").read_text().split("\n")
    assert original
    changes = [lambda line: [], lambda line: [GARBLED], lambda line: [f'{line} ! 1 "note"']]
    for index, change in itertools.product(range(len(lines)), changes):
        path = tmp_path / "a.TextGrid"
        path.write_text("\n".join([*lines[:index], *change(lines[index]), *lines[index + 1 :]]))
        assert labels(path) in (None, original), lines[index]


def without_footer(page):
    """Clear the text at the foot of a page, whatever its font."""
    data = page.get_contents().get_data()
    for block in re.findall(rb"(?s)\bBT\b.*?\bET\b", data)[::-1]:
        if not re.search(r" of \d$", text_of(page, data), re.MULTILINE):
            break
        if re.search(r" of \d$", text_of(page, block)):
            data = data.replace(block, b"")
    return with_content(page, data)


def with_content(page, data):
    copy, stream = pypdf.PdfWriter().add_page(page), ContentStream(None, None)
    stream.set_data(data)
    copy.replace_contents(stream)
    return copy


def text_of(page, data):
    return with_content(page, b"\n".join(re.findall(rb"(?s)\bBT\b.*?\bET\b", data))).extract_text()


def as_pdf(pages):
    writer, file = pypdf.PdfWriter(), io.BytesIO()
    for page in pages:
        writer.add_page(page)
    writer.write(file)
    return file


@pytest.mark.parametrize("has_footers", [True, False])
@pytest.mark.parametrize("name", real_names("kardia/*.pdf"))
def test_reports(name, has_footers):
    pages = list(pypdf.PdfReader(real(name)).pages)
    original = outcome(real(name))
    if not has_footers:
        pages = [without_footer(page) for page in pages]
        assert " of " not in text_of(pages[-1], pages[-1].get_contents().get_data())
    assert outcome(as_pdf(pages))["values"] == original["values"]

    strangers = [pypdf.PdfReader(real(n)).pages[1] for n in real_names("kardia/*.pdf") if n != name]
    altered = []
    for index, page in enumerate(pages):
        before, after = pages[:index], pages[index + 1 :]
        altered += [[*before, *after[:1], page, *after[1:]], [*before, *after[:1] * 2, *after[1:]]]
        altered.append([*before, strangers[index % len(strangers)], *after])
    for changed in altered:
        found = outcome(as_pdf(changed))
        assert found is None or (found["values"], found["events"]) == (
            original["values"],
            original["events"],
        )


@pytest.mark.parametrize(
    "name",
    [
        *real_names("lessons/*"),
        *real_names("kardia/*"),
        *real_names("exports/*"),
        *real_names("ema/*.pos"),
    ],
)
def test_flawless_files_draw_no_warning(name):
    assert outcome(real(name)) is not None
