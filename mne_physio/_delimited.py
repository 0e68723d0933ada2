"""Delimited text under a line of names: the tables that people edit, and those of a dataset."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from neo_physio import FormatError, decode_text

# docs/reference/damage.md lists these for users.
MAX_ROWS, MAX_CELLS = 100_000, 2_000_000
MAX_BYTES = 32 << 20
_SEPARATORS = "\t;,|"
_ROWS_ABOVE_NAMES = 1000

# Tells whether a row is the one that names the columns.
AreNames = Callable[[list[str]], bool]


class NoNamesError(ValueError):
    """A table lacks the columns that are needed."""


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


def read_bytes(path: Path) -> bytes:
    """Read a table's file, unless it is too large to be one."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise over_limit(path, f"{MAX_BYTES} bytes")
    return data


def below_names(path: Path, table: list[list[str]], are_names: AreNames, needed: str) -> Sheet:
    """Divide a table at its row of names. ``needed`` describes that row."""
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


def over_limit(path: Path, limit: str) -> FormatError:
    """Make the error for a table that is too large."""
    return FormatError(f"{path} is over the limit of {limit}. Check that it is the right file.")


def text_table(path: Path, data: bytes, are_names: AreNames) -> list[list[str]]:
    """Split the text at the first separator that gives a row of names."""
    text = decode_text(data, str(path))
    if text.count("\n") > MAX_ROWS:
        raise over_limit(path, f"{MAX_ROWS} rows")
    lines = text.split("\n")
    for separator in _SEPARATORS:
        if text.count(separator) > MAX_CELLS:
            raise over_limit(path, f"{MAX_CELLS} cells")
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
