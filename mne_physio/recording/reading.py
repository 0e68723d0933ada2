"""One pass over a segment, in which channels of any kind fill their rows on one clock."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, Protocol

import numpy as np

from .._arrays import Floats
from .upsample import CHUNK, rate_ratio, source_range, upsample

# Channel, first sample, array to fill, gain, offset.
Window = tuple[int, int, Floats, float, float]
BLOCK_VALUES = 1 << 19


class Samples(Protocol):
    """What a RawIO's ``sample_reader`` returns."""

    def read(self, seg_index: int, windows: Iterable[Window]) -> None:
        """Fill the windows."""


class Fillable(Protocol):
    """What a Reading needs of a channel. ``channels.Channel`` explains each."""

    @property
    def rate(self) -> float: ...
    @property
    def sizes(self) -> tuple[int, ...]: ...
    @property
    def repeats_samples(self) -> bool: ...
    def lead(self, segment: int, rate: float) -> int: ...
    def reach(self, segment: int) -> int: ...
    def as_on_clock(self, rate: float) -> tuple["Fillable", int]: ...
    def fill(self, reading: "Reading", first: int, out: Floats) -> None: ...


class Reading:
    """Channels ask for ``windows``, or leave work on them in ``steps``. All are then served."""

    def __init__(self, samples: Samples, segment: int) -> None:
        self.samples, self.segment = samples, segment
        self.windows: list[Window] = []
        self.steps: list[Callable[[], None]] = []
        self._fitting: list[Callable[[], None]] = []
        self._results: dict[object, Any] = {}

    def once(self, read: Callable[[], Any]) -> Any:
        """Call a function that several channels need only once."""
        if read not in self._results:
            self._results[read] = read()
        return self._results[read]

    def fill(
        self, channels: Sequence[Fillable], rate: float, start: int, out: Floats, hold: bool = False
    ) -> Floats:
        """Fill a row for each channel, from sample ``start`` of a clock of this rate."""
        for channel, row in zip(channels, out, strict=True):
            self._place(channel, rate, start, row, hold or channel.repeats_samples)
        self.samples.read(self.segment, self.windows)
        for step in [*self.steps, *self._fitting]:
            step()
        return out

    def read_separately(
        self, channels: Sequence[Fillable], rate: float, start: int, stop: int
    ) -> Floats:
        """Read some channels in a pass of their own, repeating slow ones' samples."""
        out = np.empty((len(channels), stop - start))
        return Reading(self.samples, self.segment).fill(channels, rate, start, out, hold=True)

    def _place(self, channel: Fillable, rate: float, start: int, row: Floats, hold: bool) -> None:
        channel, shift = channel.as_on_clock(rate)
        start += shift
        size, ratio = channel.sizes[self.segment], rate_ratio(channel.rate, rate)
        start -= channel.lead(self.segment, rate)
        if not size:
            row[:] = 0
            return
        if start < 0:
            self._repeat(channel, 0, row[:-start])
            start, row = 0, row[-start:]
        if not len(row):
            return
        if ratio == 1:
            stored = max(size - start, 0)
            if stored:
                channel.fill(self, start, row[:stored])
            if stored < len(row):
                self._repeat(channel, size - 1, row[stored:])
            return
        first, last = source_range(start, start + len(row), ratio, channel.reach(self.segment))
        # Borrowing the row keeps a full load within the size of its result.
        in_place = 2 * ratio <= 1 and len(row) > CHUNK
        source = row[: last - first] if in_place else np.empty(last - first)
        channel.fill(self, first, source)
        self._fitting.append(partial(upsample, source, first, row, start, ratio, hold))

    def _repeat(self, channel: Fillable, sample: int, out: Floats) -> None:
        channel.fill(self, sample, out[:1])
        self._fitting.append(lambda: out.fill(out[0]))
