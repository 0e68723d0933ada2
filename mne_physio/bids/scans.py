"""A scan: what the scanner acquired in one go, with all its images."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .names import Name
from .scan_times import ClockTime, on_one_axis

# Scan times are good to some seconds: two sources, or a scan and its train, may differ by this.
TIME_TOLERANCE = 10.0


class Image(NamedTuple):
    """One reconstruction of a scan, with all its echoes and parts."""

    name: Name
    suffix: str
    volumes: int = 0
    discarded_by_user: int = 0
    # Why its number of volumes is unknown.
    problem: str = ""


class Noise(NamedTuple):
    """A scan's volumes without excitation, which have a ``noRF`` image of their own."""

    before: int = 0
    after: int = 0
    # Whether no time tells where they are, so that they are taken to come last, as most do.
    is_assumed: bool = False


@dataclass(frozen=True, eq=False)
class Scan:
    """What a dataset says of one scan."""

    # The one with the most volumes comes first.
    images: tuple[Image, ...]
    repetition_time: float | None = None
    # When each volume began, if not at even steps.
    volume_timing: tuple[float, ...] = ()
    discarded_by_scanner: int = 0
    noise: Noise = field(default_factory=Noise)
    # How many pulses a volume would have with one for each slice; and whether that is stated.
    slice_pulses: frozenset[int] = frozenset()
    has_slice_timing: bool = False
    # When it began, by the name of each source that tells.
    times: dict[str, ClockTime] = field(default_factory=dict)
    series: int | None = None

    @property
    def image(self) -> Image:
        """The reconstruction that stands for it."""
        return self.images[0]

    @property
    def label(self) -> str:
        """Its name for people."""
        return self.image.name.stem

    @property
    def duration(self) -> float:
        """The seconds from its first stored volume to its end; 0 if that is unknown."""
        if timing := self.volume_timing:
            return timing[-1] - timing[0] + float(np.diff(timing).min())
        return (self.image.volumes + self.noise.after) * (self.repetition_time or 0)

    @property
    def discarded(self) -> int:
        """The number of volumes that the scanner or the user left out at its start."""
        return self.discarded_by_scanner + self.image.discarded_by_user

    @property
    def lead_in(self) -> float:
        """The seconds that its volumes before the first stored one took."""
        steps = np.diff(self.volume_timing) if self.volume_timing else [self.repetition_time or 0]
        return (self.discarded + self.noise.before) * float(np.mean(steps))

    def seconds_to(self, volume: int) -> float:
        """Return the time from its first stored volume to a later one."""
        if timing := self.volume_timing:
            return timing[min(max(volume, 0), len(timing) - 1)] - timing[0]
        return volume * (self.repetition_time or 0)

    @property
    def protocol(self) -> tuple[object, ...]:
        """All that decides its pulses, so that scans with the same protocol fit a train alike."""
        return (
            (self.image.volumes, self.image.discarded_by_user, bool(self.image.problem)),
            (self.repetition_time, self.volume_timing, self.discarded_by_scanner),
            (self.noise, self.slice_pulses, self.has_slice_timing),
        )


def seconds_by_source(scans: Sequence[Scan]) -> dict[str, dict[int, float]]:
    """Return, for each source, the seconds from a fixed moment to the scans that it times."""
    sources = sorted({source for scan in scans for source in scan.times})
    return {source: _seconds(scans, source) for source in sources}


def _seconds(scans: Sequence[Scan], source: str) -> dict[int, float]:
    stated = {place: scan.times[source] for place, scan in enumerate(scans) if source in scan.times}
    # Anonymizing can give all scans one time, which says nothing.
    if len({time.seconds for time in stated.values()}) < 2:
        return {}
    return dict(zip(stated, on_one_axis(list(stated.values())), strict=True))


def sources_that_overlap(scans: Sequence[Scan]) -> list[str]:
    """List the sources of times that cannot be true, because scans would run at once.

    One overlap can be a scan that is stored twice, so it counts only if another source has none.
    """
    times = seconds_by_source(scans)
    overlaps = {source: _overlapping(scans, seconds) for source, seconds in times.items()}
    sound = [seconds for source, seconds in times.items() if seconds and not overlaps[source]]
    false = []
    for source, pairs in overlaps.items():
        is_refuted = any(set(pair) <= other.keys() for pair in pairs for other in sound)
        n_apart = sum(times[source][first] != times[source][second] for first, second in pairs)
        if is_refuted or 2 * n_apart >= len(times[source]) > 2:
            false.append(source)
    return false


def _overlapping(scans: Sequence[Scan], seconds: dict[int, float]) -> list[tuple[int, int]]:
    """Return the neighbours that overlap, whether their times are of their starts or their ends."""
    return [
        (first, second)
        for first, second in itertools.pairwise(sorted(seconds, key=seconds.__getitem__))
        if seconds[second] - seconds[first] + TIME_TOLERANCE
        < min(scans[first].duration, scans[second].duration)
    ]
