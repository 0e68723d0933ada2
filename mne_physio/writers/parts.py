"""Cutting a recording into the parts that are each written on their own."""

import bisect
import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace

from ..bids.names import as_label, loosely
from ..publishing.file_sets import FileSet
from ..publishing.publish import Outputs
from ..recording.acquisitions import Stretch, acquisitions
from ..recording.conditions import labelled_stretches, numbered
from ..recording.excerpts import Cutter
from ..recording.model import Recording
from ..recording.timeline import require_samples
from ..sheets.run_rows import StatedRun
from ..sheets.run_stretches import StatedStretches
from ..triggers.trains import Trains, require_pulses, trains_of, warn_of_other_mode
from .request import Plan, Request, RunOptions, Split

_LONGEST_LABEL, _LONGEST_LABEL_BYTES = 60, 180


def parts_of(request: Request) -> list[Request]:
    """Return a request for each part, with the trigger's first pulse in it as time zero."""
    recording, run_options = request.recording, request.settings.run_options
    is_bids = request.settings.to == "bids"
    require_samples(recording)
    if run_options.runs:
        rows = run_options.runs.rows
        stretches = list(map(StatedStretches(recording, rows).of, rows))
        labels = [_stated_label(row) for row in rows]
        labels = _in_bids_letters(recording, labels) if is_bids else labels
    else:
        stretches = _stretches(recording, run_options)
        if not run_options.split:
            zeros = ((s.acquisition.segment, s.zero) for s in stretches if s.zero is not None)
            return [replace(request, recording=replace(recording, zero=next(zeros, None)))]
        labels = [f"run-{number:02}" for number in range(1, len(stretches) + 1)]
        if _is_named_by_conditions(recording, run_options.split):
            labels = _condition_labels(recording, labels, is_bids=is_bids)
    # No file system and no BIDS name must confuse two labels.
    labels = numbered(labels, _bids_key, "_") if is_bids else numbered(labels, str.casefold)
    cutter, parts = Cutter(recording), []
    for label, stretch in zip(labels, stretches, strict=True):
        start, stop = map(stretch.acquisition.in_recording, (stretch.start, stretch.stop))
        if run_options.split == "conditions":
            excerpt = cutter.cut_exactly(stretch)
        else:
            excerpt = cutter.cut(stretch, run_options.padding)
        stated = (start, stop) if run_options.runs else None
        parts.append(replace(request, recording=excerpt, part=label, stated=stated))
    return parts


def stated_parts(parts: list[Request]) -> tuple[tuple[str, float, float], ...]:
    """List what was understood of a table of runs, to be said back to the user."""
    return tuple((part.part, *part.stated) for part in parts if part.stated)


def _stretches(recording: Recording, run_options: RunOptions) -> list[Stretch]:
    """Return the trigger's trains, or else the conditions or the acquisitions."""
    if run_options.split == "conditions":
        stretches = [stretch for _, stretch in labelled_stretches(recording)]
    else:
        stretches = [Stretch(one, one.start, one.stop, None) for one in acquisitions(recording)]
    if not run_options.trigger:
        return stretches
    found = trains_of(recording, run_options.trigger)
    require_pulses(found, run_options.trigger)
    if run_options.split == "triggers":
        warn_of_other_mode(recording, found, are_written=True)
        return [train.stretch for train in found.trains]
    return [one._replace(zero=_first_pulse(one, found)) for one in stretches]


def _first_pulse(stretch: Stretch, found: Trains) -> float | None:
    times = found.pulses.get(stretch.acquisition, ())
    place = bisect.bisect_left(times, round(stretch.start, 9), key=lambda time: round(time, 9))
    return float(times[place]) if place < len(times) and times[place] < stretch.stop else None


def _is_named_by_conditions(recording: Recording, split: Split) -> bool:
    """Acquisitions are named so too, if they were marked as the conditions."""
    if split == "appends" and not recording.has_chosen_conditions:
        return any(mark.is_condition for mark in recording.marks)
    return split == "conditions"


def _condition_labels(recording: Recording, numbers: list[str], *, is_bids: bool) -> list[str]:
    """Name parts by their conditions, or else by their numbers."""
    texts = (label for label, _ in labelled_stretches(recording))
    labels = (_safe_label(as_label(text) if is_bids else text.replace("_", " ")) for text in texts)
    return [label or number for label, number in zip(labels, numbers, strict=True)]


def _bids_key(label: str) -> str:
    """Return what is left of a label in a BIDS name, in which ``run-01`` is ``run-1``."""
    if re.fullmatch(r"run-\d+", label):
        return loosely(label)
    return as_label(label).casefold()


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
        parts = parts_of(request)
        sets = [FileSet({path: write}) for part in parts for path, write in outputs(part).items()]
        return Plan(sets, parts=stated_parts(parts))

    return plan
