"""Finding pulses and codes in bounded memory, for the Raw, event lists, plots and BIDS alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats
from ..recording.timeline import Timeline
from .levels import Levels, find_levels

Samples = NDArray[np.int64]

# With a threshold among several levels, only a dip this brief is taken for noise on an edge.
_LONGEST_DIP_SECONDS = 0.05
SEVERAL_LEVELS = "it has pulses of several heights"
SPIKES = "it has spikes far beyond its pulses, which are left out"


class States(NamedTuple):
    """Stretches of one value, which follow each other: state i is ``edges[i]:edges[i + 1]``."""

    edges: Samples
    values: Floats

    def without_empty(self) -> "States":
        """Leave out the states that last no sample."""
        lasting = np.diff(self.edges) > 0
        return States(np.append(self.edges[:-1][lasting], self.edges[-1]), self.values[lasting])

    def rests_high(self, on: NDArray[np.bool_]) -> bool:
        """Tell whether a line rests high: it changes, but is on most of the time."""
        share = np.diff(self.edges)[on].sum() / self.edges[-1]
        return bool(not on.all() and share > (0.5 if on[0] else 0.9))


def true_stretches(mask: NDArray[np.bool_]) -> Samples:
    """Return a row for each stretch of true values: its first index, and the one after its last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def find_states(timeline: Timeline) -> States:
    """Follow a channel of whole numbers."""
    edges, states, previous = [], [], np.nan
    for start, (values,) in timeline.blocks():
        values = np.rint(np.nan_to_num(values, posinf=0, neginf=0))
        changes = np.flatnonzero(np.diff(values, prepend=previous) != 0)
        edges.append(start + changes)
        states.append(values[changes])
        previous = values[-1]
    return States(np.hstack([*edges, timeline.n_times]), np.hstack(states))


class _Excursions(NamedTuple):
    """The stretches in which a channel is beyond some level."""

    starts: Samples
    stops: Samples
    peaks: Floats

    @property
    def lengths(self) -> Samples:
        return self.stops - self.starts

    def where(self, kept: NDArray[np.bool_]) -> "_Excursions":
        return _Excursions(self.starts[kept], self.stops[kept], self.peaks[kept])

    def joined(self, bridged: NDArray[np.bool_]) -> "_Excursions":
        """Close the gaps between neighbours that are marked."""
        if not len(self.starts):
            return self
        firsts = np.flatnonzero(np.append(True, ~bridged))
        stops, peaks = (np.maximum.reduceat(values, firsts) for values in (self.stops, self.peaks))
        return _Excursions(self.starts[firsts], stops, peaks)


def _excursions(
    timeline: Timeline, rest: float, sign: int, levels: Sequence[float]
) -> list[_Excursions]:
    """Find in one pass where a channel is on the far side of each level."""
    found: list[list[_Excursions]] = [[] for _ in levels]
    for first, (values,) in timeline.blocks():
        for level, pieces in zip(levels, found, strict=True):
            beyond = values > level if sign > 0 else values <= level
            starts, stops = true_stretches(beyond).T
            peaks = sign * ((np.fmax if sign > 0 else np.fmin).reduceat(values, starts) - rest)
            pieces.append(_Excursions(first + starts, first + stops, peaks))
    whole = (_Excursions(*map(np.hstack, zip(*pieces, strict=True))) for pieces in found)
    return [one.joined(one.starts[1:] == one.stops[:-1]) for one in whole]


def find_pulses(timeline: Timeline, threshold: float | None) -> tuple[States, list[str]]:
    """Return when an analog channel is high, and any reasons to doubt that it is a trigger.

    A pulse begins and ends at the threshold, by default half its height. Crossings are one pulse
    until the channel has come back halfway to rest, so noise on an edge adds none.
    """
    levels = find_levels(timeline)
    if threshold is None and not levels.height:
        doubt = "nothing in it stands out from its noise, so it gives no pulse"
        return States(np.array([0, timeline.n_times]), np.zeros(1)), [doubt]
    level = levels.rest + levels.height / 2 if threshold is None else threshold
    sign, height = 1 if level >= levels.rest else -1, abs(levels.height)
    exact = not levels.noise and levels.rest % 1 == height % 1 == 0
    faint = max(height * (0.001 if exact else 0.03), 6 * levels.noise)
    distances = [abs(level - levels.rest) / 2, 0.75 * height, faint]
    crossings, wide, plateaus, stirs = _excursions(
        timeline, levels.rest, sign, [level, *(levels.rest + sign * far for far in distances)]
    )

    tall = wide.peaks > 0.75 * height
    usual = np.median(wide.lengths[tall]) if tall.any() else 0
    spikes = (wide.peaks > 1.25 * height + 6 * levels.noise) & (wide.lengths <= max(usual / 2, 1))
    pulses = wide.where(tall & ~spikes)
    stunted = (2 * faint < stirs.peaks) & (stirs.peaks <= 0.75 * height)
    # Briefer ones are crosstalk, unless the pulses themselves are as brief.
    shortest = max(usual / 4, min(usual or 3, 3))
    doubts = _doubts(levels, exact, pulses, plateaus, stirs.lengths[stunted] >= shortest)

    owners = np.searchsorted(wide.starts, crossings.starts, "right") - 1
    if threshold is None:
        kept = (tall & ~spikes)[owners]
        crossings, owners = crossings.where(kept), owners[kept]
    bridged = np.diff(owners) == 0
    if threshold is not None and (doubts or not height):
        dips = crossings.starts[1:] - crossings.stops[:-1]
        bridged &= dips <= _LONGEST_DIP_SECONDS * timeline.rate
    crossings = crossings.joined(bridged)
    if spikes.any():
        doubts.append(
            f"{SPIKES} ({spikes.sum()}, the first at {wide.starts[spikes][0] / timeline.rate:g} s)"
        )

    edges = np.hstack([0, np.ravel([crossings.starts, crossings.stops], "F"), timeline.n_times])
    high = ((np.arange(len(edges) - 1) + (sign < 0)) % 2).astype(float)
    return States(edges, high).without_empty(), doubts if threshold is None else []


def _doubts(
    levels: Levels,
    exact: bool,
    pulses: _Excursions,
    plateaus: _Excursions,
    stunted: NDArray[np.bool_],
) -> list[str]:
    spread = np.ptp(np.append(pulses.peaks, abs(levels.height)))
    whole = exact and not (pulses.peaks % 1).any()
    tolerance = 0 if whole else 0.25 * abs(levels.height) + 6 * levels.noise
    if stunted.any() or spread > tolerance or levels.both_ways:
        return [SEVERAL_LEVELS]
    if pulses.lengths.sum() > 2.5 * plateaus.lengths.sum() + 2 * len(pulses.peaks):
        return ["it spends much of its time between its two levels"]
    return []
