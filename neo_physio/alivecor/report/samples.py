"""From the rows of a report to its samples, with every check that a report allows."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .pages import Page
from .shapes import POINTS_A_MM, find_calibrations, find_rows, find_ticks, find_zero_lines
from .words import scale_in

RATE, COUNTS_A_MV = 300.0, 2000
# Real reports lie on the grid to within 0.01 counts.
_OFF_THE_GRID, _OFF_THE_STEP = 0.1, 0.05
# Each lead after the first two, in terms of I and II, and by how many counts it may differ.
_RELATIONS = {
    "III": (-1, 1, 0),
    "aVR": (-0.5, -0.5, 0.5),
    "aVL": (1, -0.5, 0.5),
    "aVF": (-0.5, 1, 0.5),
}


class CheckError(Exception):
    """A report fails a check."""


class _Strip(NamedTuple):
    """One span of time: a row for each lead, and the samples on which beats are ticked."""

    counts: NDArray[np.float64]
    beats: list[int]
    left: float
    right: float
    may_begin_mirrored: bool


def read_traces(pages: Sequence[Page]) -> tuple[list[NDArray[np.int16]], list[int]]:
    """Return each page's counts, a column for each lead, and the samples of the beats."""
    calibrations = find_calibrations(pages[0].lines)
    if not calibrations:
        raise CheckError("its first page of traces has no calibration pulse")
    n_leads = 6 if len(calibrations) == 6 else 1
    # Android draws no zero lines, and the boldest lines of its grid only look like them.
    has_lines = any(abs(y - calibrations[0][0]) < 0.01 for y in find_zero_lines(pages[0].lines)[:1])
    by_page = [list(_strips(page, calibrations, n_leads, has_lines)) for page in pages]
    strips = list(itertools.chain(*by_page))
    _check_none_is_cut(strips)
    if strips[0].may_begin_mirrored:
        _unmirror_first_samples(strips)
    counts = np.hstack([strip.counts for strip in strips])
    if np.abs(counts).max() > np.iinfo(np.int16).max:
        raise CheckError("its values are larger than a Kardia can record")
    for lead, (name, (one, two, slack)) in zip(counts[2:], _RELATIONS.items(), strict=False):
        if np.abs(lead - one * counts[0] - two * counts[1]).max() > slack:
            raise CheckError(f"lead {name} does not follow from leads I and II")
    firsts = itertools.accumulate((strip.counts.shape[1] for strip in strips), initial=0)
    beats = [
        first + beat for first, strip in zip(firsts, strips, strict=False) for beat in strip.beats
    ]
    lengths = [sum(strip.counts.shape[1] for strip in own) for own in by_page]
    return np.split(counts.T.astype(np.int16), np.cumsum(lengths)[:-1]), sorted(set(beats))


def _strips(
    page: Page, calibrations: list[tuple[float, float]], n_leads: int, has_lines: bool
) -> Iterator[_Strip]:
    speed, gain = scale_in(page.text) or (0, 0)
    if not speed or not gain:
        raise CheckError(f"page {page.number} states no scale")
    # A page that was fitted to other paper is smaller, and its calibration pulse with it.
    points_a_mm = calibrations[0][1] / gain
    points_a_mm = POINTS_A_MM if abs(points_a_mm / POINTS_A_MM - 1) < 1e-4 else points_a_mm
    step, count = speed * points_a_mm / RATE, gain * points_a_mm / COUNTS_A_MV

    rows, own_pulses = find_rows(page.lines), find_calibrations(page.lines)
    feet = [foot for foot, _ in own_pulses or calibrations]
    zeros = find_zero_lines(page.lines) if has_lines else feet
    own_feet = zip(own_pulses, zeros, strict=False)
    if (
        not rows
        or len(rows) > len(zeros)
        or (n_leads > 1 and len(rows) != n_leads)
        or any(abs(foot - zero) > count / 2 for (foot, _), zero in own_feet)
    ):
        raise CheckError(f"the {len(rows)} traces on page {page.number} do not fit its zero lines")
    ticks = find_ticks(page.lines, points_a_mm)
    for first in range(0, len(rows), n_leads):
        own, x = rows[first : first + n_leads], rows[first].x
        due = x[0] + step * np.arange(len(x))
        if any(
            len(row.x) != len(x) or np.abs(row.x - due).max() > _OFF_THE_STEP * step for row in own
        ):
            raise CheckError(f"the samples on page {page.number} are not at even steps of 1/300 s")
        counts = np.array(
            [(row.y - zero) / count for row, zero in zip(own, zeros[first:], strict=False)]
        )
        if np.abs(counts - counts.round()).max() > _OFF_THE_GRID:
            raise CheckError(f"the values on page {page.number} are not on the grid of 500 nV")
        nearest_zero = np.abs(ticks[:, 1:] - zeros).argmin(axis=1)
        places = (ticks[(nearest_zero == first) | (n_leads > 1), 0] - x[0]) / step
        beats = [
            round(p)
            for p in places.tolist()
            if abs(p - round(p)) < _OFF_THE_STEP and 0 <= round(p) < len(x)
        ]
        yield _Strip(
            counts.round(),
            beats,
            x[0] / step,
            x[-1] / step,
            n_leads > 1 and has_lines and not own[0].is_doubled,
        )


def _check_none_is_cut(strips: list[_Strip]) -> None:
    """Refuse a row that begins late or ends early. Only the first and the last may."""
    for edges in ([strip.left for strip in strips[1:]], [strip.right for strip in strips[:-1]]):
        if edges and np.ptp(edges) > 0.5:
            raise CheckError("a row of its trace is shorter than the others")


def _unmirror_first_samples(strips: list[_Strip]) -> None:
    """On iOS each row's first sample has the wrong sign. Undo that, unless it is plainly right."""
    firsts, seconds = (
        np.hstack([strip.counts[:, column] for strip in strips]) for column in (0, 1)
    )
    if 3 * np.abs(seconds - firsts).sum() >= np.abs(seconds + firsts).sum():
        for strip in strips:
            strip.counts[:, 0] *= -1
