"""What is in a recording, as plain data."""

from dataclasses import replace
from typing import Any

from ..recording.events import event_row, placed_marks
from ..recording.model import Recording, StrPath
from ..recording.timeline import segment_edges
from .table import open_recording


def file_info(fname: StrPath, **options: Any) -> dict[str, Any]:
    """Describe a recording without loading its samples.

    Parameters
    ----------
    fname : path-like
        The recording, in any of the formats.
    **options
        Options of the readers, such as ``include`` or ``on_damage``.

    Returns
    -------
    dict
        Ready for JSON: ``file``, ``format``, ``start``, ``duration`` in seconds, ``segments``,
        ``channels`` (``name``, ``type``, ``unit``, ``sampling_rate``, ``samples``), ``events``
        as from :func:`list_events`, and ``journal``, which for the AG100 is the protocol.
    """
    recording = open_recording(fname, options, any_audio=True)
    # Sweeps are joined as the Raw joins them, where audio counts only on request.
    timed = tuple(s for s in recording.channels if options.get("audio") or s.role != "audio")
    joined = replace(recording, channels=timed) if timed else recording
    return {
        "file": recording.name,
        "format": recording.format,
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
        "events": _events(joined),
        "journal": recording.journal,
    }


def list_events(fname: StrPath, **options: Any) -> list[dict[str, Any]]:
    """List a recording's markers, beats or sweeps.

    Parameters
    ----------
    fname : path-like
        The recording, in any of the formats.
    **options
        Options of the readers.

    Returns
    -------
    list of dict
        ``onset`` and ``duration`` in seconds, ``description``, ``channel`` and ``type``.
    """
    return _events(open_recording(fname, options))


def _events(recording: Recording) -> list[dict[str, Any]]:
    return [event_row(mark) for mark in placed_marks(recording, segment_edges(recording))]
