"""Holding a table of ours that is kept against the one that would be written now.

Only the beginning is compared. That shows another person's recording and another time zero.
"""

import gzip
import itertools
import math
from pathlib import Path
from typing import Any

import numpy as np

from ...recording.timeline import Timeline
from .columns import TIMESTAMP
from .earlier import is_our_table, read_sidecar
from .files import is_readable, sidecar_of

_ROWS_COMPARED = 200
# Another version or another computer may round differently.
_TOLERANCE = 1e-9


def difference(about: dict[str, Any], timeline: Timeline, table: Path) -> str:
    """Name what differs in a table that exists, or return nothing if all agrees or is unknown."""
    if not is_our_table(table):
        return ""
    kept = read_sidecar(sidecar_of(table))
    if _channel_columns(kept) != _channel_columns(about):
        return "other columns"
    for key in ("StartTime", "SamplingFrequency"):
        value = kept.get(key)
        if not isinstance(value, int | float) or not math.isclose(value, about[key], abs_tol=1e-6):
            return f"another {key}"
    return "other values" if is_readable(table) and not _begins_with(table, timeline) else ""


def _channel_columns(about: dict[str, Any]) -> list[object]:
    """List the columns but for the times, which come and go with the neighbours' events."""
    columns = about.get("Columns")
    return [name for name in columns if name != TIMESTAMP] if isinstance(columns, list) else []


def _begins_with(table: Path, timeline: Timeline) -> bool:
    expected = timeline.read(0, min(_ROWS_COMPARED, timeline.n_times)).T
    expected[~np.isfinite(expected)] = np.nan
    try:
        with gzip.open(table) as file:
            lines = list(itertools.islice(file, _ROWS_COMPARED))
        rows = (line.replace(b"n/a", b"nan").split(b"\t") for line in lines)
        found = np.array([list(map(float, row[: expected.shape[1]])) for row in rows])
    except Exception:  # it is damaged, and gzip raises many kinds
        return False
    return found.shape == expected.shape and np.allclose(
        found, expected, rtol=_TOLERANCE, atol=0, equal_nan=True
    )
