"""A session: its traces, with the trains of pulses and the runs that they matched."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .._text import label
from ..recording.model import Mark, Recording
from ..sheets.run_sheet import NO_IMAGES
from ..triggers.trains import TrainRow
from ..triggers.trigger import trigger_source
from .traces import traces_figure

_COLORS = {"matched": "tab:green", "not matched": "tab:red", "train": "tab:blue"}


class ShownTrain(TrainRow):
    """A train, with the key of its colour and the name under which it is shown."""

    kind: str
    name: str


def shown_trains(rows: Sequence[TrainRow]) -> list[ShownTrain]:
    """Name the trains by their runs or, if they were not matched to any, by their numbers."""
    shown: list[ShownTrain] = []
    for number, row in enumerate(rows, 1):
        kind, name = "train", f"run-{number:02}"
        if row.get("note", NO_IMAGES) != NO_IMAGES:
            run = str(row.get("run") or "")
            kind = "matched" if run else "not matched"
            name = run[run.find("task-") :] or kind
        shown.append({**row, "kind": kind, "name": name})
    return shown


def with_run_marks(recording: Recording, rows: list[ShownTrain]) -> Recording:
    """Add the runs as events, for the browser."""
    first = recording.segments[0]
    marks = (Mark(first, row["start"], row["stop"] - row["start"], row["name"]) for row in rows)
    return replace(recording, marks=(*recording.marks, *marks))


def session_figure(
    recording: Recording,
    trigger: str,
    rows: list[ShownTrain],
    start: float,
    duration: float | None,
) -> Figure:
    """Shade the trains on all traces, and name them in a band below the trigger."""
    name = trigger_source(recording, trigger)
    pulses = [c for c in recording.all_channels if c.name == name]  # none for an event channel
    others = [c for c in recording.stored_channels if c.name != name]
    figure = traces_figure(recording, start, duration, [*others, *pulses], spare_rows=1)
    *axes, band = figure.axes
    left, right = band.get_xlim()
    shown = [row for row in rows if row["stop"] >= left and row["start"] <= right]
    free = [-float("inf")] * 2
    for row in shown:
        for ax in [*axes, band]:
            ax.axvspan(
                row["start"], row["stop"], color=_COLORS[row["kind"]], alpha=0.15, linewidth=0
            )
        pace = f" × {row['interval']:.4g} s" if row["interval"] else ""
        lines = [*textwrap.wrap(row["name"].replace("_", " "), 24), f"{row['pulses']}{pace}"]
        middle = (max(row["start"], left) + min(row["stop"], right)) / 2
        reach = max(map(len, lines)) * (right - left) / 300
        # Two tiers, so that a short train beside a long one keeps its name.
        if (
            tier := next((i for i, end in enumerate(free) if end < middle - reach), None)
        ) is not None:
            text = "\n".join(map(label, lines))
            band.text(middle, 0.73 - 0.48 * tier, text, ha="center", va="center", fontsize=7)
            free[tier] = middle + reach
    keys: list[Any] = [
        Patch(color=_COLORS[k], alpha=0.3, label=k) for k in sorted({r["kind"] for r in shown})
    ]
    missing = [time for row in shown for time in row["missing"]]
    extra = [time for row in shown for time in row["extra"]]
    for kind, symbol, times in [("missing", "v", missing), ("extra", "x", extra)]:
        if times:
            place = axes[-1].get_xaxis_transform()
            keys += axes[-1].plot(
                times,
                [1] * len(times),
                symbol,
                color="tab:red",
                transform=place,
                label=f"{kind} pulse",
                clip_on=False,
            )
    band.set(ylim=(0, 1), yticks=[])
    if keys:
        band.legend(
            handles=keys, fontsize=7, frameon=False, loc="center right", bbox_to_anchor=(-0.02, 0.5)
        )
    return figure
