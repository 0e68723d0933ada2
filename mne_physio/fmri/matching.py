"""Which train of pulses is which scan. A pair stands only if all the evidence agrees."""

from collections import Counter
from collections.abc import Container, Iterable
from typing import NamedTuple

import numpy as np

from .._options import Align
from ..recording.acquisitions import Acquisition
from ..triggers.runs import Run
from ..triggers.trains import Train
from .clock import pair_by_clock
from .fit import NEAR_PULSES, Fit, Grade, fit_train, fits_timing, unreadable
from .order import Order, order_of
from .scans import Scan
from .sequence import pair_by_order

_UNCERTAIN = "neither the times nor the order tell"
_NO_SCAN = "perhaps an aborted or deleted scan"
_TIMES_DISAGREE = "the scan times disagree with the recording, so it is placed by its length alone"

Fits = dict[tuple[int, int], Fit]


class Match(NamedTuple):
    """A train, a scan, or both. The scan is placed if it has a ``zero``; else see the note."""

    run: Run | None
    scan: Scan | None
    note: str = ""
    zero: float | None = None
    # For a train without a scan, the free scans whose pulses it has, all or nearly.
    alike: tuple[Scan, ...] = ()
    is_whole: bool = False
    # Whether more than its length and the order speak for the pair: its name, or other runs' times.
    is_proven: bool = False


class _Session(NamedTuple):
    parts: list[Acquisition]
    runs: list[Run]
    scans: list[Scan]
    order: Order
    align: Align


def match_runs(
    parts: list[Acquisition], runs: list[Run], scans: list[Scan], named: list[Scan], align: Align
) -> list[Match]:
    """Return what became of each train, and then of each scan that none is known to be.

    ``named`` are the scans that the recording's name allows.
    """
    runs = _joined_by_timing(runs, scans)
    session = _Session(parts, runs, scans, order_of(scans), align)
    wanted = set(map(scans.index, named))
    fits = {
        (t, s): fit
        for t, run in enumerate(runs)
        for s, scan in enumerate(scans)
        if (fit := fit_train(run, scan, align))
    }
    pairs = _identify(session, fits)
    doubts = dict(session.order.disputes)
    if len(wanted) < len(scans):
        times = {s: time for s, time in session.order.times.items() if s in wanted}
        narrowed = session._replace(order=session.order._replace(times=times))
        by_name = _identify(
            narrowed, {pair: fit for pair, fit in fits.items() if pair[1] in wanted}
        )
        for pair in (pair for pair in by_name if _contradicts(pair, pairs)):
            doubts[pair[1]] = (
                "the recording is named after it, but the times or the order say otherwise"
            )
        pairs = {pair: note for pair, note in (pairs | by_name).items() if pair[1] in wanted}
    for scan, doubt in _doubts_of_discards(scans, pairs, fits, align).items():
        doubts.setdefault(scan, doubt)

    by_train = dict(pairs.keys())
    free = [scan for scan in sorted(wanted) if scan not in by_train.values()]
    timed = {s for (_, s), note in pairs.items() if s in session.order.times and not note}
    matches = []
    for t, run in enumerate(runs):
        if (s := by_train.get(t)) is None:
            alike = tuple(scans[s] for s in free if _grade(fits, t, s) >= Grade.NEAR)
            note = f"it could be {' or '.join(scan.label for scan in alike)}"
            is_whole = any(_grade(fits, t, s) == Grade.EXACT for s in free)
            matches.append(Match(run, None, note if alike else _NO_SCAN, None, alike, is_whole))
        elif doubt := doubts.get(s) or fits[t, s].doubt:
            matches.append(Match(run, scans[s], doubt))
        else:
            remarks = [pairs[t, s], fits[t, s].remark, *_irregular(run)]
            matches.append(
                Match(
                    run,
                    scans[s],
                    "; ".join(filter(None, remarks)),
                    fits[t, s].zero,
                    is_proven=len(wanted) == 1 < len(scans) or (s in timed and len(timed) > 1),
                )
            )
    return matches + [
        Match(None, scans[s], doubts.get(s) or _why_free(session, fits, s, by_train)) for s in free
    ]


def _grade(fits: Fits, train: int, scan: int) -> int:
    return fits[train, scan].grade if (train, scan) in fits else 0


def _contradicts(pair: tuple[int, int], others: Iterable[tuple[int, int]]) -> bool:
    return any((pair[0] == train) != (pair[1] == scan) for train, scan in others)


def _identify(session: _Session, fits: Fits) -> dict[tuple[int, int], str]:
    """Return the pairs, each with any remark: first by counts that fit, then by rougher ones."""
    presumed = {pair for pair in fits if _fits_as_its_siblings(session, fits, *pair)}
    strict = {
        p: fit._replace(grade=Grade.EXACT) if p in presumed else fit for p, fit in fits.items()
    }
    pairs = _pair(session, strict, Grade.EXACT)
    rough = {
        p: fit._replace(grade=Grade.NEAR) if fit.grade is Grade.ROUGH else fit
        for p, fit in strict.items()
    }
    further = _pair(session, rough, Grade.NEAR)
    if any(_contradicts(pair, pairs) for pair in further):
        return pairs
    if session.align:  # the user expects counts that are a little off
        return further | pairs
    # A train whose count is exact stands or falls with the first round.
    return {p: note for p, note in further.items() if strict[p].grade is not Grade.EXACT} | pairs


