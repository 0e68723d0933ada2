"""The cells of an .xlsx workbook, as text."""

import datetime
import io
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from neo_physio import FormatError

from .._delimited import MAX_CELLS, over_limit
from .._extras import require
from .messages import warn

MAX_WORKBOOK_BYTES = 8 << 20
MAX_WORKBOOK_CELLS = 200_000


class Number(str):
    """A cell that a workbook stores as a number, so that its point is surely a decimal one."""


def workbook_table(
    path: Path, data: bytes, are_names: Callable[[list[str]], bool]
) -> list[list[str]]:
    """Return the first sheet that has a row of names."""
    openpyxl = require("openpyxl", "xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            texts = (entry for entry in archive.infolist() if "/media/" not in entry.filename)
            if sum(entry.file_size for entry in texts) > MAX_WORKBOOK_BYTES:
                raise over_limit(path, f"{MAX_WORKBOOK_BYTES} bytes when unpacked")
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
                raise over_limit(path, f"{MAX_WORKBOOK_CELLS} cells")
            table.append([_as_typed(cell) for cell in row])
        width = max(map(len, table), default=0)
        if width * len(table) > MAX_CELLS:
            raise over_limit(path, f"{MAX_CELLS} cells")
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
