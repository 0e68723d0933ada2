"""Grouping pulses into trains, with no knowledge of their number or their interval."""

import bisect
import itertools
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._arrays import Floats

# A train survives the loss of two pulses in a row.
_LONGEST_GAP = 3.5
_NEIGHBOURS = 5
# No scanner acquires whole volumes this fast, so such pulses are those of slices.
SLICE_SECONDS = 0.25
LONGEST_VOLUME_SECONDS = 20


class PulseGroup(NamedTuple):
    """The pulses of one train."""

    times: Floats
    # When a pulse was due: the times with the missing ones and without the extra ones.
    due: Floats
    missing: list[float]
    extra: list[float]

    @property
    def interval(self) -> float:
        """The mean time between pulses; 0 for a lone one."""
        return float(self.due[-1] - self.due[0]) / max(len(self.due) - 1, 1)


def group_pulses(times: Floats, resolution: float) -> list[PulseGroup]:
    """Split the pulses of one acquisition, whose times are multiples of ``resolution``."""
    if not len(times):
        return []
    pieces = np.split(times, [gap + 1 for gap in _breaks(np.diff(times), resolution)])
    return [_examine(piece, resolution) for piece in _join_volumes(pieces, resolution)]


def _tolerance(interval: float, resolution: float) -> float:
    return min(max(1.5 * resolution, 0.05 * interval), 0.4 * interval)


def _breaks(gaps: Floats, resolution: float) -> list[int]:
    """Judge the longest gaps first, so that each is compared only with its own train's."""
    if len(gaps) < 2:
        return []
    shortest = sliding_window_view(np.pad(gaps, _NEIGHBOURS, "edge"), 2 * _NEIGHBOURS + 1).min(1)
    suspects = np.flatnonzero(gaps > 1.3 * shortest)
    breaks = [-1, len(gaps)]
    for index in suspects[np.argsort(-gaps[suspects], kind="stable")].tolist():
        place = bisect.bisect(breaks, index)
        before = gaps[max(breaks[place - 1] + 1, index - _NEIGHBOURS) : index]
        after = gaps[index + 1 : min(breaks[place], index + 1 + _NEIGHBOURS)]
        if _is_break(gaps[index], before, after, resolution):
            breaks.insert(place, index)
    return breaks[1:-1]


def _is_break(gap: float, before: Floats, after: Floats, resolution: float) -> bool:
    sides = [side for side in (before, after) if len(side) >= 3]
    if not sides:
        others = np.append(before, after)
        return bool(len(others) and gap > _LONGEST_GAP * np.median(others))
    usual = [float(np.median(side)) for side in sides]
    if gap > _LONGEST_GAP * min(usual):
        return True
    # Between steady stretches, a shorter gap is a break if the beat does not go on across it.
    slack = _tolerance(min(usual), resolution)
    if len(sides) < 2 or max(map(np.ptp, sides)) > 2 * slack or gap < 1.3 * max(usual):
        return False
    beats = round(gap / usual[0])
    return bool(abs(usual[0] - usual[1]) > slack or abs(gap - beats * usual[0]) > beats * slack)


def _join_volumes(pieces: list[Floats], resolution: float) -> list[Floats]:
    """Join equal bursts at a steady pace: a pulse for each slice, and a delay after each volume."""
    joined = []
    for size, group in itertools.groupby(pieces, len):
        bursts = list(group)
        if size > 1 and len(bursts) > 2 and np.diff(bursts[0]).mean() < SLICE_SECONDS:
            periods = np.diff([burst[0] for burst in bursts])
            if np.median(periods) < LONGEST_VOLUME_SECONDS:
                cuts = [-1, *_breaks(periods, resolution), len(periods)]
                bursts = [np.hstack(bursts[a + 1 : b + 1]) for a, b in itertools.pairwise(cuts)]
        joined += bursts
    return joined


def _examine(times: Floats, resolution: float) -> PulseGroup:
    """Walk along the beat of a steady train, from its steadiest place to either end."""
    gaps = np.diff(times)
    if len(gaps) < 3:
        return PulseGroup(times, times, [], [])
    typical = float(np.median(gaps))
    slack = _tolerance(typical, resolution)
    steady = np.abs(gaps - typical) <= slack
    if steady.all() or steady.mean() < 0.6 or _repeats(gaps, np.flatnonzero(~steady), slack):
        return PulseGroup(times, times, [], [])
    interval = float(gaps[steady].mean())
    anchor = int(np.argmin(np.abs(gaps - interval)))
    later = _walk(times[anchor:], interval, slack)
    earlier = _walk(-times[anchor::-1], interval, slack)
    due = np.append(-np.array(earlier[:0:-1]), later)
    return PulseGroup(
        times, due, np.setdiff1d(due, times).tolist(), np.setdiff1d(times, due).tolist()
    )


def _repeats(gaps: Floats, odd: np.typing.NDArray[np.intp], slack: float) -> bool:
    """Tell whether the odd gaps are a pattern: the same delay after every so many slices."""
    if len(odd) < 3 or np.ptp(np.diff(odd)) or np.ptp(gaps[odd]) > 2 * slack:
        return False
    return bool(odd[0] + 1 == odd[1] - odd[0] >= len(gaps) - odd[-1])


def _walk(times: Floats, interval: float, slack: float) -> list[float]:
    """Return when pulses were due from the first on, taking the nearest pulse for each beat."""
    due = [float(times[0])]
    for time, following in itertools.pairwise([*times[1:].tolist(), np.inf]):
        beats = round((time - due[-1]) / interval)
        expected = due[-1] + beats * interval
        if beats and abs(time - expected) <= min(slack, abs(following - expected)):
            due += [*np.linspace(due[-1], time, beats + 1)[1:-1].tolist(), time]
    return due
