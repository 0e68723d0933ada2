"""Columns of floats from regular text, by pandas' C parser. Every private name of pandas is here.

A call of ``read_csv`` for each block spends a third of its time on setting up buffers and a
DataFrame. pandas 3.1 can load block after block into one parser, but has no public name for that.
So that way is tried on a known text first, and ``read_csv`` serves wherever it fails.
"""

import csv
import functools
import io
import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Columns = dict[int, NDArray[np.float64]]
# Given a type in place of a dtype, pandas changes the warning filters, which threads share.
_FLOAT: np.dtype[Any] = np.dtype(np.float64)
_FIRST_BYTE: np.dtype[Any] = np.dtype("S1")


class Layout(NamedTuple):
    """How many cells a row has, which are wanted as numbers, and which must be empty."""

    n_cells: int
    wanted: list[int]
    empty: list[int]


class FloatParser:
    """Parses the blocks of one read, from any thread. Its buffers last as long as it does."""

    def __init__(self, separator: str, decimal: str) -> None:
        self.separator, self.decimal = separator, decimal
        self._idle: dict[int, tuple[Layout, Any]] = {}

    def parse(self, text: bytes, layout: Layout) -> Columns | None:
        """Return the wanted columns, or None if a row does not fit the layout."""
        try:
            columns = (self._reusing if can_reuse() else self._afresh)(text, layout)
        except (ValueError, TypeError):
            return None
        beginnings = [np.asarray(columns[column], _FIRST_BYTE) for column in layout.empty]
        if any(beginning.view(np.uint8).max(initial=0) > ord(" ") for beginning in beginnings):
            return None
        return {column: columns[column] for column in layout.wanted}

    def _read_csv(self, text: bytes, layout: Layout, iterator: bool) -> Any:
        import pandas as pd

        # With usecols, pandas would pass over a cell too many, and so shift the others.
        types = {c: _FLOAT if c in layout.wanted else _FIRST_BYTE for c in range(layout.n_cells)}
        return pd.read_csv(
            io.BytesIO(text),
            sep=self.separator,
            decimal=self.decimal,
            names=list(types),
            dtype=types,
            na_filter=False,
            quoting=csv.QUOTE_NONE,
            low_memory=False,
            iterator=iterator,
        )

    def _afresh(self, text: bytes, layout: Layout) -> Columns:
        frame = self._read_csv(text, layout, iterator=False)
        return {column: values.to_numpy() for column, values in frame.items()}

    def _reusing(self, text: bytes, layout: Layout) -> Columns:
        thread = threading.get_ident()
        # A parser that fails is not put back, since it still holds rows.
        known, parser = self._idle.pop(thread, (None, None))
        if parser is None or known != layout:
            parser = self._read_csv(b"", layout, iterator=True)._engine._reader
            parser.trim_after_read = False
        parser.load_buffer(text)
        columns: Columns = parser.read()
        self._idle[thread] = layout, parser
        return columns


@functools.cache
def can_reuse() -> bool:
    """Tell whether the installed pandas parses two blocks rightly, and refuses a bad third."""
    parser, layout = FloatParser(";", ","), Layout(2, [1], [])
    found = []
    for text in (b"0;1,5\n1;2\r\n", b"23;-3E1", b"4;5\n6;7;8\n"):
        try:
            found.append(
                {c: values.tolist() for c, values in parser._reusing(text, layout).items()}
            )
        except Exception:
            break
    return found == [{0: [b"0", b"1"], 1: [1.5, 2.0]}, {0: [b"2"], 1: [-30.0]}]
