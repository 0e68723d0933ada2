"""Conditions: the acquisitions of a recording, each under the label that begins it."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .acquisitions import acquisitions
from .events import annotation_marks
from .model import Mark, Recording
from .timeline import Timeline
from .upsample import first_sample

COLUMN = "condition"


def with_conditions(recording: Recording) -> Recording:
    """Let each acquisition's label last as long as it does, and add one where there is none."""
    marks = list(recording.marks)
    starts = [(index, mark) for index, mark in enumerate(marks) if mark.begins_acquisition]
    for number, part in enumerate(acquisitions(recording), 1):
        own = [
            (_is_typed(m), i)
            for i, m in starts
            if m.segment == part.segment and abs(m.onset - part.start) < 1e-9
        ]
        if not own:
            marks.append(Mark(part.segment, part.start, 0.0, f"Segment {number}", kind="append"))
        # Of two appends at one time, the earlier recorded nothing.
        index = max(own)[1] if own else -1
        marks[index] = marks[index]._replace(
            duration=round(part.stop - part.start, 9), is_condition=True
        )
    return replace(recording, marks=tuple(marks))


def _is_typed(mark: Mark) -> bool:
    return (mark.extras or {}).get("type") == "apnd"


class Conditions(NamedTuple):
    """The column of a table: the first sample of each condition, and its label."""

    firsts: list[int]
    labels: list[str]

    def edges(self, start: int, count: int) -> list[int]:
        """Return where each begins among so many samples from ``start``, and then their end."""
        return [min(max(first - start, 0), count) for first in self.firsts] + [count]

    def categorical(self, start: int, count: int) -> Any:
        """Return the labels of so many samples, as categories in the order of the recording."""
        import pandas as pd

        categories = list(dict.fromkeys(self.labels))
        codes = np.array([categories.index(label) for label in self.labels], np.int32)
        lengths = np.diff(self.edges(start, count))
        return pd.Categorical.from_codes(np.repeat(codes, lengths), categories)


def conditions_on(recording: Recording, timeline: Timeline) -> Conditions | None:
    """Return the column, if conditions were asked for."""
    if not any(mark.is_condition for mark in recording.marks):
        return None
    if any(channel.name == COLUMN for channel in timeline.channels):
        raise ValueError(f"A channel is called {COLUMN!r} too. Give it another name with rename=.")
    marks = [mark for mark in annotation_marks(recording, timeline) if mark.is_condition]
    firsts = [first_sample(mark.onset, timeline.rate) for mark in marks]
    return Conditions([0, *firsts[1:]], [mark.description for mark in marks])


def to_last_sample(mark: Mark, rate: float) -> Mark:
    """Span a condition from its first sample to its last, since MNE's crop includes both ends."""
    if not mark.is_condition:
        return mark
    first, stop = (first_sample(time, rate) for time in (mark.onset, mark.onset + mark.duration))
    # MNE rounds an onset to the microsecond, and refuses an end that is a rounding error late.
    onset = round(first / rate, 6)
    return mark._replace(onset=onset, duration=max((stop - 1) / rate - onset - 1e-10, 0.0))
