"""MNE's browser at scales that suit the channels. MNE has one fixed scale for each type."""

import inspect
from typing import Any

import numpy as np
from mne.io import BaseRaw

from ..recording.spans import spans

# A channel that is this much smaller than the largest of its type would look flat.
_TOO_SMALL = 4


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
    """Call ``BaseRaw.plot`` with a scale for every type that the caller gave none."""
    options = inspect.signature(BaseRaw.plot).bind(raw, *args, **kwargs).arguments
    del options["self"]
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
