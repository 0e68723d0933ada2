"""How well one train of pulses fits one scan, and where the first stored volume then lies."""

import enum
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._options import Align
from ..bids.scans import Scan
from ..triggers.trains import Train
from .findings import Finding, Kind
from .pace import MOST_DRIFT_SECONDS, Beats, beats_at_pace, drift, first_timed_pulse, without_strays


class Pair(NamedTuple):
    """A train that may be a scan's."""

    train: int
    scan: int


def uncontradicted(pairs: Iterable[Pair], others: Iterable[Pair]) -> set[Pair]:
    """Return the pairs whose train and scan have no other partner among the others."""
    others = set(others)
    trains, scans = Counter(pair.train for pair in others), Counter(pair.scan for pair in others)
    return {
        pair
        for pair in pairs
        if trains[pair.train] == scans[pair.scan] == (1 if pair in others else 0)
    }


# A train that lost pulses at an end, or gained some there, may still be a scan's.
NEAR_PULSES = 2
_UNREADABLE = Finding(Kind.UNREADABLE)


class Grade(enum.IntEnum):
    """How much of a scan's train is there."""

    NONE = 0
    # Only the pace fits, as of an aborted scan.
    PACE = 1
    # At least half as long, and at most twice.
    ROUGH = 2
    # A pulse or two off, or cut short by an end of the recording.
    NEAR = 3
    EXACT = 4


class Miscount(NamedTuple):
    """Where time zero is if one end of a train is right, although its count is not."""

    n_pulses: int
    lacks_pulses: bool
    # None where counting from that end would not help.
    from_first: float | None
    from_last: float | None


class Fit(NamedTuple):
    """A train as a scan's. Times are within the train's segment."""

    grade: Grade
    # The first stored volume, or near it. That is good enough to tell scans apart.
    zero: float
    # Why ``zero`` is not good enough to write the run.
    objection: Finding | None = None
    # What was irregular about a run that can be written.
    remarks: tuple[Finding, ...] = ()
    # Whether it counts on pulses for the volumes that the scanner discarded, if there are any.
    discards_pulsed: bool | None = None
    # Where pulses were counted: for how many volumes, and how many more than the scan has.
    n_volumes: float = 0
    surplus: float = 0
    # The time between volumes, as the pulses show it.
    interval: float | None = None
    # By how many seconds its scan may have begun earlier than its pulses show.
    unseen: float = 0.0
    # What ``align.py`` can choose from: either end, and the train without pulses off the beat.
    miscount: Miscount | None = None
    without_strays: "Fit | None" = None


def fit_train(train: Train, scan: Scan) -> Fit | None:
    """Return the fit, or None if the train cannot be the scan's at all."""
    if scan.volume_timing:
        return _fit_volume_timing(train, scan)
    if not scan.repetition_time:
        return None if train.is_lone_pulse else Fit(Grade.NEAR, train.start, _UNREADABLE)
    if train.mode == "start":
        return _fit_start(train, scan, scan.repetition_time)
    if (beats := beats_at_pace(train, scan, scan.repetition_time)) is None:
        return None
    if scan.image.problem:
        return Fit(Grade.NEAR, train.start + scan.lead_in, _UNREADABLE)
    fit = _fit_beats(beats, scan, is_measured=train.mode != "held")
    # A button press that falls near the beat, just before or after a train, lengthens it.
    trimmed = without_strays(beats)
    if len(trimmed.due) < len(beats.due):
        shorter = _fit_beats(trimmed, scan, is_measured=True)
        if shorter.grade is Grade.EXACT:
            return shorter._replace(remarks=(Finding(Kind.STRAY_NOT_COUNTED), *shorter.remarks))
        fit = fit._replace(without_strays=shorter)
        if fit.grade is Grade.EXACT:
            return fit._replace(objection=Finding(Kind.END_OFF_THE_BEAT))
    return fit


def _fit_beats(beats: Beats, scan: Scan, *, is_measured: bool) -> Fit:
    fit = _fit_count(beats, scan)
    remarks = list(fit.remarks)
    if is_measured and (drifting := drift(beats, scan)):
        remarks.append(drifting)
    remarks += _noise_remarks(scan)
    return fit._replace(remarks=tuple(remarks), interval=beats.interval if is_measured else None)


def _noise_remarks(scan: Scan) -> list[Finding]:
    return [Finding(Kind.NOISE_ASSUMED, scan.noise.after)] if scan.noise.is_assumed else []


