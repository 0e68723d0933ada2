"""BIDS physiological recordings, in the ``beh`` folder of a subject."""

import gzip
import json
import re
import warnings
from dataclasses import replace
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from .._text import one_line, safe_row, to_ascii
from ..recording.code import DIGITAL_THRESHOLD
from ..recording.events import event_row
from ..recording.model import Mark, Recording
from ..recording.names import matching, unique_names
from ..recording.timeline import Timeline
from ..recording.triggers import midlevel
from .native import aligned_edges, native_timelines
from .request import Outputs, Request
from .tables import TEXT_BLOCK_VALUES, write_table

DESCRIPTION = "dataset_description.json"
_ENTITY = re.compile(r"(sub|ses|task|acq|run)-([A-Za-z0-9]+)")
_SIDECAR_KEYS = ("SamplingFrequency", "StartTime", "Columns", "TaskName", "Manufacturer")
_EVENT_COLUMNS = {
    "channel": {"Description": "The channels that the event belongs to, if not all."},
    "marker_type": {"Description": "The type code of an AcqKnowledge marker."},
}


def bids_prefix(base: Path, task: str) -> tuple[Path, Path]:
    """Return the dataset's root, and the folder and entities with which file names begin."""
    entities, rest = {"task": task}, ""
    for piece in base.name.split("_"):
        match = _ENTITY.fullmatch(piece)
        if match and (match[1] != "run" or match[2].isdigit()):
            entities[match[1]] = match[2]
        elif piece != "physio":
            rest += re.sub("[^A-Za-z0-9]", "", to_ascii(piece))
    # What is no entity names the subject or, if there is one already, the acquisition.
    if "sub" not in entities:
        entities["sub"] = rest or "unnamed"
    elif rest:
        entities["acq"] = entities.get("acq", "") + rest
    pieces = {
        key: f"{key}-{entities[key]}"
        for key in ("sub", "ses", "task", "acq", "run")
        if key in entities
    }
    folders = base.parent.parts
    root = (
        Path(*folders[: folders.index(pieces["sub"])]) if pieces["sub"] in folders else base.parent
    )
    return root, root / pieces["sub"] / pieces.get("ses", "") / "beh" / "_".join(pieces.values())


def outputs(request: Request) -> Outputs:
    """Give a table and its sidecar for each rate, the events, and the dataset's description."""
    recording = request.recording
    root, prefix = bids_prefix(request.base, request.task)
    timelines, marks = native_timelines(recording)
    task = re.findall("task-([^_]+)", prefix.name)[0]

    @cache
    def first_pulse() -> float:
        return _first_pulse(recording, request.trigger) if request.trigger else 0.0

    def write_sidecar(timeline: Timeline, path: Path) -> None:
        names = unique_names(
            [one_line(channel.name) for channel in timeline.channels], _SIDECAR_KEYS
        )
        values = timeline.rate, 0.0 - first_pulse(), names, task, recording.format.split()[0]
        sidecar: dict[str, Any] = dict(zip(_SIDECAR_KEYS, values, strict=True))
        for name, channel in zip(names, timeline.channels, strict=True):
            sidecar[name] = {"Description": name, "Units": channel.unit_text or "arbitrary"}
        _write_json(sidecar, path)

    description = {
        "Name": "Physiological recordings",
        "BIDSVersion": "1.10.0",
        "DatasetType": "raw",
        "GeneratedBy": [{"Name": "mne-physio", "Version": version("mne-physio")}],
    }
    files: Outputs = {root / DESCRIPTION: partial(_write_json, description)}
    if marks:
        files[Path(f"{prefix}_events.json")] = partial(
            _write_json, {"TaskName": task} | _EVENT_COLUMNS
        )
        files[Path(f"{prefix}_events.tsv")] = lambda path: _write_events(marks, first_pulse(), path)
    for timeline in timelines:
        rate = np.format_float_positional(timeline.rate, 9, trim="-").replace(".", "p")
        name = f"{prefix}_recording-{rate}Hz_physio" if len(timelines) > 1 else f"{prefix}_physio"
        files[Path(f"{name}.json")] = partial(write_sidecar, timeline)
        files[Path(f"{name}.tsv.gz")] = partial(_write_samples, timeline)
    return files


def _first_pulse(recording: Recording, trigger: str) -> float:
    """Return the time at which a channel first rises through its midlevel."""
    names = matching(recording.channels, [trigger], "trigger")
    if len(names) > 1:
        raise ValueError(f"trigger: {trigger!r} could be any of {sorted(names)}.")
    channel = next(channel for channel in recording.channels if channel.name in names)
    level = DIGITAL_THRESHOLD if channel.parts else midlevel(recording, channel)
    for segment, origin in zip(recording.segments, aligned_edges(recording), strict=False):
        was_high = True
        for start, (values,) in Timeline(
            replace(recording, segments=(segment,)), [channel]
        ).blocks():
            high = values > level
            if origin == start == 0 and high[0]:
                message = f"{recording.name}: {trigger!r} starts high; its next rise is time zero."
                warnings.warn(message, RuntimeWarning, stacklevel=2)
            rises = np.flatnonzero(high & ~np.append(was_high, high[:-1]))
            if len(rises):
                return origin + (start + int(rises[0])) / channel.rate
            was_high = bool(high[-1])
    raise ValueError(f"The trigger {trigger!r} has no pulse.")


def _write_json(content: dict[str, Any], path: Path) -> None:
    path.write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")


def _write_events(marks: list[Mark], origin: float, path: Path) -> None:
    shifted = (event_row(mark._replace(onset=round(mark.onset - origin, 9))) for mark in marks)
    rows = (safe_row("n/a" if value == "" else value for value in row.values()) for row in shifted)
    write_table(path, ["onset", "duration", "trial_type", *_EVENT_COLUMNS], rows, "\t")


def _write_samples(timeline: Timeline, path: Path) -> None:
    # No name and no time in the gzip header: the validator warns of both.
    with path.open("wb") as file, gzip.GzipFile("", "wb", 3, file, mtime=0) as packed:
        for _, block in timeline.blocks(TEXT_BLOCK_VALUES):
            block[~np.isfinite(block)] = np.nan
            text = "".join("\t".join(map(repr, row)) + "\n" for row in block.T.tolist())
            packed.write(text.replace("nan", "n/a").encode("ascii"))
