"""Analog triggers."""

from dataclasses import dataclass

import numpy as np

from .channels import Channel
from .model import Recording
from .reading import Reading
from .timeline import Timeline
from .upsample import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Trigger(Channel):
    """1 where another channel is above a level, and 0 elsewhere."""

    source: Channel
    threshold: float

    def fill(self, reading: Reading, first: int, out: Floats) -> None:
        """Compare the source's samples with the level."""
        out[:] = reading.held([self.source], self.rate, first, first + len(out))[0] > self.threshold


def as_trigger(recording: Recording, source: Channel, threshold: float | None) -> Trigger:
    """Make a stim channel of 0 and 1."""
    return Trigger(
        name=source.name,
        rate=source.rate,
        sizes=source.sizes,
        ch_type="stim",
        source=source,
        threshold=midlevel(recording, source) if threshold is None else threshold,
    )


def midlevel(recording: Recording, channel: Channel) -> float:
    """Return the level halfway between a channel's extremes."""
    low, high = np.inf, -np.inf
    for _, (values,) in Timeline(recording, [channel]).blocks():
        low, high = np.fmin.reduce(values, initial=low), np.fmax.reduce(values, initial=high)
    return float(low + high) / 2 if low <= high else 0.0
