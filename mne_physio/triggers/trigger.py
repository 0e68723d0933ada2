"""The channel that a user names in ``trigger=``, and when its pulses begin."""

from dataclasses import dataclass

import numpy as np

from .._options import LevelOptions
from ..recording.acquisitions import Acquisition, acquisitions
from ..recording.channels import Channel
from ..recording.model import Recording
from ..recording.names import matching
from ..recording.upsample import Floats, first_sample
from .code import Code
from .stim import Pulses, as_pulses, states_by_segment


@dataclass(frozen=True)
class Trigger:
    """A trigger's name, and how to read it."""

    name: str
    levels: LevelOptions


def trigger_channel(recording: Recording, trigger: str) -> Channel:
    """Return the channel that ``trigger`` names, whether or not it was chosen."""
    names = matching(recording.all_channels, [trigger], "trigger")
    if len(names) > 1:
        raise ValueError(f"trigger: {trigger!r} could be any of {sorted(names)}.")
    return next(channel for channel in recording.all_channels if channel.name in names)


def trigger_pulses(recording: Recording, trigger: Trigger) -> dict[Acquisition, Floats]:
    """Return when a trigger's pulses begin in each acquisition, timed within its segment."""
    channel = trigger_channel(recording, trigger.name)
    if not isinstance(channel, Code | Pulses):
        channel = as_pulses(recording, channel, trigger.levels)
    found, by_segment = {}, dict(states_by_segment(recording, channel))
    for acquisition in acquisitions(recording):
        edges, values = by_segment.get(acquisition.segment, (np.zeros(1, int), np.zeros(0)))
        on = values != 0
        rises = edges[:-1][on & np.diff(on, prepend=False)]
        first, stop = (first_sample(t, channel.rate) for t in (acquisition.start, acquisition.stop))
        # Such a pulse may have begun at any time before.
        if first in rises:
            when = f"at {acquisition.start:g} s" if acquisition.start else "at first"
            recording.warn(f"{trigger.name!r} starts high {when}; that is not counted as a pulse.")
        found[acquisition] = rises[(first < rises) & (rises < stop)] / channel.rate
    return found
