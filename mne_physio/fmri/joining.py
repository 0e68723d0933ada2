"""Joining the pieces into which long gaps have cut one scan's train."""

from collections.abc import Sequence

import numpy as np

from ..triggers.grouping import PulseGroup
from ..triggers.trains import Train
from .pace import keeps_volume_timing
from .scans import Scan


def joined(trains: Sequence[Train], scans: Sequence[Scan]) -> list[Train]:
    """Return the trains, with those joined that together are one scan's."""
    found = list(trains)
    for scan in {scan.protocol: scan for scan in scans if scan.volume_timing}.values():
        found = _joined_by_volume_timing(found, scan)
    return found


def _joined_by_volume_timing(trains: list[Train], scan: Scan) -> list[Train]:
    found, first = [], 0
    while first < len(trains):
        train, stop, times = trains[first], first + 1, trains[first].pulses.times
        while len(times) < len(scan.volume_timing) and _goes_on(trains, stop):
            times, stop = np.append(times, trains[stop].pulses.times), stop + 1
        if train.until is None and keeps_volume_timing(times, scan, train.resolution):
            found.append(train._replace(pulses=PulseGroup(times, times, [], [])))
            first = stop
        else:
            found.append(train)
            first += 1
    return found


def _goes_on(trains: list[Train], place: int) -> bool:
    """Tell whether there is a train at this place, in the acquisition of the one before it."""
    return place < len(trains) and trains[place].acquisition == trains[place - 1].acquisition
