"""MNE's browser, with a scale for each channel: MNE itself has only one for each type."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._channels import unique_names
from .._raw import RawPhysio
from .._recording import Recording
from .._text import label
from .._timeline import Timeline, Upsample
from ._plot_traces import title

_DEFAULT_SECONDS = 10.0
# What fits the browser's margin.
_NAME_WIDTH = 10
_ROWS = 12
_PROBES = 8
_PROBE_VALUES = 1 << 21


def browse(
    recording: Recording, upsample: Upsample, start: float, duration: float | None, block: bool
) -> Any:
    """Open a lazy copy in which each channel is divided by its range, and named with it."""
    duration = duration or _DEFAULT_SECONDS
    signals, names = [], []
    for signal, span in zip(recording.signals, _spans(recording, duration), strict=True):
        name = label(signal.name[:_NAME_WIDTH].rstrip(" -,"))
        if signal.ch_type == "stim" or not span:
            names.append(name)
            signals.append(signal)
        else:
            names.append(f"{name}\n±{span:g} {label(signal.unit_text)}")
            signals.append(
                replace(
                    signal,
                    unit="dimensionless",
                    gain=signal.gain / span,
                    offset=signal.offset / span,
                )
            )
    renamed = dict(zip((signal.name for signal in signals), unique_names(names), strict=True))
    marks = [
        mark._replace(
            description=label(mark.description),
            ch_names=tuple(map(renamed.__getitem__, mark.ch_names)),
        )
        for mark in recording.marks
    ]
    scaled = replace(
        recording,
        signals=tuple(replace(s, name=renamed[s.name]) for s in signals),
        marks=tuple(marks),
    )
    raw = RawPhysio(scaled, upsample=upsample, verbose="error")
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


def _spans(recording: Recording, duration: float) -> list[float]:
    """Return how far each channel typically strays from its mean within one screenful."""
    timeline = Timeline(recording, recording.signals)
    length = min(
        max(round(duration * timeline.rate), 2),
        timeline.n_times,
        _PROBE_VALUES // len(timeline.signals),
    )
    reaches = []
    for first in np.linspace(0, timeline.n_times - length, _PROBES).astype(int).tolist():
        block = np.nan_to_num(timeline.read(first, first + length)).clip(-1e30, 1e30)
        reaches.append(
            np.abs(block - block.mean(axis=1, keepdims=True)).max(axis=1)
            * (np.ptp(block, axis=1) > 0)
        )
    typical = np.percentile(reaches, 75, axis=0)
    return [
        float(f"{span:.2g}") for span in np.where(typical > 0, typical, np.max(reaches, axis=0))
    ]
