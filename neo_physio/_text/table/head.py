"""The first lines of a table of numbers: where its rows begin, and what is written above them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..._errors import warn
from ..decoding import decode, wide_encoding
from .layout import NO_VALUE, PADDING, cells

HEAD_BYTES = 1 << 17
_LINE = re.compile(r"([^\r\n]*)(\r*\n|\r|\Z)")
_NUMBER = re.compile(r"[-+\u2212]?(?:[.,]?\d[\d.,]*(?:e[-+]?\d+)?|nan|inf)", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")
_DATE_OR_TIME = re.compile(r"\d+(?::|[-/.]\d+[-/.])\d[\d T:.,+Z-]*(?:[AP]M)?")
_SEPARATORS = "\t;|, "
_MOST_LINES_ABOVE = 1100
_ROWS_COMPARED = 3
_QUOTED_TEXTS, _QUOTED_CHARACTERS = 3, 60


class Head:
    """The first lines of a file, with their places in it."""

    def __init__(self, data: bytes, encoding: str | None = None) -> None:
        self.codec = wide_encoding(data) or "latin-1"
        self._matches = list(_LINE.finditer(data.decode(self.codec, errors="replace")))
        self._encoding = encoding or "utf-8"

    def __len__(self) -> int:
        return len(self._matches)

    def __getitem__(self, index: int) -> str:
        line = self._matches[index][1]
        if self.codec == "latin-1":
            line = decode(line.encode("latin-1"), self._encoding)
        return line.lstrip("\ufeff")

    def bare(self, index: int) -> str:
        """Return a line without what a spreadsheet puts around it."""
        return self[index].strip(PADDING)

    def next_filled(self, start: int) -> int:
        """Return the first line from here on that is not blank, or else the last line."""
        return next((i for i in range(start, len(self)) if self.bare(i)), len(self) - 1)

    def filled(self, start: int, stop: int) -> list[int]:
        """Return the lines in a range that are not blank."""
        return [index for index in range(start, min(stop, len(self))) if self.bare(index)]

    def offset(self, index: int) -> int:
        """Return the byte at which a line begins."""
        match = self._matches[index]
        return len(match.string[: match.start()].encode(self.codec, errors="replace"))

    def ending(self, index: int) -> str:
        """Return the last character of a line's end."""
        return self._matches[index][2][-1:] or "\n"


class FirstRow(NamedTuple):
    """The line at which the numbers begin, and how they are laid out."""

    line: int
    separator: str
    width: int


def find_first_row(head: Head, start: int = 0) -> FirstRow | None:
    """Find the first of several rows in turn that are mostly numbers, and of one width."""
    lines = head.filled(start, start + _MOST_LINES_ABOVE)
    for place, line in enumerate(lines):
        if separator := _separator_of(head[line]):
            texts = [head[index] for index in lines[place : place + _ROWS_COMPARED]]
            above = head[lines[place - 1]] if place else ""
            width = len(filled_cells(texts[0], separator))
            if _are_alike(texts, separator) or _have_empty_cells(texts, above, separator):
                # The very first row may be damaged too, and must not be taken for names.
                before = filled_cells(above, separator)
                is_row = len(before) == width and any(map(is_number, before))
                return FirstRow(lines[place - 1] if is_row else line, separator, width)
    return None


def _are_alike(lines: list[str], separator: str) -> bool:
    """Tell whether lines have equally many numbers. One but the first may be damaged."""
    rows = [filled_cells(line, separator) for line in lines]
    alike = [row for row in rows if len(row) == len(rows[0]) and _share_of_numbers(row) > 0.5]
    return len(alike) >= min(len(rows), 2)


def _have_empty_cells(lines: list[str], above: str, separator: str) -> bool:
    """Tell whether lines without words are rows of one table, some of whose cells are empty."""
    rows = [cells(line, separator) for line in lines]
    widths = {len(row) for row in rows}
    fit = len(widths) == 1 or max(widths) <= len(cells(above, separator))
    return fit and not any(is_word(cell) for row in rows for cell in row)


def filled_cells(line: str, separator: str) -> list[str]:
    """Split a line, without the empty cells at its end."""
    found = cells(line, separator)
    while found and not found[-1]:
        found.pop()
    return found


def is_number(cell: str) -> bool:
    """Tell whether a cell holds a number, with either decimal mark."""
    return bool(_NUMBER.fullmatch(cell))


def has_no_value(cell: str) -> bool:
    """Tell whether a cell is empty, or holds what programs write in place of a number."""
    return cell in NO_VALUE or bool(_SPREADSHEET_ERROR.fullmatch(cell))


def is_date_or_time(cell: str) -> bool:
    """Tell whether a cell holds something like ``2020-01-02`` or ``10:00:00.5``."""
    return bool(_DATE_OR_TIME.fullmatch(cell))


def is_word(cell: str) -> bool:
    """Tell whether a cell could be a name or a unit."""
    return not (is_number(cell) or has_no_value(cell) or is_date_or_time(cell))


def _separator_of(line: str) -> str:
    """Return what splits a line into the most numbers, or nothing if it is mostly words."""
    present = [mark for mark in _SEPARATORS if mark in line.strip(" ")] or ["\t"]
    shares = {mark: _share_of_numbers(cells(line, mark)) for mark in present}
    best = max(shares, key=shares.__getitem__)
    return best if shares[best] > 0.5 else ""


def _share_of_numbers(row: list[str]) -> float:
    n_numbers = sum(map(is_number, row))
    return n_numbers / max(n_numbers + sum(map(is_word, row)), 1)


def quoted(texts: Sequence[str]) -> str:
    """Quote the first few texts for a message, and count the others."""
    shown = ", ".join(repr(text[:_QUOTED_CHARACTERS]) for text in texts[:_QUOTED_TEXTS])
    n_others = len(texts) - _QUOTED_TEXTS
    return f"{shown} and {n_others} more" if n_others > 0 else shown


def warn_of_unused_text(path: str, texts: Sequence[str]) -> None:
    """Report what stands above the numbers and was not understood. It may tell a rate or unit."""
    if texts:
        warn(f"{path}: this text above the numbers is not used: {quoted(texts)}.")
