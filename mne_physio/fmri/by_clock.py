"""Pairing trains with scans by the clock: the time between scans is the time between trains.

Nothing ties the scanner's clock to the recording's. So we try each offset between the two that puts
some scan on a train that fits it, and call the pairs that it gives an alignment. A pair stands if
the best alignment has it, and none that is nearly as good contradicts it.
"""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats
from ..bids.scans import Scan
from ..recording.acquisitions import Acquisition
from ..triggers.trains import Train
from .fit import Fit, Grade
from .pairs import Pair, uncontradicted
from .scan_order import TIME_TOLERANCE

# What an alignment gains for a scan that falls on a train, and loses for one that falls on nothing
# although the recorder was running. Those within _MARGIN of the best are its rivals.
_GAINS = {Grade.EXACT: 10.0, Grade.NEAR: 7.0, Grade.ROUGH: 1.0, Grade.PACE: 1.0}
_NO_TRAIN, _MARGIN = 6.0, 3.0
# Times that agree to these seconds cost an alignment 1, and the cost grows with their square.
_USUAL_SPREAD = 3.0
_SLACK = TIME_TOLERANCE / 2


class Clock(NamedTuple):
    """Acquisitions between which every pause is known, so that one clock runs through them."""

    # When the recorder was running, on that clock.
    recorded: list[tuple[float, float]]
    # For each of their trains, what puts its times on that clock.
    shifts: dict[int, float]


class Alignment(NamedTuple):
    """The pairs that one offset between a clock and the scanner's gives."""

    offset: float
    pairs: frozenset[Pair]
    score: float


class ClockVerdict(NamedTuple):
    """The pairs that the times prove, and the alignments that they allow."""

    certain: set[Pair]
    alignments: list[Alignment]


def clocks_of(acquisitions: Iterable[tuple[Acquisition, Iterable[int]]]) -> list[Clock]:
    """Group acquisitions, each given with its trains' numbers, between their unknown pauses."""
    clocks: list[Clock] = []
    paused = 0.0
    for acquisition, trains in acquisitions:
        # A clock that went back tells no pause.
        if not clocks or acquisition.pause is None or acquisition.pause < -_SLACK:
            clocks.append(Clock([], {}))
        else:
            paused += acquisition.pause
        shift = acquisition.origin + paused
        clocks[-1].recorded.append((acquisition.start + shift, acquisition.stop + shift))
        clocks[-1].shifts.update(dict.fromkeys(trains, shift))
    return clocks


def pair_by_clock(
    clocks: Sequence[Clock],
    trains: Sequence[Train],
    scans: Sequence[Scan],
    times: Mapping[int, float],
    fits: Mapping[Pair, Fit],
) -> ClockVerdict:
    """Find the best alignments of each clock, and keep the pairs on which they agree."""
    clock_of = {train: place for place, clock in enumerate(clocks) for train in clock.shifts}
    own_fits: list[dict[Pair, Fit]] = [{} for _ in clocks]
    for pair, fit in fits.items():
        own_fits[clock_of[pair.train]][pair] = fit
    # A held line or a lone pulse shows nothing of a scan that began before the recording.
    shows_ends = trains[0].until is None
    searches = [
        _Search(clock, own, scans, times, shows_ends)
        for clock, own in zip(clocks, own_fits, strict=True)
    ]
    rivals = _rivals(searches)
    allowed = {pair for found in rivals for alignment in found for pair in alignment.pairs}
    proven: set[Pair] = set()
    for found, own in zip(rivals, own_fits, strict=True):
        best = max(found, key=lambda alignment: alignment.score, default=None)
        if best and _is_proven(best, found, own, fits):
            proven |= best.pairs
    return ClockVerdict(uncontradicted(proven, allowed), list(itertools.chain(*rivals)))


def _is_proven(
    best: Alignment,
    rivals: list[Alignment],
    clocks_fits: Mapping[Pair, Fit],
    fits: Mapping[Pair, Fit],
) -> bool:
    if any(best.pairs.isdisjoint(rival.pairs) for rival in rivals):
        return False
    if sum(fits[pair].grade >= Grade.NEAR for pair in best.pairs) > 1:
        return True
    # Any train agrees with any one time. So nothing may speak against it, or be left unexplained.
    trains, scans = {pair.train for pair in best.pairs}, {pair.scan for pair in best.pairs}
    whole = {pair.train for pair, fit in clocks_fits.items() if fit.grade is Grade.EXACT}
    alike = {
        pair.train
        for pair, fit in fits.items()
        if pair.scan in scans and fit.grade >= (Grade.ROUGH if fit.unseen else Grade.NEAR)
    }
    return best.score >= _GAINS[Grade.NEAR] and whole | alike <= trains


