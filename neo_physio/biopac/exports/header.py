"""All that precedes the rows of a text export: the preamble, the columns' names and their counts.

Each of the three can be missing, and so can the time column.
"""

from dataclasses import dataclass
from typing import Literal

from ..._bytes.source import Source
from ..._errors import warn
from ..._limits import MAX_CHANNELS
from ..._text.code_pages import choose_encoding
from ..._text.decoding import unicode_encoding
from ..._text.table.head import HEAD_BYTES, Head, is_date_or_time, quoted, warn_of_unused_text
from ..._text.table.layout import TableLayout, cells
from ..._text.table.rows import Rows
from .columns import Columns, find_column_line, has_holes, time_unit, with_time_column
from .counts import are_nearly_equal, counts_in, fit_size, stand_out, unlike_samples
from .plain_columns import find_plain_columns
from .preamble import Preamble, read_preamble, stated_channels, stated_interval
from .time_units import unit_of_time_column

_ROWS_AFTER_COUNTS = 200


@dataclass(frozen=True)
class Header(TableLayout):
    """A header, and how the rows after it are written."""

    # The seconds that a unit of the time column lasts, if that is known.
    time_unit: float | None
    numbers: list[int]
    units: list[str]
    interval: float | None
    annotations: dict[str, object]


def kind_of_text(data: bytes) -> Literal["header", "columns", ""]:
    """Tell from its first bytes whether a file has an export's header, or only its column line."""
    head = Head(data)
    if stated_channels(head):
        return "header"
    if not (columns := find_column_line(head)):
        return ""
    if len(head.filled(0, columns.top)) > 2 * len(columns.names):
        return "header"
    line, time = head[columns.top], columns.time_name
    is_our_own_table = line.startswith("time (s)") and not line.endswith(columns.separator)
    return "" if is_our_own_table or (time and not unit_of_time_column(time)) else "columns"


def read_header(source: Source, encoding: str | None, sampling_rate: float | None) -> Header:
    """Read all that precedes the rows, and report what of it is not understood."""
    with source.open() as file:
        data = file.read(0, HEAD_BYTES)
    if not encoding and not unicode_encoding(data, maybe_cut=True):
        encoding = choose_encoding(data.splitlines(), "cp1252", source.path)
    head = Head(data, encoding)
    interval = stated_interval(head)
    if interval is not None and not 1e-9 <= interval <= 1e6:
        raise source.error("header", 0, f"{interval} s is no sample interval")
    rate = 1 / interval if interval else sampling_rate

    columns = find_column_line(head) or _plain_columns(source, head, rate)
    preamble = read_preamble(source, head, columns.top, len(columns.names), columns.separator)
    _report_unused(source, columns, preamble)
    is_export = columns.is_original or bool(preamble.names)
    # Anyone may call columns ch1 and ch2. But the program ends that line with a separator.
    is_sure = bool(preamble.names) or (is_export and _ends_with_separator(head, columns))
    counts, first_row = _counts_and_first_row(source, head, columns, is_sure=is_sure)
    is_plain = not preamble.names and counts is None
    allows_empty = is_plain and (not is_sure or has_holes(head, columns))
    if allows_empty:
        first_row = min(columns.below, first_row)  # even a row of empty cells has its time
    names = [name or f"Channel {index}" for index, name in enumerate(columns.names)]
    return Header(
        codec=head.codec,
        newline=head.ending(columns.top),
        separator=columns.separator,
        data_offset=head.offset(first_row),
        data_line=first_row + 1,
        time_column=columns.time_name is not None,
        time_unit=time_unit(source, head, columns, rate),
        numbers=columns.hardware_numbers,
        names=preamble.names or names,
        units=preamble.units or columns.units,
        counts=counts or None,
        allows_empty=allows_empty,
        interval=preamble.interval,
        annotations=preamble.annotations | {"export": "text" if is_export else "table"},
    )


