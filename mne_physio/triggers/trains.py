"""The trains of pulses in a recording, as its trigger shows them."""

from collections.abc import Iterator
from typing import NamedTuple, TypedDict

import numpy as np

from .._arrays import Floats
from .._options import TriggerMode
from ..recording.acquisitions import Acquisition, Stretch
from ..recording.model import Recording
from .grouping import PulseGroup, group_pulses
from .modes import mode_advice
from .trigger import Trigger, trigger_edges


class TrainRow(TypedDict):
    """A train of pulses, as ``find_runs`` gives it."""

    start: float
    stop: float
    pulses: int
    interval: float | None
    missing: list[float]
    extra: list[float]


class Train(NamedTuple):
    """Pulses at a steady pace, timed within the segment of their acquisition."""

    acquisition: Acquisition
    pulses: PulseGroup
    # The time between the trigger's samples.
    resolution: float
    mode: TriggerMode = "pulse"
    # In the mode "held", when the line falls; in "start", the next pulse. At the latest, the end.
    until: float | None = None
    # Whether the trigger's pulses last one sample, so that briefer ones may have been missed.
    is_brief: bool = False

    @property
    def start(self) -> float:
        """The time of its first pulse, not counting a stray one."""
        return float(self.pulses.due[0])

    @property
    def stop(self) -> float:
        """The end of the interval that its last pulse begins."""
        length = max(self.pulses.interval, self.resolution)
        return self.until or min(float(self.pulses.due[-1]) + length, self.acquisition.stop)

    @property
    def is_lone_pulse(self) -> bool:
        """Whether it is one pulse, where a pulse for each volume is expected."""
        return self.until is None and len(self.pulses.times) == 1

    @property
    def stretch(self) -> Stretch:
        """Its part of the recording, with its first pulse as time zero."""
        return Stretch(self.acquisition, self.start, self.stop, self.start)

    def row(self) -> TrainRow:
        """Describe it on the recording's time axis."""
        acquisition, pulses = self.acquisition, self.pulses
        return {
            "start": acquisition.in_recording(self.start),
            "stop": acquisition.in_recording(self.stop),
            "pulses": len(pulses.times),
            "interval": round(pulses.interval, 9) or None,
            "missing": [acquisition.in_recording(time) for time in pulses.missing],
            "extra": [acquisition.in_recording(time) for time in pulses.extra],
        }


class Trains(NamedTuple):
    """All that a trigger tells of a recording."""

    trains: list[Train]
    # Every pulse of each acquisition, timed within its segment.
    pulses: dict[Acquisition, Floats]
    # What to pass if the trigger's mode seems to be another.
    advice: str


def trains_of(recording: Recording, trigger: Trigger) -> Trains:
    """Find the trains of a trigger. None goes on across a pause."""
    edges_by_acquisition, mode = trigger_edges(recording, trigger), trigger.mode
    trains, pulses = [], {}
    for acquisition, edges in edges_by_acquisition.items():
        pulses[acquisition] = edges.pulses(mode)
        if mode in ("pulse", "toggle"):
            groups = group_pulses(pulses[acquisition], edges.resolution)
            widths = np.rint((edges.ends(acquisition.stop) - edges.rises) / edges.resolution)
            is_brief = mode == "pulse" and bool((widths == 1).all())
            trains += [
                Train(acquisition, group, edges.resolution, mode, is_brief=is_brief)
                for group in groups
            ]
            continue
        if mode == "held":
            ends = edges.ends(acquisition.stop)
        else:
            ends = np.append(edges.rises, acquisition.stop)[1:]
        for times, end in zip(edges.rises[:, None], ends.tolist(), strict=True):
            group = PulseGroup(times, times, [], [])
            trains.append(Train(acquisition, group, edges.resolution, mode, end))
    return Trains(trains, pulses, mode_advice(trigger, edges_by_acquisition))


def require_pulses(found: Trains, trigger: Trigger) -> None:
    """Refuse to time anything by a trigger that never fires."""
    if not found.trains:
        raise ValueError(f"The trigger {trigger.name!r} has no pulse.")


def warn_of_other_mode(recording: Recording, found: Trains, *, are_written: bool) -> None:
    """Say if the mode seems wrong, or if lone pulses are about to be written as runs."""
    lone = [train for train in found.trains if train.is_lone_pulse]
    if found.advice:
        recording.warn(f"{found.advice}.")
    elif lone and are_written:
        recording.warn(
            f"{len(lone)} of its runs are a lone pulse, the first at {lone[0].row()['start']:g} s, "
            'and last one sample. If each pulse starts a run, pass trigger_mode="start".'
        )


def in_same_acquisition(trains: list[Train], first: int) -> Iterator[int]:
    """Yield the places of a train and of those that follow it without a pause."""
    for place in range(first, len(trains)):
        if trains[place].acquisition != trains[first].acquisition:
            return
        yield place
