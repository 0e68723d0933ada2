"""What is in a recording, as plain data."""

from collections import Counter
from dataclasses import replace
from typing import Any

from ..recording.events import event_row, placed_marks
from ..recording.model import File, Recording
from ..recording.runs import runs_of
from ..recording.timeline import segment_edges
from ..recording.triggers import code_marks
from .table import open_recording


def file_info(fname: File, **options: Any) -> dict[str, Any]:
    """Describe a recording without loading its samples. Only its stim channels are gone through.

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
        ``channels`` (``name``, ``type``, ``unit``, ``sampling_rate``, ``samples``), ``events``
        as from :func:`list_events`, ``stim_codes`` with the count of each, ``program`` and
        ``program_version`` where they are known, and ``journal``, which for the AG100 is the
        protocol.
    """
    recording = open_recording(fname, options, any_audio=True)
    # Sweeps are joined as the Raw joins them, where audio counts only on request.
    timed = tuple(s for s in recording.channels if options.get("audio") or s.role != "audio")
    joined = replace(recording, channels=timed) if timed else recording
    has_samples = any(any(channel.sizes) for channel in recording.channels)
    codes = Counter(mark.description for mark in code_marks(recording)) if has_samples else {}
    return {
        "file": recording.name,
        "format": recording.format,
        "program": recording.details.get("program"),
        "program_version": recording.details.get("program_version"),
        "start": recording.start.isoformat() if recording.start else None,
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
        "lost_samples": recording.details.get("lost_samples", 0),
        "events": _events(joined),
        "stim_codes": dict(sorted(codes.items(), key=lambda item: (len(item[0]), item[0]))),
        "journal": recording.journal,
    }


def list_events(fname: File, **options: Any) -> list[dict[str, Any]]:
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


def find_runs(fname: File, trigger: str, **options: Any) -> list[dict[str, Any]]:
    """List the trains of pulses on a trigger, such as those of a scanner's runs.

    Parameters
    ----------
    fname : path-like or file object
        The recording, in any of the formats.
    trigger : str
        The name of a digital line, an analog trigger, or ``STI 014``.
    **options
        Options of the readers, such as ``active_low`` or ``stim_threshold``.

    Returns
    -------
    list of dict
        ``start``, the first pulse, and ``stop``, one interval after the last, in seconds;
        ``pulses``, the number recorded; their mean ``interval``, or None for a lone one; and the
        times of ``missing`` and ``extra`` pulses, which only a steady train can have.
    """
    return [run.row() for run in runs_of(open_recording(fname, options), trigger)]


def _events(recording: Recording) -> list[dict[str, Any]]:
    return [
        event_row(mark)
        for mark in placed_marks(recording, segment_edges(recording), recording.marks)
    ]
