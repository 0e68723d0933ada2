"""ECG on the clinical grid, at true size."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._arrays import Floats
from .._text import label
from ..recording.events import BOUNDARIES, annotation_marks
from ..recording.model import Mark, Recording
from ..recording.timeline import Timeline
from ..recording.units import in_mne_units
from ..recording.upsample import first_sample
from .traces import sample_range, title

_MM_A_SECOND, _MM_A_MILLIVOLT = 25, 10
_STRIP_SECONDS = 10
_DEFAULT_SECONDS = 60
_CALIBRATION_MM = 10
_MARGIN_MM = 10
_MAX_HEIGHT_MM = 4000


def ecg_figure(recording: Recording, start: float, duration: float | None) -> Figure:
    """Draw strips of ten seconds, each with all the leads. A blue line marks a pause."""
    converted = (in_mne_units(channel) for channel in recording.channels)
    leads = [channel for channel in converted if channel.ch_type == "ecg" and channel.unit == "V"]
    if not leads:
        raise ValueError("The ECG grid needs a channel of type ecg that holds a voltage.")
    timeline = Timeline(recording, leads)
    added = annotation_marks(replace(recording, marks=()), timeline)
    pauses = [first_sample(m.onset, timeline.rate) for m in added if m.description == BOUNDARIES[0]]
    paddings = [mark for mark in added if mark.description not in BOUNDARIES]
    samples = sample_range(timeline, start, duration or _DEFAULT_SECONDS)
    strip_length = max(round(_STRIP_SECONDS * timeline.rate), 1)
    strips = samples[::strip_length]
    if len(strips) * len(leads) * 20 > _MAX_HEIGHT_MM:
        raise ValueError("That is too long for the ECG grid. Pass a shorter duration.")

    rows, top = [], 0.0
    for first in strips:
        block = (
            timeline.read(first, min(first + strip_length, samples.stop)) * 1e3 * _MM_A_MILLIVOLT
        )
        for lead, trace in zip(leads, block, strict=True):
            for padding in paddings:
                if lead.name in padding.ch_names:
                    _blank(trace, first, padding, timeline.rate)
            finite = trace[np.isfinite(trace)]
            low, middle, high = np.percentile(finite if finite.size else [0.0], [0.2, 50, 99.8])
            # Room in whole 5 mm squares, so that each baseline lies on a heavy line.
            above, below = 5 * np.ceil(np.clip([high - middle + 2, middle - low], [15, 5], 30) / 5)
            rows.append((lead, first, top - above, trace - middle))
            top -= above + below
        top -= 5

    width, height = _CALIBRATION_MM + _STRIP_SECONDS * _MM_A_SECOND, -top
    page = np.array([width + 2 * _MARGIN_MM, height + 2 * _MARGIN_MM])
    figure = Figure(figsize=tuple(page / 25.4))
    ax = figure.add_axes((*(_MARGIN_MM / page), width / page[0], height / page[1]))
    _draw_grid(ax, width, height)
    for lead, first, baseline, trace in rows:
        pulse = baseline + _MM_A_MILLIVOLT * np.array([0, 0, 1, 1, 0, 0])
        ax.plot([1, 2.5, 2.5, 7.5, 7.5, 9], pulse, color="black", linewidth=0.6)
        x = _CALIBRATION_MM + np.arange(len(trace)) / timeline.rate * _MM_A_SECOND
        ax.plot(x, baseline + trace, color="black", linewidth=0.6)
        joins = [at - first for at in pauses if 0 <= at - first < len(trace)]
        ax.vlines(x[joins], baseline - 5, baseline + 10, colors="tab:blue", linewidths=0.8)
        text = f"{lead.name}{' (damaged)' if lead.damaged else ''}   {first / timeline.rate:g} s"
        ax.text(1, baseline + 11, label(text), fontsize=8, fontweight="bold")
    shown = f"{samples.start / timeline.rate:g} to {samples.stop / timeline.rate:.4g} s"
    whole = f"{timeline.n_times / timeline.rate:.4g} s"
    ax.set_title(f"{title(recording)}, {shown} of {whole}; 25 mm/s, 10 mm/mV", fontsize=10)
    return figure


def _blank(trace: Floats, first: int, padding: Mark, rate: float) -> None:
    """Leave out where a lead was not recorded: a flat line would look like a heart that stopped."""
    edges = (padding.onset, padding.onset + padding.duration)
    start, stop = (max(first_sample(time, rate) - first, 0) for time in edges)
    trace[start:stop] = np.nan


def _draw_grid(ax: Axes, width: float, height: float) -> None:
    for step, color, linewidth in [(1, "#f9dada", 0.3), (5, "#ec9f9f", 0.5)]:
        style = {"colors": color, "linewidths": linewidth, "zorder": 0}
        ax.vlines(np.arange(0, width + 1, step), -height, 0, **style)  # type: ignore[arg-type]
        ax.hlines(-np.arange(0, height + 1, step), 0, width, **style)  # type: ignore[arg-type]
    ax.set(xlim=(0, width), ylim=(-height, 0))
    ax.set_axis_off()
