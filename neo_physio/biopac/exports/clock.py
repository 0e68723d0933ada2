"""The time column of a text export, which is rounded: to six digits, or to fixed decimals."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class Clock(NamedTuple):
    """The times that rows should have, in the unit of the column."""

    first: float
    step: float
    # The column's last decimal place.
    quantum: float

    def misfit(self, row: int, times: Floats) -> int | None:
        """Return the index of the first time that no rounding explains."""
        with np.errstate(all="ignore"):
            elapsed = np.arange(row, row + len(times)) * self.step
            errors = np.abs(times - self.first - elapsed)
            doubtful = np.flatnonzero(errors > self.step / 4)
            slack = self._rounding(times[doubtful]) + self._rounding(np.array([self.first]))
            wrong = doubtful[errors[doubtful] > self.step / 4 + slack]
        return int(wrong[0]) if len(wrong) else None

    def _rounding(self, times: Floats) -> Floats:
        places = _last_places(times, self.quantum)
        steps = self.step / places
        exact = (np.abs(steps - steps.round()) < 1e-6 * steps) | (times == 0)
        return np.where(exact, 0.0, places / 2)


def _last_places(times: Floats, quantum: float) -> Floats:
    with np.errstate(all="ignore"):
        return np.asarray(np.fmax(10 ** (np.floor(np.log10(np.abs(times))) - 5), quantum))


def quantum_of(times: Floats) -> float:
    """Return the largest power of ten of which all these times are multiples."""
    times = times[np.abs(times) < 1e12][:5000]
    for power in range(0, -10, -1):
        scaled = times / 10.0**power
        if (np.abs(scaled - scaled.round()) < 1e-3).all():
            return 10.0**power
    return 0.0


def exact_rate(interval: float) -> float:
    """Return the rate that a sample interval of six digits stands for."""
    rate = 1 / interval
    return float(round(rate)) if abs(rate - round(rate)) <= 5e-6 * rate else float(f"{rate:.12g}")


def find_rate(start: Floats, end: Floats, n_rows: int, unit: float) -> float | None:
    """Return the roundest rate that gives a column's first times and its last.

    Where a gap leaves none, it is that of the first rows.
    """
    quantum, steps = quantum_of(start), np.diff(start[:5000])
    steps = steps[np.isfinite(steps)]
    if not len(steps) or not np.isfinite(start[0]):
        return None
    # Equal steps, but for a few longer ones, are gaps and not the rounding of a slower rate.
    usual = float(np.median(steps))
    odd = steps[np.abs(steps - usual) > 1e-6 * abs(usual)]
    if usual > 0 and len(odd) <= max(1, len(steps) // 200) and len(odd) and odd.min() > 1.5 * usual:
        return exact_rate(usual * unit)

    stretches = [(n_rows - len(end), end), *((0, start[:n]) for n in (None, 1000, 100, 10, 2))]
    for row, times in stretches:
        known = np.flatnonzero(np.isfinite(times))
        if not len(known) or row + known[-1] == 0:
            continue
        step = (times[known[-1]] - start[0]) / (row + known[-1]) * unit
        for rate in _round_rates(step) if 1e-9 < step < 1e6 else ():
            clock = Clock(start[0], 1 / rate / unit, quantum)
            early = start if row else times
            if clock.misfit(row, times) is None and clock.misfit(0, early) is None:
                return rate
    return None


def _round_rates(interval: float) -> Iterator[float]:
    for digits in range(1, 10):
        yield float(f"{1 / interval:.{digits}g}")
        yield exact_rate(float(f"{interval:.{digits}g}"))
