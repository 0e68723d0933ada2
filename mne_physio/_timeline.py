"""Channels on one clock, with their segments joined end to end."""

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Literal

import numpy as np

from neo_physio import FormatError

from ._recording import Floats, Mark, Recording, Signal, Window
from ._upsample import CHUNK, rate_ratio, source_range, upsample

Upsample = Literal["linear", "hold"]

# Upsampling and padding may multiply the number of values by this, or else reach the minimum.
_MAX_GROWTH = 128
_ALWAYS_ALLOWED_VALUES = 1 << 25
# About 30 years: MNE works out the date of the last sample.
_MAX_SECONDS = 1e9
_BLOCK_VALUES = 1 << 19
DIGITAL_THRESHOLD = 0.5


class Timeline:
    """Reads any window of some of a recording's channels. Holds nothing that identifies it."""

    def __init__(
        self,
        recording: Recording,
        signals: Sequence[Signal],
        upsample: Upsample = "linear",
        lengths: Sequence[int] | None = None,
    ) -> None:
        if upsample not in ("linear", "hold"):
            raise ValueError(f'upsample must be "linear" or "hold", not {upsample!r}.')
        require_samples(recording)
        self.samples, self.segments = recording.samples, recording.segments
        self.signals, self.hold = tuple(signals), upsample == "hold"
        self.rate = max(signal.rate for signal in signals)
        rates = {s.rate for s in signals} | {line.rate for s in signals for line, _ in s.lines}
        self.ratios = {rate: rate_ratio(rate, self.rate) for rate in rates}
        if lengths is None:
            lengths = [natural_length(signals, segment) for segment in self.segments]
        self.starts = [0, *itertools.accumulate(lengths)]
        self.n_times = self.starts[-1]

        stored = sum(
            len(s.timestamped()[0]) if s.timestamped else s.sizes[segment]
            for s in recording.signals
            for segment in self.segments
        )
        if len(signals) * self.n_times > max(_ALWAYS_ALLOWED_VALUES, _MAX_GROWTH * stored):
            raise FormatError(
                f"{recording.files[0]}: at {self.rate:g} Hz its {stored} samples would become "
                f"{len(signals) * self.n_times}, over the limit of {_MAX_GROWTH} times as many. "
                "Choose channels of similar rate with include=, or read it through Neo."
            )
        if self.n_times / self.rate > _MAX_SECONDS:
            raise FormatError(
                f"{recording.files[0]}: it would last {self.n_times / self.rate:.3g} s, over the "
                f"limit of {_MAX_SECONDS:g}. Its rate or its timestamps must be damaged."
            )

    def read(self, start: int, stop: int) -> Floats:
        """Return a window of all the channels."""
        out = np.empty((len(self.signals), stop - start))
        self.read_into(out, range(len(self.signals)), start)
        return out

    def blocks(self, max_values: int = _BLOCK_VALUES) -> Iterator[tuple[int, Floats]]:
        """Yield everything in blocks of bounded size, each with its first sample's number."""
        step = max(1, max_values // len(self.signals))
        for start in range(0, self.n_times, step):
            yield start, self.read(start, min(start + step, self.n_times))

    def read_into(self, out: Floats, picks: Sequence[int], start: int) -> None:
        """Fill a row of ``out`` for each picked channel."""
        signals, stop = [self.signals[pick] for pick in picks], start + out.shape[1]
        first = bisect.bisect_right(self.starts, start) - 1
        for position in range(first, bisect.bisect_left(self.starts, stop)):
            origin = self.starts[position]
            begin, end = max(start, origin), min(stop, self.starts[position + 1])
            if begin < end:
                rows = out[:, begin - start : end - start]
                self._read_segment(rows, signals, self.segments[position], begin - origin)

    def _read_segment(
        self, out: Floats, signals: Sequence[Signal], segment: int, start: int
    ) -> None:
        stop = start + out.shape[1]
        windows: list[Window] = []
        slow = []
        for signal, row in zip(signals, out, strict=True):
            size, ratio = signal.sizes[segment], self.ratios[signal.rate]
            if signal.lines:
                continue
            if signal.timestamped:
                times, values = signal.timestamped()
                row[:] = np.interp(
                    np.arange(start, stop) / self.rate, times, values[:, signal.channel]
                )
                row *= signal.gain
            elif not size:
                row[:] = 0
            elif ratio == 1 and start < size:
                windows.append(
                    (signal.channel, start, row[: size - start], signal.gain, signal.offset)
                )
            else:
                first, last = source_range(start, stop, ratio, size)
                # Borrowing the row keeps a full load within the size of its result.
                in_place = 2 * ratio <= 1 and len(row) > CHUNK
                source = row[: last - first] if in_place else np.empty(last - first)
                windows.append((signal.channel, first, source, signal.gain, signal.offset))
                slow.append((signal, source, first, row))
        self.samples.read(segment, windows)

        for signal, source, first, row in slow:
            hold = self.hold or signal.ch_type == "stim"
            upsample(source, first, row, start, self.ratios[signal.rate], hold)
        for signal, row in zip(signals, out, strict=True):
            size = signal.sizes[segment]
            if signal.rate == self.rate and start < size < stop and not signal.timestamped:
                row[size - start :] = row[size - start - 1]
            if signal.threshold is not None:
                np.greater(row, signal.threshold, out=row, casting="unsafe")
        for signal, row in zip(signals, out, strict=True):
            if signal.lines:
                at_hand = {s.channel: values for s, values in zip(signals, out, strict=True)}
                self._combine_lines(signal, row, at_hand, segment, start)

    def _combine_lines(
        self, code: Signal, out: Floats, at_hand: dict[int, Floats], segment: int, start: int
    ) -> None:
        missing = [line for line, _ in code.lines if line.channel not in at_hand]
        step = _BLOCK_VALUES // len(code.lines)
        for begin in range(0, len(out), step):
            part = out[begin : begin + step]
            fetched = np.empty((len(missing), len(part)))
            self._read_segment(fetched, missing, segment, start + begin)
            rows = {channel: row[begin : begin + step] for channel, row in at_hand.items()}
            rows |= {line.channel: row for line, row in zip(missing, fetched, strict=True)}
            bits = np.zeros(len(part), np.uint16)
            for line, bit in code.lines:
                bits |= (rows[line.channel] > DIGITAL_THRESHOLD) * np.uint16(1 << bit)
            part[:] = bits

    def padding(self) -> list[Mark]:
        """Mark where channels are padded for longer than one of their own samples."""
        marks = []
        for position, segment in enumerate(self.segments):
            length = self.starts[position + 1] - self.starts[position]
            gaps: dict[tuple[Fraction | float, Fraction | float], list[str]] = {}
            for signal in self.signals:
                size, ratio = signal.sizes[segment], self.ratios[signal.rate]
                if signal.timestamped:
                    ticks = signal.timestamped()[0] * self.rate
                    period = np.diff(ticks).max() if len(ticks) > 1 else 1.0
                    if ticks[0] > period:
                        gaps.setdefault((0, min(ticks[0], length)), []).append(signal.name)
                    if length - ticks[-1] > 2 * period:
                        gaps.setdefault((ticks[-1] + period, length), []).append(signal.name)
                elif not signal.lines and length and (not size or length * ratio - size > 1):
                    gaps.setdefault((size / ratio, length), []).append(signal.name)
            marks += [
                Mark(
                    segment,
                    float(a / self.rate),
                    float((b - a) / self.rate),
                    "BAD_padding",
                    tuple(names),
                )
                for (a, b), names in gaps.items()
            ]
        return marks


def natural_length(signals: Sequence[Signal], segment: int) -> int:
    """Count at the highest rate to the last stored sample, and on while no channel is padded."""
    clock = max(signal.rate for signal in signals)
    lines = [line for signal in signals for line, _ in signal.lines]
    shapes = {(signal.sizes[segment], signal.rate) for signal in [*signals, *lines]}
    extents = [(size, rate_ratio(rate, clock)) for size, rate in shapes]
    needed = max((math.ceil((size - 1) / ratio) + 1 for size, ratio in extents if size), default=0)
    ends = (math.ceil(size / ratio) for size, ratio in extents)
    return min((end for end in ends if end >= needed), default=needed)


def segment_edges(recording: Recording) -> list[float]:
    """Return the time at which each joined segment begins, and at which the last ends."""
    if not recording.signals:
        return [0.0, 0.0]
    rate = max(signal.rate for signal in recording.signals)
    lengths = (natural_length(recording.signals, segment) for segment in recording.segments)
    return [total / rate for total in itertools.accumulate(lengths, initial=0)]


def midlevel(recording: Recording, signal: Signal) -> float:
    """Return the level halfway between a channel's extremes."""
    low, high = np.inf, -np.inf
    for _, (values,) in Timeline(recording, [signal]).blocks():
        low, high = np.fmin.reduce(values, initial=low), np.fmax.reduce(values, initial=high)
    return float(low + high) / 2 if low <= high else 0.0


def require_samples(recording: Recording) -> None:
    """Refuse a template, or a file in which nothing was recorded."""
    if not recording.signals:
        raise FormatError(f"{recording.files[0]} has no channels. Is it a template?")
    if not any(s.sizes[segment] for s in recording.signals for segment in recording.segments):
        raise FormatError(f"{recording.files[0]} has no samples. Is it a template?")


def placed_marks(
    recording: Recording, origins: Sequence[float], extra: Sequence[Mark] = ()
) -> list[Mark]:
    """Time the events from the start of the recording, given the start of each segment."""
    origin = dict(zip(recording.segments, origins, strict=False))
    placed = [m._replace(onset=m.onset + origin[m.segment]) for m in [*recording.marks, *extra]]
    return sorted(placed, key=lambda mark: mark.onset)


def annotation_marks(recording: Recording, clock: Timeline, padding: Sequence[Mark]) -> list[Mark]:
    """Return the events within a timeline, with its padding and the boundaries that MNE heeds."""
    first = recording.segments[0]
    # A boundary falls on the first sample of the new acquisition.
    joins = [(first, math.ceil(round(t * clock.rate, 6)) / clock.rate) for t in recording.breaks]
    joins += [(segment, 0.0) for segment in recording.segments[1:]]
    boundaries = [
        Mark(segment, onset, 0.0, f"{kind} boundary")
        for segment, onset in joins
        for kind in ("BAD", "EDGE")
    ]
    origins = [start / clock.rate for start in clock.starts]
    marks = placed_marks(recording, origins, [*boundaries, *padding])
    inside = [mark for mark in marks if round(mark.onset * clock.rate, 6) <= clock.n_times]
    # The end of a pair of markers can lie in what a cut file has lost.
    return [m._replace(duration=origins[-1]) if m.duration > origins[-1] else m for m in inside]
