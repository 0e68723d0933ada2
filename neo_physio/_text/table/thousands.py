"""Noticing a mark of thousands that was read as a decimal mark."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

# With a mark for %b, these find it where it cannot be one of thousands.
SURE_DECIMALS = (rb"(?<![\d.,])0%b\d", rb"%b(?:\d\d?|\d{4,})(?![\d.,])")
_GROUPED = re.compile(rb"(?<![\d.,])[1-9]\d{,2}[.,]\d{3}(?![\d.,eE])")
_HUNDREDS = re.compile(rb"(?<![\d.,])[1-9]\d\d(?![\d.,])")


def doubtful_number(text: bytes, columns: Iterable[NDArray[np.float64]]) -> str:
    """Return a cell such as ``1,002`` that follows or precedes one such as ``995``, or nothing."""
    if (b"," not in text and b"." not in text) or not any(map(_drops_from_hundreds, columns)):
        return ""
    is_sure = any(re.search(pattern % b"[.,]", text) for pattern in SURE_DECIMALS)
    grouped = None if is_sure or not _HUNDREDS.search(text) else _GROUPED.search(text)
    return grouped[0].decode() if grouped else ""


def _drops_from_hundreds(values: NDArray[np.float64]) -> bool:
    """Tell whether a whole number of 100 or more is next to one under a tenth its size."""
    sizes = np.abs(values[np.isfinite(values)])
    larger, smaller = np.maximum(sizes[1:], sizes[:-1]), np.minimum(sizes[1:], sizes[:-1])
    before_drops = larger[(smaller >= 1) & (larger > 10 * smaller)]
    return bool(((before_drops >= 100) & (before_drops % 1 == 0)).any())
