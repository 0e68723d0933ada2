"""A recording's ``_physio`` tables and sidecars, and its events."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..._text import one_line, safe_row
from ...fmri.names import Name, applying_to
from ...recording.channels import Channel
from ...recording.events import BOUNDARIES, event_row
from ...recording.model import Mark, Recording
from ...recording.names import unique_names
from ...recording.timeline import Timeline
from ..native import aligned_edges, delays_by_rate, native_timelines
from ..request import Outputs, Settings
from ..text import word_rows, write_samples

try:
    from isal.igzip import IGzipFile as GzipFile
except ImportError:
    from gzip import GzipFile

_SIDECAR_KEYS = (
    "SamplingFrequency",
    "StartTime",
    "Columns",
    "TaskName",
    "Manufacturer",
    "PhysioType",
)
_OWN_COLUMNS = {
    "channel": {"Description": "The channels that the event belongs to, if not all."},
    "marker_type": {"Description": "The type code of an AcqKnowledge marker."},
}
_EVENT_COLUMNS = ["onset", "duration", "trial_type", *_OWN_COLUMNS]
_CHECKSUM_KEY = "EventsSHA256"
_TIMESTAMP = "timestamp"
_STANDARD = {
    "cardiac": ("ecg", r"(?<![a-z])(ppg|pulse|puls|pleth|cardi|ecg|ekg|bvp)"),
    "respiratory": ("resp", r"(?<![a-z])(rsp|resp(?![a-z])|respira|breath|atmung)"),
}


def physio_files(recording: Recording, name: Name, settings: Settings) -> Outputs:
    """Give a table and a sidecar for each rate. Events go beside them, or with the fastest."""
    timelines, marks = native_timelines(recording)
    zero = 0.0
    if recording.zero:
        segment, time = recording.zero
        zero = aligned_edges(recording)[recording.segments.index(segment)] + time
    rows = _event_rows([mark for mark in marks if mark.description not in BOUNDARIES], zero)
    standard = _standard_columns(recording, settings) if name.datatype == "func" else {}
    files: Outputs = {}
    if rows and name.datatype == "beh" and _may_write_events(name, settings.out):
        table = word_rows([_EVENT_COLUMNS], "\t") + rows
        about = {
            "TaskName": name.entities["task"],
            _CHECKSUM_KEY: hashlib.sha256(table).hexdigest(),
        }
        files[name.path("_events.json")] = partial(write_json, about | _OWN_COLUMNS)
        files[name.path("_events.tsv")] = partial(_write_bytes, table)
        rows = b""

    delays = delays_by_rate(recording)
    for timeline in timelines:
        own, start_time = name, round(delays[timeline.rate] - zero, 9) + 0.0
        if len(timelines) > 1:
            rate = np.format_float_positional(timeline.rate, 9, trim="-").replace(".", "p")
            own = name.having(recording=f"{name.entities.get('recording', '')}{rate}Hz")
        order = [*standard, *(channel.name for channel in timeline.channels)]
        timeline.channels = tuple(sorted(timeline.channels, key=lambda c: order.index(c.name)))
        has_events = bool(rows) and timeline is timelines[0]
        if has_events:
            sidecar = {
                "Columns": _EVENT_COLUMNS,
                "Description": "The markers of the physiological recording.",
                "OnsetSource": _TIMESTAMP,
            }
            files[own.path("_physioevents.json")] = partial(write_json, sidecar | _OWN_COLUMNS)
            files[own.path("_physioevents.tsv.gz")] = partial(_write_bytes, rows)
        described = _columns(timeline.channels, standard, has_events)
        maker = recording.format.split()[0]
        values = timeline.rate, start_time, list(described), name.entities["task"], maker, "generic"
        about_samples = dict(zip(_SIDECAR_KEYS, values, strict=True)) | described
        files[own.path("_physio.json")] = partial(write_json, about_samples)
        files[own.path("_physio.tsv.gz")] = partial(_write_table, timeline, start_time, has_events)
    return files


def _standard_columns(recording: Recording, settings: Settings) -> dict[str, str]:
    """Choose the channels that get the names by which analysis tools look them up."""
    channels = recording.stored_channels
    named = settings.cutting.trigger
    trigger = {c.name for c in channels if named and named.name in (c.name, c.file_name)}
    # A rate that was calculated from a signal is not that signal.
    signals = [
        c for c in channels if c.ch_type != "stim" and c.unit not in ("1/min", "Hz", "percent")
    ]
    found: dict[str, str] = {}
    for column, (ch_type, words) in _STANDARD.items():
        free = [c for c in signals if c.name not in {*found, *trigger, *_STANDARD, "trigger"}]
        candidates = [c for c in channels if c.name == column] or [
            c
            for c in free
            if (c.ch_type == ch_type or (c.ch_type == "misc" and re.search(words, c.name.lower())))
            and not re.search(r"\brate\b", c.name.lower())
        ]
        if candidates:
            found[candidates[0].name] = column
    return found | dict.fromkeys(trigger, "trigger")


def _columns(
    channels: tuple[Channel, ...], standard: dict[str, str], timestamps: bool
) -> dict[str, dict[str, str]]:
    """Name and describe a table's columns."""
    reserved = [*_SIDECAR_KEYS, *standard.values(), *[_TIMESTAMP] * timestamps]
    others = iter(
        unique_names([one_line(c.name) for c in channels if c.name not in standard], reserved)
    )
    columns = {}
    for channel in channels:
        column = standard.get(channel.name) or next(others)
        original = one_line(channel.file_name or channel.name)
        described = original if channel.file_name or channel.name in standard else column
        columns[column] = {"Description": described, "Units": channel.unit_text or "arbitrary"}
    if timestamps:
        columns[_TIMESTAMP] = {"Description": "The time of the sample.", "Units": "s"}
    return columns


