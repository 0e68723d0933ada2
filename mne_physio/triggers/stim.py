"""Stim channels: the code of digital lines, analog triggers as 0 and 1, and their events."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Floats
from .._options import LevelOptions, StimOptions
from ..recording.channels import Channel
from ..recording.model import Mark, Recording
from ..recording.names import matching
from ..recording.reading import Reading
from ..recording.selection import with_channels
from ..recording.timeline import Timeline
from .code import DIGITAL_THRESHOLD, Code
from .pulses import SEVERAL_LEVELS, SPIKES, States, find_pulses, find_states

_LARGEST_CODE = 1 << 53


@dataclass(frozen=True, kw_only=True, eq=False)
class Pulses(Channel):
    """1 during the pulses that were found in another channel, so every window agrees on them."""

    states: States
    # Where each segment's first sample is among the states.
    origins: dict[int, int]

    def fill(self, reading: Reading, first: int, out: Floats) -> None:
        """Draw the pulses."""
        start, edges = self.origins[reading.segment] + first, self.states.edges
        begin = np.searchsorted(edges, start, "right") - 1
        end = np.searchsorted(edges, start + len(out))
        lengths = np.diff(edges[begin : end + 1].clip(start, start + len(out)))
        out[:] = np.repeat(self.states.values[begin:end].astype(bool), lengths)


def with_stim(recording: Recording, options: StimOptions) -> Recording:
    """Settle which lines the code has, convert analog triggers, and add events if asked to."""
    analog = matching(recording.all_channels, options.get("stim_channel"), "stim_channel")
    low = _active_low(recording, options)
    usable = {c.name for c in recording.all_channels if c.ch_type == "stim" and not c.excluded}
    channels: list[Channel] = []
    for channel in recording.all_channels:
        if isinstance(channel, Code):
            lines = [
                line._replace(active_low=not low.isdisjoint([line.channel.name, channel.name]))
                for line in channel.lines
                if line.channel.name in usable
            ]
            channels += [channel.of(lines)] if lines else []
        elif channel.name in analog and not channel.excluded and channel.ch_type != "stim":
            channels.append(as_pulses(recording, channel, options))
        else:
            channels.append(channel)
    recording = with_channels(recording, channels, {c.name for c in recording.channels})
    if not options.get("stim_events"):
        return recording
    return replace(recording, marks=(*recording.marks, *code_marks(recording)))


def _active_low(recording: Recording, options: LevelOptions) -> set[str]:
    wanted = options.get("active_low")
    if wanted is True:
        return {channel.name for channel in recording.all_channels}
    return matching(recording.all_channels, wanted or None, "active_low")


def as_pulses(
    recording: Recording, source: Channel, options: LevelOptions, *, may_rest_high: bool = False
) -> Pulses:
    """Make a stim channel of 0 and 1, and warn of whatever makes that doubtful."""
    timeline, threshold = Timeline(recording, [source]), options.get("stim_threshold")
    if threshold is None and source.role == "line":
        threshold = DIGITAL_THRESHOLD
    states, doubts = find_pulses(timeline, threshold)
    for doubt in doubts:
        advice = "To choose its level yourself, pass stim_threshold=."
        if doubt.startswith((SEVERAL_LEVELS, SPIKES)):
            advice += f' To keep them all as codes, pass ch_types={{"{source.name}": "stim"}}.'
        recording.warn(f"{source.name!r} is not clearly a trigger of two levels: {doubt}. {advice}")
    if source.name in _active_low(recording, options) and not (doubts and len(states.values) == 1):
        states = states._replace(values=1 - states.values)
    elif not may_rest_high and states.rests_high(states.values > 0):
        _warn_of_resting_high(recording, [source.name])
    origins = {
        segment: start + source.lead(segment, source.rate)
        for segment, start in zip(timeline.segments, timeline.starts, strict=False)
    }
    return Pulses(
        name=source.name,
        file_name=source.file_name,
        rate=source.rate,
        sizes=source.sizes,
        delays=source.delays,
        ch_type="stim",
        damaged=source.damaged,
        states=states,
        origins=origins,
    )


def _warn_of_resting_high(recording: Recording, names: list[str]) -> None:
    recording.warn(
        f"{', '.join(map(repr, names))} rests high, so events are taken from the ends of its "
        "pulses. If it is active when low, name it in active_low=."
    )


def _warn_of_other_rest(recording: Recording, channel: Channel, states: States) -> None:
    """Warn of lines that rest high, or else of a code that changes and is never 0."""
    lines = channel.lines if isinstance(channel, Code) else ()
    codes = states.values.clip(-_LARGEST_CODE, _LARGEST_CODE).astype(np.int64)
    plain = (line for line in lines if not line.active_low)
    if names := [x.channel.name for x in plain if states.rests_high(codes >> x.bit & 1 > 0)]:
        _warn_of_resting_high(recording, names)
        return
    if len(codes) < 2 or not codes.all():
        return
    always_on = int(np.bitwise_and.reduce(codes))
    if stuck := [line.channel.name for line in lines if always_on >> line.bit & 1]:
        advice = f"If the lines that never change are unused, name them in exclude=: {stuck}."
    elif always_on > 0:
        advice = (
            f"To take that off, call mne.find_events(raw, mask={always_on}, mask_type='not_and')."
        )
    else:
        advice = "Check which value is its rest, and leave out the events that have it."
    part = f", and each code includes {always_on}" if always_on > 0 else ""
    recording.warn(
        f"{channel.name!r} changes but is never 0, so its rest counts as an event{part}. {advice}"
    )


def states_by_segment(recording: Recording, channel: Channel) -> Iterator[tuple[int, States]]:
    """Yield the states of a stim channel in each segment, counted from that segment's start."""
    timeline = Timeline(recording, [channel])
    if not timeline.n_times:
        return
    states = channel.states if isinstance(channel, Pulses) else find_states(timeline)
    _warn_of_other_rest(recording, channel, states)
    for position, segment in enumerate(timeline.segments):
        start, stop = timeline.starts[position : position + 2]
        yield segment, States(states.edges.clip(start, stop) - start, states.values).without_empty()


def code_marks(recording: Recording) -> list[Mark]:
    """Return an event for each stretch in which a stim channel is not 0."""
    return [
        Mark(segment, start / c.rate, (stop - start) / c.rate, f"{c.name}/{value:.0f}", kind="code")
        for c in recording.all_channels
        if c.ch_type == "stim" and c.role != "line" and not c.excluded and any(c.sizes)
        for segment, (edges, values) in states_by_segment(recording, c)
        for start, stop, value in zip(edges.tolist(), edges[1:].tolist(), values, strict=False)
        if value
    ]
