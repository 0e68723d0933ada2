"""What is in a recording, as plain data."""

from dataclasses import replace
from typing import Any

from ._formats import open_recording
from ._recording import Mark, Recording, StrPath
from ._timeline import placed_marks, segment_edges

EVENT_COLUMNS = ("onset", "duration", "description", "channel", "type")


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
    timed = tuple(s for s in recording.signals if options.get("audio") or not s.is_audio)
    joined = replace(recording, signals=timed) if timed and recording.plane else recording
    return {
        "file": recording.files[0],
        "format": recording.format,
        "start": recording.start.isoformat() if recording.start else None,
        "duration": segment_edges(joined)[-1],
        "segments": len(recording.segments) + len(recording.breaks),
        "channels": [
            {
                "name": signal.name,
                "type": signal.ch_type,
                "unit": signal.original_unit,
                "sampling_rate": signal.rate,
                "samples": sum(signal.sizes[segment] for segment in recording.segments),
            }
            for signal in recording.stored_signals
        ],
        "events": _events(joined),
        "journal": recording.details.get("journal") or recording.details.get("protocol", ""),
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


def event_row(mark: Mark) -> dict[str, Any]:
    """Return the columns that every table of events has."""
    code = (mark.extras or {}).get("type", "").strip()
    values = mark.onset, mark.duration, mark.description, ", ".join(mark.ch_names), code
    return dict(zip(EVENT_COLUMNS, values, strict=True))


def _events(recording: Recording) -> list[dict[str, Any]]:
    return [event_row(mark) for mark in placed_marks(recording, segment_edges(recording))]
