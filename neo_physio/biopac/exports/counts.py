"""The line of a text export that counts each channel's samples, and looks much like a row."""

import re
from collections.abc import Callable, Iterable, Sequence

from ..._text.table.layout import cells

_COUNT = re.compile(r"(\d{1,12})(?:[.,]0+)?(?: ?(?:[^\W\d]{2,}|\?+))?")
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?E\+\d+", re.IGNORECASE)
_NUMBER = re.compile(r"[-+\u2212]?[.,]?\d")


def counts_in(
    line: str,
    later: list[list[str]],
    separator: str,
    n_channels: int,
    has_time: bool,
    could_be_counts: Callable[[list[int]], bool],
) -> list[int] | None:
    """Return the channels' counts if this is their line, and None if it is the first row.

    The list is empty if a spreadsheet has rounded them. ``could_be_counts`` decides for whole
    numbers that neither a word nor a time column tells from samples.
    """
    found = cells(line, separator)
    texts = re.findall(r"\S+(?: [^\W\d]+)?", line) if separator == " " else [*filter(None, found)]
    matches = [_COUNT.fullmatch(text) for text in texts]
    n_rounded = sum(bool(_SCIENTIFIC.fullmatch(text)) for text in texts)
    if n_rounded and n_rounded + sum(map(bool, matches)) == len(texts) == n_channels:
        are_counts = not found[0] if has_time else unlike_samples(_numbers(texts), later)
        return [] if are_counts else None
    counts = [int(match[1]) for match in matches if match]
    if len(counts) != n_channels or len(matches) != n_channels:
        return None
    if not texts[0][-1].isdigit():  # as in "200 samples"
        return counts
    if has_time:
        return counts if separator == " " or not _NUMBER.match(found[0]) else None
    return counts if could_be_counts(counts) else None


def fit_size(counts: Sequence[int], file_size: int) -> bool:
    """Tell whether a file of this size could have so many rows."""
    return file_size / (30 * len(counts) + 200) < max(counts) < file_size


def has_worded_counts(row: list[str]) -> bool:
    """Tell whether a line's cells are counts such as ``200 samples``."""
    return all(_COUNT.fullmatch(cell) and " " in cell for cell in row if cell)


def _numbers(texts: list[str]) -> list[float]:
    try:
        return [float(text.replace(",", ".")) for text in texts if text]
    except ValueError:
        return []


def _beside_columns(
    counts: Sequence[float], later: Iterable[list[str]]
) -> list[tuple[float, tuple[float, ...]]]:
    """Pair each number with its column's next values, unless they are too small to count those."""
    rows = [row for row in map(_numbers, later) if len(row) == len(counts)]
    if not rows or min(counts) < 1 or max(counts) < len(rows):
        return []
    return list(zip(counts, zip(*rows, strict=True), strict=True))


def unlike_samples(counts: Sequence[float], later: Iterable[list[str]]) -> bool:
    """Tell whether numbers are far larger than the next rows, as counts of samples are."""
    columns = _beside_columns(counts, later)
    towering = [count > 10 * max(map(abs, column)) for count, column in columns]
    return any(towering) and (all(towering) or are_nearly_equal(counts))


def are_nearly_equal(counts: Sequence[float]) -> bool:
    """Tell whether numbers differ no more than the lengths of channels of one rate do."""
    return min(counts) > 0.99 * max(counts)


def stand_out(counts: Sequence[float], later: Iterable[list[str]]) -> bool:
    """Tell whether a number lies further from its column's next values than those are apart."""
    for count, column in _beside_columns(counts, later):
        low, high = min(column), max(column)
        if max(count - high, low - count) > high - low:
            return True
    return False
