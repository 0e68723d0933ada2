"""Cutting a recording into the parts that are each written on their own."""

import itertools
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import replace

from ..bids.names import as_label
from ..publishing.file_sets import FileSet
from ..publishing.publish import Outputs
from ..recording.acquisitions import Stretch, acquisitions
from ..recording.conditions import conditions_of
from ..recording.excerpts import Cutter
from ..recording.model import Recording
from ..recording.timeline import require_samples
from ..sheets.run_stretches import StatedStretches, checked_rows
from ..sheets.run_table import StatedRun
from ..triggers.trains import require_pulses, trains_of, warn_of_other_mode
from .request import Plan, Request, RunOptions

_LONGEST_LABEL, _LONGEST_LABEL_BYTES = 60, 180


def parts_of(request: Request) -> list[Request]:
    """Return a request for each part, with the trigger's first pulse in it as time zero."""
    recording, run_options = request.recording, request.settings.run_options
    require_samples(recording)
    if run_options.runs:
        rows = checked_rows(recording, run_options.runs)
        stated = StatedStretches(recording, rows)
        labels = [_stated_label(row) for row in rows]
        if request.settings.to == "bids":
            labels = _in_bids_letters(recording, labels)
        stretches = {label: stated.of(row) for label, row in zip(labels, rows, strict=True)}
        if len({label.casefold() for label in stretches}) < len(rows):
            raise ValueError(
                f"Two of the runs {[row.run for row in rows]} would share a file name."
            )
    else:
        found = _stretches(recording, run_options)
        if not run_options.split:
            zeros = ((s.acquisition.segment, s.zero) for s in found if s.zero is not None)
            return [replace(request, recording=replace(recording, zero=next(zeros, None)))]
        labels = [f"run-{number:02}" for number in range(1, len(found) + 1)]
        if run_options.split == "appends" and request.settings.options.get("conditions"):
            labels = _condition_labels(recording, labels, is_bids=request.settings.to == "bids")
        stretches = dict(zip(labels, found, strict=True))
    cutter = Cutter(recording)
    return [
        replace(request, recording=cutter.cut(stretch, run_options.padding), part=label)
        for label, stretch in stretches.items()
    ]


def _stretches(recording: Recording, run_options: RunOptions) -> list[Stretch]:
    """Return the trigger's trains, or else the acquisitions."""
    firsts = {}
    if run_options.trigger:
        found = trains_of(recording, run_options.trigger)
        require_pulses(found, run_options.trigger)
        if run_options.split == "triggers":
            warn_of_other_mode(recording, found, are_written=True)
            return [train.stretch for train in found.trains]
        firsts = {one: float(times[0]) for one, times in found.pulses.items() if len(times)}
    return [Stretch(one, one.start, one.stop, firsts.get(one)) for one in acquisitions(recording)]


def _condition_labels(recording: Recording, numbered: list[str], *, is_bids: bool) -> list[str]:
    """Name parts by their conditions, so that no file system and no BIDS name confuses two."""
    labels, taken = [], set()
    repeats: dict[str, Iterator[int]] = {}
    for condition, number in zip(conditions_of(recording), numbered, strict=True):
        text = as_label(condition.label) if is_bids else condition.label.replace("_", " ")
        label = plain = _safe_label(text) or number
        while (key := label.casefold().replace("-", "")) in taken:
            repeat = next(repeats.setdefault(plain, itertools.count(2)))
            label = f"{plain}{repeat}" if is_bids else f"{plain}-{repeat}"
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
