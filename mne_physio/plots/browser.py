"""MNE's browser, with a scale for each channel: MNE itself has only one for each type."""

from dataclasses import replace
from typing import Any

from .._text import label, unit_symbol
from ..raw.raw import RawPhysio
from ..recording.model import Recording
from ..recording.names import unique_names
from ..recording.spans import spans
from ..recording.timeline import Timeline
from .traces import title

_DEFAULT_SECONDS = 10.0
# What fits the browser's margin.
_NAME_WIDTH = 10
_ROWS = 12


def browse(recording: Recording, start: float, duration: float | None, block: bool) -> Any:
    """Open a lazy copy in which each channel is divided by its range, and named with it."""
    duration = duration or _DEFAULT_SECONDS
    timeline = Timeline(recording, recording.channels)
    shape = len(timeline.channels), timeline.n_times
    channels, names = [], []
    for channel, span in zip(
        recording.channels, spans(timeline.read, shape, duration * timeline.rate), strict=True
    ):
        name = label(channel.name[:_NAME_WIDTH].rstrip(" -,"))
        if channel.ch_type == "stim" or not span:
            names.append(name)
            channels.append(channel)
        else:
            names.append(f"{name}\n±{span:g} {label(unit_symbol(channel.unit_text))}")
            channels.append(channel.scaled("dimensionless", 1 / span))
    renamed = dict(zip((channel.name for channel in channels), unique_names(names), strict=True))
    marks = [
        mark._replace(
            description=label(mark.description),
            ch_names=tuple(map(renamed.__getitem__, mark.ch_names)),
        )
        for mark in recording.marks
    ]
    scaled = replace(
        recording,
        channels=tuple(replace(s, name=renamed[s.name]) for s in channels),
        marks=tuple(marks),
    )
    raw = RawPhysio(scaled, extras=False, verbose="error")
    return raw.plot(
        start=start,
        duration=duration,
        scalings=dict.fromkeys(raw.get_channel_types(), 1.0),
        show_scalebars=False,
        n_channels=_ROWS,
        title=title(recording),
        block=block,
        verbose="error",
    )
