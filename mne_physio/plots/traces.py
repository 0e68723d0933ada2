"""Stacked traces with units and markers."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .._arrays import Floats
from .._text import label, unit_symbol
from ..recording.channels import Channel
from ..recording.events import BOUNDARIES, annotation_marks
from ..recording.model import Recording
from ..recording.timeline import Timeline
from .markers import draw_marks, label_marks

_COLUMNS = 2000
_BLOCK_VALUES = 1 << 21
# Beyond this, Matplotlib's own arithmetic on the limits overflows.
_LARGEST = 1e30


def title(recording: Recording) -> str:
    """Name the file and its format."""
    return label(f"{Path(recording.name).name} ({recording.format})")


def sample_range(timeline: Timeline, start: float, duration: float | None) -> range:
    """Return the samples to show."""
    first = round(start * timeline.rate)
    if first >= timeline.n_times:
        raise ValueError(
            f"start={start:g} is past the end, {timeline.n_times / timeline.rate:g} s."
        )
    count = timeline.n_times if duration is None else max(round(duration * timeline.rate), 1)
    return range(first, min(first + count, timeline.n_times))


def envelope(timeline: Timeline, samples: range) -> tuple[Floats, Floats]:
    """Return times and values to draw: each column's least and greatest, so that peaks stay."""
    width = -(-len(samples) // _COLUMNS)
    if width <= 2:
        return np.array(samples) / timeline.rate, timeline.read(samples.start, samples.stop)
    step = width * max(1, _BLOCK_VALUES // (width * len(timeline.channels)))
    pieces = []
    for first in samples[::step]:
        block = timeline.read(first, min(first + step, samples.stop))
        edges = np.arange(0, block.shape[1], width)
        extremes = [reduce.reduceat(block, edges, axis=1) for reduce in (np.fmin, np.fmax)]
        pieces.append(np.stack(extremes, axis=2).reshape(len(block), -1))
    return np.repeat(samples[::width], 2) / timeline.rate, np.hstack(pieces)


def traces_figure(
    recording: Recording,
    start: float,
    duration: float | None,
    channels: Sequence[Channel] = (),
    spare_rows: int = 0,
) -> Figure:
    """Draw each channel on its own scale, and leave some rows empty below."""
    timeline = Timeline(recording, channels or recording.stored_channels)
    samples = sample_range(timeline, start, duration)
    times, values = envelope(timeline, samples)
    values[np.abs(values) > _LARGEST] = np.nan
    limits = samples.start / timeline.rate, samples.stop / timeline.rate
    marks = [
        mark
        for mark in annotation_marks(recording, timeline)
        if limits[0] - mark.duration <= mark.onset <= limits[1]
        and mark.description not in BOUNDARIES
    ]

    count = len(timeline.channels) + spare_rows
    height = 2 + count * (1.2 if count <= 6 else 0.7)
    figure = Figure(figsize=(12, height))
    spacing = {
        "left": 0.19,
        "right": 0.93,
        "top": 1 - 1.5 / height,
        "bottom": 0.55 / height,
        "hspace": 0.15,
    }
    axes = figure.subplots(count, squeeze=False, gridspec_kw=spacing)[:, 0]
    for ax, channel, row in zip(axes, timeline.channels, values, strict=False):
        ax.plot(times, row, linewidth=0.6, color="tab:red" if channel.damaged else "#1f3b73")
        lines = [
            *textwrap.wrap(channel.name, 22),
            *([f"({unit_symbol(channel.unit_text)})"] if channel.unit_text else []),
        ]
        ax.set_ylabel("\n".join(map(label, lines)), rotation=0, ha="right", va="center", fontsize=9)
        ax.yaxis.set_label_coords(-0.065, 0.5)
        ax.ticklabel_format(axis="y", useOffset=False)
        draw_marks(
            ax, [mark for mark in marks if not mark.ch_names or channel.name in mark.ch_names]
        )
    for ax in axes:
        ax.set_xlim(limits)
        ax.tick_params(labelsize=8, labelbottom=ax is axes[-1])
        ax.spines[["top", "right"]].set_visible(False)
    label_marks(list(axes), [channel.name for channel in timeline.channels], marks, limits)
    axes[-1].set_xlabel("Time (s)")
    figure.suptitle(title(recording), y=1 - 0.12 / height, fontsize=11)
    return figure