def _plain_columns(source: Source, head: Head, rate: float | None) -> Columns:
    """Find the columns of a table that lacks the program's own line of names."""
    columns = find_plain_columns(source, head)
    if columns is None:
        problem = "this is no export of AcqKnowledge, and no table of numbers"
        raise source.error("header", 0, problem, "Check that this is the right file.")
    if len(columns.names) > MAX_CHANNELS:
        raise source.error("header", 0, f"it has more columns than the limit of {MAX_CHANNELS}")
    columns = with_time_column(source, head, columns, rate)
    if not rate and columns.time_name is None:
        _refuse_clock_column(source, head, columns)
    if stated := stated_channels(head):
        _, n_channels = stated
        if columns.time_name is None and len(columns.names) == n_channels + 1:
            columns = columns.with_time()
        if len(columns.names) != n_channels:
            problem = f"it describes {n_channels} channels, but {len(columns.names)} columns follow"
            raise source.error("header", 0, problem, "Export the graph again.")
    return columns


def _refuse_clock_column(source: Source, head: Head, columns: Columns) -> None:
    """Say why a column of dates or times of day gives no rate."""
    row = cells(head[head.next_filled(columns.below)], columns.separator)
    for index, (name, cell) in enumerate(zip(columns.names, row, strict=False)):
        if is_date_or_time(cell):
            column = (
                f"column {name!r}" if name else f"column {index + 1}" if index else "first column"
            )
            problem = f"its {column} holds dates or times such as {cell!r}, which are not read"
            advice = "Write seconds there, or pass sampling_rate= in Hz."
            raise source.error("rows", head.offset(columns.below), problem, advice)


def _report_unused(source: Source, columns: Columns, preamble: Preamble) -> None:
    if not preamble.names and len(preamble.unused) >= 2 * len(columns.names) + 2:
        problem = f"its lines are not in the order of an export's: {quoted(preamble.unused)}"
        source.damage("header", 0, problem, "Any names, units and date in them are not used.")
    else:
        warn_of_unused_text(source.path, preamble.unused)
    if preamble.names and -1 in columns.hardware_numbers:
        numbers = zip(preamble.names, columns.hardware_numbers, strict=True)
        warn(
            f"{source.path}: no column name such as CH1 tells the hardware number of "
            f"{quoted([name for name, number in numbers if number < 0])}. The names in the header "
            "are used. Name any digital line among them in stim_channel=."
        )


def _ends_with_separator(head: Head, columns: Columns) -> bool:
    line = head[columns.top]
    return line.endswith(columns.separator) or not cells(line, columns.separator)[-1]


def _counts_and_first_row(
    source: Source, head: Head, columns: Columns, *, is_sure: bool
) -> tuple[list[int] | None, int]:
    """Find any line of counts. ``is_sure`` says that the file is an export, which may have one."""
    line, last = head.next_filled(columns.below), len(head) - 1
    later = [
        cells(head[index], columns.separator)
        for index in range(line + 1, min(line + _ROWS_AFTER_COUNTS, last))
    ]

    def could_be_counts(counts: list[int]) -> bool:
        if not (is_sure or columns.is_original):
            return unlike_samples(counts, later)
        fits = fit_size(counts, source.size)
        if is_sure:
            return fits or unlike_samples(counts, later)
        # It may be an export that a spreadsheet saved again, and whose rows were cut down.
        if fits and max(counts) == _n_rows(source, head, columns, min(line + 1, last)):
            return True
        if are_nearly_equal(counts) and unlike_samples(counts, later):
            return True
        if stand_out(counts, later):
            warn(
                f"{source.path}: the line {head[line][:40]!r} is read as the first row. If it is "
                "AcqKnowledge's count of samples, delete it."
            )
        return False

    has_time = columns.time_name is not None
    counts = counts_in(
        head[line], later, columns.separator, len(columns.names), has_time, could_be_counts
    )
    return counts, line if counts is None else min(line + 1, last)


def _n_rows(source: Source, head: Head, columns: Columns, first: int) -> int:
    """Count the rows of a table without a time column, from this line on."""
    layout = TableLayout(
        codec=head.codec,
        newline=head.ending(columns.top),
        separator=columns.separator,
        data_offset=head.offset(first),
        data_line=first + 1,
        time_column=False,
        names=columns.names,
        counts=None,
    )
    _, blocks = Rows(layout).counted(source, 1)
    return sum(block.n_rows for block in blocks)
