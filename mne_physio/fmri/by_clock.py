"""Pairing trains with scans by the clock: the time between scans is the time between trains.

Nothing ties the scanner's clock to the recording's. So we try each offset between the two that puts
some scan on a train that fits it, and call the pairs that it gives a candidate. A pair stands if
the best candidate has it, and none that is nearly as good contradicts it.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats
from ..bids.scans import TIME_TOLERANCE
from .fit import Fit, Grade, Pair, uncontradicted
from .recording_times import Clock

# What a candidate gains for a scan that falls on a train, and loses for one that falls on nothing
# although the recorder was running. Those within _MARGIN of the best are its rivals.
_GAINS = {Grade.EXACT: 10.0, Grade.NEAR: 7.0, Grade.ROUGH: 1.0, Grade.PACE: 1.0}
_NO_TRAIN, _MARGIN = 6.0, 3.0
# Times that agree to these seconds cost a candidate 1, and the cost grows with their square.
_USUAL_SPREAD = 3.0
_SLACK = TIME_TOLERANCE / 2


class TimedScan(NamedTuple):
    """A scan on the scanner's clock, in seconds."""

    time: float
    # For how long after that the trigger would show it.
    length: float = 0.0
    # What its volumes before the first stored one took.
    lead_in: float = 0.0


class Candidate(NamedTuple):
    """The pairs that one offset between a clock and the scanner's gives."""

    offset: float
    pairs: frozenset[Pair]
    score: float


class ClockVerdict(NamedTuple):
    """The pairs that the times prove, and the candidates that they allow."""

    certain: set[Pair]
    candidates: list[Candidate]


def pair_by_clock(
    clocks: Sequence[Clock], scans: Mapping[int, TimedScan], fits: Mapping[Pair, Fit]
) -> ClockVerdict:
    """Find the best candidates of each clock, and keep the pairs on which they agree.

    Three equal scans began 100 s and then 200 s apart. A recording has two trains, 200 s apart.
    Each train fits each scan, but only the last two scans have the trains' gap:

    >>> scans = {0: TimedScan(0), 1: TimedScan(100), 2: TimedScan(300)}
    >>> zeros = {0: 10.0, 1: 210.0}
    >>> fits = {Pair(t, s): Fit(Grade.EXACT, zeros[t]) for t in zeros for s in scans}
    >>> clock = Clock(recorded=[(0, 260)], shifts={0: 0, 1: 0})
    >>> sorted(pair_by_clock([clock], scans, fits).certain)
    [Pair(train=0, scan=1), Pair(train=1, scan=2)]
    """
    fits_by_clock = _fits_by_clock(clocks, fits)
    searches = [
        _Search(clock, own, scans) for clock, own in zip(clocks, fits_by_clock, strict=True)
    ]
    rivals = _rivals(searches)
    allowed = {pair for found in rivals for candidate in found for pair in candidate.pairs}
    proven: set[Pair] = set()
    for found, own in zip(rivals, fits_by_clock, strict=True):
        best = max(found, key=lambda candidate: candidate.score, default=None)
        if best and _is_proven(best, found, own, fits):
            proven |= best.pairs
    return ClockVerdict(uncontradicted(proven, allowed), list(itertools.chain(*rivals)))


def _fits_by_clock(clocks: Sequence[Clock], fits: Mapping[Pair, Fit]) -> list[dict[Pair, Fit]]:
    clock_of = {train: place for place, clock in enumerate(clocks) for train in clock.shifts}
    found: list[dict[Pair, Fit]] = [{} for _ in clocks]
    for pair, fit in fits.items():
        found[clock_of[pair.train]][pair] = fit
    return found


