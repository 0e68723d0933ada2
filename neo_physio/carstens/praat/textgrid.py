"""Praat's TextGrids: finding them, and their labels as events."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._bytes.files import StrPath
from ..._bytes.source import Source
from ..._errors import warn
from ..._neo.contents import Contents, Events, SegmentContents
from .parsing import parse_textgrid

# Frames and sound need not end together.
_SLACK_SECONDS, _SLACK_SHARE = 0.1, 0.02


class Grid(NamedTuple):
    """A TextGrid: its file, when it ends, and the labelled entries of each tier."""

    path: str
    end: float
    tiers: list[Events]

    def lasts(self, seconds: float) -> bool:
        """Tell whether it is about as long as this."""
        return abs(self.end - seconds) <= _SLACK_SECONDS + _SLACK_SHARE * seconds

    def check_duration(self, seconds: float) -> None:
        """Warn of labels that seem to be another recording's."""
        if not self.lasts(seconds):
            warn(
                f"{self.path} lasts {self.end:g} s, but its recording {seconds:g} s. Check that "
                "they belong together, and the sampling rate."
            )


def find_textgrid(folders: Sequence[Path], stems: Sequence[str]) -> Path | None:
    """Return the first TextGrid with one of these stems, in any letter case."""
    for folder in (folder for folder in folders if folder.is_dir()):
        names = {path.name.lower(): path for path in sorted(folder.iterdir())}
        if found := [
            names[name] for stem in stems if (name := f"{stem}.textgrid".lower()) in names
        ]:
            return found[0]
    return None


def read_textgrid(path: StrPath) -> Grid:
    """Read a TextGrid, and keep the entries that have a label."""
    source = Source.at(str(path), "raise")
    end, tiers = parse_textgrid(source)
    found: dict[str, Events] = {}
    for number, tier in enumerate(tiers, 1):
        name = tier.name or f"Tier {number}"
        name = f"{name} {number}" if name in found else name
        starts, stops = np.array(tier.starts, float), np.array(tier.stops, float)
        durations = stops - starts if tier.has_intervals else None
        found[name] = Events(name, starts, np.array(tier.labels, str), {}, durations)
    return Grid(source.path, end, list(found.values()))


def with_labels(
    segments: Sequence[SegmentContents], tiers: Sequence[Sequence[Events]]
) -> list[SegmentContents]:
    """Give each segment its own tiers. Neo needs the other segments' tiers too, which are empty."""
    kinds = {
        (tier.name, tier.durations is None): tier.select(slice(0)) for own in tiers for tier in own
    }
    labelled = []
    for segment, own in zip(segments, tiers, strict=True):
        timed = {
            (t.name, t.durations is None): replace(t, times=t.times + segment.t_start) for t in own
        }
        labelled.append(replace(segment, events=tuple((kinds | timed).values())))
    return labelled


def labelled_positions(
    contents: Contents, seconds: float, name: str, textgrid: str | bool
) -> Contents:
    """Add the TextGrid of an AG500 or AG501 file, which lies beside it or its sound."""
    path = Path(textgrid) if isinstance(textgrid, str) else None
    if path is None or path.is_dir():
        stem = Path(name.removesuffix(".gz")).stem
        folders = [path] if path else [Path(file).parent for file in contents.files]
        if not (path := find_textgrid(folders, [stem, f"{stem}_audio"])):
            raise FileNotFoundError(
                f"There is no {stem}.TextGrid for {name}. Pass its path in textgrid=."
            )
    grid = read_textgrid(path)
    grid.check_duration(seconds)
    files = (*contents.files, grid.path) if contents.files else ()
    return replace(contents, segments=with_labels(contents.segments, [grid.tiers]), files=files)