def _fits_as_its_siblings(session: _Session, fits: Fits, train: int, scan: int) -> bool:
    """Take an image that cannot be read to be as long as the other runs of its task."""
    if not session.scans[scan].image.problem:
        return False
    tasks = [one.image.name.entities.get("task") for one in session.scans]
    readable = (s for s, one in enumerate(session.scans) if not one.image.problem)
    siblings = [s for s in readable if tasks[s] == tasks[scan]]
    return not siblings or any(_grade(fits, train, s) == Grade.EXACT for s in siblings)


def _pair(session: _Session, fits: Fits, needed: Grade) -> dict[tuple[int, int], str]:
    parts, runs, scans, (times, chains, _), _ = session
    possible = {pair for pair, fit in fits.items() if fit.grade >= Grade.NEAR}
    fitting = {pair for pair in possible if fits[pair].grade >= needed}
    by_order = pair_by_order(fitting, possible, chains)
    if len(times) < 2:
        return dict.fromkeys(by_order, "")

    certain, readings = pair_by_clock(parts, runs, scans, times, fits)
    certain = {pair for pair in certain if fits[pair].grade >= Grade.ROUGH}
    if any(scan not in times for _, scan in possible):
        # The order may place the scans that have no time, where the clock allows its result.
        allowed = {pair for reading in readings for pair in reading.pairs}
        left = {
            p
            for p in possible
            if (p in allowed or p[1] not in times) and not _contradicts(p, certain)
        }
        found = pair_by_order(left & fitting, left, chains)
        timed = {pair for pair in found if pair[1] in times}
        agrees = any(timed <= reading.pairs for reading in readings)
        certain |= found if agrees else found - timed
    alone = (pair for pair in by_order if not _contradicts(pair, possible | certain))
    return dict.fromkeys(alone, _TIMES_DISAGREE) | dict.fromkeys(certain, "")


def _doubts_of_discards(
    scans: list[Scan], pairs: Iterable[tuple[int, int]], fits: Fits, align: Align
) -> dict[int, str]:
    """Doubt a count that a lost or a surplus pulse would explain as well as discarded volumes.

    One sequence sends pulses for those either always or never, so its other runs are evidence.
    """
    readings = {s: pulsed for t, s in pairs if (pulsed := fits[t, s].discards_pulsed) is not None}
    sequences = {s: (scans[s].repetition_time, scans[s].discarded_by_scanner) for s in readings}
    votes = Counter((sequences[s], pulsed) for s, pulsed in readings.items())
    doubts = {}
    for s, pulsed in readings.items():
        alike, unlike = votes[sequences[s], pulsed], votes[sequences[s], not pulsed]
        discarded = scans[s].discarded_by_scanner
        could_lack_one = discarded == 1 and not pulsed and alike == 1
        if align != "last" and discarded <= NEAR_PULSES and (could_lack_one or alike <= unlike):
            doubts[s] = (
                "it is not clear whether the discarded volumes have pulses. "
                'If its last pulse is its last volume, pass align="last"'
            )
    return doubts


def _why_free(session: _Session, fits: Fits, scan: int, taken: Container[int]) -> str:
    if session.scans[scan].image.problem:
        return unreadable(session.scans[scan])
    runs = enumerate(session.runs)
    alike = [run for t, run in runs if t not in taken and _grade(fits, t, scan) >= Grade.NEAR]
    if not alike:
        return f"no train is left that fits its {session.scans[scan].describe()}"
    starts = " or ".join(f"{run.row()['start']:g}" for run in alike)
    reason = "the scan times do not confirm" if scan in session.order.times else _UNCERTAIN
    return f"{reason} that its {session.scans[scan].describe()}, are the train at {starts} s"


def _irregular(run: Run) -> list[str]:
    row = run.row()
    kinds = {"missing": row["missing"], "extra": row["extra"]}
    return [f"{kind} pulses at {times} s" for kind, times in kinds.items() if times]


def _joined_by_timing(runs: list[Run], scans: list[Scan]) -> list[Run]:
    """Join the trains into which the long gaps of a scan with VolumeTiming have cut it."""
    runs = list(runs)
    for scan in (scan for scan in scans if scan.volume_timing):
        first = 0
        while first < len(runs):
            run = runs[first]
            later = [r.train.times for r in runs[first:] if r.acquisition == run.acquisition]
            count = (
                int(np.searchsorted(np.cumsum(list(map(len, later))), len(scan.volume_timing))) + 1
            )
            times = np.hstack(later[:count])
            if run.until is None and fits_timing(times, scan, run.resolution):
                runs[first : first + count] = [run._replace(train=Train(times, times, [], []))]
            first += 1
    return runs
