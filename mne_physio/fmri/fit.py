"""How well one train of pulses fits one scan, and where the first stored volume then lies."""

import enum
import math
from typing import NamedTuple

import numpy as np

from .._options import Align
from ..recording.upsample import Floats
from ..triggers.runs import Run
from ..triggers.trains import SLICE_SECONDS
from .scans import Scan

# Sidecars round the repetition time, and two clocks drift.
_TR_TOLERANCE = 0.01
# A train that lost pulses at an end, or gained some there, may still be a run's.
NEAR_PULSES = 2
_PASS_ALIGN = 'Pass align="first" or align="last" to say which end is right'


class Grade(enum.IntEnum):
    """How much of a scan's train is there."""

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
    # The first stored volume, or near it. That is good enough to tell runs apart.
    zero: float
    # Why ``zero`` is not good enough to write the run, and what to pass.
    doubt: str = ""
    # What was irregular about a run that can be written.
    remark: str = ""
    # Whether it counts on pulses for the volumes that the scanner discarded, if there are any.
    discards_pulsed: bool | None = None


class _Beats(NamedTuple):
    """A train in terms of one scan's volumes."""

    due: Floats
    a_volume: int
    # Whether the recording began too late, or ended too early, to show a further pulse.
    cut_at_start: bool
    cut_at_end: bool


def fit_train(run: Run, scan: Scan, align: Align) -> Fit | None:
    """Return the fit, or None if the train cannot be the scan's at all."""
    if scan.volume_timing:
        return _fit_by_timing(run, scan)
    if not scan.repetition_time:
        return (
            Fit(Grade.NEAR, run.start, unreadable(scan))
            if run.until or run.train.interval
            else None
        )
    if run.mode == "start":
        return _fit_start(run, scan, scan.repetition_time)
    if (beats := _beats(run, scan, scan.repetition_time)) is None:
        return None
    if scan.image.problem:
        return Fit(Grade.NEAR, run.start + scan.lead_in, unreadable(scan))
    fit = _fit_count(beats, scan, align)
    # A button press that falls near the beat, just before or after a train, lengthens it.
    trimmed = _without_strays(beats, run.resolution)
    if len(trimmed.due) < len(beats.due):
        if (other := _fit_count(trimmed, scan, align)).grade is Grade.EXACT or align:
            return other._replace(remark=other.remark or "a pulse off the beat is not counted")
        if fit.grade is Grade.EXACT:
            return fit._replace(doubt=f"its first or last pulse is off the beat. {_PASS_ALIGN}")
    return fit


def unreadable(scan: Scan) -> str:
    """Say why a scan's length or pace is unknown, and what to do."""
    problem = scan.image.problem or "its sidecar has no RepetitionTime"
    return f"{problem}. Fetch or mend it"


def fits_timing(times: Floats, scan: Scan, resolution: float) -> bool:
    """Tell whether pulses are those that a scan's VolumeTiming lists."""
    timing = np.array(scan.volume_timing) - scan.volume_timing[0]
    slack = 2 * resolution + 0.05 * np.diff(timing).min() + 1e-3 * timing
    return len(times) == len(timing) and bool((np.abs(times - times[0] - timing) <= slack).all())


def _fit_by_timing(run: Run, scan: Scan) -> Fit | None:
    if run.until is not None:
        lasts = abs(run.until - run.start - scan.duration) < np.diff(scan.volume_timing).min()
        fits = lasts or (run.mode == "start" and run.until - run.start > scan.duration)
    else:
        fits = fits_timing(run.train.times, scan, run.resolution)
    doubt = unreadable(scan) if scan.image.problem else ""
    return Fit(Grade.EXACT, float(run.train.times[0]), doubt) if fits else None


def _fit_start(run: Run, scan: Scan, period: float) -> Fit:
    zero = run.start + scan.image.discarded_by_user * period
    if scan.image.problem:
        return Fit(Grade.NEAR, zero, unreadable(scan))
    if run.stop < zero + scan.duration - period:
        if run.stop < run.acquisition.stop:
            return Fit(Grade.PACE, zero, "another pulse comes before its end")
        return Fit(Grade.NEAR, zero, "the recording ends before it does")
    if scan.discarded_by_scanner:
        return Fit(Grade.EXACT, zero, "its pulse may come before or after the discarded volumes")
    return Fit(Grade.EXACT, zero)


