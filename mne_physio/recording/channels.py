"""Kinds of channel. Each produces its own samples at its own rate, and knows of no other kind."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats
from .._options import Upsample
from .reading import Reading
from .upsample import rate_ratio

Series = tuple[Floats, NDArray[Any]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Channel(ABC):
    """One channel. ``sizes`` has its number of samples in each of the RawIO's segments."""

    name: str
    # What it was called before the user renamed it, if they did.
    file_name: str = ""
    rate: float
    sizes: tuple[int, ...]
    # For each segment, the seconds by which it begins late, if it ever does.
    delays: tuple[float, ...] = ()
    unit: str = "dimensionless"
    original_unit: str = ""
    ch_type: str = "misc"
    is_typed_by_user: bool = False
    role: Literal["", "audio", "position", "line"] = ""
    damaged: bool = False
    # Whether the recording program worked it out from other channels.
    is_calculated: bool = False
    # Whether an option of its own asked for it, so that ``include`` need not name it.
    requested: bool = False
    # Whether ``exclude`` named it. It then gives no events, unlike one that ``include`` left out.
    excluded: bool = False
    upsample: Upsample = "linear"
    dtype: str = "int16"
    gain: float = 1.0
    offset: float = 0.0

    @abstractmethod
    def fill(self, reading: Reading, first: int, out: Floats) -> None:
        """See to it that ``out`` gets the samples from ``first`` on, all of which exist."""

    @property
    def combines(self) -> tuple["Channel", ...]:
        """The digital lines, if this channel is only their code."""
        return ()

    @property
    def repeats_samples(self) -> bool:
        """Whether, on a faster clock, its samples are repeated and not interpolated."""
        return self.upsample == "hold" or self.ch_type == "stim"

    @property
    def unit_text(self) -> str:
        """The unit of the values in words that users know."""
        if self.unit in ("dimensionless", "1/min", "percent", "g_0"):
            return self.original_unit
        return self.unit

    def scaled(self, unit: str, factor: float, shift: float = 0.0) -> Self:
        """Return the channel in another unit."""
        gain, offset = self.gain * factor, self.offset * factor + shift
        return replace(self, unit=unit, gain=gain, offset=offset)

    def renamed(self, names: Mapping[str, str]) -> Self:
        """Return the channel under its new name, if it has one."""
        new = names.get(self.name)
        return replace(self, name=new, file_name=self.name) if new else self

    def reach(self, segment: int) -> int:
        """Return how many samples there are to interpolate between."""
        return self.sizes[segment]

    def as_on_clock(self, rate: float) -> tuple["Channel", int]:
        """Return the channel that gives its values on a clock, and from which of its ticks on."""
        return self, 0

    def delay(self, segment: int) -> float:
        """Return the time of its first sample within a segment."""
        return self.delays[segment] if self.delays else 0.0

    def lead(self, segment: int, rate: float) -> int:
        """Return where its first sample falls on a clock."""
        return round(self.delay(segment) * rate)

    def n_stored(self, segment: int) -> int:
        """Return how many values the file holds for it."""
        return self.sizes[segment]

    def series(self) -> Series | None:
        """Return the stored times and values, if they are on no clock."""
        return None

    def gaps(self, segment: int, rate: float, length: int) -> Iterator[tuple[float, float]]:
        """Yield where, on a clock of this length, it is padded for more than one own sample."""
        if self.combines:
            return  # they are marked themselves
        size, lead = self.sizes[segment], self.lead(segment, rate)
        ratio = rate_ratio(self.rate, rate)
        if size and lead * ratio > 1:
            yield 0, lead
        if length and (not size or (length - lead) * ratio - size > 1):
            yield float(lead + size / ratio) if size else 0, length


@dataclass(frozen=True, kw_only=True, eq=False)
class Stored(Channel):
    """A row of the RawIO's ``signal_channels``."""

    index: int

    def fill(self, reading: Reading, first: int, out: Floats) -> None:
        """Ask for the samples."""
        reading.windows.append((self.index, first, out, self.gain, self.offset))

    def already_read(self, reading: Reading, start: int, stop: int) -> Floats | None:
        """Return these samples, if a pass has read them already."""
        for index, first, values, *scale in reading.windows:
            same = index == self.index and scale == [self.gain, self.offset]
            if same and first <= start and stop <= first + len(values):
                return values[start - first : stop - first]
        return None


@dataclass(frozen=True, kw_only=True, eq=False)
class Timestamped(Channel):
    """A column of values that have times instead of a clock, interpolated onto one."""

    read: Callable[[], Series]
    column: int
    # Its values fall between the stored counts.
    dtype: str = "float32"

    def series(self) -> Series:
        """Return the stored times and values."""
        return self._series(self.read())

    def _series(self, stored: Series) -> Series:
        times, values = stored
        return times, values[:, self.column]

    def fill(self, reading: Reading, first: int, out: Floats) -> None:
        """Interpolate between the stored values."""
        times = np.arange(first, first + len(out)) / self.rate
        out[:] = np.interp(times, *self._series(reading.once(self.read))) * self.gain + self.offset

    def n_stored(self, segment: int) -> int:
        """Return the number of timestamps."""
        return len(self.series()[0])

    def gaps(self, segment: int, rate: float, length: int) -> Iterator[tuple[float, float]]:
        """Yield what lies further from the timestamps than they do from each other."""
        ticks = self.series()[0] * rate
        period = np.diff(ticks).max() if len(ticks) > 1 else 1.0
        if ticks[0] > period:
            yield 0, float(min(ticks[0], length))
        if length - ticks[-1] > 2 * period:
            yield float(ticks[-1] + period), length
