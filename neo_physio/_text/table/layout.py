"""How the rows of a table are written."""

import contextlib
import csv
from dataclasses import dataclass

PADDING = ' \t;,|"\xa0\x1a\0'


@dataclass(frozen=True)
class TableLayout:
    """Where the rows begin, and what they hold."""

    # "latin-1" for any encoding of single bytes, since the rows are ASCII.
    codec: str
    newline: str
    separator: str
    data_offset: int
    data_line: int
    time_column: bool
    names: list[str]
    # The number of values in each column, if the file states it.
    counts: list[int] | None


def cells(line: str, separator: str) -> list[str]:
    """Split a line as a spreadsheet would."""
    if separator == " ":
        return line.replace('"', "").split()
    found = line.split(separator)
    if '"' in line:
        with contextlib.suppress(csv.Error):
            found = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip(" \t\r\xa0\x1a\0") for cell in found]
