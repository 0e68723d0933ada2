"""Warnings of what a table of runs says, and its rows do not use."""

import bisect
import re
from collections.abc import Sequence

from .._delimited import Row
from .messages import warn
from .run_columns import TIMES, unit_in
from .run_sheet import RunSheet
from .typed_times import parse_seconds, units_shown

# What ``mne-physio runs`` prints beside the columns that are read.
_PRINTED = ("pulses", "interval", "missing", "extra")
_OTHER_UNIT = re.compile(
    r"\b(minute[ns]?|mins?|hours?|ms|msec|milliseconds?|samples|volumes|TRs)\b", re.IGNORECASE
)
_SAME_SECONDS = 0.001


def warn_of_unused_parts(
    table: RunSheet, rows: list[Row], edges: Sequence[tuple[float, float | None]]
) -> None:
    """Check the rows that name runs. ``edges`` has each one's beginning and its stop."""
    _warn_of_text_around(table)
    _warn_of_bare_numbers(table, rows)
    _warn_of_other_durations(table, rows)
    open_ended = [row for row, (_, stop) in zip(rows, edges, strict=True) if stop is None]
    _warn_of_unused_numbers(table, [row for row in open_ended if not table.lasts_to_the_end(row)])
    if open_ended and not table.is_printed:
        _warn_of_nameless_rows(table, rows, edges)


def _warn_of_text_around(table: RunSheet) -> None:
    """Report a run above the names, or a unit beside the runs. A mere title changes nothing."""
    for row in table.sheet.above:
        has_times = any(parse_seconds(cell, 1, ".") is not None for cell in row.cells[1:])
        text = " ".join(filter(None, row.cells))
        if has_times or _OTHER_UNIT.search(text):
            warn(f"{table.where(row)}: {text[:60]!r} is above the columns' names, and is not used.")
            return
    unused = table.unused_columns()
    for row in table.sheet.rows:
        if table.names_run(row) or table.is_printed:
            others = (row.cells[place] for place in unused)
            units = [cell for cell in others if len(cell) > 1 and unit_in(cell) not in (None, 1)]
        else:
            units = [
                cell for cell in row.cells if _OTHER_UNIT.search(cell) and not cell[0].isdigit()
            ]
        if units:
            warn(
                f"{table.where(row)}: {units[0][:60]!r} is not used. Write a unit in the name of "
                "each column of times, as in 'start (min)'."
            )
            return


def _warn_of_bare_numbers(table: RunSheet, rows: list[Row]) -> None:
    """Say that numbers without a unit are seconds, if other times have another unit."""
    bare, has_other_unit = [], False
    for row in rows:
        for meaning, cell in table.time_cells(row).items():
            units = {unit or table.columns[meaning].unit for unit in units_shown(cell)}
            has_other_unit |= bool(units - {None, 1})
            if None in units and table.seconds(row, meaning):
                bare.append((row, table.columns[meaning].name, cell))
    if bare and has_other_unit:
        row, name, cell = bare[0]
        warn(
            f"{table.where(row)}: {cell} under {name} has no unit and is read as seconds, although "
            f"other times have another unit. Name the column as in '{name} (min)' or '{name} (s)'."
        )


def _warn_of_other_durations(table: RunSheet, rows: list[Row]) -> None:
    def agrees(row: Row, mark: str) -> bool:
        zero, start, stop, duration = (table.seconds(row, meaning, mark) for meaning in TIMES)
        if stop is None or duration is None:
            return True
        lengths = (stop - time for time in (start, zero) if time is not None)
        return any(abs(length - duration) <= _SAME_SECONDS for length in lengths)

    if wrong := [row for row in rows if not (agrees(row, ".") or agrees(row, ","))]:
        warn(f"{table.where(wrong[0])}: its stop and its duration disagree. The stop is used.")


def _warn_of_unused_numbers(table: RunSheet, open_ended: list[Row]) -> None:
    """Name the columns that may say where these rows end."""
    unused = [
        name
        for place, name in table.unused_columns().items()
        if place not in table.remarks
        and not (table.is_printed and name.lower() in _PRINTED)
        and any(parse_seconds(row.cells[place], 1, ".") is not None for row in open_ended)
        and not _counts_rows([row.cells[place] for row in table.sheet.rows])
    ]
    if unused:
        warn(
            f"{table.where(open_ended[0])}: it has no stop, and the numbers under {unused} are not "
            "used. If those say where it ends, call their column stop or duration."
        )


def _counts_rows(cells: list[str]) -> bool:
    return len(cells) > 1 and cells == [str(number) for number in range(1, len(cells) + 1)]


def _warn_of_nameless_rows(
    table: RunSheet, rows: list[Row], edges: Sequence[tuple[float, float | None]]
) -> None:
    """Say if a run without a stop goes on over a row whose label is missing."""
    runs = sorted(
        (begins, stop is None, table.label(row))
        for row, (begins, stop) in zip(rows, edges, strict=True)
    )
    for row in (row for row in table.sheet.rows if not table.names_run(row)):
        if begins := table.seconds(row, "start") or table.seconds(row, "zero"):
            place = bisect.bisect_left(runs, (begins,))
            _, is_open_ended, label = runs[place - 1]
            if place and is_open_ended:
                warn(
                    f"{table.where(row)}: it names no run and is not used, so it does not end "
                    f"{label}. Give that row a stop."
                )
                return
