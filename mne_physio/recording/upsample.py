"""Bringing a slow channel onto a faster clock. Each output sample depends only on its index."""

import functools
import math
from fractions import Fraction

import numpy as np

from .._arrays import Floats

CHUNK = 1 << 15
# Up to this factor it is quicker to fill each phase in turn than to broadcast short rows.
_FEW_PHASES = 8


def first_sample(time: float, rate: float) -> int:
    """Return the first sample at or after a time, which may be a rounding error late."""
    # Times are kept to the nanosecond, which at a high rate is over a millionth of a sample.
    return math.ceil(round(time * rate, 6) - min(2e-9 * rate, 1e-3))


@functools.lru_cache(maxsize=4096)
def rate_ratio(rate: float, clock: float) -> Fraction:
    """Return ``rate / clock`` as the simple fraction that the two floats stand for."""
    return Fraction(rate / clock).limit_denominator(10**8)


def source_range(start: int, stop: int, ratio: Fraction, size: int) -> tuple[int, int]:
    """Return which stored samples the output samples ``start:stop`` depend on."""
    first = start * ratio.numerator // ratio.denominator
    last = (stop - 1) * ratio.numerator // ratio.denominator + 1
    return min(first, size - 1), min(last + 1, size)


def upsample(
    source: Floats, first: int, out: Floats, start: int, ratio: Fraction, hold: bool
) -> None:
    """Fill ``out``, which begins at ``start``, from stored samples that begin at ``first``.

    The last stored value is held. ``source`` may be the beginning of ``out`` itself if the
    ratio is at most a half, because the work goes backwards.
    """
    up, down = ratio.denominator, ratio.numerator
    for begin in reversed(range(0, len(out), CHUNK)):
        piece = out[begin : begin + CHUNK]
        position = start + begin
        low, high = position * down // up, (position + len(piece) - 1) * down // up + 2
        stored = source[low - first : high - first]
        values = np.concatenate([stored, np.full(high - low - len(stored), source[-1])])
        if down == 1 and up <= CHUNK:
            skipped = position - low * up
            piece[:] = _by_whole_factor(values, up, hold)[skipped : skipped + len(piece)]
            continue
        before, phase = np.divmod(np.arange(position, position + len(piece)) * down - low * up, up)
        piece[:] = values[before]
        if not hold:
            with np.errstate(invalid="ignore", over="ignore"):
                np.add(piece, np.diff(values)[before] * (phase / up), out=piece, where=phase > 0)


def _by_whole_factor(values: Floats, factor: int, hold: bool) -> Floats:
    if hold:
        return np.repeat(values[:-1], factor)
    grid = np.empty((len(values) - 1, factor))
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.diff(values)
        if factor <= _FEW_PHASES:
            for phase in range(1, factor):
                np.add(values[:-1], steps * (phase / factor), out=grid[:, phase])
        else:
            np.multiply(steps[:, None], np.arange(factor) / factor, out=grid)
            grid += values[:-1, None]
    grid[:, 0] = values[:-1]  # exact, even beside a NaN
    return grid.ravel()
