"""The rows of a text export, in blocks that can each be parsed alone.

pandas parses a block that is as the program wrote it. Any other is gone through cell by cell.
"""

import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._bytes.source import OpenFile, Source
from ..._bytes.threads import run_all
from .floats import Columns, RowLayout, parse_floats
from .layout import NO_VALUE, PADDING, TableLayout, cells
from .thousands import SURE_DECIMALS

# Each block has a fixed cost, and each thread needs about five times its size to parse it.
BLOCK_BYTES = 1 << 20
LONGEST_ROW = 1 << 16
_FILLED_LINE = re.compile(rb"[^\r\n]+")
# As MATLAB, NumPy and AcqKnowledge write it.
_NAN = ("NaN", "nan", "NAN")
_DIGIT = re.compile("[0-9]")
_GROUPED = {
    ".": re.compile(r"-?[1-9]\d{,2}([, \xa0\u202f']\d{3})+(\.\d*)?"),
    ",": re.compile(r"-?[1-9]\d{,2}([. \xa0\u202f']\d{3})+(,\d*)?"),
}


class RowBlock(NamedTuple):
    """Whole lines of the file: where they are, and the numbers of the first row and line."""

    offset: int
    n_bytes: int
    row: int
    n_rows: int
    line: int


class Parsed(NamedTuple):
    """A block's columns by their number; and from a careful parse, what was odd in it."""

    columns: Columns
    # For each row: its line, and which of its cells hold nothing, if those are not just the NaNs.
    lines: list[int] | None = None
    blank: NDArray[np.bool_] | None = None
    problems: tuple[tuple[int, str], ...] = ()