def _may_write_events(name: Name, out: Path) -> bool:
    """Tell whether the place of ``_events.tsv`` is free, or has only what we wrote, unchanged."""
    if "recording" in name.entities:
        return False  # the other recordings of the run would share it
    table, sidecar = out / name.path("_events.tsv"), out / name.path("_events.json")
    if set(applying_to(table, out / name.root, "events.tsv")) - {table}:
        return False  # ours would hide it
    with suppress(OSError, ValueError):
        about = json.loads(sidecar.read_bytes()) if sidecar.exists() else None
        if about is not None and set(about) - {_CHECKSUM_KEY} != {"TaskName", *_OWN_COLUMNS}:
            return False
        if not table.is_symlink() and not table.exists():
            return True
        content = table.read_bytes()
        digest = hashlib.sha256(content).hexdigest()
        is_ours = content.startswith(word_rows([_EVENT_COLUMNS], "\t"))
        return bool(is_ours and about and about.get(_CHECKSUM_KEY, digest) == digest)
    return False


def _event_rows(marks: list[Mark], zero: float) -> bytes:
    shifted = (event_row(mark._replace(onset=round(mark.onset - zero, 9))) for mark in marks)
    return word_rows(
        (safe_row("n/a" if v == "" else v for v in row.values()) for row in shifted), "\t"
    )


def write_json(content: dict[str, Any], path: Path) -> None:
    """Write a sidecar."""
    path.write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")


@contextmanager
def _gzipped(path: Path) -> Iterator[Any]:
    # No name and no time in the header: the validator warns of both.
    with path.open("wb") as file, GzipFile("", "wb", 2, file, mtime=0) as packed:
        yield packed


def _write_bytes(content: bytes, path: Path) -> None:
    with _gzipped(path) if path.suffix == ".gz" else path.open("wb") as file:
        file.write(content)


def _write_table(timeline: Timeline, start_time: float, timestamps: bool, path: Path) -> None:
    column = len(timeline.channels) if timestamps else None
    with _gzipped(path) as file:
        write_samples(
            file, timeline, "\t", time_column=column, first_time=start_time, not_finite="n/a"
        )
