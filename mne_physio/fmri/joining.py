"""Joining the pieces into which long gaps have cut one scan's train."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..bids.scans import Scan
from ..triggers.grouping import PulseGroup
from ..triggers.trains import Train
from .fit import NEAR_PULSES, Grade, fit_train
from .pace import PACE_TOLERANCE, first_timed_pulse, pulses_before_timing

# With fewer of its pulses than this share, a beat may be found by chance.
_LEAST_RECORDED = 0.2
_MOST_STRAYS = 3


def joined(trains: Sequence[Train], scans: Sequence[Scan]) -> list[Train]:
    """Return the trains, with those joined that together are one scan's."""
    found = list(trains)
    protocols = list({scan.protocol: scan for scan in scans}.values())
    for scan in protocols:
        if scan.volume_timing:
            found = list(_joined_by_volume_timing(found, scan))
    return list(_joined_on_the_beat(found, protocols))


def _joined_by_volume_timing(trains: list[Train], scan: Scan) -> Iterator[Train]:
    most = len(scan.volume_timing) + pulses_before_timing(scan)[0] + scan.noise.after
    first = 0
    while first < len(trains):
        train, times, stop = trains[first], np.zeros(0), first + 1
        for place in _in_same_acquisition(trains, first) if train.until is None else ():
            times = np.append(times, trains[place].pulses.times)
            if len(times) > most:
                break
            if first_timed_pulse(times, scan, train.resolution) is not None:
                train, stop = train._replace(pulses=PulseGroup(times, times, [], [])), place + 1
        yield train
        first = stop


def _in_same_acquisition(trains: list[Train], first: int) -> Iterator[int]:
    for place in range(first, len(trains)):
        if trains[place].acquisition != trains[first].acquisition:
            return
        yield place


def _joined_on_the_beat(trains: list[Train], scans: list[Scan]) -> Iterator[Train]:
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
    fits = (fit_train(train, scan, None) for scan in scans if not scan.image.problem)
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
    for place in _in_same_acquisition(trains, first):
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