@dataclass(frozen=True)
class Rows:
    """How to find and parse a file's rows."""

    header: TableLayout
    # Empty until a number with a fraction has been seen.
    decimal: str = ""
    # Whether the numbers that were seen rule out that it is a mark of thousands.
    is_decimal_sure: bool = False
    # Whether even a line without numbers is a row.
    every_line: bool = False

    @property
    def n_columns(self) -> int:
        """The number of channels, and the time column."""
        return len(self.header.names) + self.header.time_column

    def text(self, data: bytes) -> bytes:
        """Return a block's bytes as UTF-8 or ASCII, with lines that end in a newline."""
        if self.header.codec != "latin-1":
            data = data.decode(self.header.codec, errors="replace").encode()
        return data.replace(b"\r", b"\n") if self.header.newline == "\r" else data

    def read(self, file: OpenFile, block: RowBlock) -> bytes:
        """Return a block's text."""
        return self.text(file.read(block.offset, block.n_bytes))

    def with_decimal(self, text: bytes) -> "Rows":
        """Tell the decimal mark from some rows. A mark after a lone 0 is always a decimal one."""
        if self.header.separator == ",":
            in_quotes = re.search(rb'"-?(?:0,\d+|\d+,(?:\d\d?|\d{4,}))"', text)
            return replace(self, decimal="," if in_quotes else ".", is_decimal_sure=True)
        for pattern in (*SURE_DECIMALS, rb"\d%b\d"):
            points, commas = (len(re.findall(pattern % m, text[:8192])) for m in (rb"\.", b","))
            if points or commas:
                decimal = "," if commas > points else "."
                return replace(self, decimal=decimal, is_decimal_sure=pattern in SURE_DECIMALS)
        return self

    def counted(self, source: Source, n_threads: int) -> tuple["Rows", list[RowBlock]]:
        """Count the rows, and parse none of them.

        If the header counts as many as there are lines, one without numbers is a lost row. Its
        place is kept, so that later times stay right.
        """
        offset, line = self.header.data_offset, self.header.data_line
        whole = RowBlock(offset, source.size - offset, 0, 0, line)
        count = math.ceil(whole.n_bytes / BLOCK_BYTES)
        blocks, n_lines = self._divide(source, whole, count, n_threads)
        if sum(block.n_rows for block in blocks) < n_lines == max(self.header.counts or [0]):
            rows = replace(self, every_line=True)
            return rows, rows._divide(source, whole, count, n_threads)[0]
        return self, blocks

    def divided(self, source: Source, whole: RowBlock, count: int) -> list[RowBlock]:
        """Cut a block into so many of about one size, and leave out those without rows."""
        return self._divide(source, whole, count, 1)[0]

    def _divide(
        self, source: Source, whole: RowBlock, count: int, n_threads: int
    ) -> tuple[list[RowBlock], int]:
        """Return the pieces, and the number of lines."""
        if whole.n_bytes <= 0:
            return [], 0
        step = 2 * math.ceil(whole.n_bytes / count / 2)  # even, for UTF-16
        counted: dict[int, tuple[int, int, int, int]] = {}

        def count_from(start: int) -> None:
            with source.open() as file:
                counted[start] = self._count_from(file, whole, start, step)

        starts = range(whole.offset, whole.offset + whole.n_bytes, step)
        run_all(count_from, starts, n_threads)
        blocks, row, line = [], whole.row, whole.line
        for offset, n_bytes, n_rows, n_lines in map(counted.__getitem__, starts):
            blocks += [RowBlock(offset, n_bytes, row, n_rows, line)] if n_rows else []
            row, line = row + n_rows, line + n_lines
        return blocks, line - whole.line

    def _count_from(
        self, file: OpenFile, whole: RowBlock, start: int, step: int
    ) -> tuple[int, int, int, int]:
        """Return the offset, size, rows and lines of the block that follows a nominal start."""
        newline = self.header.newline.encode(self.header.codec)
        left = whole.offset + whole.n_bytes - start
        data = file.read(start, min(step + LONGEST_ROW, left))

        def line_after(place: int) -> int:
            end = data.find(newline, place)
            while end > 0 and end % len(newline):  # not a character, but halves of two
                end = data.find(newline, end + 1)
            if end < 0 and len(data) < left:
                problem = f"one is longer than the limit of {LONGEST_ROW} bytes"
                raise file.source.error("rows", start + place, problem)
            return len(data) if end < 0 else end + len(newline)

        begin = 0 if start == whole.offset else line_after(0)
        lines = memoryview(data)[begin : line_after(step)]
        text = lines if newline == b"\n" else self.text(bytes(lines))
        n_lines, plain = _count(text, self.every_line) if text else (0, True)
        n_rows = n_lines if plain else sum(map(self._is_row, _lines(text)))
        return start + begin, len(lines), n_rows, n_lines

    def _is_row(self, line: str) -> bool:
        """Take a line of words for no row, unless no time column would show the loss."""
        if self.every_line or line.startswith(("-", ".", "/")) or _DIGIT.search(line):
            return True
        if self.header.time_column:
            return False
        has_cells = self.header.separator in line.strip(" ") or '""' in line
        return bool(line.strip(PADDING + "\r")) or (self.header.allows_empty and has_cells)

    def parse(self, text: bytes, block: RowBlock, live: list[int]) -> Parsed:
        """Parse these columns of a block, at least. All others but the time should be empty."""
        first_line = _FILLED_LINE.search(text)
        n_cells = first_line[0].count(self.header.separator.encode()) + 1 if first_line else 0
        no_value = []
        # Between spaces, an empty cell cannot be told from padding.
        if self.header.allows_empty and self.header.separator != " ":
            n_cells, no_value = max(n_cells, self.n_columns), list(NO_VALUE)
        if live and live[-1] < n_cells and b"\0" not in text:
            empty = sorted({*range(self.header.time_column, n_cells)} - {*live})
            decimal = self.decimal or "."
            layout = RowLayout(self.header.separator, decimal, n_cells, live, empty, no_value)
            parsed = self._parse_regular(text, layout)
            if parsed and len(parsed.columns[live[0]]) == block.n_rows:
                return parsed
        return self.parse_carefully(text, block)

    def _parse_regular(self, text: bytes, layout: RowLayout) -> Parsed | None:
        """Have pandas parse a block. It gives NaN for an empty cell too, which is no value."""
        # One letter is far quicker to look for than a word.
        words = [word for word in _NAN if word[:1].encode() in text and word.encode() in text]
        if not words:
            columns = parse_floats(text, layout)
            return Parsed(columns) if columns else None
        stated = [sign + word for word in words for sign in ("", "-")]
        if columns := parse_floats(text, layout._replace(no_value=stated)):
            n_rows = len(columns[layout.wanted[0]])
            return Parsed(columns, blank=np.zeros((layout.n_cells, n_rows), bool))
        if not layout.no_value:
            return None
        columns = parse_floats(text, layout._replace(no_value=[*stated, *layout.no_value]))
        for word in words:
            text = text.replace(word.encode(), b"0")
        if not columns or not (without_nan := parse_floats(text, layout)):
            return None
        blank = np.zeros((layout.n_cells, len(columns[layout.wanted[0]])), bool)
        blank[layout.wanted] = np.isnan(list(without_nan.values()))
        return Parsed(columns, blank=blank)

    def parse_carefully(self, text: bytes, block: RowBlock) -> Parsed:
        """Parse whatever people and spreadsheets make of the rows. A bad cell is NaN."""
        lines, rows, problems = [], [], []
        for number, line in enumerate(_lines(text), block.line):
            if not self._is_row(line):
                if line.strip(PADDING + "\r"):
                    problems.append((number, f"{line[:40]!r} is no row of numbers"))
                continue
            row, problem = self._row(line)
            lines.append(number)
            rows.append(row)
            if problem:
                problems.append((number, problem))
        table = np.array(rows, dtype=object).reshape(-1, self.n_columns).T
        blank = np.equal(table, np.array(None))
        columns = dict(enumerate(np.where(blank, np.nan, table).astype(float)))
        return Parsed(columns, lines, blank, tuple(problems))

    def _row(self, line: str) -> tuple[list[float | None], str]:
        found = cells(line, self.header.separator)
        if len(found) > self.n_columns and not any(found[self.n_columns :]):
            found = found[: self.n_columns]
        n_values = len(found) if self.header.allows_empty else sum(map(bool, found))
        if n_values < self.n_columns:  # someone may have typed spaces for a tab
            split = [word for cell in found for word in cell.split()]
            found = split if len(split) == self.n_columns else found
        if len(found) > self.n_columns:
            return [np.nan] * self.n_columns, f"it has more than {self.n_columns} cells"
        if self.header.allows_empty:
            if len(found) < self.n_columns and self.header.separator == " ":
                return [np.nan] * self.n_columns, "a cell is missing"
            found = ["" if cell in NO_VALUE else cell for cell in found]
        values: list[float | None] = [None] * self.n_columns
        problem = ""
        for column, cell in enumerate(found):
            try:
                values[column] = self._number(cell) if cell else None
            except ValueError:
                values[column] = np.nan
                problem = f"{cell[:40]!r} in column {column + 1} is no number"
        return values, problem

    def _number(self, cell: str) -> float:
        cell = cell.replace("\u2212", "-")
        if self.decimal and (grouped := _GROUPED[self.decimal].fullmatch(cell)):
            cell = cell.replace(grouped[1][0], "")
        if "_" in cell:
            raise ValueError(cell)
        return float(cell if self.decimal == "." else cell.replace(",", "."))


def _lines(text: bytes | memoryview) -> list[str]:
    return str(text, "utf-8", "replace").removesuffix("\n").split("\n")


def _count(text: bytes | memoryview, every_line: bool) -> tuple[int, bool]:
    """Count the lines, and tell whether each begins as a number does."""
    codes = np.frombuffer(text, np.uint8)
    # As one allocation, this memory is used again for the next block, and not mapped anew.
    begins, distance = np.empty((2, len(codes)), np.uint8)
    begins[0] = True
    np.equal(codes[:-1], ord("\n"), out=begins[1:].view(bool))
    n_lines = int(np.count_nonzero(begins.view(bool)))
    if every_line:
        return n_lines, True
    np.subtract(codes, ord("-"), out=distance)
    distance *= begins
    return n_lines, int(distance.max()) <= ord("9") - ord("-")
