"""Columns of floats from regular text, by pandas."""

import csv
import io
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Columns = dict[int, NDArray[np.float64]]
# Given a type in place of a dtype, pandas changes the warning filters, which threads share.
_FLOAT: np.dtype[Any] = np.dtype(np.float64)


class RowLayout(NamedTuple):
    """How a row is written: its cells, which are wanted as numbers, and which must be empty."""

    separator: str
    decimal: str
    n_cells: int
    wanted: list[int]
    empty: list[int]
    # The texts that stand for NaN in the other cells.
    no_value: list[str]


def parse_floats(text: bytes, layout: RowLayout) -> Columns | None:
    """Return the wanted columns, or None if a row does not fit the layout."""
    import pandas as pd

    by_column: dict[int, list[str]] = dict.fromkeys(range(layout.n_cells), layout.no_value)
    by_column |= {column: ["", " "] for column in layout.empty}
    try:
        # With usecols, pandas would pass over a cell too many, and so shift the others.
        frame = pd.read_csv(
            io.BytesIO(text),
            sep=layout.separator,
            decimal=layout.decimal,
            names=range(layout.n_cells),
            quoting=csv.QUOTE_NONE,
            low_memory=False,
            dtype=_FLOAT,
            # pandas is faster with one list for all columns.
            na_values=by_column if layout.empty else layout.no_value,
            keep_default_na=False,
        )
    except (ValueError, TypeError):
        return None
    if any(frame[column].count() for column in layout.empty):
        return None
    return {column: frame[column].to_numpy() for column in layout.wanted}
