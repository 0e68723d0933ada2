"""Cutting stretches out of a recording, each as a recording of its own."""

import bisect
import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from datetime import timedelta
from typing import Self

import numpy as np

from .._arrays import Floats
from .acquisitions import Stretch
from .channels import Channel
from .model import Mark, Recording
from .reading import Reading
from .timeline import segment_edges
from .upsample import first_sample, rate_ratio

# More than any rounding of a time.
_MARGIN_SECONDS = 1e-6


@dataclass(frozen=True, kw_only=True, eq=False)
class Excerpt(Channel):
    """A stretch of another channel."""

    source: Channel
    first: int
    cut_lines: tuple[Channel, ...]
    # On a faster clock of this rate it has the source's values from this tick on. It then needs no
    # padding before its own first sample.
    clock: float = 0.0
    tick: int = 0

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
        lines = tuple(cls.of(line, segment, start, stop) for line in source.combines)
        return cls(**shared, source=source, first=first, cut_lines=lines)

    @property
    def combines(self) -> tuple[Channel, ...]:
        """The same stretch of the lines that the source combines."""
        return self.cut_lines

    def fill(self, reading: Reading, first: int, out: Floats) -> None:
        """Leave it to the source."""
        self.source.fill(reading, self.first + first, out)

    def reach(self, segment: int) -> int:
        """Count the source's next sample too."""
        return min(self.sizes[segment] + 1, self.source.reach(segment) - self.first)

    def scaled(self, unit: str, factor: float, shift: float = 0.0) -> Self:
        """Scale the source."""
        return replace(self, unit=unit, source=self.source.scaled(unit, factor, shift))

    def as_on_clock(self, rate: float) -> tuple[Channel, int]:
        """Leave that clock to the source."""
        return (self.source, self.tick) if rate == self.clock else (self, 0)

    def gaps(self, segment: int, rate: float, length: int) -> Iterator[tuple[float, float]]:
        """Yield, on that clock, those of the source."""
        if rate != self.clock:
            yield from super().gaps(segment, rate, length)
            return
        for begin, end in self.source.gaps(segment, rate, self.tick + length):
            if end > self.tick and begin < self.tick + length:
                yield max(begin - self.tick, 0), min(end - self.tick, length)


class Cutter:
    """Cuts many stretches out of one recording, each at the cost of its own events."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._end = segment_edges(recording)[-1]
        # By segment: the places of the marks that last, and of the others with their onsets.
        self._lasting: dict[int, list[int]] = {}
        self._brief: dict[int, list[int]] = {}
        marks = recording.marks
        for place in sorted(range(len(marks)), key=lambda place: marks[place].onset):
            by_segment = self._lasting if marks[place].duration else self._brief
            by_segment.setdefault(marks[place].segment, []).append(place)
        self._lasting_edges = {
            segment: np.array([(marks[i].onset, marks[i].onset + marks[i].duration) for i in own]).T
            for segment, own in self._lasting.items()
        }

    def cut(self, stretch: Stretch, padding: float = 0.0) -> Recording:
        """Return a stretch with its own events and start, and so many seconds around it.

        It begins early enough for every channel to have a sample then, if the acquisition allows.
        """
        acquisition, rates = stretch.acquisition, {c.rate for c in self._recording.channels}
        fastest = max(rates)
        common = math.lcm(*(rate_ratio(rate, fastest).denominator for rate in rates))
        tick = math.floor(round((stretch.start - padding) * fastest, 6))
        tick -= tick % common if common <= 2 * fastest else 0
        begin = max(tick / fastest, acquisition.start)
        return self._between(stretch, begin, min(stretch.stop + padding, acquisition.stop))

    def cut_exactly(self, stretch: Stretch) -> Recording:
        """Return a stretch that, on one clock, has just the rows that the whole has there."""
        stop = min(stretch.stop, stretch.acquisition.stop)  # which rounding can put it past
        return self._between(stretch, stretch.start, stop, is_exact=True)

    def _between(
        self, stretch: Stretch, begin: float, stop: float, *, is_exact: bool = False
    ) -> Recording:
        recording, acquisition = self._recording, stretch.acquisition
        fastest, segment = max(channel.rate for channel in recording.channels), acquisition.segment
        tick = first_sample(begin, fastest)
        start = tick / fastest
        channels = [Excerpt.of(channel, segment, start, stop) for channel in recording.channels]
        if is_exact:
            channels = [
                replace(c, clock=fastest, tick=tick) if c.rate < fastest else c for c in channels
            ]

        breaks = recording.breaks if segment == recording.segments[0] else ()
        first = bisect.bisect_right(breaks, start, key=lambda one: one.onset)
        last = bisect.bisect_left(breaks, stop, key=lambda one: one.onset)
        date = acquisition.date
        return replace(
            recording,
            channels=tuple(channels),
            all_channels=(),
            marks=tuple(self._marks(stretch, begin, start, stop)),
            segments=(segment,),
            segment_starts=(0.0,),
            exact_pauses={},
            breaks=tuple(one._replace(onset=one.onset - start) for one in breaks[first:last]),
            start=date and date + timedelta(seconds=start - acquisition.start),
            zero=None if stretch.zero is None else (segment, stretch.zero - start),
        )

    def _marks(self, stretch: Stretch, begin: float, start: float, stop: float) -> Iterator[Mark]:
        """Yield the events from ``begin`` on, timed from the first sample, at ``start``."""
        is_last = stretch.acquisition.origin + stop >= self._end
        for place in self._near(stretch.acquisition.segment, begin, math.inf if is_last else stop):
            mark = self._recording.marks[place]
            end = mark.onset + mark.duration
            has_begun = round(mark.onset - begin, 9) >= 0 or round(end - start, 9) > 0
            if has_begun and (round(stop - mark.onset, 9) > 0 or is_last):
                onset = max(mark.onset, start)
                duration = max(round(min(end, stop) - onset, 9), 0.0)
                yield mark._replace(onset=round(onset - start, 9), duration=duration)

    def _near(self, segment: int, begin: float, stop: float) -> list[int]:
        """Return the places of the marks that may reach into a stretch."""
        begin, stop = begin - _MARGIN_SECONDS, stop + _MARGIN_SECONDS
        marks, brief = self._recording.marks, self._brief.get(segment, [])
        first, last = (bisect.bisect(brief, t, key=lambda i: marks[i].onset) for t in (begin, stop))
        places = brief[first:last]
        if segment in self._lasting:
            onsets, ends = self._lasting_edges[segment]
            places += [
                self._lasting[segment][i] for i in np.flatnonzero((onsets < stop) & (ends > begin))
            ]
        return sorted(places)
