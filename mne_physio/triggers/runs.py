"""The runs of a session, as its trigger shows them."""

from typing import NamedTuple, TypedDict

import numpy as np

from .._options import TriggerMode
from ..recording.acquisitions import Acquisition, Stretch
from ..recording.model import Recording
from ..recording.upsample import Floats
from .modes import mode_advice
from .trains import Train, find_trains
from .trigger import Trigger, trigger_edges


class RunRow(TypedDict):
    """A train of pulses, as ``find_runs`` gives it."""

    start: float
    stop: float
    pulses: int
    interval: float | None
    missing: list[float]
    extra: list[float]


class Run(NamedTuple):
    """A train of pulses, timed within the segment of its acquisition."""

    acquisition: Acquisition
    train: Train
    # The time between the trigger's samples.
    resolution: float
    mode: TriggerMode = "pulse"
    # In the mode "held", when the line falls; in "start", the next pulse. At the latest, the end.
    until: float | None = None

    @property
    def start(self) -> float:
        """The time of its first pulse, not counting a stray one."""
        return float(self.train.due[0])

    @property
    def stop(self) -> float:
        """The end of the interval that its last pulse begins."""
        length = max(self.train.interval, self.resolution)
        return self.until or min(float(self.train.due[-1]) + length, self.acquisition.stop)

    @property
    def stretch(self) -> Stretch:
        """Its part of the recording, with its first pulse as time zero."""
        return Stretch(self.acquisition, self.start, self.stop, self.start)

    def row(self) -> RunRow:
        """Describe it on the recording's time axis."""
        origin, train = self.acquisition.origin, self.train
        return {
            "start": round(origin + self.start, 9),
            "stop": round(origin + self.stop, 9),
            "pulses": len(train.times),
            "interval": round(train.interval, 9) or None,
            "missing": [round(origin + time, 9) for time in train.missing],
            "extra": [round(origin + time, 9) for time in train.extra],
        }


class Runs(NamedTuple):
    """All that a trigger tells of a recording."""

    runs: list[Run]
    # Every pulse of each acquisition, timed within its segment.
    pulses: dict[Acquisition, Floats]
    # What to pass if the trigger's mode seems to be another.
    advice: str


def runs_of(recording: Recording, trigger: Trigger) -> Runs:
    """Find the runs of a trigger. None goes on across an append."""
    edges, mode = trigger_edges(recording, trigger), trigger.mode
    runs, pulses = [], {part: one.pulses(mode) for part, one in edges.items()}
    for part, one in edges.items():
        if mode in ("pulse", "toggle"):
            trains = find_trains(pulses[part], one.resolution)
            runs += [Run(part, train, one.resolution, mode) for train in trains]
            continue
        ends = one.ends(part.stop) if mode == "held" else np.append(one.rises, part.stop)[1:]
        for times, end in zip(one.rises[:, None], ends.tolist(), strict=True):
            runs.append(Run(part, Train(times, times, [], []), one.resolution, mode, end))
    return Runs(runs, pulses, mode_advice(trigger, edges))


def require_pulses(found: Runs, trigger: Trigger) -> None:
    """Refuse to time anything by a trigger that never fires."""
    if not found.runs:
        raise ValueError(f"The trigger {trigger.name!r} has no pulse.")


def warn_of_useless(recording: Recording, found: Runs, *, are_written: bool) -> None:
    """Say if the mode seems wrong, or if lone pulses are about to be written as runs."""
    lone = [run for run in found.runs if run.until is None and len(run.train.times) == 1]
    if found.advice:
        recording.warn(f"{found.advice}.")
    elif lone and are_written:
        recording.warn(
            f"{len(lone)} of its runs are a lone pulse, the first at {lone[0].row()['start']:g} s, "
            'and last one sample. If each pulse starts a run, pass trigger_mode="start".'
        )
