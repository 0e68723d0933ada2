"""Reading a table that a person has edited, whether it was saved as text or as a workbook."""

import csv
import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from neo_physio import FormatError, decode_text

from .._extras import require

# docs/damage.md lists these for users.
MAX_ROWS, MAX_CELLS = 100_000, 2_000_000
MAX_BYTES = 32 << 20
MAX_WORKBOOK_BYTES = 8 << 20
MAX_WORKBOOK_CELLS = 200_000
_SEPARATORS = "\t;,|"
_ROWS_ABOVE_NAMES = 1000
_ZIP, _OLD_WORKBOOK = b"PK\3\4", b"\xd0\xcf\x11\xe0"


class NoNamesError(ValueError):
    """A table lacks the columns that are needed."""


class Number(str):
    """A cell that a workbook stores as a number, so that its point is surely a decimal one."""


class Row(NamedTuple):
    """A row's number as a spreadsheet shows it, and a cell for each column."""

    number: int
    cells: list[str]


class Sheet(NamedTuple):
    """A table below its line of names."""

    names: list[str]
    rows: list[Row]
    # The filled rows above the names, such as a title.
    above: list[Row]


def read_sheet(path: Path, are_names: Callable[[list[str]], bool], needed: str) -> Sheet:
    """Read a table from the first row that ``are_names`` accepts. ``needed`` describes that row."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise _over_limit(path, f"{MAX_BYTES} bytes")
    if data.startswith(_OLD_WORKBOOK):
        raise FormatError(
            f"{path} is an .xls workbook, or has a password. Save it as .xlsx or CSV."
        )
    if data.startswith(_ZIP):
        table = _workbook_table(path, data, are_names)
    else:
        table = _text_table(path, decode_text(data, str(path)), are_names)
    first = next((index for index, cells in enumerate(table) if are_names(cells)), None)
    if first is None:
        raise NoNamesError(f"{path}: no row names the columns. It needs {needed}.")

    names, rows = table[first], []
    for number, cells in enumerate(table[first + 1 :], first + 2):
        if any(cells[len(names) :]):
            raise ValueError(
                f"{path}, row {number}: it has more cells than there are columns. Is a decimal "
                "comma not in quotes?"
            )
        cells = (cells + [""] * len(names))[: len(names)]
        # Where several tables were pasted together, the names come again.
        if any(cells) and list(map(str.lower, cells)) != list(map(str.lower, names)):
            rows.append(Row(number, cells))
    above = [Row(number, cells) for number, cells in enumerate(table[:first], 1) if any(cells)]
    return Sheet(names, rows, above)


def warn(message: str) -> None:
    """Report what is doubtful or unused in a table."""
    warnings.warn(message, RuntimeWarning, stacklevel=2)


def _over_limit(path: Path, limit: str) -> FormatError:
    return FormatError(f"{path} is over the limit of {limit}. Check that it is the right file.")


def _text_table(path: Path, text: str, are_names: Callable[[list[str]], bool]) -> list[list[str]]:
    """Split the text at the first separator that gives a row of names."""
    if text.count("\n") > MAX_ROWS:
        raise _over_limit(path, f"{MAX_ROWS} rows")
    lines = text.split("\n")
    for separator in _SEPARATORS:
        if text.count(separator) > MAX_CELLS:
            raise _over_limit(path, f"{MAX_CELLS} cells")
        first_lines = lines[:_ROWS_ABOVE_NAMES]
        if any(
            are_names(_split(line[: csv.field_size_limit()], separator)) for line in first_lines
        ):
            return list(_records(path, lines, separator))
    return []


def _split(text: str, separator: str, *, strict: bool = False) -> list[str]:
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
    )
    return [cell.strip() for cell in next(reader, [])]


def _records(path: Path, lines: list[str], separator: str) -> Iterator[list[str]]:
    """Yield the rows, and refuse one whose quote has swallowed the next."""
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    for number in itertools.count(1):
        first_line = reader.line_num
        try:
            cells = [cell.strip() for cell in next(reader)]
            own = lines[first_line : reader.line_num]
            if any(map(str.strip, own[1:])):
                _check_cell_of_several_lines(own, separator, len(cells))
        except StopIteration:
            return
        except csv.Error:
            raise ValueError(
                f"{path}, row {number}: a quote is not closed, and takes in the rows after it."
            ) from None
        yield cells


def _check_cell_of_several_lines(lines: list[str], separator: str, n_cells: int) -> None:
    _split("\n".join(lines), separator, strict=True)
    # Two stray quotes close each other, and what lies between them still looks like rows.
    for line in lines[1:]:
        if line.partition('"')[0].count(separator) >= max(n_cells - 1, 2) and re.search(
            r"\d", line
        ):
            raise csv.Error


def _workbook_table(
    path: Path, data: bytes, are_names: Callable[[list[str]], bool]
) -> list[list[str]]:
    """Return the first sheet that has a row of names."""
    openpyxl = require("openpyxl", "xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            texts = (entry for entry in archive.infolist() if "/media/" not in entry.filename)
            if sum(entry.file_size for entry in texts) > MAX_WORKBOOK_BYTES:
                raise _over_limit(path, f"{MAX_WORKBOOK_BYTES} bytes when unpacked")
        # Only the second has the formulas, which shows where a result was never worked out.
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
            for data_only in (True, False)
        )
        tables = _tables(path, values)
        found = [title for title, table in tables.items() if any(map(are_names, table))]
        if found:
            _check_formulas(path, formulas[found[0]], values[found[0]])
    except FormatError:
        raise
    except Exception as error:  # openpyxl raises all kinds
        raise FormatError(
            f"{path} cannot be read as an .xlsx workbook ({error}). Save it as .xlsx or CSV."
        ) from error
    if len(found) > 1:
        warn(f"{path}: only the sheet {found[0]!r} is used, and not {found[1:]}.")
    return tables[found[0]] if found else []


def _tables(path: Path, workbook: Any) -> dict[str, list[list[str]]]:
    tables: dict[str, list[list[str]]] = {}
    n_cells = 0
    for sheet in workbook.worksheets:
        sheet.reset_dimensions()  # some programs state too few rows
        table = tables[sheet.title] = []
        for row in sheet.iter_rows():
            n_cells += len(row) or 1
            if n_cells > MAX_WORKBOOK_CELLS:
                raise _over_limit(path, f"{MAX_WORKBOOK_CELLS} cells")
            table.append([_as_typed(cell) for cell in row])
        width = max(map(len, table), default=0)
        if width * len(table) > MAX_CELLS:
            raise _over_limit(path, f"{MAX_CELLS} cells")
        for cells in table:
            cells += [""] * (width - len(cells))
    return tables


def _check_formulas(path: Path, formulas: Any, values: Any) -> None:
    formulas.reset_dimensions()
    for row, results in zip(formulas.iter_rows(), values.iter_rows(), strict=True):
        for cell, result in zip(row, results, strict=True):
            if cell.data_type == "f" and result.value is None and result.data_type == "n":
                raise FormatError(
                    f"{path}: the formula in {cell.coordinate} has no stored result. Open the "
                    "workbook in a spreadsheet, and save it again."
                )


def _as_typed(cell: Any) -> str:
    """Return a workbook's cell as the text that the user sees."""
    value = cell.value
    if isinstance(value, datetime.time):
        value = datetime.timedelta(0, value.second, value.microsecond, 0, value.minute, value.hour)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 6), 60)
        text = f"{minutes // 60:.0f}:{minutes % 60:02.0f}"
        # Excel takes a typed 1:40 for hours and minutes, and then shows no seconds.
        return f"{text}:{seconds:09.6f}" if "s" in cell.number_format.lower() else text
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A label such as 07 is the number 7, shown with a zero.
        is_padded = isinstance(value, int) and not cell.number_format.strip("0")
        return Number(f"{value:0{len(cell.number_format)}}" if is_padded else f"{value:.15g}")
    return "" if value is None else str(value).strip()
