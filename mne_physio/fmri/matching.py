"""Which train is which scan. A pair stands only if all the evidence agrees."""

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .._options import Align
from ..bids.scans import Scan
from ..recording.acquisitions import Acquisition
from ..triggers.trains import Train
from .align import aligned, expects_miscounts
from .brief_pulses import joined_on_the_beat, with_unseen_start
from .by_clock import ClockVerdict, TimedScan, pair_by_clock
from .by_order import pair_by_order
from .discards import with_common_surplus, with_unclear_discards
from .findings import Basis, Finding, Kind
from .fit import Fit, Grade, Pair, fit_train, uncontradicted
from .pace import joined_by_volume_timing
from .recording_times import Clock, as_appends, clocks_of
from .scan_order import order_of

Fits = Mapping[Pair, Fit]
Pairs = dict[Pair, Basis]


class RecordingTrains(NamedTuple):
    """What one recording has for matching."""

    acquisitions: list[Acquisition]
    trains: list[Train]
    # The scans that its name allows.
    named: list[Scan]


class Timing(NamedTuple):
    """What is known of when the recorder ran, and of when the scans came."""

    clocks: list[Clock]
    timed: dict[int, TimedScan]
    # Each has scans whose order is known.
    chains: list[list[int]]


class Pairing(NamedTuple):
    """The pairs of a session. Trains and scans are given by their places in its lists."""

    trains: list[Train]
    scans: list[Scan]
    fits: Fits
    pairs: Pairs
    # What keeps a scan from being placed, even if it has a pair.
    objections: dict[int, Finding]
    timed: set[int]
    # For each recording: its trains, and the scans that its name allows.
    recordings: list[tuple[range, set[int]]]


def pair_session(recordings: Sequence[RecordingTrains], scans: list[Scan], align: Align) -> Pairing:
    """Pair the trains of recordings that follow each other with the scans of their session."""
    own_trains = [joined(one.trains, scans) for one in recordings]
    trains, order = list(itertools.chain(*own_trains)), order_of(scans)
    timed = _timed_scans(scans, order.times, trains)
    timing = Timing(_clocks(recordings, own_trains), timed, order.chains)
    fits = with_common_surplus(_fit_all(trains, scans, align), scans, align)
    pairs, objections = _pair_in_two_rounds(scans, fits, timing, align), dict(order.disputes)

    places = {scan: place for place, scan in enumerate(scans)}
    named = [{places[scan] for scan in one.named} for one in recordings]
    edges = itertools.pairwise(itertools.accumulate(map(len, own_trains), initial=0))
    by_recording = [(range(*edge), own) for edge, own in zip(edges, named, strict=True)]
    if any(len(own) < len(scans) for own in named):
        pairs, disagreeing = _within_names(scans, fits, timing, align, pairs, by_recording)
        objections |= dict.fromkeys(disagreeing, Finding(Kind.NAME_DISAGREES))
    for scan in with_unclear_discards(trains, scans, fits, pairs, align):
        objections.setdefault(scan, Finding(Kind.DISCARDS_UNCLEAR))
    return Pairing(trains, scans, fits, pairs, objections, set(timed), by_recording)


def joined(trains: Sequence[Train], scans: Sequence[Scan]) -> list[Train]:
    """Return the trains, with those joined that together are one scan's."""
    found = list(trains)
    protocols = list({scan.protocol: scan for scan in scans}.values())
    for scan in protocols:
        if scan.volume_timing:
            found = list(joined_by_volume_timing(found, scan))
    return list(joined_on_the_beat(found, protocols))


def _timed_scans(
    scans: list[Scan], times: Mapping[int, float], trains: list[Train]
) -> dict[int, TimedScan]:
    # A held line or a lone pulse shows nothing of a scan that began before the recording.
    shows_ends = trains[0].until is None
    return {
        place: TimedScan(time, scans[place].duration if shows_ends else 0, scans[place].lead_in)
        for place, time in times.items()
    }


