"""Excel workbooks: the table of ``read_dataframe``, the events, and a sheet about the recording.

A workbook stores numbers as numbers and text as Unicode, so it opens alike in every language.
"""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter

from neo_physio import __version__

from .._text import one_line
from ..publishing.publish import Outputs
from ..recording.events import EVENT_COLUMNS, annotation_marks, event_row
from ..recording.model import Recording
from ..recording.table import Table
from .parts import part_by_part
from .request import Request

# Excel's limit, with the header.
ROWS_A_SHEET = 1 << 20
_BLOCK_VALUES = 1 << 14
_DAY_ZERO = np.datetime64("1899-12-30")
_NARROWEST_COLUMN, _CLOCK_WIDTH = 12, 24
# In place of the time of writing, so that the same conversion gives the same file.
_CREATED = datetime(1980, 1, 1)


@part_by_part
def plan(request: Request) -> Outputs:
    """One workbook."""
    recording, table = request.recording, request.table(default_units="file")
    n_rows = table.timeline.n_times
    if n_rows >= ROWS_A_SHEET:
        recording.warn(
            f"its {n_rows} rows are more than a sheet of Excel holds, so they go on over "
            f"{math.ceil(n_rows / (ROWS_A_SHEET - 1))} sheets. A formula or a chart on the first "
            "sees only that one's."
        )
    return {request.path(".xlsx"): partial(_write, recording, table)}


def _write(recording: Recording, table: Table, path: Path) -> None:
    # Each row goes to a temporary file as soon as the next begins.
    options = {"constant_memory": True, "tmpdir": str(path.parent), "use_zip64": True}
    book = xlsxwriter.Workbook(path, options)
    book.set_properties({"created": _CREATED})
    _write_samples(book, table)
    events = _Sheets(book, "Events", ["onset (s)", "duration (s)", *EVENT_COLUMNS[2:]])
    for mark in annotation_marks(recording, table.timeline):
        events.add(list(event_row(mark).values()))
    about = _Sheets(book, "Recording", ["Recording", Path(recording.name).name], width=24)
    for row in _facts(recording, table):
        about.add(row)
    book.close()


class _Sheets:
    """A table under a header, which goes on in a further sheet when one is full."""

    def __init__(
        self, book: Any, title: str, header: Sequence[str], width: int = _NARROWEST_COLUMN
    ) -> None:
        self._book, self._title, self._header, self._width = book, title, header, width
        self._n_sheets = 0
        self._begin_sheet()

    def _begin_sheet(self) -> None:
        self._n_sheets += 1
        title = self._title if self._n_sheets == 1 else f"{self._title} {self._n_sheets}"
        self._sheet, self._row = self._book.add_worksheet(title), 0
        self._sheet.freeze_panes(1, 0)
        bold = self._book.add_format({"bold": True})
        for column, name in enumerate(self._header):
            width = _CLOCK_WIDTH if name == "clock" else max(len(name) + 2, self._width)
            self._sheet.set_column(column, column, width)
            self._sheet.write_string(0, column, _plain(name), bold)

    def next_row(self) -> tuple[Any, int]:
        """Return the sheet and the number of the next free row."""
        if self._row == ROWS_A_SHEET - 1:
            self._begin_sheet()
        self._row += 1
        return self._sheet, self._row

    def add(self, values: Sequence[object]) -> tuple[Any, int]:
        """Write a row of numbers and text, and return where it is. NaN is an empty cell."""
        sheet, row = self.next_row()
        for column, value in enumerate(values):
            if not isinstance(value, float | int) or math.isinf(value):
                if value not in (None, ""):
                    sheet.write_string(row, column, _plain(str(value)))
            elif not math.isnan(value):
                sheet.write_number(row, column, value)
        return sheet, row


def _plain(text: str) -> str:
    """Make text safe for ``write_string``, which never gives a formula or a link."""
    text = one_line(text)
    # XlsxWriter would take such text for markup of its own, and write it unescaped.
    return f" {text}" if text.startswith("<r>") else text


def _write_samples(book: Any, table: Table) -> None:
    timeline, sheets = table.timeline, _Sheets(book, "Data", table.header)
    as_date = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss.000"})
    labels = [_plain(label) for label in table.conditions.labels] if table.conditions else []
    clock_column, last_column = len(timeline.channels) + 1, len(table.header) - 1
    for start, block in timeline.blocks(_BLOCK_VALUES):
        count, are_finite = block.shape[1], np.isfinite(block).all()
        rows = np.vstack([timeline.times(start, count), block]).T.tolist()
        days = codes = None
        if table.clock:
            elapsed = table.clock.local_times(start, count) - _DAY_ZERO
            days = (elapsed / np.timedelta64(1, "D")).tolist()
        if table.conditions:
            codes = table.conditions.codes(start, count).tolist()
        for index, values in enumerate(rows):
            if are_finite:  # as nearly always, and then no value needs a test
                sheet, row = sheets.next_row()
                for column, value in enumerate(values):
                    sheet.write_number(row, column, value)
            else:
                sheet, row = sheets.add(values)
            if days and not math.isnan(days[index]):
                sheet.write_number(row, clock_column, days[index], as_date)
            if codes:
                sheet.write_string(row, last_column, labels[codes[index]])


def _facts(recording: Recording, table: Table) -> Iterator[Sequence[object]]:
    timeline = table.timeline
    yield "format", recording.format
    if recording.start:
        yield "start", recording.start_text
    if table.clock and table.clock.zone:  # a cell of Excel has none
        yield "time zone of the clock", f"UTC{table.clock.offset_text}"
    yield "duration (s)", timeline.n_times / timeline.rate
    yield "rows a second", timeline.rate
    yield "written by", f"mne-physio {__version__}"
    yield ()
    yield "channel", "type", "unit", "stored rate (Hz)"
    for channel in timeline.channels:
        yield channel.name, channel.ch_type, channel.unit_text, channel.rate
    if recording.journal:
        yield ()
        yield ("journal",)
        yield from ((line,) for line in recording.journal.splitlines())
