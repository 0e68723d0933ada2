"""Events on the joined time axis, and as the rows of a table."""

from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from .model import Extras, Mark, Recording
from .timeline import Timeline
from .upsample import first_sample


class EventRow(TypedDict):
    """An event, as ``list_events`` and every table of events give it."""

    onset: float
    duration: float
    description: str
    channel: str
    type: str


EVENT_COLUMNS = tuple(EventRow.__annotations__)
BOUNDARIES = ("BAD boundary", "EDGE boundary")


def placed_marks(
    recording: Recording, origins: Sequence[float], marks: Sequence[Mark]
) -> list[Mark]:
    """Time the events from the start of the recording, given the start of each segment."""
    origin = dict(zip(recording.segments, origins, strict=False))
    placed = [m._replace(onset=m.onset + origin[m.segment]) for m in marks]
    return sorted(placed, key=lambda mark: mark.onset)


def annotation_marks(
    recording: Recording, clock: Timeline, padding: Sequence[Mark] | None = None
) -> list[Mark]:
    """Return the events within a timeline, with its padding and the boundaries that MNE heeds."""
    first, rate = recording.segments[0], clock.rate
    # A boundary falls on the first sample of the new acquisition.
    joins = [(first, first_sample(b.onset, rate) / rate) for b in recording.breaks]
    joins += [(segment, 0.0) for segment in recording.segments[1:]]
    pauses = {segment: Extras(pause=pause) for segment, pause in recording.exact_pauses.items()}
    added = [
        Mark(s, onset, 0.0, text, extras=pauses.get(s)) for s, onset in joins for text in BOUNDARIES
    ]
    added += clock.padding() if padding is None else padding
    origins = [start / rate for start in clock.starts]
    lengths = dict(zip(clock.segments, np.diff(clock.starts).tolist(), strict=True))
    marks = [
        m for m in [*recording.marks, *added] if round(m.onset * rate, 6) <= lengths[m.segment]
    ]
    inside = placed_marks(recording, origins, marks)
    # The end of a pair of markers can lie in what a cut file has lost.
    return [m._replace(duration=origins[-1]) if m.duration > origins[-1] else m for m in inside]


def event_row(mark: Mark) -> EventRow:
    """Return the columns that every table of events has."""
    return EventRow(
        onset=mark.onset,
        duration=mark.duration,
        description=mark.description,
        channel=", ".join(mark.ch_names),
        type=(mark.extras or {}).get("type", "").strip(),
    )
