"""The stimulus code that digital lines spell."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .channels import Channel, Stored
from .reading import BLOCK_VALUES, Reading
from .upsample import Floats

CODE_NAME = "STI 014"
DIGITAL_THRESHOLD = 0.5


class Line(NamedTuple):
    """A digital line, and the bit that it sets."""

    channel: Stored
    bit: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Code(Channel):
    """Digital lines as one number. It runs at the rate of the fastest."""

    name: str = CODE_NAME
    rate: float = 0.0
    sizes: tuple[int, ...] = ()
    ch_type: str = "stim"
    lines: tuple[Line, ...] = ()

    def of(self, lines: Sequence[Line]) -> Self:
        """Return the code of these lines."""
        fastest = max((line.channel for line in lines), key=lambda c: (c.rate, c.sizes))
        return replace(self, lines=tuple(lines), rate=fastest.rate, sizes=fastest.sizes)

    @property
    def parts(self) -> tuple[Channel, ...]:
        """Its lines."""
        return tuple(line.channel for line in self.lines)

    def gaps(self, segment: int, rate: float, length: int) -> Iterator[tuple[float, float]]:
        """Leave the marking of padding to the lines."""
        return iter(())

    def fill(self, reading: Reading, first: int, out: Floats) -> None:
        """Wait for the pass, which mostly reads the lines anyway."""
        reading.steps.append(partial(self._combine, reading, first, out))

    def _combine(self, reading: Reading, first: int, out: Floats) -> None:
        step = BLOCK_VALUES // len(self.lines)
        for begin in range(0, len(out), step):
            part = out[begin : begin + step]
            part[:] = self._states(reading, first + begin, first + begin + len(part))

    def _states(self, reading: Reading, start: int, stop: int) -> NDArray[np.uint16]:
        rows = [
            channel.at_hand(reading, start, stop) if channel.rate == self.rate else None
            for channel, *_ in self.lines
        ]
        missing = [part for part, row in zip(self.parts, rows, strict=True) if row is None]
        fetched = iter(reading.held(missing, self.rate, start, stop))
        states = np.zeros(stop - start, np.uint16)
        for line, row in zip(self.lines, rows, strict=True):
            high = (next(fetched) if row is None else row) > DIGITAL_THRESHOLD
            states |= high * np.uint16(1 << line.bit)
        return states