def _fit_volume_timing(train: Train, scan: Scan) -> Fit | None:
    objection = _UNREADABLE if scan.image.problem else None
    steps, times = np.diff(scan.volume_timing), train.pulses.times
    if train.until is not None:
        spare = train.until - train.start - scan.duration
        if spare < -steps.min() or (train.mode == "held" and spare > scan.lead_in + steps.min()):
            return None
        if scan.lead_in:
            objection = objection or Finding(Kind.START_AROUND_DISCARDS)
        return Fit(Grade.EXACT, train.start, objection)
    if (first := first_timed_pulse(times, scan, train.resolution)) is None:
        return None
    # A timing that repeats itself also fits the discarded volumes of a train that was cut short.
    is_cut = times[-1] + steps.max() >= train.acquisition.stop
    if is_cut and first < scan.discarded + scan.noise.before:
        objection = objection or Finding(Kind.MAY_END_WITHIN, len(times))
    remarks = _noise_remarks(scan)
    seconds = float(times[first + len(steps)] - times[first])
    late = seconds - float(steps.sum())
    if abs(late) > max(MOST_DRIFT_SECONDS, 2 * train.resolution):
        remarks.append(Finding(Kind.DRIFT, seconds=(seconds / len(steps), late)))
    return Fit(Grade.EXACT, float(times[first]), objection, tuple(remarks))


def _fit_start(train: Train, scan: Scan, period: float) -> Fit:
    zero = train.start + (scan.image.discarded_by_user + scan.noise.before) * period
    if scan.image.problem:
        return Fit(Grade.NEAR, zero, _UNREADABLE)
    if train.stop < zero + scan.duration - period:
        if train.stop < train.acquisition.stop:
            return Fit(Grade.PACE, zero, Finding(Kind.NEXT_START_TOO_SOON))
        return Fit(Grade.NEAR, zero, Finding(Kind.ENDS_BEFORE_SCAN))
    if scan.discarded_by_scanner:
        return Fit(Grade.EXACT, zero, Finding(Kind.START_AROUND_DISCARDS))
    return Fit(Grade.EXACT, zero, remarks=tuple(_noise_remarks(scan)))


def _fit_count(beats: Beats, scan: Scan) -> Fit:
    """Hold the number of pulses against the scan's volumes."""
    n_pulses = len(beats.due)
    n_from_zero = scan.image.volumes + scan.noise.after
    n_before = scan.discarded + scan.noise.before
    # Some scanners send pulses for the volumes that they discard, and some do not.
    surplus_if_pulsed = n_pulses - beats.a_volume * (n_before + n_from_zero)
    surplus_if_not = surplus_if_pulsed + beats.a_volume * scan.discarded_by_scanner
    are_pulsed = abs(surplus_if_pulsed) <= abs(surplus_if_not)
    surplus = surplus_if_pulsed if are_pulsed else surplus_if_not
    if not are_pulsed:
        n_before -= scan.discarded_by_scanner
    from_first = _volume_at(beats, beats.a_volume * n_before, scan)
    from_last = _volume_at(beats, n_pulses - beats.a_volume * n_from_zero, scan)

    may_lack_end = beats.cut_at_end and surplus_if_pulsed < 0
    may_lack_start = beats.cut_at_start and surplus < 0
    is_cut = may_lack_start or may_lack_end
    fit = Fit(
        _grade(n_pulses, surplus, is_cut=is_cut),
        from_first,
        n_volumes=n_pulses / beats.a_volume,
        surplus=surplus / beats.a_volume,
    )
    if not surplus and not may_lack_end:
        return fit._replace(discards_pulsed=are_pulsed if scan.discarded_by_scanner else None)
    # Counting from the first pulse needs to know whether that is of a discarded volume.
    is_first_unclear = bool(scan.discarded_by_scanner) and (
        may_lack_end or surplus_if_pulsed == -surplus_if_not
    )
    miscount = Miscount(
        n_pulses,
        lacks_pulses=surplus < 0 and not is_cut,
        from_first=None if may_lack_start or is_first_unclear else from_first,
        from_last=None if may_lack_end else from_last,
    )
    fit = fit._replace(miscount=miscount)
    if may_lack_end:
        end: Align = None if is_first_unclear else "first"
        return fit._replace(objection=Finding(Kind.MAY_END_WITHIN, n_pulses, end=end))
    if may_lack_start:
        objection = Finding(Kind.MAY_BEGIN_WITHIN, n_pulses, end="last")
        return fit._replace(zero=from_last, objection=objection)
    return fit._replace(objection=Finding(Kind.COUNT_DIFFERS, n_pulses, lacks_pulses=surplus < 0))


def _grade(n_pulses: int, surplus: int, *, is_cut: bool) -> Grade:
    if not surplus:
        return Grade.EXACT
    if abs(surplus) <= NEAR_PULSES or is_cut:
        return Grade.NEAR
    return Grade.ROUGH if 0.5 <= n_pulses / (n_pulses - surplus) <= 2 else Grade.PACE


def _volume_at(beats: Beats, pulse: int, scan: Scan) -> float:
    """Return when the volume of this pulse began. The pulse may lie outside the train."""
    due, a_volume, period = beats.due, beats.a_volume, scan.repetition_time or 0
    if 0 <= pulse < len(due):
        return float(due[pulse])
    # Within a sample, the difference between the two paces is only the rounding of the pulses.
    if beats.interval and beats.samples_off(period) > 1:
        period = beats.interval
    first_of_volume = min(pulse % a_volume, len(due) - 1)
    return float(due[first_of_volume] + (pulse - first_of_volume) / a_volume * period)
