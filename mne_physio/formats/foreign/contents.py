"""What a reader of Neo's says is in a block, on the reader's own clock."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from neo_physio import FormatError, known_unit

from ...recording.channels import Stored
from ...recording.names import unique_names
from ...recording.rawio import RawIO, block_details, segment_details, stream_positions, stream_sizes
from ...recording.units import TO_MNE, infer_type
from .samples import scales_by_itself


class Event(NamedTuple):
    """An event of one of the reader's segments and event channels."""

    segment: int
    channel: int
    time: float
    duration: float
    label: str


class ForeignBlock(NamedTuple):
    """The channels, whose sizes are by the reader's segments, the events and the date."""

    channels: list[Stored]
    events: list[Event]
    start: datetime | None


def read_block(rawio: RawIO, block: int) -> ForeignBlock:
    """Take what Neo gives, as it is."""
    sizes, positions = stream_sizes(rawio, block), stream_positions(rawio)
    if not any(map(any, sizes)):
        raise FormatError(
            f"{rawio.source_name()} has no continuous signal. Neo can read its spikes and events."
        )
    rows, channels = rawio.header["signal_channels"], []
    names = unique_names([str(rows["name"][index]).strip() for index in positions])
    for name, (index, (stream, _)) in zip(names, positions.items(), strict=True):
        row = rows[index]
        channel = Stored(
            name=name,
            index=index,
            rate=float(row["sampling_rate"]),
            sizes=sizes[stream],
            dtype="float64",
        )
        if not scales_by_itself(rawio):
            channel = replace(
                channel,
                gain=float(row["gain"]),
                offset=float(row["offset"]),
                dtype=np.dtype(str(row["dtype"])).name,
            )
        channels.append(with_unit(channel, str(row["units"]).strip()))
    places = itertools.product(
        range(rawio.segment_count(block)), range(len(rawio.header["event_channels"]))
    )
    events = [event for segment, index in places for event in _events(rawio, block, segment, index)]
    details = segment_details(rawio, block)[0] | block_details(rawio, block)
    dates = (details.get(key) for key in ("rec_datetime", "startdate"))
    return ForeignBlock(channels, events, next((d for d in dates if isinstance(d, datetime)), None))


def with_unit(channel: Stored, text: str) -> Stored:
    """Give a channel the unit that a text means, and the type that follows from it."""
    unit = text if text in TO_MNE else known_unit(text, channel.name)
    return replace(channel, unit=unit, original_unit=text, ch_type=infer_type(channel.name, unit))


def _events(rawio: RawIO, block: int, segment: int, index: int) -> Iterator[Event]:
    found = rawio.get_event_timestamps(block, segment, index)
    if rawio.segment_count(block) == 1 and len(found[0]) < rawio.event_count(block, 0, index):
        # Neo's EDF reader leaves out what lies at the very start, unless asked for more.
        with contextlib.suppress(Exception):
            limits = rawio.segment_t_start(block, 0) - 1, rawio.segment_t_stop(block, 0) + 1
            wider = rawio.get_event_timestamps(block, 0, index, *limits)
            found = max(found, wider, key=lambda events: len(events[0]))
    stamps, lengths, labels = found
    if not len(stamps):
        return
    times = np.asarray(rawio.rescale_event_timestamp(stamps, "float64", index))
    durations = np.zeros(len(times))
    if lengths is not None and any(length is not None for length in lengths):
        durations = np.nan_to_num(rawio.rescale_epoch_duration(lengths, "float64", index)).clip(0)
    texts = [""] * len(times) if labels is None or len(labels) != len(times) else labels
    for time, duration, text in zip(times.tolist(), durations.tolist(), texts, strict=True):
        label = text.decode(errors="replace") if isinstance(text, bytes) else str(text)
        yield Event(segment, index, time, duration, label.strip(" \0"))