def _clocks(recordings: Sequence[RecordingTrains], trains: list[list[Train]]) -> list[Clock]:
    numbers = itertools.count()
    by_acquisition: list[list[int]] = []
    for recording, own in zip(recordings, trains, strict=True):
        found: dict[Acquisition, list[int]] = {one: [] for one in recording.acquisitions}
        for train in own:
            found[train.acquisition].append(next(numbers))
        by_acquisition += found.values()
    appends = as_appends([one.acquisitions for one in recordings])
    return clocks_of(zip(appends, by_acquisition, strict=True))


def _fit_all(trains: Sequence[Train], scans: Sequence[Scan], align: Align) -> Fits:
    """Fit each train to each scan that it could be."""
    by_protocol: dict[object, list[int]] = {}
    for place, scan in enumerate(scans):
        by_protocol.setdefault(scan.protocol, []).append(place)
    fits: dict[Pair, Fit] = {}
    for number, train in enumerate(trains):
        for places in by_protocol.values():
            scan = scans[places[0]]
            if fit := fit_train(train, scan):
                fit = aligned(with_unseen_start(fit, train, scan), align)
                fits |= {Pair(number, place): fit for place in places}
    return dict(sorted(fits.items()))


def _within_names(
    scans: list[Scan],
    fits: Fits,
    timing: Timing,
    align: Align,
    pairs: Pairs,
    recordings: list[tuple[range, set[int]]],
) -> tuple[Pairs, list[int]]:
    """Pair again, each train among the scans that its file's name allows.

    Also return the scans on which the two pairings disagree.
    """
    allowed = {train: named for trains, named in recordings for train in trains}
    wanted = {scan for _, named in recordings for scan in named}
    own_fits = {pair: fit for pair, fit in fits.items() if pair.scan in allowed[pair.train]}
    timed = {scan: time for scan, time in timing.timed.items() if scan in wanted}
    by_name = _pair_in_two_rounds(scans, own_fits, timing._replace(timed=timed), align)
    disagreeing = [pair.scan for pair in by_name.keys() - uncontradicted(by_name, pairs)]
    kept = {pair: basis for pair, basis in (pairs | by_name).items() if pair in own_fits}
    # A name cannot give a scan a train that the evidence gives to another.
    elsewhere = {pair.train for pair in pairs if pair not in own_fits}
    free = wanted - {pair.scan for pair in kept}
    disagreeing += [
        pair.scan
        for pair, fit in own_fits.items()
        if pair.train in elsewhere and pair.scan in free and fit.grade is Grade.EXACT
    ]
    return kept, disagreeing


def _pair_in_two_rounds(scans: list[Scan], fits: Fits, timing: Timing, align: Align) -> Pairs:
    """Return the pairs that stand: first by counts that are exact, then by rougher ones."""
    strict = {**fits, **_presumed_fits(scans, fits)}
    pairs = _Round(strict, timing, Grade.EXACT).pairs()
    if not any(fit.grade in (Grade.ROUGH, Grade.NEAR) for fit in strict.values()):
        return pairs
    lenient = {
        pair: fit._replace(grade=Grade.NEAR) if fit.grade is Grade.ROUGH else fit
        for pair, fit in strict.items()
    }
    further = _Round(lenient, timing, Grade.NEAR).pairs()
    if uncontradicted(further, pairs) != further.keys():
        return pairs
    if expects_miscounts(align):
        return further | pairs
    # A train whose count is exact stands or falls with the first round.
    inexact = {pair: basis for pair, basis in further.items() if strict[pair].grade < Grade.EXACT}
    return inexact | pairs


