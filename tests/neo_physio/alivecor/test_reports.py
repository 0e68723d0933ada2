"""Kardia's PDF reports: real ones against a separate extractor's figures, and synthetic ones."""

import contextlib
import io
import itertools
import pickle
import re
import zlib
from datetime import datetime

import neo
import numpy as np
import pypdf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from pypdf.generic import (
    ArrayObject,
    DecodedStreamObject,
    DictionaryObject,
    FloatObject,
    NameObject,
    NullObject,
    StreamObject,
)

import mne_physio
from neo_physio import AliveCorReportIO, AliveCorReportRawIO, FormatError, FormatWarning

from ...builders import report
from ...support import channel_data, check_compliance, command, no_format_warnings, parsed, real
from ...test_properties import folder

REAL = {
    "ios-1-lead": ([42, 51, 92], [-36250], [6], 38, [213], datetime(2026, 2, 13, 22, 42)),
    "ios-6-leads": (
        [-191, -312, -428],
        [296919, -554800, -851719],
        [-85, 102],
        34,
        [76],
        datetime(2021, 6, 3, 14, 19, 6),
    ),
    "android-6-leads": (
        [-1192, -1441, -1651],
        [17308, 259972, 242664],
        [-113, -103],
        0,
        [],
        datetime(2025, 9, 17, 12, 28, 20),
    ),
}


def signal(n_leads, n_samples=3000, seed=0):
    one, two = 300 + np.random.default_rng(seed).integers(-9, 10, (2, n_samples)).cumsum(axis=1)
    return report.six_leads(one, two)[:n_leads]


def read(path):
    return np.array(channel_data(parsed(AliveCorReportRawIO, path)))


@pytest.mark.parametrize("name", REAL)
def test_real_reports(name):
    firsts, sums, later, n_beats, first_beat, date = REAL[name]
    reader = neo.io.get_io(real(f"kardia/{name}.pdf"))
    counts, block = np.array(channel_data(reader)), reader.read_block()
    assert type(reader) is AliveCorReportIO
    assert counts.shape[1] == 9000
    assert counts[0, :3].tolist() == firsts
    assert counts[:3].sum(axis=1).tolist() == sums
    assert counts[:2, 2250].tolist() == later
    beats = (block.segments[0].events[0].magnitude * 300).round()
    assert len(beats) == n_beats
    assert beats[:1].tolist() == first_beat
    assert block.rec_datetime == date
    said = [block.annotations[key] for key in ("finding", "filter", "mains_frequency")]
    assert said == ["Normal Sinus Rhythm", "Enhanced Filter", 50]
    assert not re.search("aaa|1/11", repr(reader.raw_annotations))
    check_compliance(reader)


@settings(max_examples=25)
@given(
    st.sampled_from([("ios", 1), ("ios", 6), ("android", 6), ("2015", 1)]),
    st.integers(1200, 12_500),
    st.sampled_from(["1 0 0 1 0 0", ".97 0 0 .97 3 40"]),
    st.data(),
)
def test_synthetic_reports_come_back_exactly(layout, n_samples, matrix, data):
    counts, beats = (
        signal(layout[1], n_samples, n_samples),
        data.draw(st.sets(st.integers(0, n_samples - 1))),
    )
    with folder() as tmp:
        rawio = parsed(
            AliveCorReportRawIO,
            report.write(tmp / "a.pdf", report.pages(counts, beats, layout[0], matrix=matrix)),
        )
        assert_array_equal(channel_data(pickle.loads(pickle.dumps(rawio))), counts)
    assert_array_equal((rawio.get_event_timestamps()[0] * 300).round(), sorted(beats))
    assert "Secret" not in repr(rawio.raw_annotations)


@given(st.data())
def test_a_changed_drawing_gives_the_same_samples_or_an_error(data):
    counts = signal(6, 2700)
    pages = report.pages(counts)
    index = data.draw(st.sampled_from([1, 2]))
    at = data.draw(st.integers(0, len(pages[index])))
    pages[index] = (
        pages[index][:at]
        + data.draw(st.text("0123456789 .-mlqQS(", max_size=3))
        + pages[index][at + data.draw(st.integers(0, 40)) :]
    )
    with folder() as tmp, no_format_warnings(), contextlib.suppress(FormatError):
        # Only the augmented leads, which are rounded, have a count to spare.
        assert_array_equal(read(report.write(tmp / "a.pdf", pages))[:3], counts[:3])


