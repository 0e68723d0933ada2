"""Volumes that come before the first stored one, and whether they have pulses.

Discarded volumes are those that a sidecar declares. Dummy volumes are those that none does, and
they give every train the same surplus of pulses.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from .._options import Align
from ..bids.scans import Scan
from ..triggers.trains import Train
from .align import counts_from_end, remarks_on_dummies
from .brief_pulses import could_lose_discards, prove_pulsed_discards
from .findings import Finding, Kind
from .fit import NEAR_PULSES, Fit, Grade, Pair

Period = float | None


def with_common_surplus(
    fits: Mapping[Pair, Fit], scans: Sequence[Scan], align: Align
) -> Mapping[Pair, Fit]:
    """Where one surplus explains more trains than none does, take that for the exact count."""
    surpluses = _common_surpluses(fits, scans)
    common = {
        pair
        for pair, fit in fits.items()
        if fit.surplus == surpluses.get(scans[pair.scan].repetition_time)
    }
    trains = {pair.train for pair in common}
    regraded = dict(fits)
    for pair, fit in fits.items():
        if pair in common:
            regraded[pair] = _as_exact(fit, align)
        elif pair.train in trains and fit.grade is Grade.EXACT:
            # Its dummy volumes may be what makes it as long as this scan.
            regraded[pair] = fit._replace(grade=Grade.NEAR)
    return regraded


def _as_exact(fit: Fit, align: Align) -> Fit:
    if fit.objection and fit.objection.kind is Kind.COUNT_DIFFERS:
        fit = fit._replace(objection=Finding(Kind.SAME_SURPLUS, round(fit.surplus)))
    else:
        fit = fit._replace(remarks=(*fit.remarks, *remarks_on_dummies(align)))
    return fit._replace(grade=Grade.EXACT)


def _common_surpluses(fits: Mapping[Pair, Fit], scans: Sequence[Scan]) -> dict[Period, float]:
    """Return the surplus of each repetition time. Sequences differ in their dummy volumes."""
    counts = _count_pairs(fits, scans)
    totals = sum(counts.values(), Counter[float]())
    found = {}
    for period, own in counts.items():
        # Where a surplus and none explain as many trains, none is the likelier.
        ranks = {surplus: (n, surplus == 0, totals[surplus]) for surplus, n in own.items()}
        best, *others = sorted(ranks, key=ranks.__getitem__, reverse=True)
        if best and totals[best] > 1 and not (others and ranks[others[0]] == ranks[best]):
            found[period] = best
    return found


def _count_pairs(fits: Mapping[Pair, Fit], scans: Sequence[Scan]) -> dict[Period, Counter[float]]:
    """Count, by repetition time and by surplus, how many scans could each have a train."""
    alike: dict[tuple[Period, float, float], list[Pair]] = {}
    for pair, fit in fits.items():
        if fit.n_volumes and fit.grade >= Grade.ROUGH and fit.surplus >= 0 and not fit.surplus % 1:
            key = scans[pair.scan].repetition_time, fit.surplus, fit.n_volumes
            alike.setdefault(key, []).append(pair)
    counts: dict[Period, Counter[float]] = {}
    for (period, surplus, _), pairs in alike.items():
        n_trains, n_scans = len({p.train for p in pairs}), len({p.scan for p in pairs})
        counts.setdefault(period, Counter())[surplus] += min(n_trains, n_scans)
    return counts


def with_unclear_discards(
    trains: Sequence[Train],
    scans: Sequence[Scan],
    fits: Mapping[Pair, Fit],
    pairs: Iterable[Pair],
    align: Align,
) -> Iterator[int]:
    """Yield the scans whose count fits discarded volumes, but also a lost or a surplus pulse.

    A sequence sends pulses for discarded volumes always or never, so its other scans are evidence.
    """
    if counts_from_end(align):
        return
    # By sequence: its scans, by whether their discarded volumes seem to have pulses.
    sequences: dict[tuple[Period, int], dict[bool, list[int]]] = {}
    for pair in pairs:
        if (are_pulsed := fits[pair].discards_pulsed) is not None:
            key = scans[pair.scan].repetition_time, scans[pair.scan].discarded_by_scanner
            sequences.setdefault(key, {True: [], False: []})[are_pulsed].append(pair.scan)
    could_lose_them = could_lose_discards(trains, align)
    for (_, n_discarded), sides in sequences.items():
        if could_lose_them and prove_pulsed_discards(len(sides[True]), n_discarded):
            yield from sides[False]
        else:
            yield from _outvoted(sides[True], sides[False], n_discarded)


def _outvoted(pulsed: list[int], unpulsed: list[int], n_discarded: int) -> list[int]:
    """Return the scans of one sequence whose side lacks a majority.

    Scans 0 and 1 have pulses for their two discarded volumes, so scan 2 may have lost two:

    >>> _outvoted(pulsed=[0, 1], unpulsed=[2], n_discarded=2)
    [2]

    A lone scan without the pulse of its one discarded volume may have lost any pulse:

    >>> _outvoted(pulsed=[], unpulsed=[0], n_discarded=1)
    [0]

    Five pulses are neither lost nor gained by accident:

    >>> _outvoted(pulsed=[0], unpulsed=[1], n_discarded=5)
    []
    """
    if n_discarded > NEAR_PULSES:
        return []
    could_lack_one = n_discarded == len(unpulsed) == 1
    doubted = pulsed if len(pulsed) <= len(unpulsed) else []
    return doubted + (unpulsed if len(unpulsed) <= len(pulsed) or could_lack_one else [])
