"""How well one train of pulses fits one scan, and where the first stored volume then lies."""

import enum
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._options import Align
from ..triggers.trains import Train
from .evidence import Finding, Kind
from .pace import Beats, beats_at_pace, keeps_volume_timing, without_strays
from .pairs import Pair
from .scans import Scan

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


def fit_all(trains: Sequence[Train], scans: Sequence[Scan], align: Align) -> dict[Pair, Fit]:
    """Fit each train to each scan that it could be."""
    by_protocol: dict[object, list[int]] = {}
    for place, scan in enumerate(scans):
        by_protocol.setdefault(scan.protocol, []).append(place)
    fits: dict[Pair, Fit] = {}
    for number, train in enumerate(trains):
        for places in by_protocol.values():
            if fit := fit_train(train, scans[places[0]], align):
                fits |= {Pair(number, place): fit for place in places}
    return dict(sorted(fits.items()))


def fit_train(train: Train, scan: Scan, align: Align) -> Fit | None:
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
    fit = fit_count(beats, scan, align)
    # A button press that falls near the beat, just before or after a train, lengthens it.
    trimmed = without_strays(beats, train.resolution)
    if len(trimmed.due) < len(beats.due):
        shorter = fit_count(trimmed, scan, align)
        if shorter.grade is Grade.EXACT or align:
            return shorter._replace(remarks=shorter.remarks or (Finding(Kind.STRAY_NOT_COUNTED),))
        if fit.grade is Grade.EXACT:
            return fit._replace(objection=Finding(Kind.END_OFF_THE_BEAT))
    return fit


def _fit_volume_timing(train: Train, scan: Scan) -> Fit | None:
    if train.until is not None:
        spare = train.until - train.start - scan.duration
        fits = abs(spare) < np.diff(scan.volume_timing).min() or (
            train.mode == "start" and spare > 0
        )
    else:
        fits = keeps_volume_timing(train.pulses.times, scan, train.resolution)
    objection = _UNREADABLE if scan.image.problem else None
    return Fit(Grade.EXACT, float(train.pulses.times[0]), objection) if fits else None


def _fit_start(train: Train, scan: Scan, period: float) -> Fit:
    zero = train.start + scan.image.discarded_by_user * period
    if scan.image.problem:
        return Fit(Grade.NEAR, zero, _UNREADABLE)
    if train.stop < zero + scan.duration - period:
        if train.stop < train.acquisition.stop:
            return Fit(Grade.PACE, zero, Finding(Kind.NEXT_START_TOO_SOON))
        return Fit(Grade.NEAR, zero, Finding(Kind.ENDS_BEFORE_SCAN))
    if scan.discarded_by_scanner:
        return Fit(Grade.EXACT, zero, Finding(Kind.START_AROUND_DISCARDS))
    return Fit(Grade.EXACT, zero)


def fit_count(beats: Beats, scan: Scan, align: Align) -> Fit:
    """Hold the number of pulses against the scan's volumes."""
    n_pulses = len(beats.due)
    stored = scan.image.volumes + scan.noise_volumes
    # Some scanners send pulses for the volumes that they discard, and some do not.
    surplus_if_pulsed = n_pulses - beats.a_volume * (stored + scan.discarded)
    surplus_if_not = surplus_if_pulsed + beats.a_volume * scan.discarded_by_scanner
    are_pulsed = abs(surplus_if_pulsed) <= abs(surplus_if_not)
    surplus = surplus_if_pulsed if are_pulsed else surplus_if_not
    n_before = scan.discarded if are_pulsed else scan.discarded - scan.discarded_by_scanner
    from_first = _volume_at(beats, beats.a_volume * n_before, scan)
    from_last = _volume_at(beats, n_pulses - beats.a_volume * stored, scan)

    may_lack_end = beats.cut_at_end and surplus_if_pulsed < 0
    may_lack_start = beats.cut_at_start and surplus < 0
    if not surplus and not may_lack_end:
        pulsed = are_pulsed if scan.discarded_by_scanner else None
        return Fit(Grade.EXACT, from_first, discards_pulsed=pulsed)
    grade = _grade(n_pulses, surplus, is_cut=may_lack_start or may_lack_end)
    # Counting from the first pulse needs to know whether that is of a discarded volume.
    is_first_unclear = bool(scan.discarded_by_scanner) and (
        may_lack_end or surplus_if_pulsed == -surplus_if_not
    )
    aligned = (Finding(Kind.ALIGNED, n_pulses, end=align),)
    if align == "first" and not may_lack_start and not is_first_unclear:
        return Fit(grade, from_first, remarks=aligned)
    if align == "last" and not may_lack_end:
        return Fit(grade, from_last, remarks=aligned)
    if may_lack_end:
        end: Align = None if align or is_first_unclear else "first"
        return Fit(grade, from_first, Finding(Kind.MAY_END_WITHIN, n_pulses, end=end))
    if may_lack_start:
        end = None if align else "last"
        return Fit(grade, from_last, Finding(Kind.MAY_BEGIN_WITHIN, n_pulses, end=end))
    return Fit(grade, from_first, Finding(Kind.COUNT_DIFFERS, n_pulses))


def _grade(n_pulses: int, surplus: int, *, is_cut: bool) -> Grade:
    if not surplus:
        return Grade.EXACT
    if abs(surplus) <= NEAR_PULSES or is_cut:
        return Grade.NEAR
    return Grade.ROUGH if 0.5 <= n_pulses / (n_pulses - surplus) <= 2 else Grade.PACE


def _volume_at(beats: Beats, pulse: int, scan: Scan) -> float:
    """Return when the volume of this pulse began. The pulse may lie outside the train."""
    due, a_volume, period = beats.due, beats.a_volume, scan.repetition_time or 0
    if pulse < 0:
        return float(due[-a_volume] - (len(due) - a_volume - pulse) // a_volume * period)
    if pulse >= len(due):
        return float(due[0] + pulse // a_volume * period)
    return float(due[pulse])
