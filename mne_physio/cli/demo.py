"""A tour of the bundled synthetic samples, through Neo and MNE."""

from pathlib import Path

import click
import mne
import neo
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from neo_physio import sample_path

from ..formats.table import read_raw
from ..plots.plot import save_figure
from ..raw.raw import RawPhysio


def run_demo(out: Path) -> None:
    """Print what is in each sample, and save a picture of them."""
    with mne.use_log_level("error"):
        acq, atc, study = (_read_both_ways(kind) for kind in ("acq", "atc", "ag100"))
        figure = Figure(figsize=(11, 7), layout="constrained")
        axes = figure.subplots(2, 2).ravel()
        _draw_filtered_ecg(axes[0], acq)
        _draw_skin_conductance(axes[1], acq)
        _draw_beats(axes[2], atc)
        _draw_sensors(axes[3], study)
    for ax in axes:
        ax.legend(fontsize=8, loc="lower right" if ax is axes[3] else "upper right")
    figure.suptitle("mne-physio: the bundled synthetic samples")
    save_figure(figure, out, overwrite=True)
    click.echo(f"Filtered with MNE, and saved a plot to {out}")


def _read_both_ways(kind: str) -> RawPhysio:
    path = sample_path(kind)
    io = neo.io.get_io(path)
    block = io.read_block()
    click.echo(f"{path.name}: synthetic {io.name}")
    click.echo(f"  Neo: {len(block.segments)} segment(s); the first has")
    for signal in block.segments[0].analogsignals:
        names = ", ".join(signal.array_annotations["channel_names"])
        click.echo(f"    {float(signal.sampling_rate):g} Hz, {signal.dimensionality}: {names}")
    raw = read_raw(path, preload=True)
    types = ", ".join(raw.get_channel_types(unique=True))
    click.echo(
        f"  MNE: {len(raw.ch_names)} channels ({types}) at {raw.info['sfreq']:g} Hz for "
        f"{raw.duration:g} s, {len(raw.annotations)} annotations\n"
    )
    return raw


def _draw_filtered_ecg(ax: Axes, raw: RawPhysio) -> None:
    filtered = raw.copy().filter(0.5, 35, picks="ecg")
    for version, name, color in [(raw, "as stored", "silver"), (filtered, "0.5 to 35 Hz", "C0")]:
        shown = version.copy().crop(0, 4)
        ax.plot(shown.times, shown.get_data("ecg")[0] * 1e3, color=color, linewidth=1, label=name)
    ax.set(title="AcqKnowledge: ECG", xlabel="Time (s)", ylabel="mV", ylim=(-0.4, 1.5))


def _draw_skin_conductance(ax: Axes, raw: RawPhysio) -> None:
    ax.plot(raw.times, raw.get_data("gsr")[0] * 1e6, label="skin conductance")
    events = mne.find_events(raw)
    for code in (1, 2):
        times = raw.times[events[events[:, 2] == code, 0]]
        ax.vlines(
            times,
            0,
            1,
            colors=f"C{code}",
            linestyles=":",
            label=f"stimulus code {code}",
            transform=ax.get_xaxis_transform(),
        )
    ax.set(title="AcqKnowledge: responses to digital triggers", xlabel="Time (s)", ylabel="µS")


def _draw_beats(ax: Axes, raw: RawPhysio) -> None:
    events, _ = mne.events_from_annotations(raw)
    beat = mne.Epochs(raw, events, tmin=-0.3, tmax=0.5, baseline=(None, -0.25)).average(picks="ecg")
    ax.plot(beat.times, beat.data.T * 1e3, linewidth=1, label=beat.ch_names)
    ax.set(title=f"AliveCor: mean of {beat.nave} beats", xlabel="Time from beat (s)", ylabel="mV")


def _draw_sensors(ax: Axes, raw: RawPhysio) -> None:
    first_sweep = raw.copy().crop(0, raw.annotations.duration[0], include_tmax=False)
    for sensor in (name.removesuffix("_x") for name in raw.ch_names if name.endswith("_x")):
        ax.plot(
            *first_sweep.get_data([f"{sensor}_x", f"{sensor}_y"]) * 1e3, linewidth=1, label=sensor
        )
    ax.set(title="Carstens AG100: sensor paths", xlabel="x (mm)", ylabel="y (mm)")
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.2)
