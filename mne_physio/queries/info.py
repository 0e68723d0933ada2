"""What is in a recording, as plain data."""

from collections import Counter
from dataclasses import replace
from typing import TypedDict, Unpack

from .._options import File, ReaderOptions
from ..formats.table import open_recording
from ..recording.acquisitions import acquisitions
from ..recording.conditions import with_conditions
from ..recording.electrodes import inferred_types
from ..recording.events import EventRow, event_row, placed_marks
from ..recording.model import Recording
from ..recording.timeline import segment_edges
from ..triggers.stim import code_marks


class ChannelRow(TypedDict):
    """A channel, as ``file_info`` gives it."""

    name: str
    type: str
    unit: str
    sampling_rate: float
    samples: int


class ConditionRow(TypedDict):
    """A condition, as ``file_info`` gives it."""

    label: str
    onset: float
    duration: float


class FileInfo(TypedDict):
    """What ``file_info`` returns."""

    file: str
    format: str
    program: str | None
    program_version: str | None
    start: str | None
    duration: float
    segments: int
    channels: list[ChannelRow]
    lost_samples: int
    inferable_types: dict[str, str]
    conditions: list[ConditionRow]
    events: list[EventRow]
    stim_codes: dict[str, int]
    journal: str
    finding: str | None


def file_info(fname: File, **options: Unpack[ReaderOptions]) -> FileInfo:
    """Describe a recording. Of its samples, only those of stim channels are read.

    Parameters
    ----------
    fname : path-like or file object
        The recording, in any of the formats.
    **options
        Options of the readers, such as ``include`` or ``on_damage``.

    Returns
    -------
    dict
        Ready for JSON: ``file``, ``format``, ``start``, ``duration`` in seconds, ``segments``,
        ``channels`` (``name``, ``type``, ``unit``, ``sampling_rate``, ``samples``),
        ``inferable_types`` (what ``infer_types=True`` would change), ``conditions`` (``label``,
        ``onset``, ``duration``), ``lost_samples`` (how many damage has cost),
        ``events`` as from :func:`list_events`,
        ``stim_codes`` with the count of each, ``program`` and ``program_version`` where they are
        known, ``journal``, which for the AG100 is the protocol, and the ``finding`` of a Kardia
        report.
    """
    recording = open_recording(fname, {"audio": None, **options})
    # Sweeps are joined as the Raw joins them, where audio counts only on request.
    timed = tuple(s for s in recording.channels if options.get("audio") or s.role != "audio")
    joined = replace(recording, channels=timed) if timed else recording
    # Finding the codes takes a pass over the file, so they are not looked for twice.
    marks = recording.marks if options.get("stim_events") else code_marks(recording)
    codes = Counter(mark.description for mark in marks if mark.kind == "code")
    return {
        "file": recording.name,
        "format": recording.format,
        "program": recording.program,
        "program_version": recording.program_version,
        "start": recording.start_text,
        "duration": segment_edges(joined)[-1],
        "segments": len(recording.segments) + len(recording.breaks),
        "channels": [
            {
                "name": channel.name,
                "type": channel.ch_type,
                "unit": channel.original_unit,
                "sampling_rate": channel.rate,
                "samples": sum(channel.sizes[segment] for segment in recording.segments),
            }
            for channel in recording.stored_channels
        ],
        "lost_samples": recording.lost_samples,
        "inferable_types": {} if options.get("infer_types") else inferred_types(recording),
        "conditions": _conditions(joined),
        "events": _events(joined),
        "stim_codes": dict(sorted(codes.items(), key=lambda item: (len(item[0]), item[0]))),
        "journal": recording.journal,
        "finding": str(finding) if (finding := recording.details.get("finding")) else None,
    }


def list_events(fname: File, **options: Unpack[ReaderOptions]) -> list[EventRow]:
    """List a recording's markers, beats or sweeps.

    Parameters
    ----------
    fname : path-like or file object
        The recording, in any of the formats.
    **options
        Options of the readers. ``stim_events=True`` adds the stimulus codes.

    Returns
    -------
    list of dict
        ``onset`` and ``duration`` in seconds, ``description``, ``channel`` and ``type``.
    """
    return _events(open_recording(fname, options))


def _conditions(recording: Recording) -> list[ConditionRow]:
    if not recording.channels:
        return []
    if not recording.has_chosen_conditions:
        has_labels = any(mark.begins_acquisition for mark in recording.marks)
        if not has_labels and len(acquisitions(recording)) == 1:
            return []
        recording = with_conditions(recording)
    marks = [mark for mark in recording.marks if mark.is_condition]
    placed = placed_marks(recording, segment_edges(recording), marks)
    return [{"label": m.description, "onset": m.onset, "duration": m.duration} for m in placed]


def _events(recording: Recording) -> list[EventRow]:
    return [
        event_row(mark)
        for mark in placed_marks(recording, segment_edges(recording), recording.marks)
    ]
