"""What became of each train and each scan. A pair stands only if all the evidence agrees."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._options import Align
from ..bids.scans import Scan
from ..recording.acquisitions import Acquisition
from ..triggers.trains import Train
from .by_clock import clocks_of
from .discards import with_common_surplus
from .findings import Basis, Finding, Kind, Match
from .fit import NEAR_PULSES, Fit, Grade, fit_all
from .joining import joined
from .pairing import Fits, Session, pair_up
from .pairs import Pair, uncontradicted
from .recording_times import as_appends
from .scan_order import order_of

# A train at a run's pace could be a run if it has so many volumes, or this share of a run's.
_FEWEST_VOLUMES, _SMALLEST_SHARE = 10, 1 / 3


class Recorded(NamedTuple):
    """What one recording has for matching."""

    acquisitions: list[Acquisition]
    trains: list[Train]
    # The scans that its name allows.
    named: list[Scan]


class Scanned(NamedTuple):
    """What a dataset has of one session."""

    scans: list[Scan]
    # The numbers of volumes of its images that are no runs.
    other_lengths: frozenset[int]


def match_trains(
    recordings: Sequence[Recorded], scanned: Scanned, align: Align
) -> list[list[Match]]:
    """Match recordings that follow each other.

    Each gets a match for each train, and then one for each scan that none is known to be.
    """
    scans = scanned.scans
    own_trains = [joined(one.trains, scans) for one in recordings]
    session = _session(recordings, own_trains, scans, align)
    fits = with_common_surplus(fit_all(session.trains, scans, align), scans, align)
    pairs, objections = pair_up(session, fits), dict(session.order.disputes)

    places = {scan: place for place, scan in enumerate(scans)}
    named = [{places[scan] for scan in one.named} for one in recordings]
    allowed = [own for own, trains in zip(named, own_trains, strict=True) for _ in trains]
    if any(len(own) < len(scans) for own in named):
        pairs, disagreeing = _within_names(session, fits, pairs, allowed, set().union(*named))
        objections |= dict.fromkeys(disagreeing, Finding(Kind.NAME_DISAGREES))
    for scan in _with_unclear_discards(session, fits, list(pairs)):
        objections.setdefault(scan, Finding(Kind.DISCARDS_UNCLEAR))

    outcome = _Pairing(session, fits, pairs, objections, scanned.other_lengths)
    edges = itertools.pairwise(itertools.accumulate(map(len, own_trains), initial=0))
    return [
        list(outcome.matches(range(*edge), own)) for edge, own in zip(edges, named, strict=True)
    ]


def _session(
    recordings: Sequence[Recorded], trains: list[list[Train]], scans: list[Scan], align: Align
) -> Session:
    numbers = itertools.count()
    by_acquisition: list[list[int]] = []
    for recorded, own in zip(recordings, trains, strict=True):
        found: dict[Acquisition, list[int]] = {one: [] for one in recorded.acquisitions}
        for train in own:
            found[train.acquisition].append(next(numbers))
        by_acquisition += found.values()
    appends = as_appends([one.acquisitions for one in recordings])
    clocks = clocks_of(zip(appends, by_acquisition, strict=True))
    return Session(list(itertools.chain(*trains)), clocks, scans, order_of(scans), align)


def _within_names(
    session: Session,
    fits: Fits,
    pairs: dict[Pair, Basis],
    allowed: list[set[int]],
    wanted: set[int],
) -> tuple[dict[Pair, Basis], list[int]]:
    """Pair again, each train among the scans that its file's name allows.

    ``wanted`` has those that any name allows. Also return the scans on which the two pairings
    disagree.
    """
    own_fits = {pair: fit for pair, fit in fits.items() if pair.scan in allowed[pair.train]}
    times = {scan: time for scan, time in session.order.times.items() if scan in wanted}
    by_name = pair_up(session._replace(order=session.order._replace(times=times)), own_fits)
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


def _with_unclear_discards(session: Session, fits: Fits, pairs: list[Pair]) -> Iterator[int]:
    """Yield the scans whose count fits discarded volumes, but also a lost or a surplus pulse.

    A sequence sends pulses for discarded volumes always or never, so its other scans are evidence.
    """
    scans = session.scans
    pulsed = {p.scan: found for p in pairs if (found := fits[p].discards_pulsed) is not None}
    sequences = {s: (scans[s].repetition_time, scans[s].discarded_by_scanner) for s in pulsed}
    votes = Counter((sequences[scan], are_pulsed) for scan, are_pulsed in pulsed.items())
    could_lose_them = _could_lose_discards(session)
    for scan, are_pulsed in pulsed.items():
        alike, unlike = votes[sequences[scan], are_pulsed], votes[sequences[scan], not are_pulsed]
        discarded = scans[scan].discarded_by_scanner
        # Brief pulses only ever go missing, so trains that have more than a stray's worth decide.
        n_pulsed = votes[sequences[scan], True]
        if could_lose_them and (n_pulsed > 1 or n_pulsed * discarded > NEAR_PULSES):
            if not are_pulsed:
                yield scan
            continue
        could_lack_them = not are_pulsed and discarded == alike == 1
        is_outvoted = discarded <= NEAR_PULSES and alike <= unlike
        if session.align != "last" and (could_lack_them or is_outvoted):
            yield scan


def _could_lose_discards(session: Session) -> bool:
    """Tell whether a train could lack, at its end, as many pulses as the scanner discards."""
    if session.align == "last":  # the user says that the ends are whole
        return False
    # One pulse can be lost by accident. Several in a row are lost when they are too brief.
    return any(
        train.is_brief and len(train.pulses.missing) > NEAR_PULSES for train in session.trains
    )


class _Pairing:
    """A session's pairs, from which each recording takes its matches."""

    def __init__(
        self,
        session: Session,
        fits: Fits,
        pairs: dict[Pair, Basis],
        objections: dict[int, Finding],
        other_lengths: frozenset[int],
    ) -> None:
        self._session, self._fits, self._pairs = session, fits, pairs
        self._objections, self._other_lengths = objections, other_lengths
        self._scan_of = {pair.train: pair.scan for pair in pairs}
        self._taken = set(self._scan_of.values())
        self._timed = {
            pair
            for pair, basis in pairs.items()
            if pair.scan in session.order.times and basis is not Basis.LENGTH_AGAINST_CLOCK
        }
        self._could_lose_discards = _could_lose_discards(session)
        self._fits_of_left_over: dict[int, dict[int, Fit]] = {}
        for pair, fit in fits.items():
            if pair.train not in self._scan_of:
                self._fits_of_left_over.setdefault(pair.train, {})[pair.scan] = fit

    def matches(self, trains: range, named: set[int]) -> Iterator[Match]:
        """Yield those of a recording, given its trains and the scans that its name allows."""
        free = named - self._taken
        likely_trains: dict[int, list[int]] = {}
        for train in trains:
            if train in self._scan_of:
                is_named = len(named) == 1 < len(self._session.scans)
                yield self._paired(Pair(train, self._scan_of[train]), is_named)
                continue
            fits = self._fits_of_left_over.get(train, {})
            likely = [
                scan for scan, fit in fits.items() if scan in free and fit.grade >= Grade.NEAR
            ]
            for scan in likely:
                likely_trains.setdefault(scan, []).append(train)
            yield self._left_over(self._session.trains[train], fits, likely)
        for scan in sorted(free):
            objection = self._objections.get(scan) or _why_left_over(
                self._session, scan, likely_trains.get(scan, [])
            )
            yield Match(None, self._session.scans[scan], objection)

    def _paired(self, pair: Pair, is_named: bool) -> Match:
        train, scan = self._session.trains[pair.train], self._session.scans[pair.scan]
        fit, basis = self._fits[pair], self._pairs[pair]
        if objection := self._objections.get(pair.scan) or fit.objection:
            return Match(train, scan, objection)
        remarks = list(_remarks(train, fit, basis))
        if self._could_lose_discards and fit.discards_pulsed is False:
            remarks.insert(0, Finding(Kind.DISCARDS_ASSUMED))
        return Match(
            train,
            scan,
            zero=fit.zero,
            basis=basis,
            remarks=tuple(remarks),
            interval=fit.interval,
            is_proven=is_named or (pair in self._timed and len(self._timed) > 1),
        )

    def _left_over(self, train: Train, fits: dict[int, Fit], likely: list[int]) -> Match:
        alike = tuple(self._session.scans[scan] for scan in likely)
        if alike:
            finding = Finding(Kind.COULD_BE, names=tuple(scan.label for scan in alike))
        elif any(map(self._could_be_a_run, fits.values())):
            finding = Finding(Kind.NO_SCAN)
        else:
            finding = Finding(Kind.LIKE_NO_RUN)
        is_whole = any(fits[scan].grade is Grade.EXACT for scan in likely)
        return Match(train, None, finding, alike=alike, is_whole=is_whole)

    def _could_be_a_run(self, fit: Fit) -> bool:
        if fit.n_volumes in self._other_lengths:
            return False
        if not fit.n_volumes:  # no pulses were counted
            return fit.grade >= Grade.NEAR
        n_of_run = fit.n_volumes - fit.surplus
        return fit.n_volumes >= min(_FEWEST_VOLUMES, _SMALLEST_SHARE * n_of_run)


def _why_left_over(session: Session, scan: int, trains: Sequence[int]) -> Finding:
    if session.scans[scan].image.problem:
        return Finding(Kind.UNREADABLE)
    if not trains:
        return Finding(Kind.NO_TRAIN)
    alike = (session.trains[train] for train in trains)
    starts = tuple(train.acquisition.in_recording(train.start) for train in alike)
    has_time = scan in session.order.times
    return Finding(Kind.TIMES_DO_NOT_CONFIRM if has_time else Kind.NOTHING_TELLS, seconds=starts)


def _remarks(train: Train, fit: Fit, basis: Basis) -> Iterator[Finding]:
    if basis is Basis.LENGTH_AGAINST_CLOCK:
        yield Finding(Kind.TIMES_DISAGREE)
    yield from fit.remarks
    row = train.row()
    if row["missing"]:
        yield Finding(Kind.MISSING_PULSES, seconds=tuple(row["missing"]))
    if row["extra"]:
        yield Finding(Kind.EXTRA_PULSES, seconds=tuple(row["extra"]))
