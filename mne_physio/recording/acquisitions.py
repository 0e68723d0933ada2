"""The stretches of a recording that were acquired without a pause."""

import bisect
import itertools
from datetime import datetime, timedelta
from typing import NamedTuple

from .model import Break, Recording
from .timeline import segment_edges

# A clock can be a little off the samples without there having been a pause.
_SHORTEST_PAUSE_SECONDS = 0.5


class Acquisition(NamedTuple):
    """Times are within the segment, which begins at ``origin`` among the joined ones."""

    segment: int
    start: float
    stop: float
    origin: float
    date: datetime | None
    # The seconds that were not recorded before it, if that is known.
    pause: float | None = None

    def in_recording(self, time: float) -> float:
        """Put a time within its segment on the recording's time axis, to the nanosecond."""
        return round(self.origin + time, 9)


def acquisitions(recording: Recording) -> list[Acquisition]:
    """List them in order."""
    found: list[Acquisition] = []
    edges, ended = itertools.pairwise(segment_edges(recording)), 0.0
    for segment, began, (origin, end) in zip(
        recording.segments, recording.segment_starts, edges, strict=False
    ):
        if found:
            pause = recording.exact_pauses.get(segment)
            starts = [Break(0.0, began - ended, _date_after(found[-1], pause))]
        else:
            starts = [Break(0.0, date=recording.start)]
            starts += [later for later in recording.breaks if later.onset < end]
        for begin, following in itertools.pairwise([*starts, Break(end - origin)]):
            found.append(
                Acquisition(segment, begin.onset, following.onset, origin, begin.date, begin.pause)
            )
        ended = began + end - origin
    return found


class AcquisitionFinder:
    """Finds the acquisition in which an event is."""

    def __init__(self, recording: Recording) -> None:
        self._by_segment: dict[int, list[Acquisition]] = {}
        for one in acquisitions(recording):
            self._by_segment.setdefault(one.segment, []).append(one)

    def at(self, segment: int, time: float) -> Acquisition:
        """Return the last of a segment's that has begun by then, or else its first."""
        own = self._by_segment[segment]
        place = bisect.bisect(own, round(time, 9), key=lambda one: round(one.start, 9))
        return own[max(place - 1, 0)]


def _date_after(before: Acquisition, pause: float | None) -> datetime | None:
    if before.date is None or pause is None:
        return None
    return before.date + timedelta(seconds=before.stop - before.start + pause)


def known_pauses(recording: Recording) -> list[float]:
    """Return the seconds that are known to be missing between acquisitions."""
    exact = recording.exact_pauses
    found = ((exact.get(one.segment), one.pause or 0.0) for one in acquisitions(recording)[1:])
    return [known or pause for known, pause in found if known or pause > _SHORTEST_PAUSE_SECONDS]


class Stretch(NamedTuple):
    """A stretch of a recording, timed within the segment of the acquisition in which it begins."""

    acquisition: Acquisition
    start: float
    stop: float
    zero: float | None
