"""What became of each train and each scan. A pair stands only if all the evidence agrees."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._options import Align
from ..recording.acquisitions import Acquisition
from ..triggers.trains import Train
from .clock import clocks_of
from .evidence import Basis, Finding, Kind, Match
from .fit import NEAR_PULSES, Fit, Grade, fit_all
from .joining import joined
from .order import order_of
from .pairing import Fits, Session, pair_up
from .pairs import Pair, uncontradicted
from .scans import Scan


class Recorded(NamedTuple):
    """What one recording has for matching."""

    acquisitions: list[Acquisition]
    trains: list[Train]
    # The scans that its name allows.
    named: list[Scan]


def match_trains(recorded: Recorded, scans: list[Scan], align: Align) -> list[Match]:
    """Return a match for each train, and then one for each scan that none is known to be."""
    trains = joined(recorded.trains, scans)
    numbers: dict[Acquisition, list[int]] = {one: [] for one in recorded.acquisitions}
    for number, train in enumerate(trains):
        numbers[train.acquisition].append(number)
    session = Session(trains, clocks_of(numbers.items()), scans, order_of(scans), align)
    fits = fit_all(trains, scans, align)
    pairs, objections = pair_up(session, fits), dict(session.order.disputes)
    named = set(recorded.named)
    wanted = {place for place, scan in enumerate(scans) if scan in named}
    if len(wanted) < len(scans):
        pairs, disagreeing = _within_name(session, fits, pairs, wanted)
        objections |= dict.fromkeys(disagreeing, Finding(Kind.NAME_DISAGREES))
    for scan in _with_unclear_discards(session, fits, list(pairs)):
        objections.setdefault(scan, Finding(Kind.DISCARDS_UNCLEAR))
    return list(_matches(session, fits, pairs, objections, wanted))


def _within_name(
    session: Session, fits: Fits, pairs: dict[Pair, Basis], wanted: set[int]
) -> tuple[dict[Pair, Basis], list[int]]:
    """Pair again among the scans that the name allows. Also return those that disagree."""
    times = {scan: time for scan, time in session.order.times.items() if scan in wanted}
    narrowed = session._replace(order=session.order._replace(times=times))
    by_name = pair_up(narrowed, {pair: fit for pair, fit in fits.items() if pair.scan in wanted})
    disagreeing = [pair.scan for pair in by_name.keys() - uncontradicted(by_name, pairs)]
    pairs = {pair: basis for pair, basis in (pairs | by_name).items() if pair.scan in wanted}
    return pairs, disagreeing


def _with_unclear_discards(session: Session, fits: Fits, pairs: list[Pair]) -> Iterator[int]:
    """Yield the scans whose count a lost or a surplus pulse explains as well as discarded volumes.

    One sequence sends pulses for those either always or never, so its other scans are evidence.
    """
    scans = session.scans
    pulsed = {p.scan: found for p in pairs if (found := fits[p].discards_pulsed) is not None}
    sequences = {s: (scans[s].repetition_time, scans[s].discarded_by_scanner) for s in pulsed}
    votes = Counter((sequences[scan], are_pulsed) for scan, are_pulsed in pulsed.items())
    for scan, are_pulsed in pulsed.items():
        alike, unlike = votes[sequences[scan], are_pulsed], votes[sequences[scan], not are_pulsed]
        discarded = scans[scan].discarded_by_scanner
        could_lack_one = discarded == 1 and not are_pulsed and alike == 1
        is_outvoted = discarded <= NEAR_PULSES and alike <= unlike
        if session.align != "last" and (could_lack_one or is_outvoted):
            yield scan


def _matches(
    session: Session,
    fits: Fits,
    pairs: dict[Pair, Basis],
    objections: dict[int, Finding],
    wanted: set[int],
) -> Iterator[Match]:
    scan_of = {pair.train: pair.scan for pair in pairs}
    free = wanted - set(scan_of.values())
    # The likely pairs of a train and a scan that are both left over.
    scans_left: dict[int, list[int]] = {}
    trains_left: dict[int, list[int]] = {}
    for pair, fit in fits.items():
        if pair.train not in scan_of and pair.scan in free and fit.grade >= Grade.NEAR:
            scans_left.setdefault(pair.train, []).append(pair.scan)
            trains_left.setdefault(pair.scan, []).append(pair.train)
    n_timed = sum(
        pair.scan in session.order.times and basis is not Basis.LENGTH_AGAINST_CLOCK
        for pair, basis in pairs.items()
    )
    for number, train in enumerate(session.trains):
        if number not in scan_of:
            yield _train_left_over(session, fits, number, scans_left.get(number, []))
            continue
        pair = Pair(number, scan_of[number])
        scan, fit, basis = session.scans[pair.scan], fits[pair], pairs[pair]
        if objection := objections.get(pair.scan) or fit.objection:
            yield Match(train, scan, objection)
            continue
        remarks = tuple(_remarks(train, fit, basis))
        is_timed = pair.scan in session.order.times and basis is not Basis.LENGTH_AGAINST_CLOCK
        is_proven = len(wanted) == 1 < len(session.scans) or (is_timed and n_timed > 1)
        yield Match(train, scan, None, fit.zero, basis, remarks, is_proven=is_proven)
    for place in sorted(free):
        objection = objections.get(place) or _why_left_over(
            session, place, trains_left.get(place, [])
        )
        yield Match(None, session.scans[place], objection)


def _train_left_over(session: Session, fits: Fits, train: int, scans: Sequence[int]) -> Match:
    alike = tuple(session.scans[scan] for scan in scans)
    is_whole = any(fits[Pair(train, scan)].grade is Grade.EXACT for scan in scans)
    names = tuple(scan.label for scan in alike)
    finding = Finding(Kind.COULD_BE, names=names) if alike else Finding(Kind.NO_SCAN)
    return Match(session.trains[train], None, finding, alike=alike, is_whole=is_whole)


def _why_left_over(session: Session, scan: int, trains: Sequence[int]) -> Finding:
    if session.scans[scan].image.problem:
        return Finding(Kind.UNREADABLE)
    if not trains:
        return Finding(Kind.NO_TRAIN)
    alike = (session.trains[train] for train in trains)
    starts = tuple(round(train.acquisition.origin + train.start, 9) for train in alike)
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
