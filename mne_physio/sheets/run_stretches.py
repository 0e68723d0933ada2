"""The rows of a user's table as stretches of a recording."""

import bisect
from collections import Counter
from collections.abc import Sequence

from ..recording.acquisitions import Stretch, acquisitions, known_pauses
from ..recording.model import Recording
from ..recording.timeline import segment_edges
from .run_remarks import left_out_message
from .run_rows import StatedRun
from .run_table import Reading, RunTable

# Rounding in a spreadsheet can put the last run's stop a little past the end.
_PAST_THE_END_SECONDS = 1.0
# People round the time of day, and their watch is not the computer's clock.
_CLOCK_SLACK, _DAY = 300, 86_400


def checked_table(recording: Recording, table: RunTable) -> RunTable:
    """Return a table with only the reading of it that fits the recording."""
    errors: list[ValueError] = []
    for reading in table.readings:
        rows = _without_placeholders(recording, _likelier_rows(recording, reading))
        _warn_of_times_of_day(recording, rows)
        stretches = StatedStretches(recording, rows)
        try:
            for row in rows:
                stretches.of(row)
        except ValueError as error:
            errors.append(error)
            continue
        _warn_of_hours_and_minutes(recording, rows)
        if errors and reading.left_out:
            recording.warn(left_out_message(errors[0], reading.left_out))
        return table._replace(readings=(Reading(tuple(rows)),))
    raise errors[0]


def _without_placeholders(recording: Recording, rows: list[StatedRun]) -> list[StatedRun]:
    """Leave out rows that share a label such as NA. People repeat "none" as they do any label."""
    counts = Counter(row.run.lower() for row in rows if row.has_placeholder)
    labels = {label for label, count in counts.items() if count > 1 and label != "none"}
    if blank := [row for row in rows if row.run.lower() in labels]:
        recording.warn(
            f"{blank[0].where}: {len(blank)} rows have a label such as {blank[0].run}, and are "
            "taken to name no run. If they are parts, give them another label."
        )
    return [row for row in rows if row.run.lower() not in labels]


def _warn_of_times_of_day(recording: Recording, rows: list[StatedRun]) -> None:
    """Warn if the rows would also begin within the recording by the clock on the wall."""
    began, timed = recording.start_local, [row for row in rows if row.time_of_day is not None]
    if began is None or not timed:
        return
    last = acquisitions(recording)[-1]
    lasts = last.origin + last.stop + sum(known_pauses(recording))
    start = 3600 * began.hour + 60 * began.minute + began.second

    def fits(row: StatedRun) -> bool:
        clock = row.time_of_day or 0.0
        # Where clocks have twelve hours, 2:05 is in the afternoon too.
        times = [clock, clock + _DAY / 2] if 3600 <= clock < _DAY / 2 else [clock]
        later = [(time - start + _CLOCK_SLACK) % _DAY - _CLOCK_SLACK for time in times]
        return any(time <= lasts for time in later)

    first = timed[0]
    is_the_same = not start and all(row.time_of_day in (row.start, row.zero) for row in timed)
    if all(map(fits, timed)) and not is_the_same:
        recording.warn(
            f"{first.where}: {first.run} is taken to begin {first.begins:g} s into the recording. "
            f"But that began at {began:%H:%M:%S}, so the table could hold times of day. If it "
            "does, write the seconds since the start."
        )


def _warn_of_hours_and_minutes(recording: Recording, rows: list[StatedRun]) -> None:
    """Warn if the rows would also fit with a workbook's ``0:10`` as the ten minutes it stores."""
    end = segment_edges(recording)[-1] + _PAST_THE_END_SECONDS
    doubtful = [row for row in rows if row.reach_in_hours is not None]
    if doubtful and all((row.reach_in_hours or 0) <= end for row in doubtful):
        recording.warn(
            f"{doubtful[0].where}: a cell that shows 0:10 is read as 10 s, but the rows would also "
            "fit if it meant 10 min. Say which you mean: write mm:ss or hh:mm in a row below the "
            "columns' names."
        )


def _likelier_rows(recording: Recording, reading: Reading) -> list[StatedRun]:
    """Choose between the two meanings of a mark, by which stays within the recording."""
    likelier, other = list(reading.rows), list(reading.other_rows)
    if not other or other == likelier:
        return likelier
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
            f"{reading.doubtful_cell} could have a decimal mark or a mark of thousands. "
            f"{row.run} is taken to be from {row.begins:.10g}{until} s. Write thousands without a "
            "mark, and decimals with a fourth digit."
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
                    f"{row.where}: {time:g} s is outside the recording, which lasts {end:g} s. "
                    f"Write the time since the recording began.{row.hint}"
                )
        if row.lasts_to_the_end and not row.stop and later_time < self._beginnings[-1]:
            raise ValueError(
                f"{row.where}: its stop is 'end', but another row begins later. Write a time there."
            )
        first = self._acquisitions[bisect.bisect_right(self._ends, later_time)]
        origin, last = first.origin, self._last_of_segment[first.segment]
        stop = row.stop or min(self._default_stop(later_time, zero, duration), origin + first.stop)
        if stop > origin + last.stop + _PAST_THE_END_SECONDS:
            what = "recording" if last is self._acquisitions[-1] else "segment in which it starts"
            raise ValueError(
                f"{row.where}: {stop:g} s is past the end of the {what}, {origin + last.stop:g} s. "
                f"Correct where the row ends.{row.hint}"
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
