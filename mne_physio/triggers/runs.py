"""The runs of a session, and a recording for each."""

from dataclasses import replace
from typing import Literal, NamedTuple, TypedDict

from ..recording.acquisitions import Acquisition, acquisitions, excerpt
from ..recording.model import Recording
from ..recording.timeline import require_samples
from .trains import Train, find_trains
from .trigger import Trigger, trigger_channel, trigger_pulses

Split = Literal["triggers", "appends"] | None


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

    @property
    def start(self) -> float:
        """The time of its first pulse, not counting a stray one."""
        return float(self.train.due[0])

    @property
    def stop(self) -> float:
        """The end of the interval that its last pulse begins."""
        length = max(self.train.interval, self.resolution)
        return min(float(self.train.due[-1]) + length, self.acquisition.stop)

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

    def cut(self, recording: Recording, padding: float, zero: float | None = None) -> Recording:
        """Return its stretch of a recording. Time zero is by default its first pulse."""
        start, stop = self.start - padding, self.stop + padding
        return excerpt(recording, self.acquisition, start, stop, zero or self.start)


def runs_of(recording: Recording, trigger: Trigger) -> list[Run]:
    """Find the trains of a trigger. None goes on across an append."""
    resolution = 1 / trigger_channel(recording, trigger.name).rate
    return [
        Run(acquisition, train, resolution)
        for acquisition, times in trigger_pulses(recording, trigger).items()
        for train in find_trains(times, resolution)
    ]


def require_pulses(found: bool, trigger: Trigger) -> None:
    """Refuse to time anything by a trigger that never fires."""
    if not found:
        raise ValueError(f"The trigger {trigger.name!r} has no pulse.")


def split_up(
    recording: Recording, split: Split, trigger: Trigger | None, padding: float
) -> list[Recording]:
    """Return the recordings to write, each with the trigger's first pulse in it as time zero."""
    require_samples(recording)
    if split == "triggers" and trigger:
        runs = runs_of(recording, trigger)
        require_pulses(bool(runs), trigger)
        return [run.cut(recording, padding) for run in runs]
    firsts = {}
    if trigger:
        pulses = trigger_pulses(recording, trigger)
        firsts = {part: float(times[0]) for part, times in pulses.items() if len(times)}
        require_pulses(bool(firsts), trigger)
    if split == "appends":
        parts = acquisitions(recording)
        return [excerpt(recording, p, p.start, p.stop, firsts.get(p)) for p in parts]
    zero = next(((part.segment, time) for part, time in firsts.items()), None)
    return [replace(recording, zero=zero)]
