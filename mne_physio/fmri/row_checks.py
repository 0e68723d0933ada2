"""Holding a row that the user stated against the pulses and the image. The row wins."""

import bisect
from collections.abc import Sequence
from typing import NamedTuple

from .._options import Align
from ..bids.scans import Scan
from ..sheets.run_rows import StatedRun
from ..triggers.trains import Train
from .align import aligned, counts_from_end, expects_miscounts
from .findings import Finding, Kind
from .fit import Fit, fit_train
from .pace import MOST_DRIFT_SECONDS, PACE_TOLERANCE

# What matching would say of the train, and holds whoever placed it.
_LASTING_REMARKS = (Kind.DRIFT, Kind.NOISE_ASSUMED)


class Checked(NamedTuple):
    """A row, with the time zero that ``align`` gives it, and what speaks against it."""

    row: StatedRun
    findings: tuple[Finding, ...] = ()
    interval: float | None = None


class RowChecker:
    """Checks the rows of one recording."""

    def __init__(self, trains: Sequence[Train], align: Align, *, is_printed: bool) -> None:
        """``is_printed`` says that the table began as one that we printed."""
        self._trains, self._align, self._is_printed = trains, align, is_printed
        self._starts = [train.acquisition.origin + train.start for train in trains]
        self._stops = [train.acquisition.origin + train.stop for train in trains]

    def check(self, row: StatedRun, scan: Scan) -> Checked:
        """Check a row of a scan whose volumes are known."""
        train = self._train_in(row, scan)
        fit = fit_train(train, scan) if train else None
        if train and fit:
            checked = self._by_pulses(row, scan, train, fit)
        else:
            checked = self._by_length(row, scan)
            if train:
                finding = Finding(Kind.ROW_AT_OTHER_PACE, len(train.pulses.times))
                checked = checked._replace(findings=(finding, *checked.findings))
            elif self._trains:
                checked = checked._replace(
                    findings=(Finding(Kind.ROW_WITHOUT_PULSES), *checked.findings)
                )
        length = (row.stop or 0) - checked.row.time_zero
        # The noise volumes after a run need no physiology.
        needed = scan.duration - scan.noise.after * (scan.repetition_time or 0)
        if row.stop and length < needed - _slack(scan) and not self._ends_with(row.stop, train):
            finding = Finding(Kind.ROW_TOO_SHORT, seconds=(length,))
            return checked._replace(findings=(*checked.findings, finding))
        return checked

    def _train_in(self, row: StatedRun, scan: Scan) -> Train | None:
        """Return the train that shares most of a row's time."""
        start = row.time_zero
        stop = row.stop if row.stop and row.zero is None else start + scan.duration
        places = range(bisect.bisect(self._stops, start), bisect.bisect_left(self._starts, stop))
        shared = {i: min(stop, self._stops[i]) - max(start, self._starts[i]) for i in places}
        return self._trains[max(shared, key=shared.__getitem__)] if shared else None

    def _ends_with(self, stop: float, train: Train | None) -> bool:
        """Tell whether a printed row stops where its acquisition does, which its note said."""
        end = train.acquisition.origin + train.acquisition.stop if train else 0
        return self._is_printed and abs(stop - end) <= MOST_DRIFT_SECONDS

    def _by_pulses(self, row: StatedRun, scan: Scan, train: Train, fit: Fit) -> Checked:
        from_end, fit = aligned(fit, "last"), aligned(fit, self._align)
        if row.zero is None and expects_miscounts(self._align) and not fit.objection:
            zero = train.acquisition.in_recording(fit.zero)
            return Checked(row._replace(zero=zero), fit.remarks, fit.interval)
        findings = [remark for remark in fit.remarks if remark.kind in _LASTING_REMARKS]
        if row.zero is None and counts_from_end(self._align):
            row, by_length, _ = self._by_length(row, scan)
            findings += by_length
        if finding := self._against_pulses(row, scan, train, fit, from_end):
            findings.insert(0, finding)
        elif row.zero is None and scan.lead_in and fit.objection:
            findings.insert(0, Finding(Kind.ROW_WITH_DISCARDS))
        return Checked(row, tuple(findings), fit.interval)

    def _against_pulses(
        self, row: StatedRun, scan: Scan, train: Train, fit: Fit, from_end: Fit
    ) -> Finding | None:
        zero = row.time_zero
        slack = max(MOST_DRIFT_SECONDS, 2 * train.resolution)
        by_fit = train.acquisition.in_recording(fit.zero)
        kind = fit.objection.kind if fit.objection else None
        if kind is Kind.START_AROUND_DISCARDS and -slack <= zero - by_fit <= scan.lead_in + slack:
            return None
        if kind is not Kind.COUNT_DIFFERS:
            is_off = abs(zero - by_fit) > slack
            return Finding(Kind.ROW_OFF_THE_PULSES, seconds=(zero, by_fit)) if is_off else None
        by_last = train.acquisition.in_recording(from_end.zero)
        # Such a zero was chosen: by the user, or with ``align`` when the table was printed.
        was_chosen = self._is_printed and row.zero is not None and abs(zero - by_fit) <= slack
        if was_chosen or abs(zero - by_last) <= slack:
            return None
        return Finding(Kind.ROW_AGAINST_COUNT, len(train.pulses.times), (zero, by_last))

    def _by_length(self, row: StatedRun, scan: Scan) -> Checked:
        length = (row.stop or 0) - row.time_zero
        begins_at_zero = (
            row.zero is None and not expects_miscounts(self._align) and not scan.lead_in
        )
        if begins_at_zero and length > scan.duration + _slack(scan):
            return Checked(row, (Finding(Kind.ROW_TOO_LONG, seconds=(length,)),))
        return without_pulses(row, scan, self._align, has_duration=True)


def without_pulses(row: StatedRun, scan: Scan, align: Align, *, has_duration: bool) -> Checked:
    """Align a row that has no zero by its stop, or say why its start may not be time zero."""
    if row.zero is not None:
        return Checked(row)
    if counts_from_end(align):
        if row.stop is None or not has_duration:
            return Checked(row, (Finding(Kind.ROW_NOT_ALIGNED),))
        return Checked(row._replace(zero=round(row.stop - scan.duration, 9)))
    if scan.lead_in:
        return Checked(row, (Finding(Kind.ROW_WITH_DISCARDS),))
    return Checked(row)


def _slack(scan: Scan) -> float:
    """Return by how much a row's length may miss a scan's: by drift, and by half a volume."""
    return min(PACE_TOLERANCE * scan.duration, scan.seconds_to(1) / 4) + scan.seconds_to(1) / 2
