"""One row of a table of runs, as times. An error in a row is final, and says how to mend it."""

import math
import re
from typing import NamedTuple

from .._delimited import Row
from .run_sheet import EMPTY, RunSheet
from .typed_times import HOUR, time_of_day
from .workbook import kind_of, require_result

_WHOLE_MINUTES = re.compile(r"(\d{2,3}):(\d\d):00(?:\.0+)?")


class StatedRun(NamedTuple):
    """A row. Times are seconds on the recording's time axis."""

    # The table's name and the row's number, for messages.
    where: str
    run: str
    zero: float | None
    start: float | None
    stop: float | None
    file: str
    # The seconds since midnight, if its beginning could be a time of day.
    time_of_day: float | None
    # Whether its stop is the word "end".
    lasts_to_the_end: bool
    # Its last time if Excel's cells mean hours and minutes, as they may. Infinite if it would then
    # stop before it begins.
    reach_in_hours: float | None
    # A sentence for an error about its times, where a spreadsheet may have changed one.
    hint: str

    @property
    def has_placeholder(self) -> bool:
        """Whether its label is one that programs write for an empty cell. People use those too."""
        return self.run.lower() in EMPTY

    @property
    def time_zero(self) -> float:
        """Its zero or, without one, its start."""
        return self.begins if self.zero is None else self.zero

    @property
    def begins(self) -> float:
        """The earlier of its start and its time zero."""
        return min(time for time in (self.start, self.zero) if time is not None)


def stated_run(table: RunSheet, row: Row, decimal_mark: str) -> StatedRun:
    """Read a row that names a run."""
    where, label, hint = table.where(row), table.label(row), _hint(table, row)
    times = _times(table, row, decimal_mark)
    if not times.keys() & {"zero", "start"}:
        raise ValueError(f"{where}: {label} has neither zero nor start. Fill one in.")
    begun, stop = _begun_and_stop(times)
    if stop is not None and stop <= begun:
        advice = "Correct its stop" if "stop" in times else "Correct its duration"
        raise ValueError(
            f"{where}: stop must come after start and zero, but {stop:g} s is not later than "
            f"{begun:g} s. {advice}, or delete the row. A number without a unit is read as "
            f"seconds.{hint}"
        )
    return StatedRun(
        where=where,
        run=label,
        zero=times.get("zero"),
        start=times.get("start"),
        stop=stop,
        file=table.cell(row, "file").removeprefix("'"),
        time_of_day=time_of_day(table.cell(row, "start") or table.cell(row, "zero")),
        lasts_to_the_end=table.lasts_to_the_end(row),
        reach_in_hours=_reach_in_hours(table, row, times),
        hint=hint,
    )


def _times(table: RunSheet, row: Row, decimal_mark: str) -> dict[str, float]:
    cells = table.time_cells(row)
    if "stop" in cells:
        cells.pop("duration", None)
    for meaning in ("run", "file", *cells):
        if meaning in table.columns:
            require_result(table.cell(row, meaning), table.where(row), table.columns[meaning].name)
    times = {}
    for meaning, cell in cells.items():
        if (seconds := table.seconds(row, meaning, decimal_mark)) is None:
            column = table.columns[meaning]
            other_cure = " If that column holds remarks, rename it." if column.is_synonym else ""
            raise ValueError(
                f"{table.where(row)}: {column.name}: {cell!r} is no time. Write one such as 90, "
                f"90 s or 1:30.{other_cure}"
            )
        times[meaning] = round(seconds, 9)
    return times


def _begun_and_stop(times: dict[str, float]) -> tuple[float, float | None]:
    """Return the later of start and zero, and the stop. A duration counts from the start."""
    beginnings = [times[meaning] for meaning in ("start", "zero") if meaning in times]
    if "duration" in times:
        return max(beginnings), round(beginnings[0] + times["duration"], 9)
    return max(beginnings), times.get("stop")


def _reach_in_hours(table: RunSheet, row: Row, times: dict[str, float]) -> float | None:
    stored = dict(times)
    for meaning in times:
        column = table.columns[meaning]
        is_stated = column.shows_seconds or column.unit == HOUR
        if kind_of(table.cell(row, meaning)) == "h:mm" and not is_stated:
            stored[meaning] *= 60
    if stored == times:
        return None
    begun, stop = _begun_and_stop(stored)
    if stop is None:
        return begun
    return stop if stop > begun else math.inf


def _hint(table: RunSheet, row: Row) -> str:
    for cell in table.time_cells(row).values():
        if (clock := _WHOLE_MINUTES.fullmatch(cell)) and int(clock[1]) >= 24:
            first, second = int(clock[1]), int(clock[2])
            return (
                f" Excel makes {first + second / 60:.4g} hours of a typed {first}:{second:02}. If "
                f"minutes are meant, write {60 * first + second}, in a cell formatted as a number."
            )
    return ""
