"""Whether a PDF's pages of traces are those of one recording, each once and in order."""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .pages import Page
from .samples import CheckError
from .words import identity_in, page_number_in

_SEVERAL = "It may hold several reports: save each as a PDF of its own"
# A join is compared with so many samples on either side of it.
_NEARBY = 12


def check_one_recording(pages: Sequence[Page]) -> None:
    """Refuse pages that differ in their date or identifier, or whose numbers are out of turn."""
    seen: dict[str, tuple[int, set[str]]] = {}
    for page in (page for page in pages if not page.has_damaged_font):
        for what, values in identity_in(page.text).items():
            number, earlier = seen.setdefault(what, (page.number, values))
            if earlier.isdisjoint(values):
                raise CheckError(
                    f"page {page.number} has another {what} than page {number}, so they are of "
                    f"two recordings. {_SEVERAL}"
                )
    for one, other in itertools.combinations(pages, 2):
        if np.array_equal(one.lines, other.lines):
            raise CheckError(f"page {other.number} repeats page {one.number}. {_SEVERAL}")
    printed = [page_number_in(page.text) for page in pages]
    if len({number - place for place, number in enumerate(printed) if number}) > 1:
        problem = f"its pages of traces are numbered {[number for number in printed if number]}"
        raise CheckError(f"{problem}. {_SEVERAL}" if printed[0] in printed[1:] else problem)


def is_order_shown(pages: Sequence[Page], counts: Sequence[NDArray[np.int16]]) -> bool:
    """Tell whether the pages are surely in order: by their numbers, or because their rows join."""
    if all(page_number_in(page.text) for page in pages):
        return True
    for place, (before, after) in enumerate(itertools.pairwise(counts)):
        kink, nearby = _kinks(before, after)
        # Only the first page has the calibration pulse, so that cannot be out of place.
        rivals = [other for index, other in enumerate(counts) if index not in (0, place, place + 1)]
        if kink > 2 * nearby or any(_kinks(before, rival)[0] <= 2 * kink for rival in rivals):
            return False
    return True


def _kinks(before: NDArray[np.int16], after: NDArray[np.int16]) -> tuple[float, float]:
    """Return how sharply the leads would bend where two pages join, and at most nearby."""
    end = before[-_NEARBY:]
    joined = np.vstack([end, after[:_NEARBY]]).astype(float)
    bends = np.abs(np.diff(joined, 2, axis=0)).sum(axis=1) + 1
    at_join = [len(end) - 2, min(len(end) - 1, len(bends) - 1)]
    return float(bends[at_join].max()), float(np.delete(bends, at_join).max(initial=1))
