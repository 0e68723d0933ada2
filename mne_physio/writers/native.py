"""Channels at their own rates and in the file's units, for formats that can hold several rates."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from ..recording.acquisitions import known_pauses
from ..recording.channels import Channel
from ..recording.events import annotation_marks
from ..recording.model import Mark, Recording
from ..recording.timeline import Timeline, natural_length, require_samples, segment_edges
from ..recording.upsample import first_sample


def by_rate(channels: Sequence[Channel]) -> list[list[Channel]]:
    """Group channels by rate, the fastest first. Each group's clock begins at its first sample."""
    channels = [replace(channel, delays=()) for channel in channels]
    rates = sorted({channel.rate for channel in channels}, reverse=True)
    return [[channel for channel in channels if channel.rate == rate] for rate in rates]


def delays_by_rate(recording: Recording) -> dict[float, float]:
    """Return when each rate's first sample is. In an excerpt, that can be after its start."""
    segment = recording.segments[0]
    channels = sorted(recording.stored_channels, key=lambda channel: channel.sizes[segment])
    return {channel.rate: channel.delay(segment) for channel in channels}


def warn_of_pauses(recording: Recording, output: str) -> None:
    """Say that a format which claims continuity hides the pauses between acquisitions."""
    if pauses := known_pauses(recording):
        recording.warn(
            f"there are {sum(pauses):g} s of pause between its acquisitions, "
            f'which {output} hides. Pass split="appends" to write each on its own.'
        )


def aligned_edges(recording: Recording) -> list[float]:
    """Return when each segment begins, on a sample of the slowest rate, and when the last ends."""
    require_samples(recording)
    slowest = min(channel.rate for channel in recording.channels)
    *inner, last = (b - a for a, b in itertools.pairwise(segment_edges(recording)))
    frames = itertools.accumulate((first_sample(d, slowest) for d in inner), initial=0)
    starts = [frame / slowest for frame in frames]
    return [*starts, starts[-1] + last]


def native_timelines(
    recording: Recording, total: float | None = None
) -> tuple[list[Timeline], list[Mark]]:
    """Return a timeline for each rate, padded to ``total`` seconds if given, and their events."""
    *starts, end = aligned_edges(recording)

    def timeline(channels: list[Channel], stop: float | None) -> Timeline:
        rate = channels[0].rate
        edges = [round(start * rate) for start in starts]
        own_end = edges[-1] + natural_length(channels, recording.segments[-1])
        edges.append(own_end if stop is None else round(stop * rate))
        return Timeline(recording, channels, lengths=[b - a for a, b in itertools.pairwise(edges)])

    groups = by_rate(recording.stored_channels)
    timelines = [timeline(channels, total) for channels in groups]
    padding = [mark for one in timelines for mark in one.padding()]
    return timelines, annotation_marks(recording, timeline(groups[0][:1], total or end), padding)
