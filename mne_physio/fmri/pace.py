"""Whether a train keeps a scan's pace, and which of its pulses then begin volumes."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._arrays import Floats
from ..bids.scans import Scan
from ..triggers.grouping import SLICE_SECONDS, PulseGroup
from ..triggers.trains import Train, in_same_acquisition
from .findings import Finding, Kind

# Sidecars round the repetition time, and two clocks drift.
PACE_TOLERANCE = 0.01
MOST_DRIFT_SECONDS = 0.05
# A train goes on across two missing pulses, so a stray can affect this many steps at an end.
_END_STEPS = 4


class Beats(NamedTuple):
    """A train in terms of one scan's volumes."""

    due: Floats
    a_volume: int
    # Whether the recording began too late, or ended too early, to show a further pulse.
    cut_at_start: bool
    cut_at_end: bool
    # The time between the trigger's samples.
    resolution: float

    @property
    def interval(self) -> float | None:
        """The mean time between volumes, if there are two."""
        starts = self.due[:: self.a_volume]
        return float(starts[-1] - starts[0]) / (len(starts) - 1) if len(starts) > 1 else None

    def samples_off(self, period: float) -> float:
        """Return by how many samples its last volume misses the place that a period gives it."""
        starts = self.due[:: self.a_volume]
        seconds = float(starts[-1] - starts[0]) - period * (len(starts) - 1)
        return round(abs(seconds) / self.resolution, 6)


def beats_at_pace(train: Train, scan: Scan, period: float) -> Beats | None:
    """Return a train's beats, or None if it does not keep the scan's repetition time."""
    recorded = train.acquisition
    if train.mode == "held":
        # The line falls during the last volume, or at its end.
        seconds = train.stop - train.start
        slack = 0.1 * period + 2 * train.resolution + 2e-4 * seconds
        due = train.start + period * np.arange(math.ceil((seconds - slack) / period))
        is_cut = train.stop >= recorded.stop
        return Beats(due, 1, False, is_cut, train.resolution) if len(due) else None
    if not (a_volume := _pulses_a_volume(train, scan, period)):
        return None
    due = train.pulses.due
    step = float(np.diff(due).max()) * 1.05 + train.resolution
    cut_at_start, cut_at_end = due[0] - step <= recorded.start, due[-1] + step >= recorded.stop
    return Beats(due, a_volume, cut_at_start, cut_at_end, train.resolution)


def _pulses_a_volume(train: Train, scan: Scan, period: float) -> int:
    """Return how many pulses mark a volume, or 0 if no number keeps the scan's pace."""
    due, interval = train.pulses.due, train.pulses.interval
    if len(due) < 2:
        return 0
    counts = {1, *scan.slice_pulses}
    if interval < SLICE_SECONDS and not scan.has_slice_timing:
        counts.add(round(period / interval))
    if due[1] - due[0] < min(SLICE_SECONDS, period / 4):  # a line that doubles every pulse
        counts.add(2)
    for count in sorted(counts - {0}):
        steps = np.diff(due[::count])
        if not len(steps):
            continue
        is_steady = np.abs(steps - steps.mean()).max() <= 0.05 * period + 2 * train.resolution
        tolerance = PACE_TOLERANCE * period + train.resolution / len(steps)
        if is_steady and abs(steps.mean() - period) <= tolerance:
            return count
    return 0


def without_strays(beats: Beats) -> Beats:
    """Drop pulses at the ends that keep the beat far less well than all the others."""
    if beats.a_volume > 1 or len(beats.due) < 3 * _END_STEPS:
        return beats
    steps = np.diff(beats.due)
    inner = steps[_END_STEPS:-_END_STEPS]
    slack = max(1.5 * beats.resolution, 3 * np.abs(inner - inner.mean()).max(), 0.005)

    def count_to_drop(outer: Floats) -> int:
        # A stray's error is shared equally by the steps over the missing pulses next to it.
        are_equal = np.isclose(outer, outer[0], rtol=0, atol=1e-9)
        n_sharing = int(np.argmin(np.append(are_equal, False)))
        return n_sharing if n_sharing * abs(outer[0] - inner.mean()) > slack else 0

    first, last = count_to_drop(steps[:_END_STEPS]), count_to_drop(steps[::-1][:_END_STEPS])
    return beats._replace(due=beats.due[first : len(beats.due) - last])


def first_timed_pulse(times: Floats, scan: Scan, resolution: float) -> int | None:
    """Return the pulse from which on a train keeps a scan's VolumeTiming, if it does."""
    timing = np.array(scan.volume_timing) - scan.volume_timing[0]
    first = len(times) - len(timing) - scan.noise.after
    if first not in pulses_before_timing(scan):
        return None
    slack = 2 * resolution + 0.05 * np.diff(timing).min() + 1e-3 * timing
    errors = np.abs(times[first : first + len(timing)] - times[first] - timing)
    return first if (errors <= slack).all() else None


def pulses_before_timing(scan: Scan) -> list[int]:
    """List how many pulses could precede a scan's first stored volume, the most first."""
    discards = {scan.discarded, scan.image.discarded_by_user}
    return sorted({0, *(count + scan.noise.before for count in discards)}, reverse=True)


def drift(beats: Beats, scan: Scan) -> Finding | None:
    """Say if the scan's last volume is far from where its repetition time puts it."""
    if not beats.interval or not scan.repetition_time:
        return None
    late = (beats.interval - scan.repetition_time) * (scan.image.volumes - 1)
    is_measurable = min(beats.samples_off(scan.repetition_time), abs(late) / beats.resolution) > 2
    if is_measurable and round(abs(late), 9) > MOST_DRIFT_SECONDS:
        return Finding(Kind.DRIFT, seconds=(beats.interval, late))
    return None


def joined_by_volume_timing(trains: list[Train], scan: Scan) -> Iterator[Train]:
    """Join the pieces into which the long gaps of a scan's VolumeTiming have cut its train."""
    most = len(scan.volume_timing) + pulses_before_timing(scan)[0] + scan.noise.after
    first = 0
    while first < len(trains):
        train, times, stop = trains[first], np.zeros(0), first + 1
        for place in in_same_acquisition(trains, first) if train.until is None else ():
            times = np.append(times, trains[place].pulses.times)
            if len(times) > most:
                break
            if first_timed_pulse(times, scan, train.resolution) is not None:
                train, stop = train._replace(pulses=PulseGroup(times, times, [], [])), place + 1
        yield train
        first = stop
