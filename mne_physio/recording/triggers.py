"""Analog triggers as channels, stimulus codes as events, and the pulses of a named trigger."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .acquisitions import Acquisition, acquisitions
from .channels import Channel
from .code import DIGITAL_THRESHOLD, Code
from .model import Mark, Recording
from .names import matching
from .pulses import SEVERAL_LEVELS, SPIKES, States, find_pulses, find_states
from .reading import Reading
from .timeline import Timeline
from .upsample import Floats, first_sample


@dataclass(frozen=True, kw_only=True, eq=False)
class Trigger(Channel):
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


def as_trigger(recording: Recording, source: Channel) -> Trigger:
    """Make a stim channel of 0 and 1, and warn of whatever makes that doubtful."""
    timeline, threshold = Timeline(recording, [source]), recording.stim_threshold
    if threshold is None and source.role == "line":
        threshold = DIGITAL_THRESHOLD
    states, doubts = find_pulses(timeline, threshold)
    for doubt in doubts:
        advice = "To choose its level yourself, pass stim_threshold=."
        if doubt.startswith((SEVERAL_LEVELS, SPIKES)):
            advice += f' To keep them all as codes, pass ch_types={{"{source.name}": "stim"}}.'
        recording.warn(f"{source.name!r} is not clearly a trigger of two levels: {doubt}. {advice}")
    if source.name in recording.active_low and not (doubts and len(states.values) == 1):
        states = states._replace(values=1 - states.values)
    elif states.rests_on(states.values > 0):
        _warn_of_resting_high(recording, [source.name])
    origins = {
        segment: start + source.lead(segment, source.rate)
        for segment, start in zip(timeline.segments, timeline.starts, strict=False)
    }
    return Trigger(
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


def _stretches(recording: Recording, channel: Channel) -> Iterator[tuple[int, States]]:
    """Yield the states of a stim channel in each segment, counted from that segment's start."""
    timeline = Timeline(recording, [channel])
    if not timeline.n_times:
        return
    states = channel.states if isinstance(channel, Trigger) else find_states(timeline)
    if isinstance(channel, Code):
        codes = states.values.astype(int)
        plain = (line for line in channel.lines if not line.active_low)
        if names := [x.channel.name for x in plain if states.rests_on(codes >> x.bit & 1 > 0)]:
            _warn_of_resting_high(recording, names)
    for position, segment in enumerate(timeline.segments):
        start, stop = timeline.starts[position : position + 2]
        yield segment, States(states.edges.clip(start, stop) - start, states.values).without_empty()


def code_marks(recording: Recording) -> list[Mark]:
    """Return an event for each stretch in which a stim channel is not 0."""
    return [
        Mark(segment, start / c.rate, (stop - start) / c.rate, f"{c.name}/{value:.0f}")
        for c in recording.unchosen_too
        if c.ch_type == "stim" and c.role != "line" and c.name not in recording.excluded
        for segment, (edges, values) in _stretches(recording, c)
        for start, stop, value in zip(edges.tolist(), edges[1:].tolist(), values, strict=False)
        if value
    ]


def trigger_channel(recording: Recording, trigger: str) -> Channel:
    """Return the channel that ``trigger`` names, whether or not it was chosen."""
    names = matching(recording.unchosen_too, [trigger], "trigger")
    if len(names) > 1:
        raise ValueError(f"trigger: {trigger!r} could be any of {sorted(names)}.")
    return next(channel for channel in recording.unchosen_too if channel.name in names)


def trigger_pulses(recording: Recording, trigger: str) -> dict[Acquisition, Floats]:
    """Return when a trigger's pulses begin in each acquisition, timed within its segment."""
    channel = trigger_channel(recording, trigger)
    if not isinstance(channel, Code | Trigger):
        channel = as_trigger(recording, channel)
    found, by_segment = {}, dict(_stretches(recording, channel))
    for acquisition in acquisitions(recording):
        edges, values = by_segment.get(acquisition.segment, (np.zeros(1, int), np.zeros(0)))
        on = values != 0
        rises = edges[:-1][on & np.diff(on, prepend=False)]
        first, stop = (first_sample(t, channel.rate) for t in (acquisition.start, acquisition.stop))
        # Such a pulse may have begun at any time before.
        if first in rises:
            when = f"at {acquisition.start:g} s" if acquisition.start else "at first"
            recording.warn(f"{trigger!r} starts high {when}; that is not counted as a pulse.")
        found[acquisition] = rises[(first < rises) & (rises < stop)] / channel.rate
    return found
