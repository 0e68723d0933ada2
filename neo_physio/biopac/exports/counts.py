"""The line of a text export that counts each channel's samples, and looks much like a row."""

import re
from collections.abc import Iterable, Sequence

from ..._text.table.layout import cells

_COUNT = re.compile(r"(\d{1,12})(?:[.,]0+)?(?: ?(?:[^\W\d]{2,}|\?+))?")
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?E\+\d+", re.IGNORECASE)
_NUMBER = re.compile(r"[-+\u2212]?[.,]?\d")


def counts_in(
    line: str,
    later: Iterable[list[str]],
    separator: str,
    n_channels: int,
    has_time: bool,
    file_size: int | None,
) -> list[int] | None:
    """Return the channels' counts if this is their line, and None if it is the first row.

    The list is empty if a spreadsheet has rounded them. ``file_size`` is None for a table that
    need not have such a line.
    """
    found = cells(line, separator)
    texts = re.findall(r"\S+(?: [^\W\d]+)?", line) if separator == " " else [*filter(None, found)]
    matches = [_COUNT.fullmatch(text) for text in texts]
    n_rounded = sum(bool(_SCIENTIFIC.fullmatch(text)) for text in texts)
    if n_rounded and n_rounded + sum(map(bool, matches)) == len(texts) == n_channels:
        are_counts = not found[0] if has_time else _unlike_samples(_numbers(texts), later)
        return [] if are_counts else None
    counts = [int(match[1]) for match in matches if match]
    if len(counts) != n_channels or len(matches) != n_channels:
        return None
    if not texts[0][-1].isdigit():  # as in "200 samples"
        return counts
    if has_time:
        return counts if separator == " " or not _NUMBER.match(found[0]) else None
    # Without a time column, only their size tells counts from samples that are whole numbers.
    if file_size and file_size / (30 * n_channels + 200) < max(counts) < file_size:
        return counts
    return counts if _unlike_samples(counts, later) else None


def has_worded_counts(row: list[str]) -> bool:
    """Tell whether a line's cells are counts such as ``200 samples``."""
    return all(_COUNT.fullmatch(cell) and " " in cell for cell in row if cell)


def _numbers(texts: list[str]) -> list[float]:
    try:
        return [float(text.replace(",", ".")) for text in texts if text]
    except ValueError:
        return []


def _unlike_samples(counts: Sequence[float], later: Iterable[list[str]]) -> bool:
    """Tell whether numbers are far larger than the next rows, as counts of samples are."""
    rows = [row for row in map(_numbers, later) if len(row) == len(counts)]
    if not rows or min(counts) < 1 or max(counts) < len(rows):
        return False
    columns = zip(counts, zip(*rows, strict=True), strict=True)
    towering = [count > 10 * max(map(abs, column)) for count, column in columns]
    return all(towering) or (any(towering) and min(counts) > 0.99 * max(counts))
