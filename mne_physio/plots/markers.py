"""Markers as lines on traces, with as many labels as can be read."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from .._text import label, one_line
from ..recording.model import Mark

_LABELS_ACROSS = 50
# A label that was just given is not repeated within this share of the width.
_REPEAT_AFTER = 1 / 8
_LABEL_POINTS, _LONGEST_LABEL_POINTS = 7, 85
_MANY_MARKS = 100
_LINE, _TEXT, _APPEND = "tab:orange", "#9a4d00", "black"


def draw_marks(ax: Axes, marks: list[Mark]) -> None:
    """Draw a line for each, and shade bad stretches."""
    colors = [_APPEND if mark.begins_acquisition else _LINE for mark in marks]
    alpha = 1 if len(marks) < _MANY_MARKS else 0.3
    onsets, full_height = [mark.onset for mark in marks], ax.get_xaxis_transform()
    ax.vlines(
        onsets,
        0,
        1,
        transform=full_height,
        colors=colors or None,
        linewidth=0.7,
        zorder=1,
        alpha=alpha,
    )
    for mark in marks:
        if mark.description.startswith("BAD"):
            ax.axvspan(mark.onset, mark.onset + mark.duration, color="tab:red", alpha=0.2)


def label_marks(
    axes: Sequence[Axes], names: list[str], marks: list[Mark], limits: tuple[float, float]
) -> None:
    """Label a channel's markers on its own trace, and the others above all traces."""
    top, width = axes[0], limits[1] - limits[0]
    marks = [mark for mark in marks if mark.onset >= limits[0] or mark.begins_acquisition]
    for mark in _readable(
        [mark for mark in marks if not mark.ch_names], width / _LABELS_ACROSS, width
    ):
        # Its line goes on up to the text, so that no neighbour's can be taken for it.
        color, x = _APPEND if mark.begins_acquisition else _TEXT, max(mark.onset, limits[0])
        place: dict[str, Any] = {"transform": top.get_xaxis_transform(), "color": color}
        top.vlines(x, 1, 1.08, linewidth=0.9, clip_on=False, **place)
        top.text(
            x,
            1.1,
            _text(mark),
            rotation=50,
            rotation_mode="anchor",
            va="center",
            fontsize=_LABEL_POINTS,
            **place,
        )
    for ax, name in zip(axes, names, strict=False):
        own = [mark for mark in marks if name in mark.ch_names]
        for mark in _readable(own, width * _REPEAT_AFTER, width):
            full_height = ax.get_xaxis_transform()
            ax.vlines(mark.onset, 0.85, 1, linewidth=1.8, transform=full_height, color=_TEXT)
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.5, "alpha": 0.85}
            ax.annotate(
                _text(mark),
                (mark.onset, 1),
                (3, 0),
                full_height,
                "offset points",
                va="top",
                fontsize=_LABEL_POINTS,
                color=_TEXT,
                bbox=box,
            )


def _readable(marks: list[Mark], room: float, width: float) -> list[Mark]:
    """Choose labels that do not overlap: appends first, then the rarest kinds."""
    kinds = [re.sub(r"\d+", "", mark.description) for mark in marks]
    counts, crowded = Counter(kinds), len(marks) > _LABELS_ACROSS
    chosen: list[Mark] = []
    for mark, _ in sorted(
        zip(marks, kinds, strict=True),
        key=lambda one: (not one[0].begins_acquisition, counts[one[1]]),
    ):
        apart = width * _REPEAT_AFTER if crowded and not mark.begins_acquisition else room
        if all(
            abs(mark.onset - other.onset)
            >= (apart if mark.description == other.description else room)
            for other in chosen
        ):
            chosen.append(mark)
    return sorted(chosen, key=lambda mark: mark.onset)


def _text(mark: Mark) -> str:
    return label(_shortened(one_line(mark.description)))


def _shortened(text: str) -> str:
    """Cut a label to what fits between the traces and the title, and within the right margin."""
    font, kept = FontProperties(size=_LABEL_POINTS), text[:40]
    while text_to_path.get_text_width_height_descent(kept, font, False)[0] > _LONGEST_LABEL_POINTS:
        kept = kept[:-1]
    return text if kept == text else kept[:-1] + "…"
