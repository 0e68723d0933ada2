"""Telling from a trigger's shape that another ``trigger_mode`` would suit it."""

from collections.abc import Mapping

import numpy as np

from .._options import TriggerMode
from ..recording.acquisitions import Acquisition
from .grouping import LONGEST_VOLUME_SECONDS
from .trigger import Edges, Trigger

_MEANINGS: dict[TriggerMode, str] = {
    "pulse": "sends a pulse for each volume",
    "toggle": "changes its level at each volume",
    "held": "stays high throughout a run",
    "start": "sends one pulse at the start of a run",
}
_SHORTEST_HELD_SECONDS = 5
# A pulse of a few samples is half of a short interval by chance.
_SHORTEST_TOGGLE_SAMPLES = 5


def mode_advice(trigger: Trigger, edges: Mapping[Acquisition, Edges]) -> str:
    """Return what to pass if the trigger does not look as its mode says, and else nothing."""
    likely = _likely_mode(edges)
    # Only the rises of a held line are used in the mode "start".
    if likely in (None, trigger.mode) or (likely, trigger.mode) == ("held", "start"):
        return ""
    return (
        f'{trigger.name!r} looks as if it {_MEANINGS[likely]}: if so, pass trigger_mode="{likely}"'
    )


def _likely_mode(edges: Mapping[Acquisition, Edges]) -> TriggerMode | None:
    widths = np.hstack(
        [one.ends(acquisition.stop) - one.rises for acquisition, one in edges.items()]
    )
    gaps = np.hstack([np.diff(one.rises) for one in edges.values()])
    if not len(widths):
        return None
    width, interval = np.median(widths), np.median(gaps) if len(gaps) else np.inf
    if interval > LONGEST_VOLUME_SECONDS:
        return "held" if np.percentile(widths, 75) >= _SHORTEST_HELD_SECONDS else "start"
    resolution = next(iter(edges.values())).resolution
    is_half = abs(width - interval / 2) <= 0.02 * interval + resolution
    if is_half and len(gaps) > 1 and width > (_SHORTEST_TOGGLE_SAMPLES - 0.5) * resolution:
        return "toggle"
    return "held" if width >= _SHORTEST_HELD_SECONDS else "pulse"
