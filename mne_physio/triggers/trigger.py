"""The channel that a user names in ``trigger=``, and when its pulses begin."""

from dataclasses import dataclass
from typing import NamedTuple, get_args

import numpy as np

from .._arrays import Floats
from .._options import LevelOptions, TriggerMode, check_choice
from ..recording.acquisitions import Acquisition, acquisitions
from ..recording.channels import Channel
from ..recording.model import Mark, Recording
from ..recording.names import matching
from ..recording.upsample import first_sample
from .code import Code
from .pulses import true_stretches
from .stim import Pulses, as_pulses, states_by_segment


@dataclass(frozen=True)
class Trigger:
    """A trigger's name, and how to read it."""

    name: str
    levels: LevelOptions
    mode: TriggerMode = "pulse"

    def __post_init__(self) -> None:
        check_choice("trigger_mode", self.mode, get_args(TriggerMode))


class Edges(NamedTuple):
    """When, within its segment, a trigger goes on and off during one acquisition."""

    rises: Floats
    falls: Floats
    # The time between the trigger's samples.
    resolution: float

    def pulses(self, mode: TriggerMode) -> Floats:
        """Return the times that count as pulses."""
        return np.union1d(self.rises, self.falls) if mode == "toggle" else self.rises

    def ends(self, last: float) -> Floats:
        """Return the fall that follows each rise, or ``last`` if none does."""
        return np.append(self.falls, last)[np.searchsorted(self.falls, self.rises)]


def trigger_channel(recording: Recording, trigger: str) -> Channel:
    """Return the channel that ``trigger`` names, whether or not it was chosen."""
    try:
        names = matching(recording.all_channels, [trigger], "trigger")
    except ValueError as error:
        events = sorted({mark.event_channel for mark in recording.marks} - {""})
        more = f" The event channels are {events}." if events else ""
        raise ValueError(f"{error}{more}") from None
    if len(names) > 1:
        raise ValueError(f"trigger: {trigger!r} could be any of {sorted(names)}.")
    return next(channel for channel in recording.all_channels if channel.name in names)


def trigger_source(recording: Recording, trigger: str) -> str:
    """Return the full name of what ``trigger`` names."""
    return (
        trigger if _events_named(recording, trigger) else trigger_channel(recording, trigger).name
    )


def _events_named(recording: Recording, name: str) -> list[Mark]:
    """Return the events of an event channel, or with a label, unless a signal is meant."""
    if any(name in (channel.name, channel.file_name) for channel in recording.all_channels):
        return []
    marks = [mark for mark in recording.marks if mark.event_channel]
    return [m for m in marks if m.event_channel == name] or [
        m for m in marks if m.description == name
    ]


def _event_edges(
    recording: Recording, marks: list[Mark], mode: TriggerMode
) -> dict[Acquisition, Edges]:
    """Take each event for a pulse or, in a mode of levels, for a change of level."""
    found, resolution = {}, 1 / max(channel.rate for channel in recording.all_channels)
    for acquisition in acquisitions(recording):
        own = [mark for mark in marks if mark.segment == acquisition.segment]
        times = np.unique([mark.onset for mark in own])
        ends = np.unique([mark.onset + mark.duration for mark in own])
        is_level = mode == "toggle" or (
            mode == "held" and not any(m.duration > resolution for m in own)
        )
        found[acquisition] = Edges(
            *((times[::2], times[1::2]) if is_level else (times, ends)), resolution
        )
    return found


def trigger_edges(recording: Recording, trigger: Trigger) -> dict[Acquisition, Edges]:
    """Follow a trigger through each acquisition."""
    if marks := _events_named(recording, trigger.name):
        return _event_edges(recording, marks, trigger.mode)
    channel = trigger_channel(recording, trigger.name)
    # Such a line may well be high for most of the time.
    may_rest_high = trigger.mode in ("toggle", "held")
    if not isinstance(channel, Code | Pulses):
        channel = as_pulses(recording, channel, trigger.levels, may_rest_high=may_rest_high)
    found, by_segment = {}, dict(states_by_segment(recording, channel))
    for acquisition in acquisitions(recording):
        edges, values = by_segment.get(acquisition.segment, (np.zeros(1, int), np.zeros(0)))
        rises, falls = edges[true_stretches(values != 0)].T
        first, stop = (first_sample(t, channel.rate) for t in (acquisition.start, acquisition.stop))
        # Such a pulse may have begun at any time before.
        if first in rises and trigger.mode != "toggle":
            when = f"at {acquisition.start:g} s" if acquisition.start else "at first"
            recording.warn(f"{trigger.name!r} starts high {when}; that is not counted as a pulse.")
        stop = min(stop, int(edges[-1]))
        rises, falls = (at[(first < at) & (at < stop)] / channel.rate for at in (rises, falls))
        found[acquisition] = Edges(rises, falls, 1 / channel.rate)
    return found
