"""Excel workbooks: the table of ``read_dataframe``, the events, and a sheet about the recording.

A workbook stores numbers as numbers and text as Unicode, so it opens alike in every language.
"""

import itertools
import math
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

import xlsxwriter

from neo_physio import __version__

from ..publishing.publish import Outputs
from ..recording.events import EVENT_COLUMNS, annotation_marks, event_row
from ..recording.model import Recording
from ..recording.table import Table
from .parts import part_by_part
from .request import Request
from .text import write_overlapped
from .xlsx_rows import most_bytes, plain, sample_rows

# Excel's limit, with the header.
ROWS_A_SHEET = 1 << 20
# A larger one needs ZIP64, which not every program reads.
_LARGEST_PLAIN_ENTRY = (1 << 31) - 1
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
    """Have XlsxWriter make the workbook, and then put in the samples, with which it is slow."""
    n_rows, step = table.timeline.n_times, ROWS_A_SHEET - 1
    spans = [range(first, min(first + step, n_rows)) for first in range(0, n_rows, step)]
    samples = {f"xl/worksheets/sheet{number}.xml": span for number, span in enumerate(spans, 1)}
    with tempfile.TemporaryFile(dir=path.parent) as file:
        _write_without_samples(file, recording, table, spans, path.parent)
        with ZipFile(file) as frame, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=4) as book:
            for entry in frame.infolist():
                name, span = entry.filename, samples.get(entry.filename)
                size = entry.file_size + (most_bytes(table, len(span)) if span else 0)
                with book.open(name, "w", force_zip64=size > _LARGEST_PLAIN_ENTRY) as target:
                    if span:
                        write_overlapped(target, _with_samples(frame.read(name), table, span))
                    else:
                        with frame.open(name) as source:
                            shutil.copyfileobj(source, target)


def _write_without_samples(
    file: IO[bytes], recording: Recording, table: Table, spans: list[range], folder: Path
) -> None:
    """Write the sheets of samples with only a last cell, which gives their size and date style."""
    # Each row goes to a temporary file as soon as the next begins.
    options = {"constant_memory": True, "tmpdir": str(folder), "use_zip64": True}
    book = xlsxwriter.Workbook(file, options)
    book.set_properties({"created": _CREATED})
    as_date = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss.000"}) if table.clock else None
    for number, span in enumerate(spans, 1):
        sheet = _add_sheet(book, "Data", number, table.header)
        sheet.write_number(len(span), 0, 0, as_date)
    events = _Sheets(book, "Events", ["onset (s)", "duration (s)", *EVENT_COLUMNS[2:]])
    for mark in annotation_marks(recording, table.timeline):
        events.add(list(event_row(mark).values()))
    about = _Sheets(book, "Recording", ["Recording", Path(recording.name).name], width=24)
    for row in _facts(recording, table):
        about.add(row)
    book.close()


def _with_samples(sheet: bytes, table: Table, span: range) -> Iterator[bytes]:
    """Yield a sheet's markup, with the samples in place of its last row."""
    before, _, rest = sheet.rpartition(b"<row ")
    last_row, _, after = rest.partition(b"</row>")
    date_style = re.search(rb' s="\d+"', last_row)
    yield before
    yield from sample_rows(table, span, date_style[0] if date_style else b"")
    yield after


def _add_sheet(
    book: Any, title: str, number: int, header: Sequence[str], width: int = _NARROWEST_COLUMN
) -> Any:
    sheet = book.add_worksheet(title if number == 1 else f"{title} {number}")
    sheet.freeze_panes(1, 0)
    bold = book.add_format({"bold": True})
    for column, name in enumerate(header):
        own_width = _CLOCK_WIDTH if name == "clock" else max(len(name) + 2, width)
        sheet.set_column(column, column, own_width)
        sheet.write_string(0, column, plain(name), bold)
    return sheet


class _Sheets:
    """A table under a header, which goes on in a further sheet when one is full."""

    def __init__(
        self, book: Any, title: str, header: Sequence[str], width: int = _NARROWEST_COLUMN
    ) -> None:
        self._new_sheets = (
            _add_sheet(book, title, number, header, width) for number in itertools.count(1)
        )
        self._sheet, self._row = next(self._new_sheets), 0

    def add(self, values: Sequence[object]) -> None:
        """Write a row of numbers and text. NaN is an empty cell."""
        if self._row == ROWS_A_SHEET - 1:
            self._sheet, self._row = next(self._new_sheets), 0
        self._row += 1
        for column, value in enumerate(values):
            if not isinstance(value, float | int) or math.isinf(value):
                if value not in (None, ""):
                    self._sheet.write_string(self._row, column, plain(str(value)))
            elif not math.isnan(value):
                self._sheet.write_number(self._row, column, value)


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
