"""A text export's columns: where they begin, what they are called, and which of them is time.

The program names them in a line such as ``sec CH1 CH40``. People rename them, or delete that line.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from ..._bytes.source import Source
from ..._errors import warn
from ..._limits import MAX_CHANNELS
from ..._text.table.head import FirstRow, Head, filled_cells, find_first_row
from ..._text.table.layout import PADDING, TableLayout
from ..._text.table.rows import RowBlock, Rows
from ..._text.units import DIMENSIONLESS, known_unit
from .clock import Floats, is_ramp, unit_that_fits
from .counts import has_worded_counts
from .preamble import stated_channels
from .time_units import names_time, seconds_in, unit_of_time_column

_COLUMN = re.compile(r"(?:CH|CAN|K) ?(\d{1,3})", re.IGNORECASE)
_COLUMN_LINE = re.compile(
    r"""(?P<time>[^\t;,|]*?)(?P<names>(?:(?:^|[\s;,|"]+)(?:CH ?|CAN|K)\d{1,3})+)""", re.IGNORECASE
)
_LONGEST_COLUMN_LINE = 12 * MAX_CHANNELS
_UNIT_IN_NAME = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]+)[)\]]")
_ONE_NUMBER_WITH_COMMA = re.compile(r"-?\d+(,\d+)?(e[-+]?\d+)?", re.IGNORECASE)
_ROWS_PROBED = 1000


@dataclass(frozen=True)
class Columns:
    """The columns of a table."""

    # The first line that belongs to the table, and the line of its counts or else its first row.
    top: int
    below: int
    separator: str
    # Without the time column. A name or a unit is empty where the table has none.
    names: list[str]
    units: list[str]
    # None without a time column.
    time_name: str | None = None
    # Whether they are named as the program names them.
    is_original: bool = False

    @property
    def hardware_numbers(self) -> list[int]:
        """The number in each name such as ``CH40``, or else -1."""
        return [int(match[1]) if (match := _COLUMN.fullmatch(name)) else -1 for name in self.names]

    def with_time(self) -> "Columns":
        """Take the first column for the time."""
        time_name = f"{self.names[0]} {self.units[0]}".strip()
        return replace(self, names=self.names[1:], units=self.units[1:], time_name=time_name)


def find_column_line(head: Head) -> Columns | None:
    """Find the program's own line of names."""
    count_line, n_channels = stated_channels(head) or (-1, 0)
    for index in range(count_line + 1 + 2 * n_channels, len(head)):
        line = head.bare(index)
        if len(line) > _LONGEST_COLUMN_LINE or not (match := _COLUMN_LINE.fullmatch(line)):
            continue
        time, names = match["time"].strip(PADDING), re.findall(r"[^\W\d]+ ?\d+", match["names"])
        is_time_or_absent = not time.strip("?") or names_time(time)
        fits = len(names) == n_channels if n_channels else is_time_or_absent
        # A channel's name can be CH1 too, but then its unit follows.
        is_above_numbers = re.search(r"\d|^$", head.bare(head.next_filled(index + 1)))
        if fits and is_above_numbers and len(names) <= MAX_CHANNELS:
            is_spaced = " " in head[index].strip()
            separator = next((s for s in "\t;,|" if s in head[index]), " " if is_spaced else "\t")
            names = [name.replace(" ", "") for name in names]
            units = [""] * len(names)
            return Columns(index, index + 1, separator, names, units, time or None, True)
    return None


def find_plain_columns(source: Source, head: Head) -> Columns | None:
    """Find rows of numbers, with any lines of names and of units right above them."""
    count_line, n_channels = stated_channels(head) or (-1, 0)
    start = count_line + 1 + 2 * n_channels
    if (row := find_first_row(head, start)) is None:
        return None
    above = head.filled(start, row.line)
    if row.separator == ",":
        row = _as_one_column(source, head, row, above) or row
    top = below = row.line
    if above and has_worded_counts(filled_cells(head[above[-1]], row.separator)):
        top = below = above.pop()

    labels: list[list[str]] = []
    while above and len(labels) < 2 and (found := _labels(head[above[-1]], row)):
        if labels and not _are_units(labels[0]):
            break
        labels.insert(0, found)
        top = above.pop()
    blank = [""] * row.width
    names, units, *_ = [*labels, blank, blank]
    if len(labels) == 1:
        names, units = map(list, zip(*map(_name_and_unit, names), strict=True))
    return Columns(top, below, row.separator, names, units)


