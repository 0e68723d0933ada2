"""Praat's TextGrids: finding them, and their labels as events."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._errors import warn
from .._files import StrPath
from .._limits import MAX_TEXT_BYTES
from .._model import Contents, Events, Span
from .._source import Source
from .._text import decode_document

# In Praat's long form as in its short one, only texts in quotes and free-standing numbers count.
_TOKEN = re.compile(r'"[^"]*(?:""[^"]*)*"|(?<![^\s=])-?\.?\d[\d.]*(?:[eE][-+]?\d+)?(?!\S)')
_TIER_HEAD = 5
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
    """Read either of Praat's text forms, in any of its encodings."""
    try:
        from praatio.utilities.textgrid_io import parseTextgridStr
    except ImportError as error:
        raise ImportError(
            'TextGrids need praatio. Install it with: pip install "mne-physio[textgrid]"'
        ) from error

    source = Source.at(str(path), "raise")
    tokens = _TOKEN.findall(decode_document(source.read_all(MAX_TEXT_BYTES), "latin-1"))
    try:
        # praatio's reader of the long form drops minus signs and fails on 1e-05.
        values = [t if t[0] == '"' else f"{float(t):.15f}" for t in tokens[2:]]
        short = "\n".join(
            [
                'File type = "ooTextFile short"',
                '"TextGrid"',
                "",
                *values[:2],
                "<exists>",
                *values[2:],
                "",
            ]
        )
        tiers = parseTextgridStr(short, includeEmptyIntervals=True)["tiers"]
        if tokens[1] != '"TextGrid"' or not _is_whole(tiers, values):
            raise ValueError
        return Grid(source.path, float(values[1]), _tiers(tiers))
    except (ValueError, IndexError) as error:
        advice = 'In Praat, choose "Save as text file".'
        raise source.error(
            "labels", 0, "this is no TextGrid as text, or it is cut short", advice
        ) from error


def _is_whole(tiers: list[dict[str, Any]], values: list[str]) -> bool:
    """Hold what was read against the file's counts: praatio stops at a fault in silence."""
    place = 3
    for tier in tiers:
        if float(values[place + _TIER_HEAD - 1]) != len(tier["entries"]):
            return False
        place += _TIER_HEAD + sum(map(len, tier["entries"]))
    return place == len(values) and len(tiers) == float(values[2])


def _tiers(tiers: list[dict[str, Any]]) -> list[Events]:
    found: list[Events] = []
    for number, tier in enumerate(tiers, 1):
        entries = [entry for entry in tier["entries"] if entry[-1]]
        times, ends = (np.array([float(entry[at]) for entry in entries]) for at in (0, -2))
        name = tier["name"] or f"Tier {number}"
        name = f"{name} {number}" if any(name == other.name for other in found) else name
        labels = np.array([entry[-1] for entry in entries], str)
        found.append(
            Events(
                name, times, labels, {}, ends - times if tier["class"] == "IntervalTier" else None
            )
        )
    return found


def with_labels(spans: Sequence[Span], tiers: Sequence[Sequence[Events]]) -> list[Span]:
    """Give each segment its tiers, timed from its start, and those of the others as empty ones."""
    kinds = {
        (tier.name, tier.durations is None): tier.select(slice(0)) for own in tiers for tier in own
    }
    labelled = []
    for span, own in zip(spans, tiers, strict=True):
        timed = {
            (t.name, t.durations is None): replace(t, times=t.times + span.t_start) for t in own
        }
        labelled.append(replace(span, events=tuple((kinds | timed).values())))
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
    return replace(contents, spans=with_labels(contents.spans, [grid.tiers]), files=files)
