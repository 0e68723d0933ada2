"""The time column of a text export, which is rounded: to six digits, or to fixed decimals."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .time_units import TIME_UNITS

Floats = NDArray[np.float64]


class TimeColumn(NamedTuple):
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
            slack = self._rounding(times[doubtful])
            slack += self._rounding(np.array([self.first])) if self.first else 0
            # A column so coarse that rows share a time can also run a sample ahead.
            if self.quantum > self.step:
                slack += self.step
            wrong = doubtful[errors[doubtful] > self.step / 4 + slack]
        return int(wrong[0]) if len(wrong) else None

    def _rounding(self, times: Floats) -> Floats:
        places = _last_places(times, self.quantum)
        steps = self.step / places
        exact = np.abs(steps - steps.round()) < 1e-6 * steps
        return np.where(exact, 0.0, places / 2)


def _last_places(times: Floats, quantum: float) -> Floats:
    with np.errstate(all="ignore"):
        return np.asarray(np.fmax(10 ** (np.floor(np.log10(np.abs(times))) - 5), quantum))


def quantum_of(times: Floats) -> float:
    """Return the largest power of ten of which all these times are multiples."""
    times = times[np.abs(times) < 1e12][:5000]
    for power in range(0, -10, -1):
        scaled = times / 10.0**power
        if (np.abs(scaled - scaled.round()) <= 1e-12 * np.abs(scaled)).all():
            return 10.0**power
    return 0.0


def with_first_time(times: Floats) -> Floats:
    """Work out the first time from the others, if its cell is bad."""
    known = np.flatnonzero(np.abs(times[:5000]) < 1e9)
    if len(known) < 2 or known[0] == 0:
        return times
    step = np.median(np.diff(times[known]) / np.diff(known))
    return np.concatenate([[round(times[known[0]] - known[0] * step, 9) + 0.0], times[1:]])


def is_ramp(values: Floats) -> bool:
    """Tell whether values rise evenly, but for rounding, as a time or a counter does."""
    if len(np.unique(values)) < 5 or not np.isfinite(values).all():
        return False
    steps = np.diff(values)
    line = np.linspace(values[0], values[-1], len(values))
    strays = np.abs(values - line).max()
    return bool((steps >= 0).all() and strays <= max(quantum_of(values), steps.mean() / 2))


def unit_that_fits(values: Floats, rate: float) -> float | None:
    """Return the unit of time in which a column's first values are the times of this rate."""
    # Fewer values are tried too, so that a gap is reported as one and does not hide the column.
    for first in (values, values[:100], values[:10]):
        if is_ramp(first):
            for unit in TIME_UNITS:
                if (
                    TimeColumn(first[0], 1 / rate / unit, quantum_of(first)).misfit(0, first)
                    is None
                ):
                    return unit
    return None


def exact_rate(interval: float) -> float:
    """Return the rate that a sample interval of six digits stands for."""
    rate = 1 / interval
    if abs(rate - round(rate)) <= 5e-6 * rate:
        return float(round(rate))
    short = float(f"{rate:.9g}")
    return short if abs(rate - short) < 1e-14 * rate else rate


def opening_rate(times: Floats, unit: float) -> float | None:
    """Return the roundest rate that gives a column's first times, up to any gap among them."""
    steps = np.diff(times[:5000])
    steps = steps[np.isfinite(steps)]
    if not len(steps):
        return None
    # Equal steps, but for a few longer ones, are gaps and not the rounding of a slower rate.
    usual = float(np.median(steps))
    odd = steps[np.abs(steps - usual) > 1e-6 * abs(usual)]
    if 1e-9 < usual * unit < 1e6 and len(odd) <= len(steps) / 200 + 1 and all(odd > 1.5 * usual):
        return exact_rate(float(f"{usual * unit:.7g}"))
    rates = (rate_through(times[:n], 0, times[:n], unit) for n in (None, 1000, 100, 10, 2))
    return next(filter(None, rates), None)


def rate_through(start: Floats, row: int, later: Floats, unit: float) -> float | None:
    """Return the roundest rate that gives a column's first times, and those from a later row on."""
    known = np.flatnonzero(np.isfinite(later))
    if not len(known) or row + known[-1] == 0:
        return None
    step = (later[known[-1]] - start[0]) / (row + known[-1]) * unit
    quantum = quantum_of(start)
    for rate in _round_rates(step) if 1e-9 < step < 1e6 else ():
        clock = TimeColumn(start[0], 1 / rate / unit, quantum)
        if clock.misfit(row, later) is None and clock.misfit(0, start) is None:
            return rate
    return None


def rate_before_stretching(rate: float, n_rows: int, span: float) -> float | None:
    """Return a rounder rate, if the last time is that of the recording's end and not its last row.

    bioread's ``acq2txt`` spreads its times so.

    >>> rate_before_stretching(499.5, 1000, 2.0)
    500.0
    >>> rate_before_stretching(62.5, 126, 2.0)
    """
    other = n_rows / span
    is_rounder = _n_digits(other) < min(_n_digits(rate), _n_digits(1 / rate))
    return float(f"{other:.9g}") if is_rounder else None


def _n_digits(value: float) -> int:
    exact = (n for n in range(1, 9) if abs(float(f"{value:.{n}g}") - value) < 1e-11 * value)
    return next(exact, 9)


def _round_rates(interval: float) -> Iterator[float]:
    for digits in range(1, 10):
        yield float(f"{1 / interval:.{digits}g}")
        yield exact_rate(float(f"{interval:.{digits}g}"))