def _beats(run: Run, scan: Scan, period: float) -> _Beats | None:
    due, count = run.train.due, 1
    if run.mode == "held":
        # The line falls during the last volume, or at its end.
        slack = 0.1 * period + 2 * run.resolution + 2e-4 * (run.stop - run.start)
        due = run.start + period * np.arange(math.ceil((run.stop - run.start - slack) / period))
        return _Beats(due, 1, False, run.stop >= run.acquisition.stop) if len(due) else None
    if not (count := _pulses_a_volume(run, scan, period)):
        return None
    step = float(np.diff(due).max()) * 1.05 + run.resolution
    return _Beats(
        due, count, due[0] - step <= run.acquisition.start, due[-1] + step >= run.acquisition.stop
    )


def _pulses_a_volume(run: Run, scan: Scan, period: float) -> int:
    """Return how many pulses mark a volume, or 0 if the train does not keep the scan's pace."""
    due = run.train.due
    if len(due) < 2:
        return 0
    counts = {1, *scan.slice_pulses}
    if run.train.interval < SLICE_SECONDS and not scan.has_slice_timing:
        counts.add(round(period / run.train.interval))
    if due[1] - due[0] < min(SLICE_SECONDS, period / 4):  # a line that doubles every pulse
        counts.add(2)
    for count in sorted(counts - {0}):
        steps = np.diff(due[::count])
        if not len(steps):
            continue
        steady = np.abs(steps - steps.mean()).max() <= 0.05 * period + 2 * run.resolution
        if steady and abs(steps.mean() - period) <= _TR_TOLERANCE * period + run.resolution / len(
            steps
        ):
            return count
    return 0


def _without_strays(beats: _Beats, resolution: float) -> _Beats:
    """Drop pulses at the ends that keep the beat far less well than all the others."""
    margin = 4  # a train goes on across two missing pulses
    if beats.a_volume > 1 or len(beats.due) < 3 * margin:
        return beats
    steps = np.diff(beats.due)
    inner = steps[margin:-margin]
    errors = np.abs(steps - inner.mean())
    slack = max(1.5 * resolution, 3 * errors[margin:-margin].max(), 0.005)
    # The error of a stray is spread over the missing pulses that lie between it and the train.
    ends = []
    for side in (steps[:margin], steps[: -margin - 1 : -1]):
        spread = int(np.argmin(np.append(np.isclose(side, side[0], rtol=0, atol=1e-9), False)))
        ends.append(spread * (spread * abs(side[0] - inner.mean()) > slack))
    return beats._replace(due=beats.due[ends[0] : len(beats.due) - ends[1]])


def _fit_count(beats: _Beats, scan: Scan, align: Align) -> Fit:
    due, count, period = beats.due, beats.a_volume, scan.repetition_time or 0
    stored, by_user = scan.image.volumes + scan.noise_volumes, scan.image.discarded_by_user
    # Some scanners send pulses for the volumes that they discard, and some do not.
    skips = {True: by_user + scan.discarded_by_scanner, False: by_user}
    errors = {pulsed: len(due) - count * (stored + skip) for pulsed, skip in skips.items()}
    pulsed = min(errors, key=lambda reading: abs(errors[reading]))
    error, has_discards = errors[pulsed], bool(scan.discarded_by_scanner)
    from_first = float(due[0] + skips[pulsed] * period)
    if count * skips[pulsed] < len(due):
        from_first = float(due[count * skips[pulsed]])
    from_last = float(due[-count] - (stored - 1) * period)
    if count * stored <= len(due):
        from_last = float(due[-count * stored])

    may_lack_end = beats.cut_at_end and errors[True] < 0
    if not error and not may_lack_end:
        return Fit(Grade.EXACT, from_first, discards_pulsed=pulsed if has_discards else None)
    may_lack_start = beats.cut_at_start and error < 0
    grade = Grade.ROUGH if 0.5 <= len(due) / (len(due) - error) <= 2 else Grade.PACE
    if abs(error) <= NEAR_PULSES or may_lack_start or may_lack_end:
        grade = Grade.NEAR if error else Grade.EXACT
    found = f"{len(due)} pulses for {scan.describe()}"
    is_tie = has_discards and (may_lack_end or errors[True] == -errors[False])
    if align == "first" and not may_lack_start and not is_tie:
        return Fit(grade, from_first, remark=f"{found}, aligned at the first")
    if align == "last" and not may_lack_end:
        return Fit(grade, from_last, remark=f"{found}, aligned at the last")
    if may_lack_end:
        advice = "" if align or is_tie else '. To write what there is, pass align="first"'
        return Fit(grade, from_first, f"the recording may end within it: {found}{advice}")
    if may_lack_start:
        advice = "" if align else '. To write what there is, pass align="last"'
        return Fit(grade, from_last, f"the recording may begin within it: {found}{advice}")
    return Fit(grade, from_first, f"{found}. {_PASS_ALIGN}")
