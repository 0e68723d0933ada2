"""MNE's browser at scales that suit the channels. MNE has one fixed scale for each type."""

import inspect
import os
import sys
from typing import Any

import mne
import numpy as np
from mne.io import BaseRaw

from ..recording.spans import spans

# A channel that is this much smaller than the largest of its type would look flat.
_TOO_SMALL = 4
_BACKENDS_FOR_FILES = ("agg", "cairo", "pdf", "pgf", "ps", "svg", "template")


class _Magnified(BaseRaw):
    """Shares a Raw's state, so that it gets the annotations and bad channels marked here."""

    __slots__ = ("_factors", "_raw")

    def __init__(self, raw: Any, factors: list[float]) -> None:
        self.__dict__ = vars(raw)  # type: ignore[misc]
        self._raw, self._factors = raw, np.array(factors)[:, None]

    def __getitem__(self, item: Any) -> Any:
        values, times = self._raw[item]
        return values * self._factors[item[0] if isinstance(item, tuple) else item], times

    def _read_segment(self, *args: Any, **kwargs: Any) -> Any:
        """Hand MNE's private reading to the Raw, or a lazy one could not be plotted."""
        return self._raw._read_segment(*args, **kwargs)

    def __del__(self) -> None:
        """Leave the memory-mapped file to the Raw."""


def plot_scaled(raw: Any, *args: Any, **kwargs: Any) -> Any:
    """Call ``BaseRaw.plot`` with a scale for every type, and with labels that do not overlap."""
    options = inspect.signature(BaseRaw.plot).bind(raw, *args, **kwargs).arguments
    del options["self"]
    if mne.viz.get_browser_backend() != "matplotlib":
        return _plot_scaled(raw, options)
    from .workarounds.crowded_labels import thin_labels

    figure = _plot_scaled(raw, options | {"show": False, "block": False})
    conditions = (one for own in raw._raw_extras for one in (own or {}).get("conditions", ()))
    thin_labels(figure, first={condition.label for condition in conditions})
    mne.viz.utils.plt_show(options.get("show", True), block=options.get("block", False))
    return figure


def has_screen() -> bool:
    """Tell whether the browser would be seen."""
    import matplotlib

    if mne.viz.get_browser_backend() == "qt":
        has_display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
        return sys.platform != "linux" or bool(has_display)
    return matplotlib.get_backend().lower() not in _BACKENDS_FOR_FILES


def _plot_scaled(raw: Any, options: dict[str, Any]) -> Any:
    given = options.get("scalings") or {}
    if not isinstance(given, dict) or options.get("noise_cov") is not None:
        return BaseRaw.plot(raw, **options)
    window = (options.get("duration") or 10) * raw.info["sfreq"]
    own = spans(lambda a, b: raw[:, a:b][0], (len(raw.ch_names), raw.n_times), window)
    channels = list(zip(raw.get_channel_types(), own, strict=True))
    scales: dict[str, float] = {}
    for kind, span in channels:
        if span and kind != "stim" and kind not in given:
            scales[kind] = max(scales.get(kind, 0), span)
    options["scalings"] = scales | given
    factors = [
        scales[kind] / span if 0 < _TOO_SMALL * span < scales.get(kind, 0) else 1.0
        for kind, span in channels
    ]
    # Projectors and butterfly plots set channels against each other.
    if set(factors) == {1} or raw.info["projs"] or options.get("butterfly"):
        return BaseRaw.plot(raw, **options)
    if options.get("show_scalebars"):  # a bar holds for all the channels of a type
        return BaseRaw.plot(raw, **options)
    name = getattr(raw.filenames[0], "name", "Raw")
    defaults = {"show_scalebars": False, "title": f"{name} (each channel on its own scale)"}
    return BaseRaw.plot(_Magnified(raw, factors), **defaults | options)
