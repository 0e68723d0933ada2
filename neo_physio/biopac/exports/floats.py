"""Columns of floats from regular text, by pandas' C parser. Every private name of pandas is here.

A call of ``read_csv`` for each block spends a good part of its time on setting up buffers and a
DataFrame. pandas 3.1 can load block after block into one parser, but has no public name for that.
So that way is tried on a known text first, and ``read_csv`` serves wherever it fails.
"""

import contextlib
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
            return (self._reusing if can_reuse() else self._afresh)(text, layout)
        except (ValueError, TypeError):
            return None

    def _read_csv(self, text: bytes, layout: Layout, **options: Any) -> Any:
        import pandas as pd

        # With usecols, pandas would pass over a cell too many, and so shift the others.
        return pd.read_csv(
            io.BytesIO(text),
            sep=self.separator,
            decimal=self.decimal,
            names=range(layout.n_cells),
            quoting=csv.QUOTE_NONE,
            low_memory=False,
            **options,
        )

    def _afresh(self, text: bytes, layout: Layout) -> Columns | None:
        blanks = {column: ["", " "] for column in layout.empty}
        frame = self._read_csv(text, layout, dtype=_FLOAT, na_values=blanks, keep_default_na=False)
        if any(frame[column].count() for column in layout.empty):
            return None
        return {column: frame[column].to_numpy() for column in layout.wanted}

    def _reusing(self, text: bytes, layout: Layout) -> Columns | None:
        thread = threading.get_ident()
        # A parser that fails is not put back, since it still holds rows.
        known, parser = self._idle.pop(thread, (None, None))
        if parser is None or known != layout:
            types = dict.fromkeys(range(layout.n_cells), _FIRST_BYTE)
            types |= dict.fromkeys(layout.wanted, _FLOAT)
            reader = self._read_csv(b"", layout, dtype=types, na_filter=False, iterator=True)
            parser = reader._engine._reader
            parser.trim_after_read = False
        parser.load_buffer(text)
        columns = parser.read()
        self._idle[thread] = layout, parser
        if any(columns[column].view(np.uint8).max() > ord(" ") for column in layout.empty):
            return None
        return {column: columns[column] for column in layout.wanted}


@functools.cache
def can_reuse() -> bool:
    """Tell whether the installed pandas parses two blocks rightly, and refuses two bad ones."""
    parser, layout = FloatParser(";", ","), Layout(3, [1], [2])
    found = []
    with contextlib.suppress(Exception):
        for text in (b"0;1,5;\n1;2;\r\n", b"23;-3E1;", b"4;5;6\n", b"7;8;\n9;0;;1\n"):
            columns = parser._reusing(text, layout)
            found.append(columns and columns[1].tolist())
    return found == [[1.5, 2.0], [-30.0], None]
