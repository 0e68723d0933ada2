"""Conditions: stretches under their labels. Unless the user chooses, they are the acquisitions."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from .acquisitions import Acquisition, AcquisitionFinder, Stretch, acquisitions
from .model import Mark, Recording
from .upsample import first_sample


class Condition(NamedTuple):
    """A label, and its seconds among the joined segments."""

    label: str
    start: float
    stop: float


def _labelling_marks(recording: Recording) -> Iterator[tuple[Acquisition, int | None, Mark]]:
    """Yield each acquisition with the mark that labels it, and that mark's index.

    An acquisition without a label gets a new mark, whose index is None.
    """
    places: dict[tuple[int, float], int] = {}
    for index, mark in enumerate(recording.marks):
        if mark.begins_acquisition:
            key = mark.segment, round(mark.onset, 9)
            # Of two appends at one time, the earlier recorded nothing.
            if key not in places or mark.is_sure >= recording.marks[places[key]].is_sure:
                places[key] = index
    for number, acquisition in enumerate(acquisitions(recording), 1):
        segment, start = acquisition.segment, acquisition.start
        if (place := places.get((segment, round(start, 9)))) is None:
            yield acquisition, None, Mark(segment, start, 0.0, f"Segment {number}", kind="append")
        else:
            yield acquisition, place, recording.marks[place]


def labelled_stretches(recording: Recording) -> list[tuple[str, Stretch]]:
    """List each condition's label and stretch, in order."""
    if not recording.has_chosen_conditions:
        return [
            (mark.description, Stretch(one, one.start, one.stop, None))
            for one, _, mark in _labelling_marks(recording)
        ]
    finder, marks = AcquisitionFinder(recording), (m for m in recording.marks if m.is_condition)
    return [
        (m.description, Stretch(finder.at(m.segment, m.onset), m.onset, m.onset + m.duration, None))
        for m in sorted(marks, key=lambda mark: (mark.segment, mark.onset))
    ]


def conditions_of(recording: Recording) -> list[Condition]:
    """List a recording's conditions."""
    return [
        Condition(label, acquisition.origin + start, acquisition.origin + stop)
        for label, (acquisition, start, stop, _) in labelled_stretches(recording)
    ]


def with_conditions(recording: Recording) -> Recording:
    """Let each acquisition's label last as long as it does, and add one where there is none."""
    marks = list(recording.marks)
    for acquisition, place, mark in _labelling_marks(recording):
        duration = round(acquisition.stop - acquisition.start, 9)
        lasting = mark._replace(duration=duration, is_condition=True)
        if place is None:
            marks.append(lasting)
        else:
            marks[place] = lasting
    return replace(recording, marks=tuple(marks))


def to_last_sample(mark: Mark, rate: float) -> Mark:
    """Span a condition from its first sample to its last, since MNE's crop includes both ends."""
    if not mark.is_condition:
        return mark
    first, stop = (first_sample(time, rate) for time in (mark.onset, mark.onset + mark.duration))
    # MNE rounds an onset to the microsecond, and refuses an end that is a rounding error late.
    onset = round(first / rate, 6)
    return mark._replace(onset=onset, duration=max((stop - 1) / rate - onset - 1e-10, 0.0))


def numbered(
    labels: Sequence[str],
    key: Callable[[str], str] = str,
    mark: str = "-",
    taken: Iterable[str] = (),
) -> list[str]:
    """Add a number to each label that came before. ``key`` says which labels count as one.

    >>> numbered(["rest", "task", "rest", "rest-2"])
    ['rest', 'task', 'rest-3', 'rest-2']
    """
    repeats = {key(label): itertools.count(2) for label in labels}
    used, found = set(map(key, taken)), []
    for label in labels:
        free = label
        while key(free) in used or (free != label and key(free) in repeats):
            free = f"{label}{mark}{next(repeats[key(label)])}"
        used.add(key(free))
        found.append(free)
    return found
