"""A recording as a Neo Block, for Neo's own writers."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import neo
import numpy as np
import quantities as pq

from ..recording.events import event_row
from ..recording.model import Recording
from ..recording.timeline import Timeline, require_samples
from .native import by_rate


def make_block(recording: Recording) -> Any:
    """Build a Block of the chosen channels: one signal each, in double precision."""
    require_samples(recording)
    block = neo.Block(**(recording.details | {"rec_datetime": recording.start_utc}))
    for index, t_start in zip(recording.segments, recording.segment_starts, strict=True):
        segment = neo.Segment(index=index)
        for signal in _signals(replace(recording, segments=(index,)), t_start):
            segment.add(signal)
        if rows := [dict(event_row(mark)) for mark in recording.marks if mark.segment == index]:
            columns = {key: np.array([row[key] for row in rows]) for key in rows[0]}
            # Plain annotations, because the MATLAB writer drops array annotations.
            events = neo.Event(
                (t_start + columns["onset"]) * pq.s,
                labels=columns["description"],
                name="Events",
                durations=columns["duration"],
                **{f"{key}s": columns[key] for key in ("channel", "type") if any(columns[key])},
            )
            segment.add(events)
        block.segments.append(segment)
    return block


def _signals(recording: Recording, t_start: float) -> Iterator[Any]:
    (segment,) = recording.segments
    present = [channel for channel in recording.stored_channels if channel.sizes[segment]]
    values: dict[str, Any] = {}
    for group in by_rate([channel for channel in present if channel.series() is None]):
        timeline = Timeline(recording, group)
        values |= zip((channel.name for channel in group), timeline.read(), strict=True)
    for channel in present:
        common = {"units": channel.unit, "name": channel.name, "channel_type": channel.ch_type}
        common |= {"original_unit": channel.original_unit} if channel.original_unit else {}
        if series := channel.series():
            yield neo.IrregularlySampledSignal(series[0] * pq.s, series[1], **common)
        else:
            samples = values[channel.name][: channel.sizes[segment]]
            rate = channel.rate * pq.Hz
            yield neo.AnalogSignal(
                samples,
                sampling_rate=rate,
                t_start=(t_start + channel.delay(segment)) * pq.s,
                damaged=int(channel.damaged),
                **common,
            )