@given(st.data())
def test_fuzzed_bytes_give_our_error_or_a_reading(data):
    with folder() as tmp:
        content = bytearray(report.write(tmp / "a.pdf", report.pages(signal(1, 1200))).read_bytes())
    for at in data.draw(st.lists(st.integers(-400, 900), min_size=1, max_size=4)):
        content[at] = data.draw(st.integers(0, 255))
    AliveCorReportRawIO.recognizes(io.BytesIO(content))  # it must not raise
    with no_format_warnings(), contextlib.suppress(FormatError):
        assert_array_equal(read(io.BytesIO(content)), signal(1, 1200))


def test_a_changed_sample_fails_the_pages_checksum(tmp_path):
    counts = signal(1, 1200)
    checksum = zlib.compress(report.pages(counts)[1].encode())[-4:]
    counts[0, 50] += 1
    cover, page = report.pages(counts)
    path = report.write(tmp_path / "a.pdf", [cover, zlib.compress(page.encode())[:-4] + checksum])
    with pytest.raises(FormatError, match="page 2 is damaged"):
        mne_physio.read_raw(path)


def broken(kind):
    counts = signal(6, 9000).astype(float)
    counts[0, 50] += {"grid": 0.4, "lead III": 1}.get(kind, 0)
    pages = report.pages(counts, duration="1 min" if kind == "states 60 s" else None)
    return {
        "lasts 23.5 s": pages[:-1],
        "numbered": [*pages[:2], pages[3], pages[2], pages[4]],
        "even steps": [pages[0], *(page.replace("25mm/s", "50mm/s") for page in pages[1:])],
        "no page has an ECG": pages[:1],
        "more pages than": pages[:1] * 101,
        "drawing operations": ["q Q " * 150_000],
    }.get(kind, pages)


@pytest.mark.parametrize(
    "kind",
    [
        "grid",
        "lead III",
        "states 60 s",
        "lasts 23.5 s",
        "numbered",
        "even steps",
        "no page has an ECG",
        "more pages than",
        "drawing operations",
    ],
)
def test_a_report_that_fails_a_check_is_refused(tmp_path, kind):
    with pytest.raises(FormatError, match=kind) as refusal:
        mne_physio.read_raw(report.write(tmp_path / "a.pdf", broken(kind)), on_damage="warn")
    assert "mne.io" not in str(refusal.value)


@pytest.mark.parametrize("algorithm", ["RC4-128", "AES-128", "AES-256"])
def test_only_a_readers_password_shuts_a_report(tmp_path, algorithm):
    original = real("kardia/android-6-leads.pdf")
    for name, password in [("owner.pdf", ""), ("reader.pdf", "secret")]:
        writer = pypdf.PdfWriter(clone_from=original)
        writer.encrypt(password, "owner", algorithm=algorithm)
        writer.write(tmp_path / name)
    assert_reads_as(tmp_path / "owner.pdf", original)
    with pytest.raises(FormatError, match="password"):
        mne_physio.read_raw_atc(tmp_path / "reader.pdf")


def assert_reads_as(path, original):
    assert AliveCorReportRawIO.recognizes(path)
    with no_format_warnings():
        raw = mne_physio.read_raw(path)
    assert_array_equal(raw.get_data(), mne_physio.read_raw(original).get_data())


def add_empty_stream(writer, page):
    stream = StreamObject()
    stream[NameObject("/Filter")] = NameObject("/FlateDecode")
    both = [writer._add_object(stream), page.raw_get("/Contents")]
    page[NameObject("/Contents")] = ArrayObject(both)


def add_null_content(writer, page):
    page[NameObject("/Contents")] = ArrayObject([NullObject(), page.raw_get("/Contents")])


def add_null_objects(writer, page):
    page["/Resources"][NameObject("/XObject")] = NullObject()


def add_null_members(writer, page):
    nothing = writer._add_object(NullObject())
    page["/Resources"][NameObject("/XObject")] = DictionaryObject({NameObject("/X"): nothing})
    page["/Resources"]["/Font"][NameObject("/G")] = nothing


@pytest.mark.parametrize(
    "change", [add_empty_stream, add_null_content, add_null_objects, add_null_members]
)
def test_parts_that_hold_nothing(tmp_path, change):
    original = report.write(tmp_path / "a.pdf", report.pages(signal(1)))
    writer = pypdf.PdfWriter(clone_from=original)
    for page in writer.pages:
        change(writer, page)
    writer.write(tmp_path / "b.pdf")
    assert_reads_as(tmp_path / "b.pdf", original)


def test_pypdf_keeps_its_remarks_to_itself(tmp_path, caplog):
    original = report.write(tmp_path / "a.pdf", report.pages(signal(1)))
    # The table lists an object that is not where it is said to be.
    data = original.read_bytes().replace(b"trailer", b"99 1\n0000000003 00000 n \ntrailer")
    (tmp_path / "b.pdf").write_bytes(data)
    assert_reads_as(tmp_path / "b.pdf", original)
    assert not caplog.records
    pypdf.PdfReader(tmp_path / "b.pdf")
    assert "Ignoring wrong pointing object" in caplog.text


