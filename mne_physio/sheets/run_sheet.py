"""The cells of a table of runs, by the meaning of their columns."""

import copy
from collections.abc import Sequence
from pathlib import Path

from .._delimited import Row, Sheet
from .run_columns import TIMES, Column, is_unit, run_columns, unit_in
from .typed_times import parse_seconds

# How a note begins if its row is not placed. Users' saved tables have it.
NOT_MATCHED = "not matched"
# The note of a train that was only numbered, because its session has no images.
NO_IMAGES = "no BOLD runs"
EMPTY = ("", "n/a", "na", "nan", "none", "-")


class RunSheet:
    """A sheet whose columns are known."""

    def __init__(self, path: Path, sheet: Sheet) -> None:
        self.path, self.sheet = path, sheet
        self.columns: dict[str, Column] = run_columns(path, sheet.names)
        # Whether it began as a table that ``mne-physio runs`` printed.
        self.is_printed = {"pulses", "interval"} <= set(map(str.lower, sheet.names))
        if sheet.rows:
            self._use_row_of_units(sheet.rows[0])

    def _use_row_of_units(self, row: Row) -> None:
        cells = self.time_cells(row)
        if not cells or not all(map(is_unit, cells.values())):
            return
        self.sheet = self.sheet._replace(rows=self.sheet.rows[1:])
        for meaning, cell in cells.items():
            column, unit = self.columns[meaning], unit_in(cell)
            if unit and column.unit not in (None, unit):
                raise ValueError(f"{self.where(row)}: {cell!r} is not the unit of {column.name}.")
            self.columns[meaning] = column._replace(unit=unit or column.unit)

    def without(self, left_out: Sequence[Column]) -> "RunSheet":
        """Return the sheet as if it lacked these columns."""
        other = copy.copy(self)
        other.columns = {name: one for name, one in self.columns.items() if one not in left_out}
        return other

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
        return {meaning: cell for meaning, cell in cells.items() if cell.lower() not in EMPTY}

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
