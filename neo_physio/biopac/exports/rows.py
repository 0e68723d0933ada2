"""The rows of a text export, in blocks that can each be parsed alone.

pandas parses a block that is as the program wrote it. Any other is gone through cell by cell.
"""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._source import OpenFile
from .header import PADDING, Header, cells

BLOCK_BYTES = 1 << 20
_DIGIT = re.compile("[0-9]")
_GROUPED = {
    ".": re.compile(r"-?[1-9]\d{,2}([, \xa0\u202f']\d{3})+(\.\d*)?"),
    ",": re.compile(r"-?[1-9]\d{,2}([. \xa0\u202f']\d{3})+(,\d*)?"),
}
_BEGINS_NUMBER = np.isin(np.arange(256), list(b"-0123456789"))


class Block(NamedTuple):
    """Whole lines of the file: where they are, and the numbers of the first row and line."""

    offset: int
    n_bytes: int
    row: int
    n_rows: int
    line: int


class Parsed(NamedTuple):
    """A block's columns; and from a careful parse, what was odd in it."""

    columns: NDArray[np.float64]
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

    def blocks(self, file: OpenFile) -> Iterator[Block]:
        """Count the rows, in one pass that parses none of them."""
        newline = self.header.newline.encode(self.header.codec)
        offset, row, line = self.header.data_offset, 0, self.header.data_line
        while data := file.read(offset, BLOCK_BYTES):
            if offset + len(data) < file.size:
                end = data.rfind(newline)
                while end > 0 and end % len(newline):
                    end = data.rfind(newline, 0, end + len(newline) - 1)
                if end < 0:
                    problem = f"it is longer than the limit of {BLOCK_BYTES} bytes"
                    raise file.source.error(f"line {line}", offset, problem)
                data = data[: end + len(newline)]
            text = self.text(data)
            codes = np.frombuffer(b"\n" + text, np.uint8)
            firsts = codes[1:][codes[:-1] == ord("\n")]
            n_rows = len(firsts)
            if not _BEGINS_NUMBER[firsts].all():
                n_rows = sum(map(self._is_row, text.decode(errors="replace").split("\n")))
            yield Block(offset, len(data), row, n_rows, line)
            offset, row, line = offset + len(data), row + n_rows, line + len(firsts)

    def _is_row(self, line: str) -> bool:
        """Take a line of words for no row, unless no time column would show the loss."""
        if line.startswith("-") or _DIGIT.search(line):
            return True
        return not self.header.time_column and bool(line.strip(PADDING + "\r"))

    def parse(self, text: bytes, block: Block, live: list[int]) -> Parsed:
        """Parse a block in which only these columns still have values."""
        import pandas as pd

        separator = self.header.separator
        width = text.partition(b"\n")[0].count(separator.encode())
        codes = np.frombuffer(text, np.uint8)
        n_separators = np.count_nonzero(codes == ord(separator))
        # pandas would pass over a cell too many, and so shift the others.
        spare = cells(text[: text.find(b"\n")].decode(errors="replace"), separator)[
            self.n_columns :
        ]
        if live and n_separators == width * block.n_rows and not any(spare) and b"\0" not in text:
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
                columns = np.full((self.n_columns, block.n_rows), np.nan)
                columns[live] = frame.to_numpy().T
                return Parsed(columns)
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
        return Parsed(np.where(blank, np.nan, table).astype(float), lines, blank, tuple(problems))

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
