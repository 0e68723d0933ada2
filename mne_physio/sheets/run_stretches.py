"""The rows of a user's table as stretches of a recording."""

import bisect
from collections import Counter
from collections.abc import Sequence

from ..bids.names import loosely
from ..recording.acquisitions import Stretch, acquisitions
from ..recording.model import Recording
from ..recording.timeline import segment_edges
from .run_table import RunTable, StatedRun

# Rounding in a spreadsheet can put the last run's stop a little past the end.
_PAST_THE_END_SECONDS = 1.0


def checked_rows(recording: Recording, table: RunTable) -> list[StatedRun]:
    """Return a recording's rows, each of which names a run of its own."""
    rows, others = list(table.rows), list(table.other_rows)
    if others and others != rows:
        rows = _settled_by_length(recording, rows, others, table.doubtful_cell)
    counts = Counter(loosely(row.run) for row in rows)
    if blank := [row for row in rows if row.has_placeholder and counts[loosely(row.run)] > 1]:
        recording.warn(
            f"{blank[0].where}: {len(blank)} rows have a label such as {blank[0].run}, and are "
            "taken to name no run. If they are parts, give each a label of its own."
        )
        rows = [row for row in rows if not (row.has_placeholder and counts[loosely(row.run)] > 1)]
    seen: set[str] = set()
    for row in rows:
        if loosely(row.run) in seen:
            raise ValueError(f"{row.where}: {row.run} is stated twice.")
        seen.add(loosely(row.run))
    return rows


def _settled_by_length(
    recording: Recording, likelier: list[StatedRun], other: list[StatedRun], doubtful_cell: str
) -> list[StatedRun]:
    """Choose between the two meanings of a mark, by which of them stays within the recording."""
    end = segment_edges(recording)[-1] + _PAST_THE_END_SECONDS
    inside = [
        rows
        for rows in (likelier, other)
        if all(max(row.zero or 0, row.start or 0, row.stop or 0) <= end for row in rows)
    ]
    if len(inside) == 2:
        row = next(row for row, twin in zip(likelier, other, strict=True) if row != twin)
        until = f" to {row.stop:.10g}" if row.stop else ""
        recording.warn(
            f"{doubtful_cell} could have a decimal mark or a mark of thousands. {row.run} is taken "
            f"to be from {row.begins:.10g}{until} s. Write thousands without a mark, and decimals "
            "with a fourth digit."
        )
    return inside[0] if inside else likelier


class StatedStretches:
    """Finds the stretch of a recording that each of its rows states."""

    def __init__(self, recording: Recording, rows: Sequence[StatedRun]) -> None:
        self._recording = recording
        self._acquisitions = acquisitions(recording)
        self._ends = [one.in_recording(one.stop) for one in self._acquisitions]
        self._last_of_segment = {one.segment: one for one in self._acquisitions}
        self._beginnings = sorted(row.begins for row in rows)

    def of(self, row: StatedRun, duration: float = 0.0) -> Stretch:
        """Return a row's stretch. Without a stop it lasts ``duration``, or until the next row."""
        zero = row.time_zero
        start = row.begins if row.start is None else row.start
        later_time, end = max(start, zero), self._ends[-1]
        for time in (start, later_time):
            if not 0 <= time < end:
                raise ValueError(
                    f"{row.where}: {time:g} s is outside the recording, which lasts {end:g} s."
                )
        first = self._acquisitions[bisect.bisect_right(self._ends, later_time)]
        origin, last = first.origin, self._last_of_segment[first.segment]
        stop = row.stop or min(self._default_stop(later_time, zero, duration), origin + first.stop)
        if stop > origin + last.stop + _PAST_THE_END_SECONDS:
            what = "recording" if last is self._acquisitions[-1] else "segment in which it starts"
            raise ValueError(
                f"{row.where}: {stop:g} s is past the end of the {what}, {origin + last.stop:g} s."
            )
        if not row.stop and stop < zero + duration - _PAST_THE_END_SECONDS:
            self._recording.warn(
                f"{row.run} lasts {duration:g} s, but the acquisition ends after {stop - zero:g} s."
            )
        # A stop that the user stated may lie in a later acquisition.
        place = min(bisect.bisect_left(self._ends, stop), len(self._ends) - 1)
        reached = self._acquisitions[place]
        reach = first._replace(stop=reached.stop if reached.segment == first.segment else last.stop)
        return Stretch(reach, min(start, zero) - origin, stop - origin, zero - origin)

    def _default_stop(self, after: float, zero: float, duration: float) -> float:
        if duration:
            return zero + duration
        following = bisect.bisect_right(self._beginnings, after)
        return self._beginnings[following] if following < len(self._beginnings) else self._ends[-1]
