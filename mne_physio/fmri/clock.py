"""Pairing trains with scans by the clock: the time between scans is the time between trains.

Nothing ties the scanner's clock to the recording's, so each offset between the two that puts some
scan on a train that fits it is one reading of the session. A pair stands if the best reading has it
and no reading that is nearly as good contradicts it.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

from ..recording.acquisitions import Acquisition
from ..triggers.runs import Run
from .fit import Fit, Grade
from .order import TIME_TOLERANCE
from .scans import Scan
from .sequence import Pairs

# What a reading gains for a scan that falls on a train, and loses for one that falls on nothing
# although the recorder was running. The readings within _MARGIN of the best are its rivals.
_GAINS = {Grade.EXACT: 10.0, Grade.NEAR: 7.0, Grade.ROUGH: 1.0, Grade.PACE: 1.0}
_NO_TRAIN, _MARGIN = 6.0, 3.0
# Times that agree to these seconds cost a reading 1, and the cost grows with their square.
_USUAL_SPREAD = 3.0
_SLACK = TIME_TOLERANCE / 2


class Reading(NamedTuple):
    """The pairs that one offset gives, on a stretch of the recording that has one clock."""

    offset: float
    pairs: frozenset[tuple[int, int]]
    score: float


class ClockVerdict(NamedTuple):
    """The pairs that the times prove, and the readings that they allow."""

    certain: Pairs
    readings: list[Reading]


# For each pair, the earliest and the latest offset. A scan's time may be that of its first stored
# volume, or of its first discarded one.
_Offsets = dict[tuple[int, int], tuple[float, float]]


def pair_by_clock(
    parts: list[Acquisition],
    runs: list[Run],
    scans: list[Scan],
    times: dict[int, float],
    fits: dict[tuple[int, int], Fit],
) -> ClockVerdict:
    """Weigh the readings of each stretch, and keep the stretches in their order."""
    stretches, options = _on_one_clock(parts), []
    for shifts in stretches:
        offsets: _Offsets = {}
        for (train, scan), fit in fits.items():
            if scan in times and runs[train].acquisition in shifts:
                offset = fit.zero + shifts[runs[train].acquisition] - times[scan]
                offsets[train, scan] = offset - scans[scan].lead_in, offset
        spans = [(part.start + shift, part.stop + shift) for part, shift in shifts.items()]
        # A held line or a lone pulse shows nothing of a run that began before the recording.
        shows_ends = runs[0].until is None
        due = {s: (t, t + scans[s].duration * shows_ends) for s, t in times.items()}
        options.append(_readings(offsets, fits, due, spans))

    totals = _best_totals(options)
    best = max((max(found, default=0.0) for found in totals), default=0.0)
    rivals = [
        [reading for reading, total in zip(readings, found, strict=True) if total > best - _MARGIN]
        for readings, found in zip(options, totals, strict=True)
    ]
    allowed = {pair for readings in rivals for reading in readings for pair in reading.pairs}
    certain: Pairs = set()
    for shifts, readings in zip(stretches, rivals, strict=True):
        chosen = max(readings, key=lambda reading: reading.score, default=None)
        whole = {
            t
            for (t, _), fit in fits.items()
            if fit.grade is Grade.EXACT and runs[t].acquisition in shifts
        }
        if chosen and _is_proven(chosen, readings, whole, fits):
            certain |= {
                (t, s) for t, s in chosen.pairs if sum(t == a or s == b for a, b in allowed) == 1
            }
    return ClockVerdict(certain, list(itertools.chain(*rivals)))


def _is_proven(
    chosen: Reading, rivals: list[Reading], whole: set[int], fits: dict[tuple[int, int], Fit]
) -> bool:
    if any(chosen.pairs.isdisjoint(rival.pairs) for rival in rivals):
        return False
    if sum(fits[pair].grade >= Grade.NEAR for pair in chosen.pairs) > 1:
        return True
    # Any train agrees with any one time. So nothing may speak against it, or be left unexplained.
    scans = {scan for _, scan in chosen.pairs}
    alike = {t for (t, s), fit in fits.items() if s in scans and fit.grade >= Grade.NEAR}
    return chosen.score >= _GAINS[Grade.NEAR] and whole | alike <= {t for t, _ in chosen.pairs}


def _on_one_clock(parts: list[Acquisition]) -> list[dict[Acquisition, float]]:
    """Group the acquisitions between unknown pauses, each with what puts its times on the clock."""
    stretches: list[dict[Acquisition, float]] = []
    paused = 0.0
    for part in parts:
        # A clock that went back tells no pause.
        if not stretches or part.pause is None or part.pause < -_SLACK:
            stretches.append({})
        else:
            paused += part.pause
        stretches[-1][part] = part.origin + paused
    return stretches


def _readings(
    offsets: _Offsets,
    fits: dict[tuple[int, int], Fit],
    due: dict[int, tuple[float, float]],
    spans: list[tuple[float, float]],
) -> list[Reading]:
    found: dict[frozenset[tuple[int, int]], Reading] = {}
    by_grade = sorted(offsets, key=lambda pair: -fits[pair].grade)
    firm = {pair for pair in offsets if fits[pair].grade >= Grade.NEAR}
    edges = (
        edge for pair in firm for edge in (offsets[pair][0] - _SLACK, offsets[pair][1] + _SLACK)
    )
    for trial in edges:
        pairs: Pairs = set()
        for train, scan in by_grade:
            earliest, latest = offsets[train, scan]
            if earliest - _SLACK <= trial <= latest + _SLACK and not any(
                train == t or scan == s for t, s in pairs
            ):
                pairs.add((train, scan))
        if frozenset(pairs) in found:
            continue
        low = max(offsets[pair][0] for pair in pairs & firm)
        high = min(offsets[pair][1] for pair in pairs & firm)
        offset, paired = (low + high) / 2, {scan for _, scan in pairs}
        unseen = sum(
            any(
                start + _SLACK < time + offset < stop - _SLACK
                for time in ends
                for start, stop in spans
            )
            for scan, ends in due.items()
            if scan not in paired
        )
        score = sum(_GAINS[fits[pair].grade] for pair in pairs) - _NO_TRAIN * unseen
        score -= (max(low - high, 0) / _USUAL_SPREAD) ** 2
        found[frozenset(pairs)] = Reading(offset, frozenset(pairs), score)
    return list(found.values())


def _best_totals(options: list[list[Reading]]) -> list[list[float]]:
    """Return for each reading the best score of the whole session that includes it."""

    def follows(earlier: Reading, later: Reading) -> bool:
        # An unknown pause can only have put the recording's clock further behind.
        shared = {scan for _, scan in earlier.pairs} & {scan for _, scan in later.pairs}
        return later.offset <= earlier.offset + TIME_TOLERANCE and not shared

    def sweep(
        stretches: list[list[Reading]], fit: Callable[[Reading, Reading], bool]
    ) -> list[list[float]]:
        seen: list[tuple[Reading, float]] = []
        totals = []
        for readings in stretches:
            totals.append(
                [r.score + max([0.0, *(t for other, t in seen if fit(other, r))]) for r in readings]
            )
            seen += zip(readings, totals[-1], strict=True)
        return totals

    forward = sweep(options, follows)
    backward = sweep(options[::-1], lambda later, earlier: follows(earlier, later))[::-1]
    return [
        [before + after - reading.score for reading, before, after in zip(*lists, strict=True)]
        for lists in zip(options, forward, backward, strict=True)
    ]
