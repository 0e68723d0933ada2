"""The rows of a text export, in blocks that can each be parsed alone.

pandas parses a block that is as the program wrote it. Any other is gone through cell by cell.
"""

import csv
import io
import itertools
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._source import OpenFile, Source
from ..._threads import run_all
from .header import PADDING, Header, cells

# pandas has a cost for each call, and counting is quickest within the processor's cache.
BLOCK_BYTES = 1 << 21
_COUNT_BYTES = 1 << 18
LONGEST_ROW = 1 << 16
_DIGIT = re.compile("[0-9]")
_GROUPED = {
    ".": re.compile(r"-?[1-9]\d{,2}([, \xa0\u202f']\d{3})+(\.\d*)?"),
    ",": re.compile(r"-?[1-9]\d{,2}([. \xa0\u202f']\d{3})+(,\d*)?"),
}


class Block(NamedTuple):
    """Whole lines of the file: where they are, and the numbers of the first row and line."""

    offset: int
    n_bytes: int
    row: int
    n_rows: int
    line: int


class Parsed(NamedTuple):
    """A block's columns by their number; and from a careful parse, what was odd in it."""

    columns: dict[int, NDArray[np.float64]]
    # For each row: its line, and which of its cells hold nothing.
    lines: list[int] | None = None
    blank: NDArray[np.bool_] | None = None
    problems: tuple[tuple[int, str], ...] = ()


