"""The cells of an .xlsx workbook, as text."""

import datetime
import io
import re
import zipfile
from pathlib import Path
from typing import Any, Literal, Self

from neo_physio import FormatError

from .._delimited import MAX_CELLS, AreNames, over_limit
from .._extras import require
from .messages import warn

MAX_WORKBOOK_BYTES = 8 << 20
MAX_WORKBOOK_CELLS = 200_000
_MAX_VISITED_CELLS, _COST_OF_EMPTY_ROW = 50_000_000, 10
_SECONDS_OR_HALF_DAYS = re.compile("s|AM/PM|A/P|上午/下午", re.IGNORECASE)
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_NO_RESULT = "has no stored result. Have a spreadsheet recalculate and save it, or type the value."

Table = list[list[str]]
# A number's point is surely a decimal one. An "h:mm" is a time of whole minutes, which may have
# been typed as minutes and seconds. A "formula" is one whose result was never worked out.
Kind = Literal["text", "number", "h:mm", "formula"]


class _Cell(str):
    """A cell's text, with what only a workbook can tell of it."""

    kind: Kind
    continues_merged: bool

    def __new__(cls, text: str, kind: Kind = "text", *, continues_merged: bool = False) -> Self:
        cell = super().__new__(cls, text)
        cell.kind, cell.continues_merged = kind, continues_merged
        return cell


def kind_of(cell: str) -> Kind:
    """Tell how a workbook stores a cell. Every cell of a text file is text."""
    return cell.kind if isinstance(cell, _Cell) else "text"


def require_result(cell: str, where: str, column: str) -> None:
    """Refuse a cell that is needed, if its formula was never worked out."""
    if kind_of(cell) == "formula":
        raise ValueError(f"{where}: the formula under {column} {_NO_RESULT}")


def continues_merged(cell: str) -> bool:
    """Tell whether a cell only has its value from a merged cell that begins above it."""
    return isinstance(cell, _Cell) and cell.continues_merged


class _Budget:
    """Counts the filled cells. Empty ones only cost time, and so have a far higher limit."""

    def __init__(self, path: Path) -> None:
        self._path, self._n_filled, self._n_visited = path, 0, 0

    def spend(self, n_filled: int, n_visited: int) -> None:
        self._n_filled += n_filled
        self._n_visited += n_visited
        if self._n_filled > MAX_WORKBOOK_CELLS:
            raise over_limit(self._path, f"{MAX_WORKBOOK_CELLS} filled cells")
        if self._n_visited > _MAX_VISITED_CELLS:
            raise over_limit(self._path, f"{_MAX_VISITED_CELLS} cells, empty or not")


