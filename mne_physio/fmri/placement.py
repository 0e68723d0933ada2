"""A recording's matches as parts to write, as the rows of a table, and as warnings."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import NamedTuple, TypedDict

import numpy as np

from ..bids.names import Name, only
from ..bids.scans import Image, Scan
from ..recording.acquisitions import Stretch
from ..triggers.trains import Train
from .brief_pulses import brief_pulses_finding
from .findings import (
    Basis,
    Finding,
    Kind,
    Match,
    describe_train,
    remarks_note,
    scan_note,
    sentence,
    train_note,
)
from .recording_times import other_day

_MOST_LISTED = 20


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


class Part(NamedTuple):
    """A stretch of the recording, and the name of the image that it goes beside."""

    name: Name
    stretch: Stretch
    # The label of its scan, which the reconstructions of one scan share.
    run: str
    # Whether it stands even if another recording has a train that could be the same scan's.
    is_proven: bool = True
    # The time between its volumes, as the pulses show it.
    interval: float | None = None


class Message(NamedTuple):
    """What the user must be told, and the run that it is about, if it is about one."""

    text: str
    run: str = ""
    # Whether it only repeats what a list of the trains shows.
    is_of_train: bool = False


class Unplaced(NamedTuple):
    """A run that a recording does not get, under the name that it would have."""

    name: Name
    # Whether the recording has a train that could be it.
    has_train: bool


@dataclass
class Placement:
    """What can be written of a recording, a table of everything, and what the user must be told."""

    parts: list[Part] = field(default_factory=list)
    rows: list[MatchRow] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list)
    # The runs that are not placed, but for which the recording has a likely train.
    suspected: list[Name] = field(default_factory=list)
    trains: list[Train] = field(default_factory=list)
    unplaced: list[Unplaced] = field(default_factory=list)

    @property
    def names(self) -> list[Name]:
        """The names that it is going to write, or has a likely train for."""
        return [*(part.name for part in self.parts), *self.suspected]

    def failure(self) -> str:
        """Say what was found, and why nothing is placed."""
        sentences = ["No run is placed."]
        if trains := [describe_train(train) for train in self.trains if train.pulses.interval]:
            sentences.append(f"The trigger has {'; '.join(trains[:_MOST_LISTED])}.")
        of_runs = [message.text for message in self.messages if message.run]
        sentences += of_runs[:_MOST_LISTED]
        if len(of_runs) > _MOST_LISTED:
            sentences.append(f"Nor are {len(of_runs) - _MOST_LISTED} more runs.")
        for text, run, is_of_train in self.messages:
            if not run and not is_of_train:
                sentences.append(text[0].upper() + text[1:])
        return " ".join(sentences)


def placement_of(
    matches: Sequence[Match], name: Name, mode_advice: str, zone: tzinfo | None
) -> Placement:
    """Turn a recording's matches into its placement."""
    placement = Placement(trains=[match.train for match in matches if match.train])
    # A trigger of the wrong mode is the one cause of all that follows from it.
    is_explained = bool(mode_advice) and all(match.objection for match in matches)
    if is_explained:
        placement.messages.append(Message(f"{mode_advice}."))
    label = only(name.entities, "recording")
    with_train = {scan for match in matches if match.train for scan in (match.scan, *match.alike)}
    for match in matches:
        if match.objection:
            _add_unplaced(placement, match, match.objection, is_explained)
            for image in match.scan.images if match.scan else ():
                has_train = match.scan in with_train
                placement.unplaced.append(Unplaced(image.name.having(**label), has_train))
            placement.suspected += [s.image.name.having(**label) for s in _likely_scans(match)]
        elif match.train and match.scan:
            _add_placed(placement, match, match.train, match.scan, name)
    placed = [(m.scan, m.train.acquisition, m.zero) for m in matches if m.scan and m.train]
    doubts = [other_day(placed, zone), order_alone(matches), brief_pulses_finding(matches)]
    placement.messages += [Message(f"{sentence(doubt, None)}.") for doubt in doubts if doubt]
    return placement


def order_alone(matches: Sequence[Match]) -> Finding | None:
    """Name the runs that nothing but the order tells from equal ones."""
    names = tuple(
        match.scan.label
        for match in matches
        if match.scan and not match.objection and match.basis is Basis.ORDER and not match.is_proven
    )
    return Finding(Kind.ORDER_ALONE, names=names) if names else None


def _add_placed(placement: Placement, match: Match, train: Train, scan: Scan, name: Name) -> None:
    zero, recorded = match.zero, train.acquisition
    stop = zero + scan.duration if train.mode == "start" else train.stop
    lacks_pulses = zero + scan.duration - stop > (scan.repetition_time or np.inf) / 2
    if lacks_pulses:
        stop = min(zero + scan.duration, recorded.stop)
    stretch = Stretch(recorded, min(train.start, zero), stop, zero)
    parts, assumed = beside_images(scan, scan.images, name, stretch)
    placement.parts += [
        p._replace(is_proven=match.is_proven, interval=match.interval) for p in parts
    ]
    note = remarks_note([*match.remarks, *assumed], scan)
    zero, stop = recorded.in_recording(zero), recorded.in_recording(stop)
    placement.rows.append(
        {**train.row(), "stop": stop, "run": scan.label, "zero": zero, "note": note}
    )
    if note:
        placement.messages.append(Message(f"{scan.label}: {note}.", scan.label))


def _add_unplaced(
    placement: Placement, match: Match, objection: Finding, is_explained: bool
) -> None:
    train, scan = match.train, match.scan
    if train:
        note = train_note(objection, scan)
        placement.rows.append({**train.row(), "run": None, "zero": None, "note": note})
        if objection.kind is Kind.NO_SCAN and not is_explained and not train.is_lone_pulse:
            text = f"{describe_train(train)}: {note}."
            placement.messages.append(Message(text, is_of_train=True))
    if scan:
        note = scan_note(objection, scan, with_advice=not is_explained)
        placement.rows.append(row_without_train(scan.label, note))
        placement.messages.append(Message(f"{scan.label}: {note}.", scan.label))


def _likely_scans(match: Match) -> list[Scan]:
    """Return the scans that a train may be. A partial one casts doubt only on equal scans."""
    if match.train and match.scan:
        return [match.scan]
    protocols = Counter(scan.protocol for scan in match.alike)
    return [scan for scan in match.alike if match.is_whole or protocols[scan.protocol] > 1]


def row_without_train(label: str, note: str) -> MatchRow:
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
) -> tuple[list[Part], list[Finding]]:
    """Give each reconstruction its time zero, from the first one's, and say what was assumed."""
    label = only(name.entities, "recording")
    parts, assumed, first = [], [], images[0]
    for image in images:
        later = image.discarded_by_user - first.discarded_by_user
        if not image.problem and image.volumes + later != first.volumes:
            assumed.append(Finding(Kind.SHORTER_IMAGE, image.volumes, names=(image.name.stem,)))
        zero = (stretch.zero or 0.0) + scan.seconds_to(later)
        parts.append(Part(image.name.having(**label), stretch._replace(zero=zero), first.name.stem))
    return parts, assumed
