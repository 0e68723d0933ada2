"""Which train is which scan, by the clock and by the order together."""

from collections.abc import Mapping
from typing import NamedTuple

from .._options import Align
from ..bids.scans import Scan
from ..triggers.trains import Train
from .by_clock import Clock, pair_by_clock
from .by_order import pair_by_order
from .findings import Basis
from .fit import Fit, Grade
from .pairs import Pair, uncontradicted
from .scan_order import Order

Fits = Mapping[Pair, Fit]


class Session(NamedTuple):
    """The trains and the scans that are to be paired, and what is known of their times."""

    trains: list[Train]
    clocks: list[Clock]
    scans: list[Scan]
    order: Order
    align: Align


def pair_up(session: Session, fits: Fits) -> dict[Pair, Basis]:
    """Return the pairs that stand: first by counts that are exact, then by rougher ones."""
    strict = {**fits, **_presumed_fits(session.scans, fits)}
    pairs = _pair(session, strict, Grade.EXACT)
    if not any(fit.grade in (Grade.ROUGH, Grade.NEAR) for fit in strict.values()):
        return pairs
    lenient = {
        pair: fit._replace(grade=Grade.NEAR) if fit.grade is Grade.ROUGH else fit
        for pair, fit in strict.items()
    }
    further = _pair(session, lenient, Grade.NEAR)
    if uncontradicted(further, pairs) != further.keys():
        return pairs
    if session.align:  # the user expects counts that are a little off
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


def _pair(session: Session, fits: Fits, needed: Grade) -> dict[Pair, Basis]:
    times, chains = session.order.times, session.order.chains
    possible = {pair for pair, fit in fits.items() if fit.grade >= Grade.NEAR}
    fitting = {pair for pair in possible if fits[pair].grade >= needed}
    unrivalled = uncontradicted(fitting, possible)

    def by_order(pairs: set[Pair]) -> dict[Pair, Basis]:
        found = pair_by_order(pairs & fitting, pairs, chains)
        return {pair: Basis.LENGTH if pair in unrivalled else Basis.ORDER for pair in found}

    if len(times) < 2:
        return by_order(possible)
    verdict = pair_by_clock(session.clocks, session.trains, session.scans, times, fits)
    pairs = {pair: Basis.CLOCK for pair in verdict.certain if fits[pair].grade >= Grade.ROUGH}
    if any(pair.scan not in times for pair in possible):
        # The order may place the scans that have no time, where the clock allows its result.
        allowed = {pair for alignment in verdict.alignments for pair in alignment.pairs}
        left = (pair for pair in possible if pair in allowed or pair.scan not in times)
        found = by_order(uncontradicted(left, pairs))
        timed = {pair for pair in found if pair.scan in times}
        if not any(timed <= alignment.pairs for alignment in verdict.alignments):
            found = {pair: basis for pair, basis in found.items() if pair not in timed}
        pairs = found | pairs
    # A train and a scan that fit only each other stand even against the times.
    if alone := uncontradicted(unrivalled, pairs) - pairs.keys():
        pairs |= dict.fromkeys(alone & by_order(possible).keys(), Basis.LENGTH_AGAINST_CLOCK)
    return pairs
