"""The stretches of a recording that were acquired without a pause, and cutting one out."""

import itertools
import math
from dataclasses import dataclass, fields, replace
from datetime import datetime, timedelta
from typing import NamedTuple, Self

from .channels import Channel
from .model import Break, Recording
from .reading import Reading
from .timeline import segment_edges
from .upsample import Floats, first_sample, rate_ratio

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


def _date_after(before: Acquisition, pause: float | None) -> datetime | None:
    if before.date is None or pause is None:
        return None
    return before.date + timedelta(seconds=before.stop - before.start + pause)


def known_pauses(recording: Recording) -> list[float]:
    """Return the seconds that are known to be missing between acquisitions."""
    exact = recording.exact_pauses
    found = ((exact.get(part.segment), part.pause or 0.0) for part in acquisitions(recording)[1:])
    return [known or pause for known, pause in found if known or pause > _SHORTEST_PAUSE_SECONDS]


@dataclass(frozen=True, kw_only=True, eq=False)
class Excerpt(Channel):
    """A stretch of another channel."""

    source: Channel
    first: int
    cut_parts: tuple[Channel, ...]

    @classmethod
    def of(cls, source: Channel, segment: int, start: float, stop: float) -> Self:
        """Keep the samples that fall from ``start`` to before ``stop``, at their own times."""
        late = source.delay(segment)
        first, end = (
            min(max(first_sample(time - late, source.rate), 0), source.sizes[segment])
            for time in (start, stop)
        )
        delay = max(round(late + first / source.rate - start, 9), 0) if first < end else 0.0
        shared = {field.name: getattr(source, field.name) for field in fields(Channel)}
        shared |= {"sizes": (end - first,) * (segment + 1), "delays": (delay,) * (segment + 1)}
        parts = tuple(cls.of(part, segment, start, stop) for part in source.parts)
        return cls(**shared, source=source, first=first, cut_parts=parts)

    @property
    def parts(self) -> tuple[Channel, ...]:
        """The same stretch of the source's parts."""
        return self.cut_parts

    def fill(self, reading: Reading, first: int, out: Floats) -> None:
        """Leave it to the source."""
        self.source.fill(reading, self.first + first, out)

    def reach(self, segment: int) -> int:
        """Count the source's next sample too."""
        return min(self.sizes[segment] + 1, self.source.reach(segment) - self.first)

    def scaled(self, unit: str, factor: float, shift: float = 0.0) -> Self:
        """Scale the source."""
        return replace(self, unit=unit, source=self.source.scaled(unit, factor, shift))


def excerpt(
    recording: Recording, acquisition: Acquisition, start: float, stop: float, zero: float | None
) -> Recording:
    """Cut out a recording with its own events and start time. ``zero`` is its first pulse.

    It begins early enough for every channel to have a sample then, where the acquisition allows.
    """
    rates = {channel.rate for channel in recording.channels}
    fastest, segment = max(rates), acquisition.segment
    common = math.lcm(*(rate_ratio(rate, fastest).denominator for rate in rates))
    tick = math.floor(round(start * fastest, 6))
    tick -= tick % common if common <= 2 * fastest else 0
    begin, stop = max(tick / fastest, acquisition.start), min(stop, acquisition.stop)
    start = first_sample(begin, fastest) / fastest

    is_last = acquisition.origin + stop >= segment_edges(recording)[-1]
    marks = []
    for mark in recording.marks:
        end = mark.onset + mark.duration
        begun = round(mark.onset - begin, 9) >= 0 or round(end - start, 9) > 0
        if mark.segment == segment and begun and (round(stop - mark.onset, 9) > 0 or is_last):
            onset = max(mark.onset, start)
            duration = max(round(min(end, stop) - onset, 9), 0.0)
            marks.append(mark._replace(onset=round(onset - start, 9), duration=duration))
    date = acquisition.date
    return replace(
        recording,
        channels=tuple(Excerpt.of(c, segment, start, stop) for c in recording.channels),
        all_channels=(),
        marks=tuple(marks),
        segments=(segment,),
        segment_starts=(0.0,),
        breaks=tuple(
            b._replace(onset=b.onset - start)
            for b in recording.breaks
            if start < b.onset < stop and segment == recording.segments[0]
        ),
        start=date and date + timedelta(seconds=start - acquisition.start),
        zero=None if zero is None else (segment, zero - start),
    )


class Stretch(NamedTuple):
    """A part of a recording, timed within the segment of the acquisition in which it begins."""

    acquisition: Acquisition
    start: float
    stop: float
    zero: float | None

    def cut(self, recording: Recording, padding: float = 0.0) -> Recording:
        """Return it as a recording, with so many seconds around it if they were recorded."""
        return excerpt(
            recording, self.acquisition, self.start - padding, self.stop + padding, self.zero
        )
