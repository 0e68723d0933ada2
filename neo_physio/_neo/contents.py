"""What a format tells the shared RawIO about a recording."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._bytes.samples import SampleReader


@dataclass(frozen=True)
class Signal:
    """One signal. Those alike in kind, rate, type and length become one stream."""

    name: str
    rate: float
    dtype: str
    unit: str
    gain: float = 1.0
    offset: float = 0.0
    kind: str = "Signals"
    # Every channel of a recording has the same keys: they become array annotations.
    annotations: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Events:
    """The events of one kind in a segment, in seconds; with durations they are epochs."""

    name: str
    times: NDArray[np.float64]
    labels: NDArray[np.str_]
    annotations: dict[str, NDArray[Any]] = field(default_factory=dict)
    durations: NDArray[np.float64] | None = None

    def between(self, t_start: float | None, t_stop: float | None) -> NDArray[np.bool_]:
        """Mark the events in a closed interval; an epoch counts by its beginning."""
        earliest = -np.inf if t_start is None else t_start
        latest = np.inf if t_stop is None else t_stop
        return (self.times >= earliest) & (self.times <= latest)

    def select(self, which: NDArray[Any] | slice) -> "Events":
        """Return some of the events."""
        return Events(
            self.name,
            self.times[which],
            self.labels[which],
            {key: values[which] for key, values in self.annotations.items()},
            None if self.durations is None else self.durations[which],
        )


@dataclass(frozen=True)
class SegmentContents:
    """One segment. Every segment of a recording has the same kinds of events."""

    t_start: float
    t_stop: float
    events: tuple[Events, ...] = ()
    annotations: dict[str, Any] = field(default_factory=dict)
    # The time of each channel's first sample, where that is not t_start.
    channel_starts: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Contents:
    """Everything in a recording but the samples, and the means to read those."""

    channels: list[Signal]
    segments: list[SegmentContents]
    samples: SampleReader
    annotations: dict[str, Any]
    files: tuple[str, ...]