def _presumed_fits(scans: list[Scan], fits: Fits) -> dict[Pair, Fit]:
    """Take an image that cannot be read to be as long as the other runs of its task."""
    tasks = [scan.image.name.entities.get("task") for scan in scans]
    readable = {task for task, scan in zip(tasks, scans, strict=True) if not scan.image.problem}
    exact = {
        (pair.train, tasks[pair.scan])
        for pair, fit in fits.items()
        if fit.grade is Grade.EXACT and not scans[pair.scan].image.problem
    }
    return {
        pair: fit._replace(grade=Grade.EXACT)
        for pair, fit in fits.items()
        if scans[pair.scan].image.problem
        and (tasks[pair.scan] not in readable or (pair.train, tasks[pair.scan]) in exact)
    }


class _Round:
    """One round of pairing: by the clock, then by the order, and last by length alone.

    Four equal scans have four trains. The clock pairs the two scans that have a time, and the order
    the two after them. Train 4 and scan 4 fit only each other, although that scan's time is wrong:

    >>> zeros = [10.0, 110.0, 310.0, 450.0, 600.0]
    >>> fitting = [Pair(t, s) for t in range(4) for s in range(4)] + [Pair(4, 4)]
    >>> fits = {pair: Fit(Grade.EXACT, zeros[pair.train]) for pair in fitting}
    >>> clock = Clock(recorded=[(0, 700)], shifts=dict.fromkeys(range(5), 0))
    >>> timed = {0: TimedScan(0), 1: TimedScan(100), 4: TimedScan(5000)}
    >>> pairs = _Round(fits, Timing([clock], timed, [[0, 1, 2, 3, 4]]), Grade.EXACT).pairs()
    >>> for pair in sorted(pairs):
    ...     print(pair.train, pair.scan, pairs[pair].name)
    0 0 CLOCK
    1 1 CLOCK
    2 2 ORDER
    3 3 ORDER
    4 4 LENGTH_AGAINST_CLOCK
    """

    def __init__(self, fits: Fits, timing: Timing, needed: Grade) -> None:
        self._fits, self._timing = fits, timing
        self._possible = {pair for pair, fit in fits.items() if fit.grade >= Grade.NEAR}
        self._fitting = {pair for pair in self._possible if fits[pair].grade >= needed}
        # Those whose train and scan fit only each other.
        self._unrivalled = uncontradicted(self._fitting, self._possible)

    def pairs(self) -> Pairs:
        """Return the pairs that stand."""
        if len(self._timing.timed) < 2:
            return self._by_order(self._possible)
        verdict = pair_by_clock(self._timing.clocks, self._timing.timed, self._fits)
        pairs = {p: Basis.CLOCK for p in verdict.certain if self._fits[p].grade >= Grade.ROUGH}
        pairs = self._of_scans_without_time(verdict, pairs) | pairs
        return pairs | self._against_the_clock(pairs)

    def _by_order(self, among: set[Pair]) -> Pairs:
        found = pair_by_order(among & self._fitting, among, self._timing.chains)
        return {pair: Basis.LENGTH if pair in self._unrivalled else Basis.ORDER for pair in found}

    def _of_scans_without_time(self, verdict: ClockVerdict, by_clock: Pairs) -> Pairs:
        """Pair by the order, among what the clock allows, if some scans have no time."""
        timed = self._timing.timed
        if all(pair.scan in timed for pair in self._possible):
            return {}
        allowed = {pair for candidate in verdict.candidates for pair in candidate.pairs}
        left = (pair for pair in self._possible if pair in allowed or pair.scan not in timed)
        found = self._by_order(uncontradicted(left, by_clock))
        with_time = {pair for pair in found if pair.scan in timed}
        if any(with_time <= candidate.pairs for candidate in verdict.candidates):
            return found
        return {pair: basis for pair, basis in found.items() if pair not in with_time}

    def _against_the_clock(self, pairs: Pairs) -> Pairs:
        """Keep a train and a scan that fit only each other, if the order allows it."""
        alone = uncontradicted(self._unrivalled, pairs) - pairs.keys()
        if not alone:
            return {}
        in_order = self._by_order(self._possible)
        return dict.fromkeys(alone & in_order.keys(), Basis.LENGTH_AGAINST_CLOCK)
