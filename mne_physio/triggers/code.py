"""The stimulus code that digital lines spell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats
from ..recording.channels import Channel, Stored
from ..recording.reading import BLOCK_VALUES, Reading

CODE_NAME = "STI 014"
DIGITAL_THRESHOLD = 0.5
# The most samples that the bits of one change may take to follow each other.
_LONGEST_CHANGE = 16


class Line(NamedTuple):
    """A digital line, and the bit that it sets."""

    channel: Stored
    bit: int
    active_low: bool = False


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
        return replace(
            self, lines=tuple(lines), rate=fastest.rate, sizes=fastest.sizes, delays=fastest.delays
        )

    @property
    def combines(self) -> tuple[Channel, ...]:
        """Its lines."""
        return tuple(line.channel for line in self.lines)

    def renamed(self, names: Mapping[str, str]) -> Self:
        """Rename its lines as well."""
        lines = [line._replace(channel=line.channel.renamed(names)) for line in self.lines]
        return super().renamed(names).of(lines)

    def fill(self, reading: Reading, first: int, out: Floats) -> None:
        """Combine the digital lines after the shared read, so that they are not read twice."""
        reading.steps.append(partial(self._combine, reading, first, out))

    def _combine(self, reading: Reading, first: int, out: Floats) -> None:
        step = BLOCK_VALUES // len(self.lines)
        for begin in range(0, len(out), step):
            piece = out[begin : begin + step]
            # With enough on either side to settle every change as any other window would.
            start = max(first + begin - _LONGEST_CHANGE - 2, 0)
            stop = min(
                first + begin + len(piece) + _LONGEST_CHANGE + 2, self.sizes[reading.segment]
            )
            skipped = first + begin - start
            piece[:] = settled(self._states(reading, start, stop))[skipped : skipped + len(piece)]

    def _states(self, reading: Reading, start: int, stop: int) -> NDArray[np.uint16]:
        lead = self.lead(reading.segment, self.rate)
        rows = [
            channel.already_read(reading, start, stop) if channel.rate == self.rate else None
            for channel, *_ in self.lines
        ]
        missing = [line for line, row in zip(self.combines, rows, strict=True) if row is None]
        fetched = iter(reading.read_separately(missing, self.rate, lead + start, lead + stop))
        states = np.zeros(stop - start, np.uint16)
        for line, row in zip(self.lines, rows, strict=True):
            high = (next(fetched) if row is None else row) > DIGITAL_THRESHOLD
            if line.active_low and line.channel.sizes[reading.segment]:
                high = ~high
            states |= high * np.uint16(1 << line.bit)
        return states


def settled(states: NDArray[np.uint16]) -> NDArray[np.uint16]:
    """Read `0 1 3 3` as one code, 3, and not as 1 and then 3: lines can switch a sample apart."""
    changed = states[1:] != states[:-1]
    brief = np.flatnonzero(changed[1:] & changed[:-1]) + 1
    passing = brief[_is_passing(states[brief - 1], states[brief], states[brief + 1])]
    if not len(passing):
        return states
    result = states.copy()
    for brief_states in np.split(passing, np.flatnonzero(np.diff(passing) > 1) + 1):
        start, stop = int(brief_states[0]), int(brief_states[-1]) + 1
        if stop - start > _LONGEST_CHANGE:
            continue
        if not (states[brief_states] & ~(states[start - 1] | states[stop])).any():
            result[brief_states] = states[stop]
            continue
        # A short pulse whose bits are skewed at both ends must not vanish.
        while start < stop:
            if _is_passing(result[start - 1], states[start], states[start + 1]):
                result[start] = states[start + 1]
                start += 1
            start += 1
    return result


def _is_passing(before: Any, state: Any, after: Any) -> Any:
    return (state != 0) & (before != after) & (state & ~(before | after) == 0)
