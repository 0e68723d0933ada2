"""How the rows of a table are written."""

import contextlib
import csv
from dataclasses import dataclass, field

PADDING = ' \t;,|"\xa0\x1a\0'
# What R, pandas and spreadsheets write where there is no value.
NO_VALUE = ("", "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "None")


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
    # Whether any cell may be empty, as pandas allows. In a program's export that is damage.
    allows_empty: bool = field(default=False, kw_only=True)


def cells(line: str, separator: str) -> list[str]:
    """Split a line as a spreadsheet would."""
    if separator == " ":
        return line.replace('"', "").split()
    found = line.split(separator)
    if '"' in line:
        with contextlib.suppress(csv.Error):
            found = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip(" \t\r\xa0\x1a\0") for cell in found]
