"""The cells of a table of runs, by the meaning of their columns."""

import copy
from pathlib import Path

from .._delimited import Row, Sheet
from .run_columns import TIMES, Column, is_clock_format, run_columns, unit_in
from .typed_times import parse_seconds
from .workbook import continues_merged

# How a note begins if its row is not placed. Users' saved tables have it.
NOT_MATCHED = "not matched"
# The note of a train that was only numbered, because its session has no images.
NO_IMAGES = "no BOLD runs"
EMPTY = ("", "n/a", "na", "nan", "none", "-")
# What people write for the stop of the last row.
THE_END = "end"


class RunSheet:
    """A sheet whose columns are known."""

    def __init__(self, path: Path, sheet: Sheet) -> None:
        self.path, self.sheet = path, sheet
        self.columns: dict[str, Column] = run_columns(sheet.names)
        # The places of columns that have one of our names, and are left out.
        self.remarks: tuple[int, ...] = ()
        # Whether it began as a table that ``mne-physio runs`` printed.
        self.is_printed = {"pulses", "interval"} <= set(map(str.lower, sheet.names))
        self.sheet = sheet._replace(rows=[row for row in sheet.rows if not self._continues(row)])
        if self.sheet.rows:
            self._use_row_of_units(self.sheet.rows[0])

    def _continues(self, row: Row) -> bool:
        """Tell whether a row's label, file and times all belong to merged cells above it."""
        cells = [cell for meaning in ("run", "file", *TIMES) if (cell := self.cell(row, meaning))]
        return bool(cells) and all(map(continues_merged, cells))

    def _use_row_of_units(self, row: Row) -> None:
        cells = self.time_cells(row)
        if not cells or not all(unit_in(cell) or is_clock_format(cell) for cell in cells.values()):
            return
        self.sheet = self.sheet._replace(rows=self.sheet.rows[1:])
        for meaning, cell in cells.items():
            column, unit = self.columns[meaning], unit_in(cell)
            if unit and column.unit not in (None, unit):
                raise ValueError(f"{self.where(row)}: {cell!r} is not the unit of {column.name}.")
            self.columns[meaning] = column._replace(
                unit=unit or column.unit,
                shows_seconds=column.shows_seconds or is_clock_format(cell),
            )

    def without(self, column: Column) -> "RunSheet":
        """Return the sheet with a column taken for remarks."""
        other = copy.copy(self)
        other.columns = {name: one for name, one in self.columns.items() if one != column}
        other.remarks = (*self.remarks, column.place)
        return other

    def unused_columns(self) -> dict[int, str]:
        """Return what messages call each column that is not read, by its place."""
        used = {column.place for column in self.columns.values()}
        names = enumerate(self.sheet.names)
        return {place: name or f"column {place + 1}" for place, name in names if place not in used}

    def where(self, row: Row) -> str:
        """Name a row in a message."""
        return f"{self.path}, row {row.number}"

    def cell(self, row: Row, meaning: str) -> str:
        """Return a cell, which is empty if there is no such column."""
        column = self.columns.get(meaning)
        return row.cells[column.place] if column else ""

    def label(self, row: Row) -> str:
        """Return what a row calls its run."""
        return self.cell(row, "run").removeprefix("'")

    def time_cells(self, row: Row) -> dict[str, str]:
        """Return a row's filled cells among the columns of times."""
        cells = {meaning: self.cell(row, meaning) for meaning in TIMES}
        if self.lasts_to_the_end(row):
            del cells["stop"]
        return {meaning: cell for meaning, cell in cells.items() if cell.lower() not in EMPTY}

    def lasts_to_the_end(self, row: Row) -> bool:
        """Tell whether a row's stop is the word ``end``."""
        return self.cell(row, "stop").lower() == THE_END

    def seconds(self, row: Row, meaning: str, decimal_mark: str = ".") -> float | None:
        """Return a time, or None if the cell is empty or no time."""
        if meaning not in self.columns:
            return None
        return parse_seconds(self.cell(row, meaning), self.columns[meaning].unit or 1, decimal_mark)

    def names_run(self, row: Row) -> bool:
        """Tell a run from a row without a label, and from a train that was not matched."""
        label, has_times = self.label(row).lower(), bool(self.time_cells(row))
        is_unplaced = self.cell(row, "note").startswith(NOT_MATCHED)
        if label in EMPTY:
            return label not in ("", "-") and has_times and not is_unplaced
        return has_times or not is_unplaced
