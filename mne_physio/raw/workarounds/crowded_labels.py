"""Keeping the labels in MNE's browser readable. MNE writes them all, on top of each other."""

import re
from collections import Counter
from collections.abc import Container
from typing import Any

from matplotlib.artist import Artist
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from ...recording.events import BOUNDARIES

_GAP_PIXELS = 4


class _Thinner(Artist):
    """Draws nothing. Before each drawing it hides the labels that would cover others."""

    zorder = -1

    def __init__(self, first: Container[str]) -> None:
        super().__init__()
        self._first = first
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        self.hide_overlaps(renderer)

    def hide_overlaps(self, renderer: Any = None) -> None:
        labels = [text for text in getattr(self.axes, "texts", ()) if isinstance(text, Annotation)]
        kinds = {label: re.sub(r"\d+", "", label.get_text()) for label in labels}
        counts = Counter(kinds.values())

        def rank(label: Annotation) -> tuple[bool, bool, int]:
            text = label.get_text()
            return text not in self._first, text in BOUNDARIES, counts[kinds[label]]

        taken: list[Bbox] = []
        for label in sorted(labels, key=rank):
            label.set_visible(True)
            box = label.get_window_extent(renderer).padded(_GAP_PIXELS)
            if box.count_overlaps(taken):
                label.set_visible(False)
            else:
                taken.append(box)


def thin_labels(figure: Any, first: Container[str]) -> None:
    """Show the labels in ``first``, and then the rarest, as far as there is room at any zoom."""
    figure.axes[0].add_artist(_Thinner(first)).hide_overlaps()
