"""Pulses that are briefer than a sample, of which some are not recorded: all that follows.

They go missing in stretches, which cuts a train into pieces, and they can go missing at either end.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from .._options import Align
from ..bids.scans import Scan
from ..triggers.grouping import PulseGroup
from ..triggers.trains import Train, in_same_acquisition
from .align import counts_from_end
from .findings import Finding, Kind, Match
from .fit import NEAR_PULSES, Fit, Grade, fit_train
from .pace import PACE_TOLERANCE

# With fewer of its pulses than this share, a beat may be found by chance.
_LEAST_RECORDED = 0.2
_MOST_STRAYS = 3


def joined_on_the_beat(trains: list[Train], scans: list[Scan]) -> Iterator[Train]:
    """Mend trains of pulses that are briefer than a sample, which go missing in stretches."""
    are_pieces = [train.is_brief and _grade(train, scans) < Grade.EXACT for train in trains]
    first = 0
    while first < len(trains):
        best = (_grade(trains[first], scans) if are_pieces[first] else Grade.EXACT, first + 1)
        train = trains[first]
        for scan in scans if are_pieces[first] else ():
            for stop, mended in _mended(trains, are_pieces, first, scan):
                rank = (_grade(mended, [scan]), stop)
                if rank > best and rank[0] >= Grade.ROUGH:
                    best, train = rank, mended
        yield train
        first = best[1]


def _grade(train: Train, scans: list[Scan]) -> Grade:
    fits = (fit_train(train, scan) for scan in scans if not scan.image.problem)
    return max((fit.grade for fit in fits if fit), default=Grade.NONE)


def _mended(
    trains: list[Train], are_pieces: list[bool], first: int, scan: Scan
) -> Iterator[tuple[int, Train]]:
    """Add piece after piece that keeps a scan's beat. Yield each result, with the next place."""
    period, resolution = scan.repetition_time, trains[first].resolution
    if not period:
        return
    most = round((scan.lead_in + scan.duration) / period) + NEAR_PULSES
    times: list[float] = []
    beats: list[int] = []
    strays: list[float] = []
    for place in in_same_acquisition(trains, first):
        if not are_pieces[place]:
            return
        n_before = len(times)
        for time in trains[place].pulses.times.tolist():
            beat = _beat_of(time, times, beats, period, resolution)
            if beat is None:
                strays.append(time)
            else:
                times.append(time)
                beats.append(beat)
            if beats[-1] >= most or len(strays) > _MOST_STRAYS:
                return
        # A slower scan's pulses can also fall on this beat, but never on two in a row.
        is_dense = len(times) >= _LEAST_RECORDED * (beats[-1] + 1) and 1 in np.diff(beats)
        if is_dense and len(times) > n_before:
            yield place + 1, trains[first]._replace(pulses=_filled(times, beats, strays))


def _beat_of(
    time: float, times: list[float], beats: list[int], period: float, resolution: float
) -> int | None:
    """Return on which beat a pulse falls, at the pace of those before it; None if on none."""
    if not times:
        return 0
    pace, doubt = period, PACE_TOLERANCE * period
    if beats[-1] and resolution / beats[-1] < doubt:
        pace, doubt = (times[-1] - times[0]) / beats[-1], resolution / beats[-1]
    steps = round((time - times[-1]) / pace)
    slack = min(1.5 * resolution + steps * doubt, period / 4)
    return beats[-1] + steps if steps and abs(time - times[-1] - steps * pace) <= slack else None


def _filled(times: list[float], beats: list[int], strays: list[float]) -> PulseGroup:
    due = np.interp(np.arange(beats[-1] + 1), beats, times)
    return PulseGroup(np.sort([*times, *strays]), due, np.delete(due, beats).tolist(), [*strays])


def brief_pulses_finding(matches: Sequence[Match]) -> Finding | None:
    """Say if pulses that are briefer than a sample could be why a scan lacks some."""
    lacks_train = any(m.objection and m.objection.kind is Kind.NO_TRAIN for m in matches)
    for match in matches:
        if match.train and match.train.is_brief:
            findings = [match.objection] if match.objection else match.remarks
            if any(one.lacks_pulses for one in findings) or (lacks_train and not match.scan):
                return Finding(Kind.BRIEF_PULSES)
    return None


def with_unseen_start(fit: Fit, train: Train, scan: Scan) -> Fit:
    """Allow that the pulses which a train lacks were its first ones."""
    if train.is_brief and fit.surplus < 0 and scan.repetition_time:
        return fit._replace(unseen=-fit.surplus * scan.repetition_time)
    return fit


def could_lose_discards(trains: Sequence[Train], align: Align) -> bool:
    """Tell whether a train could lack, at its end, as many pulses as the scanner discards."""
    if counts_from_end(align):  # the user says that the ends are whole
        return False
    # One pulse can be lost by accident. Several in a row are lost when they are too brief.
    return any(train.is_brief and len(train.pulses.missing) > NEAR_PULSES for train in trains)


def prove_pulsed_discards(n_trains: int, n_discarded: int) -> bool:
    """Tell whether so many trains with pulses for discarded volumes outweigh any without.

    Brief pulses only ever go missing, so it takes just more of them than strays could explain.
    """
    return n_trains > 1 or n_trains * n_discarded > NEAR_PULSES


def remarks_on_discards(fit: Fit, *, could_lose_them: bool) -> tuple[Finding, ...]:
    """Say so if a scan is placed as if its discarded volumes had no pulses."""
    is_assumed = could_lose_them and fit.discards_pulsed is False
    return (Finding(Kind.DISCARDS_ASSUMED),) if is_assumed else ()