def with_wrapped_label(path, *after_label):
    """Write a report with the label on two lines, followed by pieces of x, y and text."""
    words = ["Recorded: Monday, March 2, 2026 at 12:05:09 AM", "Duration: 10s"]
    cover, traces = report.pages(signal(1), words=words)
    pieces = [(271, 760, "Kardia Advanced"), (271, 751, "Determination:"), *after_label]
    shown = "".join(f"BT /F 8 Tf 1 0 0 1 {x} {y} Tm ({text}) Tj ET\n" for x, y, text in pieces)
    return report.write(path, [cover, shown + traces])


FOOTNOTE = (271, 730, "*Kardia Advanced Determination is done on Lead I.")


@pytest.mark.parametrize(
    ("pieces", "finding"),
    [
        ([(351, 760, "Unreadable")], "Unreadable"),
        ([(351, 760, "Normal Sinus Rhythm"), FOOTNOTE], "Normal Sinus Rhythm"),
        ([(351, 760, "Bradycardia*"), FOOTNOTE], "Bradycardia"),
        (
            [(351, 760, "Sinus Rhythm with"), (351, 751, "Wide QRS"), FOOTNOTE],
            "Sinus Rhythm with Wide QRS",
        ),
    ],
)
def test_finding_beside_a_wrapped_label(tmp_path, pieces, finding):
    with no_format_warnings():
        block = AliveCorReportIO(with_wrapped_label(tmp_path / "a.pdf", *pieces)).read_block()
    assert block.annotations["finding"] == finding


@pytest.mark.parametrize("pieces", [[], [FOOTNOTE], [(351, 751, "Heart Rate: 72 bpm")]])
def test_label_without_a_finding_draws_a_warning(tmp_path, pieces):
    with pytest.warns(FormatWarning, match="finding could not be read"):
        block = AliveCorReportIO(with_wrapped_label(tmp_path / "a.pdf", *pieces)).read_block()
    assert "finding" not in block.annotations


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Recorded: Monday, March 2, 2026 at 12:05:09 AM", datetime(2026, 3, 2, 0, 5, 9)),
        ("Recorded on: 09/17/2025, 1:28 PM", datetime(2025, 9, 17, 13, 28)),
        ("Aufgezeichnet: Montag, 2. März 2026 um 14:05:09", datetime(2026, 3, 2, 14, 5, 9)),
        ("Registrado: martes, 3 de marzo de 2026, 14:05:09", datetime(2026, 3, 3, 14, 5, 9)),
        ("Recorded: 27/08/2026 2.46 PM", datetime(2026, 8, 27, 14, 46)),
        ("Optaget: 27.08.26 14.46.05", datetime(2026, 8, 27, 14, 46, 5)),
        ("Recorded: 09/10/2025, 1:28 PM", None),
    ],
)
def test_dates(tmp_path, line, expected):
    path = report.write(tmp_path / "a.pdf", report.pages(signal(1), words=[line, "Dauer: 10 Sek."]))
    with contextlib.nullcontext() if expected else pytest.warns(FormatWarning, match="swapped"):
        assert AliveCorReportIO(path).read_block().rec_datetime == expected


def test_in_mne_and_in_a_folder(tmp_path):
    path = report.write(tmp_path / "a.pdf", report.pages(signal(6), [100, 400]))
    report.write(tmp_path / "letter.pdf", report.pages(signal(1))[:1])
    raw = mne_physio.read_raw_atc(io.BytesIO(path.read_bytes()))
    assert_array_equal((raw.get_data() / 5e-7).round(), signal(6))
    assert raw.get_channel_types() == ["ecg"] * 6
    assert raw.info["line_freq"] == 60
    assert len(raw.annotations) == 2
    assert len(pickle.dumps(mne_physio.read_raw(path))) < 20_000
    (result,) = mne_physio.convert(tmp_path, "nix", tmp_path / "out", anonymize=True)
    with neo.io.NixIO(str(result.outputs[0]), "ro") as nix:
        assert not {"recording_uuid", "finding"} & set(nix.read_block().annotations)


