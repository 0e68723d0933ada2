"""Which column of a Carstens text export is which value of which sensor."""

import re
from collections import Counter
from typing import NamedTuple

from ..._bytes.files import File
from ..._bytes.source import Source, first_bytes
from ..._errors import warn
from ..._limits import MAX_CHANNELS
from ..._text.table.head import (
    FirstRow,
    Head,
    filled_cells,
    find_first_row,
    quoted,
    warn_of_unused_text,
)
from .posfile import VALUES_A_SENSOR

_VALUE_NAMES = ("X", "Y", "Z", "phi", "theta", "RMS", "Extra")
_NAME = re.compile(rf"Ch(\d{{1,2}})_(?:{'|'.join(_VALUE_NAMES)})", re.IGNORECASE)
_PROBE_BYTES = 1 << 13


class PosColumns(NamedTuple):
    """Where the rows begin, and what else the file has."""

    first_row: FirstRow
    offset: int
    # The column of each sensor's each value, in the order of a .pos file.
    order: list[int]
    unused_lines: list[str]
    unused_columns: list[str]

    def report_unused(self, path: str) -> None:
        """Warn of a title, and of columns that are no sensor's."""
        warn_of_unused_text(path, self.unused_lines)
        if self.unused_columns:
            listed = quoted(self.unused_columns)
            warn(f"{path}: these columns are no sensor's, and are not used: {listed}.")


def has_names(filename: File) -> bool:
    """Tell whether a file has rows of numbers under names such as ``Ch1_X``."""
    data = first_bytes(filename, _PROBE_BYTES)
    # Nearly every file is ruled out at a glance. The zeros are those of UTF-16.
    if b"_phi" not in data.replace(b"\0", b"").lower():
        return False
    head = Head(data)
    row = find_first_row(head)
    return row is not None and _names_line(head, row) is not None


def _names_line(head: Head, row: FirstRow) -> int | None:
    for line in reversed(head.filled(0, row.line)):
        names = filled_cells(head[line], row.separator)
        if 2 * sum(bool(_NAME.fullmatch(name)) for name in names) > len(names):
            return line
    return None


def find_columns(source: Source, head: Head) -> PosColumns:
    """Go by the line of names or, without one, take seven columns for each sensor."""
    if (row := find_first_row(head)) is None:
        raise source.error("rows", 0, "there are no samples")
    names_line = _names_line(head, row)
    unused_lines = [head.bare(line) for line in head.filled(0, row.line) if line != names_line]
    if names_line is None:
        if row.width % VALUES_A_SENSOR or row.width > MAX_CHANNELS:
            problem = f"its {row.width} columns are not seven for each sensor"
            raise source.error("first row", 0, problem, "Export it again with all columns.")
        return PosColumns(row, head.offset(row.line), list(range(row.width)), unused_lines, [])

    names = filled_cells(head[names_line], row.separator)
    # A last column of remarks can be empty, but a sensor's cannot.
    if len(names) < row.width or any(map(_NAME.fullmatch, names[row.width :])):
        problem = f"it has {len(names)} names above {row.width} columns"
        raise source.error("line of names", 0, problem, "Give each column one name.")
    others = [name for name in names if not _NAME.fullmatch(name)]
    row = row._replace(width=len(names))
    return PosColumns(row, head.offset(row.line), _order(source, names), unused_lines, others)


def _order(source: Source, names: list[str]) -> list[int]:
    n_sensors = max(int(match[1]) for name in names if (match := _NAME.fullmatch(name)))
    due = [f"Ch{sensor + 1}_{value}" for sensor in range(n_sensors) for value in _VALUE_NAMES]
    lowered = [name.lower() for name in names]
    counts = Counter(lowered)
    if wrong := [name for name in due if counts[name.lower()] != 1]:
        problem = f"each sensor needs seven columns, but {quoted(wrong)} is missing or repeated"
        raise source.error("line of names", 0, problem, "Export it again with all columns.")
    if not 0 < len(due) <= MAX_CHANNELS:
        raise source.error("line of names", 0, f"it has not 1 to {MAX_CHANNELS} sensors' columns")
    return [lowered.index(name.lower()) for name in due]