def workbook_table(path: Path, data: bytes, are_names: AreNames) -> Table:
    """Return the first sheet that has a row of names."""
    openpyxl = require("openpyxl", "xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            texts = (entry for entry in archive.infolist() if "/media/" not in entry.filename)
            if sum(entry.file_size for entry in texts) > MAX_WORKBOOK_BYTES:
                raise over_limit(path, f"{MAX_WORKBOOK_BYTES} bytes when unpacked")
        reader = openpyxl.reader.excel.ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
        reader.read()
        budget = _Budget(path)
        tables = _sheets_with_names(path, reader, are_names, budget)
        if not tables:
            return []
        title, *others = tables
        # Only this one has the formulas, which shows where a result was never worked out.
        formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
        _check_formulas(path, tables[title], formulas[title], reader.wb[title])
        sources = {sheet.name: relation.target for sheet, relation in reader.parser.find_sheets()}
        _spread_merged_cells(tables[title], reader.archive.read(sources[title]), budget)
    except FormatError:
        raise
    except Exception as error:  # openpyxl raises all kinds
        raise FormatError(
            f"{path} cannot be read as an .xlsx workbook ({error}). Save it as .xlsx or CSV."
        ) from error
    if others:
        warn(f"{path}: only the sheet {title!r} is used, and not {others}.")
    return tables[title]


def _sheets_with_names(
    path: Path, reader: Any, are_names: AreNames, budget: _Budget
) -> dict[str, Table]:
    """Read the visible sheets that have a row of names or, if none has, the hidden ones."""
    found = {}
    for is_visible in (True, False):
        for sheet in reader.wb.worksheets:
            if (sheet.sheet_state == "visible") == is_visible:
                table = _table(path, sheet, budget)
                if any(map(are_names, filter(None, table))):
                    found[sheet.title] = table
        if found:
            break
    return found


def _table(path: Path, sheet: Any, budget: _Budget) -> Table:
    """Return a sheet's rows. Those that are filled have one width, and the others are empty."""
    sheet.reset_dimensions()  # some programs state too few rows
    filled = {}
    for number, row in enumerate(sheet.iter_rows()):
        cells = {place: cell for place, cell in enumerate(row) if cell.value is not None}
        budget.spend(len(cells), len(row) or _COST_OF_EMPTY_ROW)
        if cells:
            filled[number] = cells
    width = max((max(cells) + 1 for cells in filled.values()), default=0)
    if width * len(filled) > MAX_CELLS:
        raise over_limit(path, f"{MAX_CELLS} cells")
    # If one time has seconds that its format hides, the others of that format are exact too.
    every_cell = (cell for cells in filled.values() for cell in cells.values())
    exact = {cell.number_format for cell in every_cell if (_seconds(cell.value) or 0) % 60}
    table: Table = [[] for _ in range(max(filled, default=-1) + 1)]
    for number, cells in filled.items():
        table[number] = [_as_typed(cells[n], exact) if n in cells else "" for n in range(width)]
    return table


def _spread_merged_cells(table: Table, source: bytes, budget: _Budget) -> None:
    """Give each filled row that a merged cell spans the value of that cell."""
    from openpyxl.utils import range_boundaries

    # When openpyxl only reads, it does not tell which cells are merged.
    for cells in _MERGED.findall(source):
        column, top, _, bottom = (number or 0 for number in range_boundaries(cells.decode()))
        rows = table[top - 1 : bottom]
        budget.spend(0, len(rows))
        if rows and 0 < column <= len(rows[0]):
            first = rows[0][column - 1]
            for row in filter(None, rows[1:]):
                row[column - 1] = _Cell(first, kind_of(first), continues_merged=True)


def _check_formulas(path: Path, table: Table, formulas: Any, values: Any) -> None:
    """Refuse a formula without a result, and mark all if they hold the 0 that XlsxWriter leaves."""
    formulas.reset_dimensions()
    found, are_zero = [], True
    for row, results in zip(formulas.iter_rows(), values.iter_rows(), strict=True):
        for cell, result in zip(row, results, strict=True):
            if cell.data_type != "f":
                continue
            if result.value is None and result.data_type == "n":
                raise FormatError(f"{path}: the formula in {cell.coordinate} {_NO_RESULT}")
            found.append(cell)
            are_zero &= result.value == 0 or _seconds(result.value) == 0
    if are_zero:
        for cell in found:
            table[cell.row - 1][cell.column - 1] = _Cell("=formula", "formula")


def _seconds(value: object) -> float | None:
    """Return the seconds in a cell that holds a time."""
    if isinstance(value, datetime.time):
        value = datetime.timedelta(0, value.second, value.microsecond, 0, value.minute, value.hour)
    return round(value.total_seconds(), 6) if isinstance(value, datetime.timedelta) else None


def _as_typed(cell: Any, exact_formats: set[str]) -> str:
    """Return a workbook's cell as the text that the user typed."""
    value = cell.value
    if (total := _seconds(value)) is not None:
        minutes, seconds = divmod(total, 60)
        text = f"{minutes // 60:.0f}:{minutes % 60:02.0f}"
        # Excel takes a typed 1:40 for hours and minutes, and then shows no seconds.
        if _SECONDS_OR_HALF_DAYS.search(cell.number_format) or cell.number_format in exact_formats:
            return f"{text}:{seconds:09.6f}"
        return _Cell(text, "h:mm")
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A label such as 07 is the number 7, shown with a zero.
        is_padded = isinstance(value, int) and not cell.number_format.strip("0")
        text = f"{value:0{len(cell.number_format)}}" if is_padded else f"{value:.15g}"
        return _Cell(text, "number")
    return str(value).strip()
