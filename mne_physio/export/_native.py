"""Channels at their own rates and in the file's units, for formats that can hold several rates."""

import itertools
import math
from collections.abc import Sequence

from .._recording import Mark, Recording, Signal
from .._timeline import Timeline, annotation_marks, natural_length, require_samples, segment_edges


def by_rate(signals: Sequence[Signal]) -> list[list[Signal]]:
    """Group channels by rate, the fastest first."""
    rates = sorted({signal.rate for signal in signals}, reverse=True)
    return [[signal for signal in signals if signal.rate == rate] for rate in rates]


def aligned_edges(recording: Recording) -> list[float]:
    """Return segment edges that fall on a sample of the slowest rate, but for the last."""
    require_samples(recording)
    slowest = min(signal.rate for signal in recording.signals)
    *inner, last = (b - a for a, b in itertools.pairwise(segment_edges(recording)))
    frames = itertools.accumulate((math.ceil(round(d * slowest, 6)) for d in inner), initial=0)
    starts = [frame / slowest for frame in frames]
    return [*starts, starts[-1] + last]


def native_timelines(
    recording: Recording, total: float | None = None
) -> tuple[list[Timeline], list[Mark]]:
    """Return a timeline for each rate, padded to ``total`` seconds if given, and their events."""
    *starts, end = aligned_edges(recording)

    def timeline(signals: list[Signal], stop: float | None) -> Timeline:
        rate = signals[0].rate
        edges = [round(start * rate) for start in starts]
        own_end = edges[-1] + natural_length(signals, recording.segments[-1])
        edges.append(own_end if stop is None else round(stop * rate))
        return Timeline(recording, signals, lengths=[b - a for a, b in itertools.pairwise(edges)])

    groups = by_rate(recording.stored_signals)
    timelines = [timeline(signals, total) for signals in groups]
    padding = [mark for one in timelines for mark in one.padding()]
    return timelines, annotation_marks(recording, timeline(groups[0][:1], total or end), padding)
