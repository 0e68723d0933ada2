"""Channels on one clock, with their segments joined end to end."""

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from neo_physio import FormatError

from .._arrays import Floats
from .channels import Channel
from .model import Mark, Recording
from .reading import BLOCK_VALUES, Reading
from .upsample import rate_ratio

# Upsampling and padding may multiply the number of values by this, or else reach the minimum.
_MAX_GROWTH = 128
_ALWAYS_ALLOWED_VALUES = 1 << 25
# About 30 years: MNE works out the date of the last sample.
_MAX_SECONDS = 1e9


class Timeline:
    """Reads any window of some of a recording's channels. Holds nothing that identifies it."""

    def __init__(
        self,
        recording: Recording,
        channels: Sequence[Channel],
        lengths: Sequence[int] | None = None,
    ) -> None:
        require_samples(recording)
        self.samples, self.segments = recording.samples, recording.segments
        self.channels = tuple(channels)
        self.rate = max(channel.rate for channel in channels)
        if lengths is None:
            lengths = [natural_length(channels, segment) for segment in self.segments]
        self.starts = [0, *itertools.accumulate(lengths)]
        self.n_times = self.starts[-1]

        n_values = len(channels) * self.n_times
        if n_values > _ALWAYS_ALLOWED_VALUES:
            stored = sum(c.n_stored(s) for c in recording.channels for s in self.segments)
            if n_values > _MAX_GROWTH * stored:
                raise FormatError(
                    f"{recording.name}: at {self.rate:g} Hz its {stored} samples would become "
                    f"{n_values}, over the limit of {_MAX_GROWTH} times as many. "
                    "Choose channels of similar rate with include=, or read it through Neo."
                )
        if self.n_times / self.rate > _MAX_SECONDS:
            raise FormatError(
                f"{recording.name}: it would last {self.n_times / self.rate:.3g} s, over the "
                f"limit of {_MAX_SECONDS:g}. Its rate or its timestamps must be damaged."
            )

    def read(self, start: int = 0, stop: int | None = None) -> Floats:
        """Return a window of all the channels."""
        out = np.empty((len(self.channels), (self.n_times if stop is None else stop) - start))
        self.read_into(out, range(len(self.channels)), start)
        return out

    def times(self, start: int, count: int) -> Floats:
        """Return the seconds of so many samples, from this one on."""
        return np.arange(start, start + count) / self.rate

    def blocks(self, max_values: int = BLOCK_VALUES) -> Iterator[tuple[int, Floats]]:
        """Yield everything in blocks of bounded size, each with its first sample's number."""
        step = max(1, max_values // len(self.channels))
        for start in range(0, self.n_times, step):
            yield start, self.read(start, min(start + step, self.n_times))

    def read_into(self, out: Floats, picks: Sequence[int], start: int) -> None:
        """Fill a row of ``out`` for each picked channel."""
        channels, stop = [self.channels[pick] for pick in picks], start + out.shape[1]
        first = bisect.bisect_right(self.starts, start) - 1
        for position in range(first, bisect.bisect_left(self.starts, stop)):
            origin = self.starts[position]
            begin, end = max(start, origin), min(stop, self.starts[position + 1])
            if begin < end:
                reading = Reading(self.samples, self.segments[position])
                rows = out[:, begin - start : end - start]
                reading.fill(channels, self.rate, begin - origin, rows)

    def padding(self) -> list[Mark]:
        """Mark where channels are padded for longer than one of their own samples."""
        gaps: dict[tuple[int, float, float], list[str]] = {}
        for segment, edges in zip(self.segments, itertools.pairwise(self.starts), strict=True):
            for channel in self.channels:
                for begin, end in channel.gaps(segment, self.rate, edges[1] - edges[0]):
                    gaps.setdefault((segment, begin, end), []).append(channel.name)
        return [
            Mark(segment, begin / self.rate, (end - begin) / self.rate, "BAD_padding", tuple(names))
            for (segment, begin, end), names in gaps.items()
        ]


def natural_length(channels: Sequence[Channel], segment: int) -> int:
    """Return a segment's length at the highest rate.

    It includes every stored sample, and goes on as long as no channel needs padding.
    """
    clock = max(channel.rate for channel in channels)
    lines = [line for channel in channels for line in channel.combines]
    shapes = {(c.lead(segment, clock), c.sizes[segment], c.rate) for c in [*channels, *lines]}
    extents = [(lead, size, rate_ratio(rate, clock)) for lead, size, rate in shapes if size]
    needed = max((lead + math.ceil((n - 1) / ratio) + 1 for lead, n, ratio in extents), default=0)
    ends = (lead + math.ceil(size / ratio) for lead, size, ratio in extents)
    return min((end for end in ends if end >= needed), default=needed)


def segment_edges(recording: Recording) -> list[float]:
    """Return the time at which each joined segment begins, and at which the last ends."""
    if not recording.channels:
        return [0.0, 0.0]
    rate = max(channel.rate for channel in recording.channels)
    lengths = (natural_length(recording.channels, segment) for segment in recording.segments)
    return [total / rate for total in itertools.accumulate(lengths, initial=0)]


def require_samples(recording: Recording) -> None:
    """Refuse a template, or a file in which nothing was recorded."""
    if not recording.channels:
        raise FormatError(f"{recording.name} has no channels. Is it a template?")
    if not any(c.sizes[segment] for c in recording.channels for segment in recording.segments):
        if recording.lost_samples:
            raise FormatError(f"{recording.name}: {all_lost(recording.lost_samples)}")
        raise FormatError(f"{recording.name} has no samples. Is it a template?")


def all_lost(count: int) -> str:
    """Say that nothing is left of a recording."""
    return f"all its {count} samples are lost: it is cut short or damaged. Try another copy."
