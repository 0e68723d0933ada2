"""Cutting a recording into the parts that are each written on their own."""

import itertools
import unicodedata
from collections.abc import Callable
from dataclasses import replace

from ..fmri.names import as_label
from ..fmri.run_table import StatedRun
from ..fmri.stated import rows_for, stretch_of
from ..recording.acquisitions import Stretch, acquisitions
from ..recording.events import placed_marks
from ..recording.model import Recording
from ..recording.timeline import require_samples, segment_edges
from ..triggers.runs import require_pulses, runs_of, warn_of_useless
from .request import Cutting, FileSet, Outputs, Plan, Request

_LONGEST_LABEL, _LONGEST_LABEL_BYTES = 60, 180


def parts_of(request: Request) -> list[Request]:
    """Return a request for each part, with the trigger's first pulse in it as time zero."""
    recording, cutting = request.recording, request.settings.cutting
    require_samples(recording)
    if cutting.runs:
        rows = rows_for(recording, cutting.runs)
        labels = [_stated_label(row) for row in rows]
        if request.settings.to == "bids":
            labels = _in_bids_letters(recording, labels)
        stretches = {
            label: stretch_of(recording, row, rows) for label, row in zip(labels, rows, strict=True)
        }
        if len({label.casefold() for label in stretches}) < len(rows):
            raise ValueError(
                f"Two of the runs {[row.run for row in rows]} would share a file name."
            )
    else:
        found = _stretches(recording, cutting)
        if not cutting.split:
            zeros = ((s.acquisition.segment, s.zero) for s in found if s.zero is not None)
            return [replace(request, recording=replace(recording, zero=next(zeros, None)))]
        labels = [f"run-{number:02}" for number in range(1, len(found) + 1)]
        if cutting.split == "appends" and request.settings.options.get("conditions"):
            labels = _condition_labels(recording, labels, is_bids=request.settings.to == "bids")
        stretches = dict(zip(labels, found, strict=True))
    return [
        replace(request, recording=stretch.cut(recording, cutting.padding), part=label)
        for label, stretch in stretches.items()
    ]


def _stretches(recording: Recording, cutting: Cutting) -> list[Stretch]:
    """Return the trigger's runs, or else the acquisitions."""
    firsts = {}
    if cutting.trigger:
        found = runs_of(recording, cutting.trigger)
        require_pulses(found, cutting.trigger)
        if cutting.split == "triggers":
            warn_of_useless(recording, found, are_written=True)
            return [run.stretch for run in found.runs]
        firsts = {part: float(times[0]) for part, times in found.pulses.items() if len(times)}
    return [Stretch(p, p.start, p.stop, firsts.get(p)) for p in acquisitions(recording)]


def _condition_labels(recording: Recording, numbered: list[str], *, is_bids: bool) -> list[str]:
    """Name parts by their conditions, so that no file system and no BIDS name confuses two."""
    conditions = (mark for mark in recording.marks if mark.is_condition)
    marks = placed_marks(recording, segment_edges(recording), list(conditions))
    labels, taken = [], set()
    for mark, number in zip(marks, numbered, strict=True):
        text = as_label(mark.description) if is_bids else mark.description.replace("_", " ")
        label = plain = _safe_label(text) or number
        for repeat in itertools.count(2):
            if (key := label.casefold().replace("-", "")) not in taken:
                break
            label = f"{plain}{'' if is_bids else '-'}{repeat}"
        taken.add(key)
        labels.append(label)
    return labels


def _stated_label(row: StatedRun) -> str:
    label = _safe_label(row.run)
    if not label:
        raise ValueError(f"{row.where}: {row.run!r} has nothing that a file can be named by.")
    return f"run-{label}" if label.isdigit() else label


def _in_bids_letters(recording: Recording, labels: list[str]) -> list[str]:
    """Give a number to a part whose label is in a script that BIDS does not allow."""
    renamed = {}
    for number, label in enumerate(labels, 1):
        lost = [letter for letter in label if letter.isalpha() and not as_label(letter)]
        if any(not unicodedata.name(letter, "").startswith("LATIN") for letter in lost):
            renamed[label] = f"run-{number:02}"
        elif lost:
            renamed[label] = label
    if renamed:
        names = (f"{old} is {as_label(new) if new == old else new}" for old, new in renamed.items())
        recording.warn(f"BIDS allows only the letters A to Z in a name, so {', '.join(names)}.")
    return [renamed.get(label, label) for label in labels]


def _safe_label(text: str) -> str:
    """Keep the letters and digits of any script, which every file system allows in a name."""
    # Many scripts write vowels as marks on a letter, and some need the two joiners.
    spaced = "".join(
        c if unicodedata.category(c)[0] in "LMN" or c in "_+\u200c\u200d" else " "
        for c in unicodedata.normalize("NFC", text)
    )
    label = "-".join(spaced.split())[:_LONGEST_LABEL]
    return label.encode()[:_LONGEST_LABEL_BYTES].decode(errors="ignore").strip("-")


def part_by_part(outputs: Callable[[Request], Outputs]) -> Callable[[Request], Plan]:
    """Make a writer's ``plan`` from a function that gives the files of one part."""

    def plan(request: Request) -> Plan:
        return Plan(
            [
                FileSet({path: write})
                for part in parts_of(request)
                for path, write in outputs(part).items()
            ]
        )

    return plan
