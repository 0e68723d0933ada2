"""Columns of a table of runs that hold remarks, and have one of our names by chance.

All the cells of a column must show that. One bad cell is a slip, and must not cost its column.
"""

import math
import re
from collections.abc import Sequence

from .._delimited import Row
from .messages import warn
from .run_columns import Column, namesakes
from .run_sheet import EMPTY, THE_END, RunSheet
from .typed_times import parse_seconds, time_of_day
from .workbook import kind_of

_STIMULUS = re.compile(
    r"\.(png|jpe?g|gif|bmp|tiff?|webp|svg|wav|mp3|m4a|aac|ogg|flac|aiff?|wma|"
    r"mp4|m4v|mpe?g|avi|mov|mkv|wmv|webm|ogv|flv)$",
    re.IGNORECASE,
)


def without_remarks(table: RunSheet) -> RunSheet:
    """Leave those columns out, and refuse two that claim the same meaning."""
    rows = [row for row in table.sheet.rows if table.names_run(row)]
    for column in table.columns.values():
        rivals = namesakes(column, table.sheet.names)
        if len(rivals) > 1:
            if not all(_can_go(table, rows, one) for one in rivals):
                raise ValueError(
                    f"{table.path}: there are two columns {column.name}. Give one another name."
                )
            warn(f"{table.path}: there are two columns {column.name}, so neither is used.")
        elif not _is_remark(table, rows, column):
            continue
        elif column.meaning == "file":
            warn(f"{table.path}: the column {column.name} names no input, and is left out.")
        else:
            warn(left_out_message(f"{table.path}: no row has a usable {column.meaning}.", column))
        table = table.without(column)
    return table


def left_out_message(cause: object, column: Column) -> str:
    """Say why a column is not used."""
    return f"{cause} So what stands under {column.name} is taken for remarks, and left out."


def spare_start(table: RunSheet, rows: Sequence[Row]) -> Column | None:
    """Return a column such as ``start time``, if beside the zeros it could hold times of day.

    Only a recording can tell that. But one row that starts before its zero shows true starts.
    """
    column = table.columns.get("start")
    if not column or not column.is_synonym or "zero" not in table.columns:
        return None
    return None if any(_starts_before_zero(table, row) for row in rows) else column


def _starts_before_zero(table: RunSheet, row: Row) -> bool:
    start, zero = table.seconds(row, "start"), table.seconds(row, "zero")
    if start is None or zero is None:
        return False
    start_is_clock, zero_is_clock = (
        time_of_day(table.cell(row, meaning)) is not None for meaning in ("start", "zero")
    )
    return start <= zero and (zero_is_clock or not start_is_clock)


def _can_go(table: RunSheet, rows: list[Row], column: Column) -> bool:
    if column.meaning == "duration" and all("stop" in table.time_cells(row) for row in rows):
        return True
    if column.meaning == "start" and spare_start(table, rows):
        return True
    return _is_remark(table, rows, column)


def _is_remark(table: RunSheet, rows: list[Row], column: Column) -> bool:
    filled = [(row, cell) for row in rows if (cell := row.cells[column.place]).lower() not in EMPTY]
    if not column.is_synonym or not filled:
        return False
    if column.meaning == "file":
        return any(_STIMULUS.search(cell) for _, cell in filled)
    if any(kind_of(cell) == "formula" for _, cell in filled):
        return False
    if column.meaning in ("stop", "duration"):
        return _has_no_ends([cell for _, cell in filled])
    if column.meaning == "zero" and "start" in table.columns:
        return not any(_could_be_zero(table, row, cell, column) for row, cell in filled)
    return False


def _has_no_ends(cells: list[str]) -> bool:
    """Tell whether cells are words, or the zeros that a table of events has for its durations."""
    others = [cell for cell in cells if cell.lower() != THE_END]
    if len(others) < len(cells):  # beside a true end, a 0 is a slip
        return bool(others) and all(map(_is_words, others))
    return all(_is_words(cell) or parse_seconds(cell, 1, ".") == 0 for cell in cells)


def _is_words(cell: str) -> bool:
    """Tell a remark from a time that is mistyped, as ``18O`` is, or unknown, as ``?`` is."""
    return any(map(str.isalpha, cell)) and not any(map(str.isdigit, cell))


def _could_be_zero(table: RunSheet, row: Row, cell: str, column: Column) -> bool:
    for mark in ".,":
        zero = parse_seconds(cell, column.unit or 1, mark)
        if zero is not None and zero < (table.seconds(row, "stop", mark) or math.inf):
            return True
    return False