def _as_one_column(source: Source, head: Head, row: FirstRow, above: list[int]) -> FirstRow | None:
    """Tell one column with decimal commas from two columns of whole numbers."""
    lines = [head[index].strip() for index in head.filled(row.line, row.line + _ROWS_PROBED)]
    if not all(map(_ONE_NUMBER_WITH_COMMA.fullmatch, lines)):
        return None
    if above and len(filled_cells(head[above[-1]], ",")) == 2:
        return None
    # No program writes a whole number as -0 or as 07.
    if any(re.search(r"^-0,|,0\d", line) for line in lines):
        return FirstRow(row.line, "\t", 1)
    warn(
        f"{source.path}: rows such as {lines[0]!r} are read as two whole numbers. If each is one "
        "number with a decimal comma, replace the commas by points."
    )
    return None


def _labels(line: str, row: FirstRow) -> list[str]:
    """Return a line's cells, if it has one for each column."""
    found = filled_cells(line, row.separator)
    if row.separator == " " and len(found) != row.width:
        found = re.split(r"\s{2,}|\t", line.strip())
    return found if len(found) == row.width else []


def _are_units(texts: list[str]) -> bool:
    bare = [text.strip("()[]-") for text in texts]
    return 2 * sum(not text or known_unit(text) != DIMENSIONLESS for text in bare) >= len(texts)


def _name_and_unit(label: str) -> tuple[str, str]:
    """Split a label such as ``ECG (mV)``. One letter is more often a side or a lead than a unit."""
    if match := _UNIT_IN_NAME.fullmatch(label):
        name, unit = match.groups()
        if known_unit(unit) != DIMENSIONLESS and (len(unit) > 1 or unit in "Vs%"):
            return name, unit
    return label, ""


def first_column(head: Head, columns: Columns) -> Floats:
    """Return the first column's first values."""
    lines = head.filled(columns.below, columns.below + _ROWS_PROBED)
    text = "\n".join(head[index] for index in lines[:-1] or lines).encode()  # the last may be cut
    has_time = columns.time_name is not None
    layout = TableLayout("latin-1", "\n", columns.separator, 0, 0, has_time, columns.names, None)
    rows = Rows(layout).with_decimal(text)
    values = rows.parse_carefully(text, RowBlock(0, 0, 0, len(lines), 1)).columns[0]
    return values[np.argmax(np.isfinite(values)) :] if len(values) else values


def with_time_column(source: Source, head: Head, columns: Columns, rate: float | None) -> Columns:
    """Take the first column for time if it rises and is named so, or if it rises at the rate."""
    if len(columns.names) < 2:
        return columns
    values, name = first_column(head, columns), columns.names[0]
    steps = np.diff(values[np.isfinite(values)])
    rises = len(steps) and (steps >= 0).mean() > 0.99 and steps.sum() > 0
    is_named = names_time(name) or (not name and seconds_in(columns.units[0]))
    if (rises and is_named) or (rate and unit_that_fits(values, rate)):
        return columns.with_time()
    if rate and is_ramp(values):
        warn(
            f"{source.path}: its first column rises evenly, by {steps.mean():.6g} a row, which is "
            f"no time at {rate:g} Hz. It is read as a channel. Check sampling_rate=."
        )
    return columns


def time_unit(source: Source, head: Head, columns: Columns, rate: float | None) -> float | None:
    """Return the seconds in a unit of the time column, by its name or else by the rate."""
    if columns.time_name is None:
        return None
    if (unit := unit_of_time_column(columns.time_name)) or not rate:
        return unit
    if not (unit := unit_that_fits(first_column(head, columns), rate)):
        warn(
            f"{source.path}: its first column, {columns.time_name!r}, is not a time at {rate:g} Hz "
            "in any usual unit, and is not used. Check the sampling rate."
        )
    return unit