@dataclass(frozen=True)
class Rows:
    """How to find and parse a file's rows."""

    header: Header
    # Empty until a number with a fraction has been seen.
    decimal: str = ""

    @property
    def n_columns(self) -> int:
        """The number of channels, and the time column."""
        return len(self.header.names) + self.header.time_column

    def text(self, data: bytes) -> bytes:
        """Return a block's bytes as UTF-8 or ASCII, with lines that end in a newline."""
        if self.header.codec != "latin-1":
            data = data.decode(self.header.codec, errors="replace").encode()
        return data.replace(b"\r", b"\n") if self.header.newline == "\r" else data

    def read(self, file: OpenFile, block: Block) -> bytes:
        """Return a block's text."""
        return self.text(file.read(block.offset, block.n_bytes))

    def with_decimal(self, text: bytes) -> "Rows":
        """Settle the decimal mark by a sample of the rows. No group of thousands follows a 0."""
        if self.header.separator == ",":
            in_quotes = re.search(rb'"-?(?:0,\d+|\d+,(?:\d\d?|\d{4,}))"', text)
            return replace(self, decimal="," if in_quotes else ".")
        for pattern in (rb"(?<![\d.,])0%b\d", rb"%b(?:\d\d?|\d{4,})(?![\d.,])", rb"\d%b\d"):
            points, commas = (len(re.findall(pattern % m, text[:8192])) for m in (rb"\.", b","))
            if points or commas:
                return replace(self, decimal="," if commas > points else ".")
        return self

    def blocks(self, source: Source, n_threads: int) -> list[Block]:
        """Count the rows, in one pass that parses none of them."""
        counted: dict[int, tuple[int, int, int, int]] = {}

        def count(start: int) -> None:
            with source.open() as file:
                counted[start] = self._count_from(file, start)

        starts = range(self.header.data_offset, source.size, BLOCK_BYTES)
        run_all(count, starts, n_threads)
        blocks, row, line = [], 0, self.header.data_line
        for offset, n_bytes, n_rows, n_lines in map(counted.__getitem__, starts):
            blocks += [Block(offset, n_bytes, row, n_rows, line)] if n_rows else []
            row, line = row + n_rows, line + n_lines
        return blocks

    def _count_from(self, file: OpenFile, start: int) -> tuple[int, int, int, int]:
        """Return the offset, size, rows and lines of the block that follows a nominal start."""
        newline = self.header.newline.encode(self.header.codec)
        data = file.read(start, BLOCK_BYTES + LONGEST_ROW)

        def line_after(place: int) -> int:
            end = data.find(newline, place)
            while end > 0 and end % len(newline):  # not a character, but halves of two
                end = data.find(newline, end + 1)
            if end < 0 and start + len(data) < file.size:
                problem = f"one is longer than the limit of {LONGEST_ROW} bytes"
                raise file.source.error("rows", start + place, problem)
            return len(data) if end < 0 else end + len(newline)

        begin = 0 if start == self.header.data_offset else line_after(0)
        lines = memoryview(data)[begin : line_after(BLOCK_BYTES)]
        text = lines if newline == b"\n" else self.text(bytes(lines))
        n_lines, plain = _count(text) if text else (0, True)
        n_rows = (
            n_lines if plain else sum(map(self._is_row, str(text, "utf-8", "replace").split("\n")))
        )
        return start + begin, len(lines), n_rows, n_lines

    def _is_row(self, line: str) -> bool:
        """Take a line of words for no row, unless no time column would show the loss."""
        if line.startswith(("-", ".", "/")) or _DIGIT.search(line):
            return True
        return not self.header.time_column and bool(line.strip(PADDING + "\r"))

    def parse(self, text: bytes, block: Block, live: list[int]) -> Parsed:
        """Parse these columns of a block, at least."""
        import pandas as pd

        separator = self.header.separator
        first = cells(text[: text.find(b"\n")].decode(errors="replace"), separator)
        n_separators = np.count_nonzero(np.frombuffer(text, np.uint8) == ord(separator))
        # pandas would pass over a cell too many, and so shift the others.
        even = n_separators == (len(first) - 1) * block.n_rows and not any(first[self.n_columns :])
        if live and even and b"\0" not in text:
            try:
                frame = pd.read_csv(
                    io.BytesIO(text),
                    sep=separator,
                    decimal=self.decimal or ".",
                    header=None,
                    usecols=live,
                    dtype=np.float64,
                    na_filter=False,
                    quoting=csv.QUOTE_NONE,
                    low_memory=False,
                )
            except (ValueError, TypeError):
                return self.parse_carefully(text, block)
            if len(frame) == block.n_rows:
                return Parsed({column: frame[column].to_numpy() for column in live})
        return self.parse_carefully(text, block)

    def parse_carefully(self, text: bytes, block: Block) -> Parsed:
        """Parse whatever people and spreadsheets make of the rows. A bad cell is NaN."""
        lines, rows, problems = [], [], []
        for number, line in enumerate(text.decode(errors="replace").split("\n"), block.line):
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
        if sum(map(bool, found)) < self.n_columns:  # someone may have typed spaces for a tab
            split = [part for cell in found for part in cell.split()]
            found = split if len(split) == self.n_columns else found
        if len(found) > self.n_columns:
            return [np.nan] * self.n_columns, f"it has more than {self.n_columns} cells"
        values: list[float | None] = []
        problem = ""
        for cell in itertools.islice(itertools.chain(found, itertools.repeat("")), self.n_columns):
            try:
                values.append(self._number(cell) if cell else None)
            except ValueError:
                values.append(np.nan)
                problem = f"{cell[:40]!r} is no number"
        return values, problem

    def _number(self, cell: str) -> float:
        cell = cell.replace("\u2212", "-")
        if self.decimal and (grouped := _GROUPED[self.decimal].fullmatch(cell)):
            cell = cell.replace(grouped[1][0], "")
        if "_" in cell:
            raise ValueError(cell)
        return float(cell if self.decimal == "." else cell.replace(",", "."))


def _count(text: bytes | memoryview) -> tuple[int, bool]:
    """Count the lines, and tell whether all begin with a digit or one of "-./"."""
    codes = np.frombuffer(text, np.uint8)
    n_lines, plain = 1, bool(ord("-") <= codes[0] <= ord("9"))
    for start in range(0, len(codes), _COUNT_BYTES):
        part = codes[start : start + _COUNT_BYTES + 1]
        ends = part[:-1] == ord("\n")
        n_lines += int(np.count_nonzero(ends))
        plain = plain and not (ends & (part[1:] - np.uint8(ord("-")) > 12)).any()
    return n_lines, plain
