"""The rows of samples in a workbook, in XlsxWriter's markup but a block at a time."""

import re
from collections.abc import Iterator, Sequence
from xml.sax.saxutils import escape

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from .._text import one_line
from ..recording.table import NO_CONDITION, Table
from .text import number_rows

_BLOCK_VALUES = 1 << 15
_DAY_ZERO = np.datetime64("1899-12-30")
# Excel's limit, in UTF-16.
_LONGEST_TEXT = 32_767
# A number's cell or a row's tags are never longer.
_LONGEST_CELL_BYTES = 64
_NAN_CELL = re.compile(rb'<c r="\w+"(?: s="\d+")?><v>nan</v></c>')
# What follows a cell's reference, if the cell is to be left out.
_NO_CELL = b'"><v>nan</v></c>'


def plain(text: str) -> str:
    """Make text safe for ``write_string``, which never gives a formula or a link."""
    text = one_line(text)
    # XlsxWriter would take such text for markup of its own, and write it unescaped.
    return f" {text}" if text.startswith("<r>") else text


def most_bytes(table: Table, n_rows: int) -> int:
    """Return a size that the markup of so many rows cannot pass."""
    labels = table.conditions.labels if table.conditions else []
    longest_label = max((len(_text_cell(label)) for label in labels), default=0)
    return n_rows * (_LONGEST_CELL_BYTES * (len(table.header) + 1) + longest_label)


def sample_rows(table: Table, samples: range, date_style: bytes) -> Iterator[bytes]:
    """Yield the markup of a sheet's rows, below its header. ``date_style`` is like `` s="2"``."""
    timeline = table.timeline
    labels = dict(enumerate(map(_text_cell, table.conditions.labels if table.conditions else [])))
    labels[NO_CONDITION] = _NO_CELL
    styles = [b""] * (len(timeline.channels) + 1) + ([date_style] if table.clock else [])
    step = max(_BLOCK_VALUES // len(styles), 1)
    for start in range(samples.start, samples.stop, step):
        count = min(step, samples.stop - start)
        columns = [timeline.times(start, count), timeline.read(start, start + count)]
        if table.clock:
            elapsed = table.clock.local_times(start, count) - _DAY_ZERO
            columns.append(elapsed / np.timedelta64(1, "D"))
        values = np.vstack(columns)
        codes = table.conditions.codes(start, count).tolist() if table.conditions else []
        # As one row, the numbers come column by column.
        numbers = bytes(number_rows(values.reshape(1, -1), ",", None))[:-1].split(b",")
        text = _rows(start - samples.start + 2, numbers, styles, [labels[code] for code in codes])
        yield text if np.isfinite(values).all() and NO_CONDITION not in codes else _mended(text)


def _rows(first: int, numbers: list[bytes], styles: list[bytes], labels: list[bytes]) -> bytes:
    """Join the pieces of all rows at once. A piece is the same in every row, or a list."""
    count = len(numbers) // len(styles)
    row_numbers = [b"%d" % number for number in range(first, first + count)]
    pieces: list[bytes | Sequence[bytes]] = [b'<row r="', row_numbers]
    closing = b'">'
    for place, style in enumerate(styles):
        own = numbers[place * count : (place + 1) * count]
        pieces += [closing + _opening(place), row_numbers, b'"%b><v>' % style, own]
        closing = b"</v></c>"
    if labels:
        pieces += [closing + _opening(len(styles)), row_numbers, labels]
        closing = b""
    pieces.append(closing + b"</row>")

    joined = [piece if isinstance(piece, bytes) else b"" for piece in pieces] * count
    for place, piece in enumerate(pieces):
        if not isinstance(piece, bytes):
            joined[place :: len(pieces)] = piece
    return b"".join(joined)


def _opening(column: int) -> bytes:
    return b'<c r="%b' % xl_col_to_name(column).encode()


def _mended(text: bytes) -> bytes:
    """Leave out the cells of NaN, and write infinity as text. Excel has neither number."""
    for word in ("inf", "-inf"):
        text = text.replace(b'"><v>%b</v></c>' % word.encode(), _text_cell(word))
    return _NAN_CELL.sub(b"", text)


def _text_cell(text: str) -> bytes:
    """Return what follows the reference of a cell of text."""
    text = plain(text).encode("utf-16-le")[: 2 * _LONGEST_TEXT].decode("utf-16-le", "ignore")
    # Excel spells what XML forbids as _xFFFE_, so a text that looks so must be spelt out too.
    text = re.sub("(_x[0-9a-fA-F]{4}_)", r"_x005F\1", text)
    text = text.replace("\ufffe", "_xFFFE_").replace("\uffff", "_xFFFF_")
    space = ' xml:space="preserve"' if text != text.strip() else ""
    return f'" t="inlineStr"><is><t{space}>{escape(text)}</t></is></c>'.encode()
