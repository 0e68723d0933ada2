"""Dummy volumes that no sidecar declares, which give every train the same surplus of pulses."""

from collections import Counter
from collections.abc import Mapping, Sequence

from .._options import Align
from ..bids.scans import Scan
from .findings import Finding, Kind
from .fit import Fit, Grade
from .pairs import Pair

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
    elif align == "first":
        fit = fit._replace(remarks=(*fit.remarks, Finding(Kind.DUMMIES_KEPT)))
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