def as_forms(source, path, depth=1):
    """Wrap each page in forms that move it and move it back, as a program that stamps one does."""
    writer = pypdf.PdfWriter(clone_from=source)
    for page, _ in itertools.product(writer.pages, range(depth)):
        form = DecodedStreamObject()
        form.set_data(page.get_contents().get_data())
        form[NameObject("/Subtype")] = NameObject("/Form")
        form[NameObject("/Matrix")] = ArrayObject(map(FloatObject, [2, 0, 0, 2, 10, 20]))
        form[NameObject("/Resources")] = page["/Resources"]
        forms = DictionaryObject({NameObject("/X"): writer._add_object(form)})
        page[NameObject("/Resources")] = DictionaryObject({NameObject("/XObject"): forms})
        stamp = DecodedStreamObject()
        stamp.set_data(b"q .5 0 0 .5 -5 -10 cm /X Do Q 20 760 200 20 re f")
        page[NameObject("/Contents")] = writer._add_object(stamp)
    writer.write(path)
    return path


def test_stamped_pages(tmp_path):
    original = real("kardia/ios-1-lead.pdf")
    stamped = as_forms(original, tmp_path / "a.pdf", depth=2)
    assert_array_equal(read(stamped), read(original))
    assert neo.io.get_io(stamped).read_block().annotations["finding"] == "Normal Sinus Rhythm"
    with pytest.raises(FormatError, match="nest deeper"):
        read(as_forms(original, tmp_path / "a.pdf", depth=9))


@pytest.mark.parametrize("other", ["ios-1-lead", "ios-6-leads"])
def test_several_reports(tmp_path, other):
    writer = pypdf.PdfWriter(clone_from=real("kardia/ios-1-lead.pdf"))
    writer.append(as_forms(real(f"kardia/{other}.pdf"), tmp_path / "b.pdf"))
    writer.write(tmp_path / "a.pdf")
    with pytest.raises(FormatError, match="several reports"):
        read(tmp_path / "a.pdf")


@pytest.mark.parametrize(
    ("old", "new", "what"),
    [("13 February", "13 March", "date"), ("-1111-", "-2222-", "identifier")],
)
def test_a_page_of_another_recording(tmp_path, old, new, what):
    uuid = "UUID: 11111111-1111-3333-3333-111111111111"
    pages = report.pages(signal(6, 6000), private=[uuid])
    pages[2] = pages[2].replace(old, new)
    with pytest.raises(FormatError, match=f"page 3 has another {what} than page 2"):
        read(report.write(tmp_path / "a.pdf", pages))


def test_a_damaged_font(tmp_path):
    original = real("kardia/android-6-leads.pdf")
    data = bytearray(original.read_bytes())
    for font in pypdf.PdfReader(original).pages[1]["/Resources"]["/Font"].values():
        packed = StreamObject.get_data(font.get_object()["/ToUnicode"])
        data[data.index(packed) + len(packed) - 1] ^= 1
    (path := tmp_path / "a.pdf").write_bytes(data)
    with pytest.raises(FormatError, match="font is damaged"):
        mne_physio.read_raw(path)
    with pytest.warns(FormatWarning, match="font is damaged"):
        reader = AliveCorReportIO(path, on_damage="warn")
    assert "finding" not in reader.read_block().annotations
    assert_array_equal(channel_data(reader), read(original))


def test_the_older_apps_finding(tmp_path):
    words = ["Recorded: 27/08/2026 14:46", "Duration: 10s", "Finding by AliveCor: Normal"]
    path = report.write(tmp_path / "a.pdf", report.pages(signal(1), words=words))
    assert AliveCorReportIO(path).read_block().annotations["finding"] == "Normal"


def test_a_row_that_is_cut_short(tmp_path):
    cover, first, *others = report.pages(signal(1, 9000))
    lines = first.split("\n")
    # The last stroke of the second row. The report's duration hides so few samples.
    ends = [n for n, line in enumerate(lines) if 100 < line.count(" l") < 127]
    del lines[ends[1]]
    with pytest.raises(FormatError, match="shorter than the others"):
        read(report.write(tmp_path / "a.pdf", [cover, "\n".join(lines), *others]))


@pytest.mark.parametrize("first", [100, -200, 0, 468])
def test_a_report_of_2015_whose_rows_begin_with_a_stroke_like_a_beats(tmp_path, first):
    counts = signal(1, 12_000)
    counts[0, [0, 2250, 4650, 9450]] = first  # 100 counts up and down are 1 mm
    words = [
        "Recorded: 15 January 2015 10:00:00",
        "Duration: 40s",
        "Finding by",
        "AliveCor:",
        "Normal",
    ]
    path = report.write(tmp_path / "a.pdf", report.pages(counts, [700], "2015", words=words))
    assert_array_equal(read(path), counts)
    assert [event["onset"] for event in mne_physio.list_events(path)] == [700 / 300]
    assert mne_physio.file_info(path)["finding"] == "Normal"
    assert "the app's finding: Normal\n" in command("info", path).stdout