def _is_proven(
    best: Candidate,
    rivals: list[Candidate],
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
    """The candidates of one clock. Each pair allows a range of offsets, and they overlap."""

    def __init__(
        self, clock: Clock, fits: Mapping[Pair, Fit], scans: Mapping[int, TimedScan]
    ) -> None:
        self._pairs = sorted((p for p in fits if p.scan in scans), key=lambda p: -fits[p].grade)
        self._gains = np.array([_GAINS[fits[pair].grade] for pair in self._pairs])
        self._is_firm = self._gains >= _GAINS[Grade.NEAR]
        # A scan's time may be that of its first stored volume, or of its first discarded one.
        self._latest = np.array(
            [fits[p].zero + clock.shifts[p.train] - scans[p.scan].time for p in self._pairs]
        )
        lead_ins = [scans[pair.scan].lead_in + fits[pair].unseen for pair in self._pairs]
        self._earliest = self._latest - lead_ins
        self._recorded = np.array(clock.recorded)
        self._scans = np.array(list(scans))
        self._scan_ends = np.array([(one.time, one.time + one.length) for one in scans.values()])

    def near_the_best(self, margin: float) -> list[Candidate]:
        """Return all within a margin of the best, trying first the offsets that could gain most."""
        opens, closes = self._earliest - _SLACK, self._latest + _SLACK
        # The pairs that an offset gives change only where a range opens or closes.
        offsets = np.unique([opens[self._is_firm], closes[self._is_firm]])
        ceilings = _gains_at(offsets, opens, closes, self._gains)
        found: dict[frozenset[Pair], Candidate] = {}
        best = -np.inf
        for place in np.argsort(-ceilings, kind="stable"):
            if ceilings[place] <= best - margin:
                break
            members = self._one_to_one((opens <= offsets[place]) & (offsets[place] <= closes))
            pairs = frozenset(self._pairs[member] for member in members)
            if pairs not in found:
                found[pairs] = self._scored(members, pairs)
                best = max(best, found[pairs].score)
        return list(found.values())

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

    def _scored(self, members: list[int], pairs: frozenset[Pair]) -> Candidate:
        firm = [member for member in members if self._is_firm[member]]
        low, high = float(self._earliest[firm].max()), float(self._latest[firm].min())
        # The pairs either leave the offset open between two limits, or disagree on it.
        leeway, disagreement = max(high - low, 0), max(low - high, 0)
        offset = (low + high) / 2
        n_unseen = self._count_scans_without_train(pairs, offset, _SLACK + leeway / 2)
        score = float(self._gains[members].sum() - _NO_TRAIN * n_unseen)
        return Candidate(offset, pairs, score - (disagreement / _USUAL_SPREAD) ** 2)

    def _count_scans_without_train(
        self, pairs: frozenset[Pair], offset: float, slack: float
    ) -> int:
        """Count the scans that have no pair, but began or ended while the recorder was running."""
        is_paired = np.isin(self._scans, [pair.scan for pair in pairs])
        ends = (self._scan_ends[~is_paired] + offset)[..., None]
        starts, stops = self._recorded.T
        were_recorded = (starts + slack < ends) & (ends < stops - slack)
        return int(were_recorded.any(axis=(1, 2)).sum())


def _gains_at(offsets: Floats, opens: Floats, closes: Floats, gains: Floats) -> Floats:
    """Add up, for each offset, the gains of the ranges that hold it.

    The range 0 to 5 gains 10, and the range 4 to 9 gains 7:

    >>> offsets, opens, closes, gains = map(np.array, ([0, 5, 9], [0, 4], [5, 9], [10, 7]))
    >>> _gains_at(offsets, opens, closes, gains).tolist()
    [10, 17, 7]
    """

    def gains_up_to(edges: Floats, side: Literal["left", "right"]) -> Floats:
        order = np.argsort(edges)
        return np.append(0, np.cumsum(gains[order]))[edges[order].searchsorted(offsets, side)]

    return gains_up_to(opens, "right") - gains_up_to(closes, "left")


def _rivals(searches: list[_Search]) -> list[list[Candidate]]:
    """Return each clock's candidates that are part of a nearly best account of the session."""
    by_clock = [search.near_the_best(_MARGIN) for search in searches]
    totals = _best_totals(by_clock)
    # Where the clocks' best candidates do not go together, worse ones can make a better whole.
    ideal = sum(max([0.0, *(candidate.score for candidate in found)]) for found in by_clock)
    if (shortfall := ideal - max(itertools.chain(*totals), default=0.0)) > 1e-9:
        by_clock = [search.near_the_best(_MARGIN + shortfall) for search in searches]
        totals = _best_totals(by_clock)
    best = max(max(found, default=0.0) for found in totals)
    return [
        [candidate for candidate, total in zip(found, own, strict=True) if total > best - _MARGIN]
        for found, own in zip(by_clock, totals, strict=True)
    ]


def _best_totals(by_clock: list[list[Candidate]]) -> list[list[float]]:
    """Return for each candidate the best score of the whole session that includes it.

    An unknown pause can only have put the recording's clock further behind. So of a second clock's
    two candidates, only the one with the lower offset goes with the first clock's:

    >>> first = Candidate(offset=0, pairs=frozenset([Pair(0, 1)]), score=10)
    >>> behind = Candidate(offset=-100, pairs=frozenset([Pair(1, 2)]), score=7)
    >>> ahead = Candidate(offset=100, pairs=frozenset([Pair(1, 0)]), score=7)
    >>> _best_totals([[first], [behind, ahead]])
    [[17.0], [17.0, 7.0]]
    """
    forward = _running_totals(by_clock, direction=1)
    backward = _running_totals(by_clock[::-1], direction=-1)[::-1]
    return [
        [before + after - candidate.score for candidate, before, after in zip(*lists, strict=True)]
        for lists in zip(by_clock, forward, backward, strict=True)
    ]


def _running_totals(by_clock: list[list[Candidate]], direction: int) -> list[list[float]]:
    """Add to each candidate's score the best total of the clocks so far that goes with it."""
    seen: list[tuple[float, Candidate]] = []
    totals = []
    for candidates in by_clock:
        seen.sort(key=lambda one: -one[0])
        offsets = np.array([other.offset for _, other in seen])
        own = []
        for candidate in candidates:
            in_order = np.flatnonzero(direction * (candidate.offset - offsets) <= TIME_TOLERANCE)
            best_first = (seen[place] for place in in_order)
            own.append(candidate.score + _first_total_of_other_scans(candidate, best_first))
        totals.append(own)
        seen += zip(own, candidates, strict=True)
    return totals


def _first_total_of_other_scans(
    candidate: Candidate, others: Iterator[tuple[float, Candidate]]
) -> float:
    scans = {pair.scan for pair in candidate.pairs}
    for total, other in others:
        if scans.isdisjoint(pair.scan for pair in other.pairs):
            return float(max(total, 0))
    return 0.0
