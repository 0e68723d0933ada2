"""How values become EDF's 16 bits, given that its header has eight characters for each limit."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats
from ...recording.channels import Channel

FIELD = 8
LARGEST = 9_999_999
_LOWEST, _HIGHEST = -32768, 32767
# What is added to a stored count to give one of EDF's.
_SHIFTS = {"int8": 0, "uint8": 0, "int16": 0, "uint16": _LOWEST}


class Scale(NamedTuple):
    """A count is ``(value - offset) / gain``, and the header says so by two pairs of limits."""

    gain: float
    offset: float
    digital: tuple[int, int]
    physical: tuple[str, str]

    def counts(self, values: Floats) -> Floats:
        """Convert values, in place."""
        values -= self.offset
        values /= self.gain
        return np.rint(values, out=values).clip(*self.digital, out=values)


def own_counts(channel: Channel, low: float, high: float) -> Scale | None:
    """Keep a channel's stored counts, if it has 16 bits and the header can state their scale."""
    gain = channel.gain
    if channel.dtype not in _SHIFTS or not 0 < abs(gain) < math.inf:
        return None
    offset = channel.offset - _SHIFTS[channel.dtype] * gain
    least, most = sorted((value - offset) / gain for value in (low, high))
    if (
        not (_LOWEST - 0.5 < least <= most < _HIGHEST + 0.5)
        or max(abs(n - round(n)) for n in (least, most)) > 1e-3
    ):
        return None
    # Any two counts around the values can be the limits. Some have values that need no rounding.
    below = min(round(least), _HIGHEST - 1)
    above = max(round(most), below + 1)
    digital, physical = [], []
    for counts in (np.arange(_LOWEST, below + 1), np.arange(_HIGHEST, above - 1, -1)):
        values = counts * gain + offset
        steps = _steps(values)
        errors = np.abs((values / steps).round() * steps - values) / abs(gain)
        best = int(np.argmin(np.where(np.abs(values) <= LARGEST, errors.round(9), np.inf)))
        if errors[best] >= 0.5:
            return None
        digital.append(int(counts[best]))
        physical.append(_text(values[best], round))
    return Scale(gain, offset, (digital[0], digital[1]), (physical[0], physical[1]))


def over_range(low: float, high: float) -> Scale:
    """Spread the 16 bits from the least value to the greatest."""
    lowest, highest = _text(low, math.floor), _text(high, math.ceil)
    if float(lowest) == float(highest):
        highest = _text(min(high + 1, LARGEST), math.ceil)
    gain = (float(highest) - float(lowest)) / (_HIGHEST - _LOWEST)
    return Scale(gain, float(lowest) - _LOWEST * gain, (_LOWEST, _HIGHEST), (lowest, highest))


def _steps(values: Floats) -> Floats:
    """Return, for each value, the finest step that eight characters can show near it."""
    exponents = np.floor(np.log10(np.abs(values).clip(1e-90)))
    decimals = (FIELD - 2 - (values < 0) - exponents.clip(0)).clip(0)
    steps: Floats = 10.0 ** np.minimum(-decimals, exponents - 1)
    return steps


def _text(value: float, rounding: Callable[[float], int]) -> str:
    step = float(_steps(np.array([value]))[0])
    value = rounding(round(value / step, 6)) * step
    plain = np.format_float_positional(value, precision=round(-math.log10(step)), trim="-")
    return plain if len(plain) <= FIELD else f"{value:.1e}"
