"""Showing a recording."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, Unpack

from matplotlib.figure import Figure

from .._options import Align, File, ReaderOptions, StrPath, TriggerMode
from ..bids.names import Labels
from ..formats.table import open_recording
from ..publishing.publish import publish
from ..queries.runs import list_runs
from ..triggers.trigger import Trigger
from .ecg import ecg_figure
from .fonts import add_fonts_for
from .paths import paths_figure, sensor_pairs
from .session import session_figure, shown_trains, with_run_marks
from .traces import traces_figure

_FORMATS = (".png", ".pdf", ".svg")
_DPI = 150


def plot(
    fname: File,
    out: StrPath | None = None,
    *,
    style: Literal["auto", "traces", "ecg", "paths"] = "auto",
    start: float = 0.0,
    duration: float | None = None,
    plane: str | None = None,
    trigger: str | None = None,
    trigger_mode: TriggerMode = "pulse",
    dataset: StrPath | None = None,
    subject: str | None = None,
    session: str | None = None,
    align: Align = None,
    overwrite: bool = False,
    block: bool = False,
    **options: Unpack[ReaderOptions],
) -> Any:
    """Open a recording in MNE's browser, or draw it to a file, which needs no screen.

    Parameters
    ----------
    fname : path-like or file object
        The recording, in any of the formats.
    out : path-like or None
        A ``.png``, ``.pdf`` or ``.svg`` file to write. Without it the browser opens, with each
        channel scaled to its own range.
    style : {"auto", "traces", "ecg", "paths"}
        What to draw in the file: stacked traces, ECG on a grid of 25 mm/s and 10 mm/mV, or
        sensor paths. By default ATC files get the grid and articulographs the paths.
    start, duration : float
        The seconds to show. The default is everything, but one minute on the ECG grid.
    plane : str or None
        The two coordinates of the paths, such as "xz". The default is the midsagittal plane.
    trigger : str or None
        Show this channel's trains of pulses.
    trigger_mode, dataset, subject, session, align
        As in :func:`find_runs`: how to read the trigger, and whose BOLD runs to match it to.
    overwrite : bool
        Replace an existing file.
    block : bool
        Wait until the browser is closed.
    **options
        Options of the readers, such as ``include``.

    Returns
    -------
    matplotlib.figure.Figure or MNE's browser
    """
    if out is not None and Path(out).suffix.lower() not in _FORMATS:
        raise ValueError(f"out must end in {', '.join(_FORMATS)}, unlike {out}.")
    if start < 0 or (duration is not None and duration <= 0):
        raise ValueError("start cannot be negative, and duration must be positive.")
    if not trigger and (dataset or subject or session or align or trigger_mode != "pulse"):
        raise ValueError(
            "trigger_mode, dataset, subject, session and align need a channel in trigger=."
        )
    if trigger and style not in ("auto", "traces"):
        raise ValueError("Trains of pulses are shown on traces, and in no other style.")
    recording = open_recording(fname, options)
    add_fonts_for(recording)
    labels = Labels(datatype="func", subject=subject, session=session)
    runs = []
    if trigger:
        source = Trigger(trigger, options, trigger_mode)
        runs = shown_trains(list_runs(recording, source, dataset, labels, align))
    if out is None:
        from .browser import browse

        return browse(with_run_marks(recording, runs), start, duration, block)
    if style == "auto":
        has_leads = recording.picture.get("style") == "ecg" and any(
            s.ch_type == "ecg" for s in recording.channels
        )
        style = "ecg" if has_leads else "paths" if sensor_pairs(recording, plane) else "traces"
    if trigger:
        figure = session_figure(recording, trigger, runs, start, duration)
    elif style == "traces":
        figure = traces_figure(recording, start, duration)
    elif style == "ecg":
        figure = ecg_figure(recording, start, duration)
    elif style == "paths":
        figure = paths_figure(recording, plane, start, duration)
    else:
        raise ValueError(f'style must be "auto", "traces", "ecg" or "paths", not {style!r}.')
    save_figure(figure, Path(out), overwrite=overwrite, inputs=recording.files)
    return figure


def save_figure(figure: Figure, path: Path, *, overwrite: bool, inputs: Sequence[str] = ()) -> None:
    """Write a figure whole or not at all."""
    outputs = {Path(path.name): lambda target: figure.savefig(target, dpi=_DPI)}
    publish(outputs, path.absolute().parent, overwrite=overwrite, inputs=inputs)
