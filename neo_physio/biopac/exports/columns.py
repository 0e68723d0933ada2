"""A text export's columns: where they begin, what they are called, and which of them is time.

The program names them in a line such as ``sec CH1 CH40``. People rename them, or delete that line.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from ..._bytes.source import Source
from ..._errors import warn
from ..._limits import MAX_CHANNELS
from ..._text.table.head import Head
from ..._text.table.layout import PADDING, TableLayout
from ..._text.table.rows import RowBlock, Rows
from ..._text.units import DIMENSIONLESS, known_unit
from .clock import Floats, is_ramp, unit_that_fits
from .preamble import stated_channels
from .time_units import names_time, seconds_in, unit_of_time_column

_COLUMN = re.compile(r"(?:CH|CAN|K) ?(\d{1,3})", re.IGNORECASE)
_COLUMN_LINE = re.compile(
    r"""(?P<time>[^\t;,|]*?)(?P<names>(?:(?:^|[\s;,|"]+)(?:CH ?|CAN|K)\d{1,3})+)""", re.IGNORECASE
)
_LONGEST_COLUMN_LINE = 12 * MAX_CHANNELS
ROWS_PROBED = 1000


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


def first_rows(head: Head, columns: Columns) -> list[Floats]:
    """Return each column's first values."""
    lines = head.filled(columns.below, columns.below + ROWS_PROBED)
    text = "\n".join(head[index] for index in lines[:-1] or lines).encode()  # the last may be cut
    has_time = columns.time_name is not None
    layout = TableLayout("latin-1", "\n", columns.separator, 0, 0, has_time, columns.names, None)
    rows = Rows(layout).with_decimal(text)
    return list(rows.parse_carefully(text, RowBlock(0, 0, 0, len(lines), 1)).columns.values())


def first_column(head: Head, columns: Columns) -> Floats:
    """Return the first column's first values, from the first that is a number."""
    values = first_rows(head, columns)[0]
    return values[np.argmax(np.isfinite(values)) :] if len(values) else values


def has_holes(head: Head, columns: Columns) -> bool:
    """Tell whether a column begins late or pauses. In an export a channel can only end early."""
    empty = np.isnan(first_rows(head, columns))
    return bool(empty[:, :1].any() or (empty[:, :-1] & ~empty[:, 1:]).any())


def with_time_column(source: Source, head: Head, columns: Columns, rate: float | None) -> Columns:
    """Take the first column for time if it is named so and rises, or could be and fits the rate."""
    name, unit = columns.names[0], columns.units[0].strip("()[]")
    has_other_unit = known_unit(unit) != DIMENSIONLESS and not seconds_in(unit)
    is_named = names_time(name) or (not name and seconds_in(unit))
    could_be_time = is_named or not name or seconds_in(unit)
    if len(columns.names) < 2 or has_other_unit or not could_be_time:
        return columns
    values = first_column(head, columns)
    steps = np.diff(values[np.isfinite(values)])
    rises = len(steps) and (steps >= 0).mean() > 0.99 and steps.sum() > 0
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
