"""Traces, calibration pulses, zero lines and beat ticks, told by their shapes alone."""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[np.float64]

POINTS_A_MM = 72 / 25.4
# Coordinates are printed to about 1e-4 points.
_SAME = 2e-3
# A sample's step is 0.24 points, and the grid's finest is 2.8.
_LONGEST_STEP = 0.6


class LeadRow(NamedTuple):
    """One line of a trace across a page."""

    x: Floats
    y: Floats
    # Whether another point, or the same, is drawn at the time of its first.
    is_doubled: bool


def find_rows(lines: Floats) -> list[LeadRow]:
    """Return the chains of short steps to the right, in the order of drawing."""
    steps = lines[:, 2] - lines[:, 0]
    short = np.flatnonzero((steps > _SAME) & (steps < _LONGEST_STEP))
    gaps = np.abs(lines[short[1:], :2] - lines[short[:-1], 2:]).max(axis=1, initial=0) > _SAME
    rows = []
    for chain in np.split(short, np.flatnonzero(gaps) + 1) if len(short) else ():
        x, y = np.vstack([lines[chain[0], :2], lines[chain, 2:]]).T
        before = lines[chain[0] - 1]
        rows.append(
            LeadRow(x, y, bool(np.abs(before[[0, 2, 3]] - [x[0], x[0], y[0]]).max() < _SAME))
        )
    return rows


def find_calibrations(lines: Floats) -> list[tuple[float, float]]:
    """Return the foot and the height of each pulse of 1 mV: right, up, right, down and right."""
    if len(lines) < 5:
        return []
    moves = lines[:, 2:] - lines[:, :2]
    signs = np.where(np.abs(moves) > 1, np.sign(moves), 0) + 9 * (
        (np.abs(moves) > _SAME) & (np.abs(moves) <= 1)
    )
    shape = [[1, 0, 1, 0, 1], [0, 1, 0, -1, 0]]
    firsts = np.flatnonzero((sliding_window_view(signs, 5, axis=0) == shape).all(axis=(1, 2)))
    return [
        (float(lines[first, 1]), float(moves[first + 1, 1]))
        for first in firsts
        if np.abs(lines[first + 1 : first + 5, :2] - lines[first : first + 4, 2:]).max() < _SAME
    ]


def find_zero_lines(lines: Floats) -> list[float]:
    """Return the heights of three or more long level lines, drawn in turn and a row apart.

    The app of 2015 first draws such lines between the rows. The zero lines begin above those.
    """
    is_level = (np.abs(lines[:, 3] - lines[:, 1]) < _SAME) & (lines[:, 2] - lines[:, 0] > 100)
    drops = -np.diff(lines[:, 1])
    follows = is_level[:-1] & is_level[1:] & (drops > 15 * POINTS_A_MM)
    found: list[float] = []
    for first in np.flatnonzero(follows)[:100].tolist():
        alike = follows[first:] & (np.abs(drops[first:] - drops[first]) < 5 * _SAME)
        count = int(np.argmin(np.append(alike, False)))
        heights = lines[first : first + count + 1, 1].tolist()
        if count > 1 and (not found or _lie_between(found, heights)):
            found = heights
    return found


def _lie_between(inner: list[float], outer: list[float]) -> bool:
    pairs = zip(inner, itertools.pairwise(outer), strict=False)
    return len(outer) > len(inner) and all(above > y > below for y, (above, below) in pairs)


def find_ticks(lines: Floats, points_a_mm: float) -> Floats:
    """Return x and y of the middle of each upright line of 1 or 2 mm that no trace goes on from.

    In reports of 2015 each row begins with an upright stroke, which may be just so long.
    """
    steps, mm = lines[:, 2] - lines[:, 0], np.abs(lines[:, 3] - lines[:, 1]) / points_a_mm
    is_tick = (np.abs(steps) < _SAME) & (np.abs(np.abs(mm - 1.5) - 0.5) < 0.1)
    is_joined = np.abs(lines[1:, :2] - lines[:-1, 2:]).max(axis=1, initial=0) < _SAME
    is_tick[:-1] &= ~(is_joined & (steps[1:] > _SAME) & (steps[1:] < _LONGEST_STEP))
    return (lines[is_tick, :2] + lines[is_tick, 2:]) / 2
