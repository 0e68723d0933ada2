"""Where the rows of a text export end, and where each channel does."""

import bisect
import functools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..._bytes.source import OpenFile
from ..._errors import warn
from ..._text.table.layout import PADDING, cells
from ..._text.table.rows import LONGEST_ROW, RowBlock, Rows

# So many empty cells in a column are a channel's end, and not damage.
_EMPTY_LINES = 20
_CAREFUL_BYTES = 1 << 14


def without_cut_row(file: OpenFile, rows: Rows, blocks: list[RowBlock]) -> list[RowBlock]:
    """Drop a last row that has no line end, unless it ends as the one before it does."""
    last, separator = blocks[-1], rows.header.separator
    if last.offset + last.n_bytes < file.size:
        return blocks
    end = rows.read(file, last)[-LONGEST_ROW:]
    before_end = rows.read(file, blocks[-2]) if len(blocks) > 1 and last.n_rows == 1 else b""
    text = (before_end[-LONGEST_ROW:] + end).decode(errors="replace")
    before, _, line = text.rstrip("\x1a\0").rpartition("\n")
    previous = before.rstrip("\r\n").rpartition("\n")[2]
    if not any(map(str.isdigit, line)) and not line.startswith("-"):
        return blocks
    if line.endswith("\r") or len(cells(line, separator)) >= len(cells(previous, separator)):
        return blocks
    number = last.line + rows.read(file, last).count(b"\n")
    file.source.damage(f"line {number}", file.size, "it is cut short", "That row is left out.")
    n_bytes = last.n_bytes - len(line.encode(rows.header.codec, errors="replace"))
    whole = last._replace(n_bytes=n_bytes, n_rows=last.n_rows - 1)
    return [*blocks[:-1], whole] if whole.n_rows else blocks[:-1]


def channel_ends(
    file: OpenFile, rows: Rows, blocks: list[RowBlock]
) -> tuple[list[int], list[RowBlock]]:
    """Return the rows up to each channel's last cell, and the blocks, cut small around those.

    Only a careful parse can read a block in which a channel ends, and that is slow.
    """
    pieces = list(blocks)

    def blank(block: RowBlock, lines: list[bytes]) -> NDArray[np.bool_]:
        return np.asarray(rows.parse_carefully(b"\n".join(lines), block).blank)

    @functools.cache
    def blank_at_start(block: RowBlock) -> NDArray[np.bool_]:
        return blank(block, rows.read(file, block).split(b"\n", _EMPTY_LINES)[:_EMPTY_LINES])

    @functools.cache
    def blank_in(piece: RowBlock) -> NDArray[np.bool_]:
        return blank(piece, [rows.read(file, piece)])

    def end_of(column: int) -> int:
        block = next((b for b in blocks[:0:-1] if not blank_at_start(b)[column].all()), blocks[0])
        index = bisect.bisect_left(pieces, block.row + block.n_rows, key=lambda p: p.row) - 1
        while index >= 0:
            piece = pieces[index]
            halves = rows.divided(file.source, piece, 2) if piece.n_bytes > _CAREFUL_BYTES else []
            if len(halves) == 2:
                pieces[index : index + 1] = halves
                index += 1
            elif len(filled := np.flatnonzero(~blank_in(piece)[column])):
                return piece.row + int(filled[-1]) + 1
            else:
                index -= 1
        return 0

    last = blocks[-1]
    ending = blank(last, rows.read(file, last).rsplit(b"\n", _EMPTY_LINES + 1)[-_EMPTY_LINES:])
    sizes = [
        end_of(column) if ending[column, -1:].all() else last.row + last.n_rows
        for column in range(rows.header.time_column, rows.n_columns)
    ]
    return sizes, pieces


def rows_with_values(file: OpenFile, rows: Rows, blocks: list[RowBlock]) -> int:
    """Count the rows, without those of empty cells that a spreadsheet leaves at the end."""
    for block in reversed(blocks):
        text = rows.read(file, block)
        if filled := text.rstrip((PADDING + "\r\n").encode()):
            _, _, after = text[len(filled) :].partition(b"\n")
            n_empty = len(rows.parse_carefully(after, block).lines or [])
            return block.row + block.n_rows - n_empty
    return 0


def counted_sizes(file: OpenFile, rows: Rows, last: RowBlock, sizes: list[int]) -> list[int]:
    """Hold the lengths that the cells give against the line of counts."""
    counts = rows.header.counts
    if counts is None:
        return sizes
    if any(size < count for size, count in zip(sizes, counts, strict=True)):
        problem = f"the header counts {_listed(counts)} samples, but there are {_listed(sizes)}"
        line = last.line + rows.read(file, last).count(b"\n")
        file.source.damage(f"line {line}", file.size, problem, "Those are read.")
    elif max(counts) < max(sizes):
        warn(
            f"{file.source.path}: the header counts {_listed(counts)} samples, but "
            f"{_listed(sizes)} are read."
        )
        return sizes
    # Cells past a count are filling, unless it is that of a slow channel, whose values repeat.
    return [min(n, c) if c > 0.6 * n else n for n, c in zip(sizes, counts, strict=True)]


def _listed(counts: Sequence[int]) -> str:
    """Give each different count once, however many channels have it."""
    return " or ".join(map(str, dict.fromkeys(counts)))
