"""From a recording and a dataset to its runs: one way, for tables, pictures and conversion."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, TypedDict

import numpy as np

from .._options import Align
from ..recording.acquisitions import Stretch, acquisitions
from ..recording.model import Recording
from ..triggers.runs import RunRow, Runs, warn_of_useless
from .identity import bold_images, named_scans, session_name
from .matching import Match, match_runs
from .names import Labels, Name, only
from .run_table import NOT_MATCHED
from .scans import Image, Scan, read_scans

_STATE_THEM = "To state where it is, correct the table from `mne-physio runs` and pass runs="
NO_IMAGES = "no BOLD runs"
_TRAINS_LISTED = 20


class MatchRow(TypedDict):
    """A train with the run that it is; or, without a ``start``, a run that has no train."""

    start: float | None
    stop: float | None
    pulses: int | None
    interval: float | None
    missing: list[float]
    extra: list[float]
    run: str | None
    zero: float | None
    note: str


class Placed(NamedTuple):
    """A stretch of the recording, and the name of the image that it goes beside."""

    name: Name
    stretch: Stretch
    # The label of its scan, which the reconstructions of one acquisition share.
    run: str
    # Whether it stands even if another recording has a train that could be the same run.
    is_proven: bool = True


class Placement(NamedTuple):
    """What can be written, a table of everything, and what the user must be told."""

    placed: list[Placed]
    rows: list[MatchRow]
    # Each with the label of the run that it is about, if it is about one.
    messages: list[tuple[str, str]]
    # The runs that are not placed, but for which the recording has a likely train.
    suspected: Sequence[Name] = ()

    def failure(self) -> str:
        """Say what was found, and why nothing is placed."""
        trains = [_describe(row) for row in self.rows if row["interval"]]
        found = f" The trigger has {'; '.join(trains[:_TRAINS_LISTED])}." * bool(trains)
        reasons = [text for run, text in self.messages if run or NOT_MATCHED not in text]
        return " ".join([f"No run is placed.{found}", *reasons])


def place_runs(
    recording: Recording, found: Runs, name: Name, labels: Labels, dataset: Path, align: Align
) -> Placement:
    """Match a trigger's runs to the subject's scans or, if there are none, number them."""
    name = session_name(recording, name, labels, dataset)
    scans = read_scans(dataset, dataset / name.path().parents[1])
    if not scans:
        return _numbered(recording, found, name, dataset)
    named = named_scans(recording, name, scans, dataset)
    matches = (
        match_runs(acquisitions(recording), found.runs, scans, named, align) if found.runs else []
    )
    # A trigger of the wrong mode is the one cause of all that follows from it.
    advice = "" if any(match.zero is not None for match in matches) else found.advice
    placement = Placement([], [], [("", f"{advice}.")] if advice else [])
    for match in matches:
        _add(placement, match, name, bool(advice))
    unplaced = [match for match in matches if match.run and match.zero is None]
    likely = [s for m in unplaced for s in ([m.scan] if m.scan else _likely_scans(m))]
    label = only(name.entities, "recording")
    return placement._replace(suspected=[scan.image.name.having(**label) for scan in likely])


def _likely_scans(match: Match) -> list[Scan]:
    """Return the scans that a train may be. A partial one casts doubt only on equal runs."""
    kinds = Counter(scan.describe() for scan in match.alike)
    return [scan for scan in match.alike if match.is_whole or kinds[scan.describe()] > 1]


def _numbered(recording: Recording, found: Runs, name: Name, dataset: Path) -> Placement:
    if other := next(bold_images(dataset), None):
        whose = "_".join(name.path().parents[1].parts)
        recording.warn(
            f"the dataset has BOLD images, such as {other.name}, but none of {whose}, so the "
            "trains are only numbered. Check subject= and session=."
        )
    warn_of_useless(recording, found, are_written=True)
    placement = Placement([], [], [])
    for number, run in enumerate(found.runs, 1):
        keeps_number = "run" in name.entities and len(found.runs) == 1
        numbered, row = name if keeps_number else name.having(run=f"{number:02}"), run.row()
        placement.placed.append(Placed(numbered, run.stretch, numbered.stem))
        placement.rows.append(
            {**row, "run": numbered.stem, "zero": row["start"], "note": NO_IMAGES}
        )
    return placement


def _add(placement: Placement, match: Match, name: Name, is_explained: bool) -> None:
    run, scan, note, zero = match[:4]
    if run and scan and zero is not None:
        stop = run.stop if run.mode != "start" else zero + scan.duration
        if zero + scan.duration - stop > (scan.repetition_time or np.inf) / 2:  # pulses are lacking
            stop = min(zero + scan.duration, run.acquisition.stop)
        stretch = Stretch(run.acquisition, min(run.start, zero), stop, zero)
        placed, remarks = beside_images(scan, scan.images, name, stretch)
        placement.placed.extend(one._replace(is_proven=match.is_proven) for one in placed)
        note, origin = "; ".join(filter(None, [note, *remarks])), run.acquisition.origin
        row: MatchRow = {
            **run.row(),
            "run": scan.label,
            "zero": round(origin + zero, 9),
            "note": note,
        }
        placement.rows.append(row | {"stop": round(origin + stop, 9)})
        placement.messages.extend([(scan.label, f"{scan.label}: {note}.")] if note else [])
        return
    if run:
        about = f"it seems to be {scan.label}, but {note}" if scan else note
        placement.rows.append(
            {**run.row(), "run": None, "zero": None, "note": f"{NOT_MATCHED}: {about}"}
        )
    if scan:
        advice = "" if is_explained or "pass align=" in note.lower() else f". {_STATE_THEM}"
        placement.rows.append(unplaced_row(scan.label, f"{NOT_MATCHED}: {note}{advice}"))
        placement.messages.append((scan.label, f"{scan.label}: {NOT_MATCHED}: {note}{advice}."))
    elif run and not (is_explained or match.alike) and (run.until or len(run.train.times) > 1):
        placement.messages.append(("", f"{_describe(run.row())}: {NOT_MATCHED}: {note}."))


def unplaced_row(label: str, note: str) -> MatchRow:
    """Make the row of a run that has no train."""
    return MatchRow(
        start=None,
        stop=None,
        pulses=None,
        interval=None,
        missing=[],
        extra=[],
        run=label,
        zero=None,
        note=note,
    )


def beside_images(
    scan: Scan, images: Sequence[Image], name: Name, stretch: Stretch
) -> tuple[list[Placed], list[str]]:
    """Give each reconstruction its time zero, from the first one's, and say what was assumed."""
    label = only(name.entities, "recording")
    placed, remarks, first = [], [], images[0]
    for image in images:
        later = image.discarded_by_user - first.discarded_by_user
        if not image.problem and image.volumes + later != first.volumes:
            remarks.append(
                f"{image.name.stem} has {image.volumes} volumes, and is taken to lack only the "
                "last ones"
            )
        zero = (stretch.zero or 0.0) + later * (scan.repetition_time or 0)
        placed.append(
            Placed(image.name.having(**label), stretch._replace(zero=zero), first.name.stem)
        )
    return placed, remarks


def _describe(row: RunRow | MatchRow) -> str:
    if not row["interval"]:
        return f"a run from {row['start']:g} to {row['stop']:g} s"
    return (
        f"a train of {row['pulses']} pulses, {row['interval']:.4g} s apart, at {row['start']:g} s"
    )
