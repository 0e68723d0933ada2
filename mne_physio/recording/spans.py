"""How far channels move within a screenful, from a few looks at them."""

from collections.abc import Callable

import numpy as np

from .._arrays import Floats

_PROBES = 8
_PROBE_VALUES = 1 << 21


def spans(read: Callable[[int, int], Floats], shape: tuple[int, int], window: float) -> list[float]:
    """Return how far each channel typically strays from its mean within ``window`` samples."""
    n_channels, n_times = shape
    length = min(max(round(window), 2), n_times, max(_PROBE_VALUES // n_channels, 2))
    reaches = []
    for first in np.unique(np.linspace(0, n_times - length, _PROBES).astype(int)).tolist():
        block = np.nan_to_num(np.real(read(first, first + length))).clip(-1e30, 1e30)
        reach = np.abs(block - block.mean(axis=1, keepdims=True)).max(axis=1)
        reaches.append(np.where(np.ptp(block, axis=1) > 0, reach, 0))
    # A channel that is quiet most of the time must not be scaled by its noise.
    typical = np.maximum(np.percentile(reaches, 75, axis=0), np.max(reaches, axis=0) / 3)
    return [float(f"{span:.2g}") for span in typical]