class _Search:
    """The alignments of one clock."""

    def __init__(
        self,
        clock: Clock,
        fits: Mapping[Pair, Fit],
        scans: Sequence[Scan],
        times: Mapping[int, float],
        shows_ends: bool,
    ) -> None:
        self._pairs = sorted((p for p in fits if p.scan in times), key=lambda p: -fits[p].grade)
        self._gains = np.array([_GAINS[fits[pair].grade] for pair in self._pairs])
        self._is_firm = self._gains >= _GAINS[Grade.NEAR]
        # A scan's time may be that of its first stored volume, or of its first discarded one.
        self._latest = np.array(
            [fits[pair].zero + clock.shifts[pair.train] - times[pair.scan] for pair in self._pairs]
        )
        lead_ins = {scan: scans[scan].lead_in for scan in times}
        self._earliest = self._latest - [lead_ins[p.scan] + fits[p].unseen for p in self._pairs]
        self._recorded = np.array(clock.recorded)
        self._timed = np.array(list(times))
        lengths = [scans[scan].duration if shows_ends else 0 for scan in times]
        self._edges = np.array(list(times.values()))[:, None] + np.outer(lengths, [0, 1])

    def near_the_best(self, margin: float) -> list[Alignment]:
        """Return all within a margin of the best, trying first the offsets that could gain most."""
        opens, closes = self._earliest - _SLACK, self._latest + _SLACK
        trials = np.unique([opens[self._is_firm], closes[self._is_firm]])
        ceilings = self._gains_up_to(opens, trials, "right") - self._gains_up_to(
            closes, trials, "left"
        )
        found: dict[frozenset[Pair], Alignment] = {}
        best = -np.inf
        for place in np.argsort(-ceilings, kind="stable"):
            if ceilings[place] <= best - margin:
                break
            members = self._one_to_one((opens <= trials[place]) & (trials[place] <= closes))
            pairs = frozenset(self._pairs[member] for member in members)
            if pairs not in found:
                found[pairs] = self._scored(members, pairs)
                best = max(best, found[pairs].score)
        return list(found.values())

    def _gains_up_to(self, edges: Floats, trials: Floats, side: Literal["left", "right"]) -> Floats:
        order = np.argsort(edges)
        return np.append(0, np.cumsum(self._gains[order]))[edges[order].searchsorted(trials, side)]

    def _one_to_one(self, are_possible: NDArray[np.bool_]) -> list[int]:
        """Choose among these pairs, the best fits first, so that no train or scan comes twice."""
        members, trains, scans = [], set(), set()
        for member in np.flatnonzero(are_possible).tolist():
            train, scan = self._pairs[member]
            if train not in trains and scan not in scans:
                members.append(member)
                trains.add(train)
                scans.add(scan)
        return members

    def _scored(self, members: list[int], pairs: frozenset[Pair]) -> Alignment:
        firm = [member for member in members if self._is_firm[member]]
        low, high = float(self._earliest[firm].max()), float(self._latest[firm].min())
        offset = (low + high) / 2
        unpaired = self._edges[~np.isin(self._timed, [pair.scan for pair in pairs])] + offset
        starts, stops = self._recorded.T
        # The pairs may leave the offset open between two limits.
        slack, edges = _SLACK + max(high - low, 0) / 2, unpaired[..., None]
        were_recorded = (starts + slack < edges) & (edges < stops - slack)
        score = self._gains[members].sum() - _NO_TRAIN * were_recorded.any(axis=(1, 2)).sum()
        return Alignment(offset, pairs, float(score) - (max(low - high, 0) / _USUAL_SPREAD) ** 2)


def _rivals(searches: list[_Search]) -> list[list[Alignment]]:
    """Return each clock's alignments that are part of a nearly best account of the session."""
    options = [search.near_the_best(_MARGIN) for search in searches]
    totals = _best_totals(options)
    # Where the clocks' best alignments do not go together, worse ones can make a better whole.
    ideal = sum(max([0.0, *(alignment.score for alignment in found)]) for found in options)
    if (shortfall := ideal - max(itertools.chain(*totals), default=0.0)) > 1e-9:
        options = [search.near_the_best(_MARGIN + shortfall) for search in searches]
        totals = _best_totals(options)
    best = max(max(found, default=0.0) for found in totals)
    return [
        [alignment for alignment, total in zip(found, own, strict=True) if total > best - _MARGIN]
        for found, own in zip(options, totals, strict=True)
    ]


def _best_totals(options: list[list[Alignment]]) -> list[list[float]]:
    """Return for each alignment the best score of the whole session that includes it."""
    forward, backward = _running_totals(options, 1), _running_totals(options[::-1], -1)[::-1]
    return [
        [before + after - alignment.score for alignment, before, after in zip(*lists, strict=True)]
        for lists in zip(options, forward, backward, strict=True)
    ]


def _running_totals(options: list[list[Alignment]], direction: int) -> list[list[float]]:
    """Add to each alignment's score the best total of the earlier clocks that goes with it."""
    seen: list[tuple[float, Alignment]] = []
    totals = []
    for alignments in options:
        seen.sort(key=lambda one: -one[0])
        offsets = np.array([other.offset for _, other in seen])
        own = []
        for alignment in alignments:
            scans = {pair.scan for pair in alignment.pairs}
            # An unknown pause can only have put the recording's clock further behind.
            in_order = np.flatnonzero(direction * (alignment.offset - offsets) <= TIME_TOLERANCE)
            earlier = (
                total
                for total, other in map(seen.__getitem__, in_order)
                if scans.isdisjoint(pair.scan for pair in other.pairs)
            )
            own.append(alignment.score + max(next(earlier, 0.0), 0.0))
        totals.append(own)
        seen += zip(own, alignments, strict=True)
    return totals
