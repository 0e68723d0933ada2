"""The sampling rate of an AG100 study, which no file states in a known unit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._errors import FormatError, warn
from .multicv import is_usual
from .sweeps import Sweep

AUDIO_RATE = 16_000.0
_AUDIO_BLOCK_SECONDS = 0.016


class _Estimate(NamedTuple):
    """A rate, and the range of rates that its evidence allows."""

    source: str
    rate: float
    lowest: float
    highest: float

    def allows(self, rate: float) -> bool:
        return self.lowest * (1 - 1e-9) <= rate <= self.highest * (1 + 1e-9)


def _over(source: str, frames: float, seconds: float, margin: float) -> _Estimate:
    highest = frames / (seconds - margin) if seconds > margin else np.inf
    return _Estimate(source, frames / seconds, frames / (seconds + margin), highest)


def _from_tables(sweeps: Sequence[Sweep], candidates: list[float]) -> _Estimate | None:
    timed = [sweep for sweep in sweeps if sweep.times_ms is not None and sweep.whole]
    longest = sorted(timed, key=lambda sweep: -sweep.n_frames)
    return next(filter(None, (_from_table(sweep, candidates) for sweep in longest)), None)


def _from_table(sweep: Sweep, candidates: list[float]) -> _Estimate | None:
    times = sweep.times_ms
    if times is None or len(times) < 2:
        return None
    steps = np.diff(times)
    steps = steps[is_usual(steps)]
    if not steps.sum() > 1e-3:
        return None
    if np.ptp(steps) < 1e-6:
        rate = round(sweep.stride * 1000 / float(steps.mean()), 9)
        return _Estimate("table", rate, rate, rate)
    # The times were rounded, so the last is good to a millisecond: take a round period that fits.
    estimate = _over("table", sweep.stride * len(steps), float(steps.sum()) / 1000, 0.001)
    tenths = max(round(10_000 / estimate.rate), 1)
    fitting = [rate for rate in [*candidates, 10_000 / tenths] if estimate.allows(rate)]
    return estimate._replace(rate=fitting[0]) if fitting else estimate


def _from_audio(sweeps: Sequence[Sweep], candidates: list[float]) -> _Estimate | None:
    estimates = [
        _from_length(sweep.n_frames, sweep.n_audio_samples / AUDIO_RATE)
        for sweep in sweeps
        if sweep.n_frames and sweep.whole and sweep.n_audio_samples
    ]
    return _agreed(estimates, candidates) if estimates else None


def _from_length(n_frames: int, seconds: float) -> _Estimate:
    """Estimate the rate from the length of a sweep's audio, good to a block and a frame."""
    return _over("audio", n_frames, seconds, _AUDIO_BLOCK_SECONDS + seconds / n_frames)


def _agreed(estimates: list[_Estimate], candidates: list[float]) -> _Estimate:
    """Take a candidate that half the sweeps allow, or else the most exact typical estimate.

    Two sweeps are at about 200 Hz, and the audio of a third was cut short:

    >>> sweeps = [_from_length(400, 2.01), _from_length(2000, 10.01), _from_length(400, 1.0)]
    >>> _agreed(sweeps, candidates=[200.0, 2000.0]).rate
    200.0
    >>> round(_agreed(sweeps, candidates=[]).rate, 1)
    199.8
    """
    best = _most_exact_typical(estimates)
    nearest_first = sorted(candidates, key=lambda rate: abs(np.log(rate / best.rate)))
    for rate in nearest_first:
        allowing = [estimate for estimate in estimates if estimate.allows(rate)]
        if 2 * len(allowing) >= len(estimates):
            witness = best if best.allows(rate) else allowing[0]
            return witness._replace(source="audio and cMessPeriode", rate=rate)
    return best


def _most_exact_typical(estimates: list[_Estimate]) -> _Estimate:
    """Outvote a sweep with a cut file. Among the rest, the longest is the most exact."""
    median = sorted(estimate.rate for estimate in estimates)[len(estimates) // 2]
    typical = (estimate for estimate in estimates if estimate.allows(median))
    return min(typical, key=lambda estimate: estimate.highest - estimate.lowest)


def choose_rate(
    path: str, argument: float | None, sweeps: Sequence[Sweep], period: int
) -> tuple[float, str]:
    """Return the rate and its source, and warn of assumptions and disagreements."""
    # cMessPeriode may count milliseconds or tenths of one.
    candidates = [1000 / period, 10_000 / period] if period else []
    given = None if argument is None else _Estimate("argument", argument, argument, argument)
    found = (given, _from_tables(sweeps, candidates), _from_audio(sweeps, candidates))
    estimates = [estimate for estimate in found if estimate]
    if not estimates:
        if not candidates:
            raise FormatError(
                f"{path}: no table, audio or cMessPeriode tells the sampling rate of this study. "
                "Pass sampling_rate= in Hz."
            )
        warn(
            f"{path}: the rate of {candidates[0]:g} Hz rests on the assumption that "
            f"cMessPeriode ({period}) is in ms. Pass sampling_rate= if you know it."
        )
        return candidates[0], "cMessPeriode"

    best = estimates[0]
    others = [f"the {e.source} ({e.rate:g} Hz)" for e in estimates[1:] if not e.allows(best.rate)]
    if candidates and not any(map(best.allows, candidates)):
        others.append(f"cMessPeriode ({candidates[0]:g} or {candidates[1]:g} Hz)")
    if others:
        warn(
            f"{path}: sources of the sampling rate disagree. {best.rate:g} Hz from the "
            f"{best.source} is used, against {' and '.join(others)}."
        )
    if best.source == "audio":
        warn(
            f"{path}: the rate of {best.rate:g} Hz is inexact. It comes from the length of the "
            f"audio alone, and could be from {best.lowest:.1f} to {best.highest:.1f} Hz. "
            "Pass sampling_rate= if you know it."
        )
    return best.rate, best.source


def at_rate(sweeps: Sequence[Sweep], rate: float, rate_source: str) -> list[Sweep]:
    """Leave out the sweeps that are only a table, of rows at another rate than the study's."""
    kept = []
    for sweep in sweeps:
        own = _from_table(sweep, [rate]) if sweep.only_table else None
        overruled = rate_source == "argument" and sweep.whole
        # A short table's rounded times are off by less, and a thinned one by half or more.
        if own and sweep.source and not overruled and not 0.75 < own.rate / rate < 1.5:
            problem = f"its rows are at {own.rate:g} Hz, and the study is at {rate:g} Hz"
            sweep.source.damage("table", 0, problem, f"Sweep {sweep.number} is left out.")
        else:
            kept.append(sweep)
    return kept
