"""The paths of an articulograph's sensors."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from .._text import label
from ..recording.channels import Channel
from ..recording.model import Recording
from ..recording.timeline import Timeline
from .traces import sample_range, title


def sensor_pairs(recording: Recording, plane: str | None) -> dict[str, list[Channel]]:
    """Return the two coordinates of each sensor that has both."""
    plane = plane or recording.picture.get("plane", "")
    if plane and not (len(plane) == 2 == len(set(plane) & set("xyz"))):
        raise ValueError(f'plane must be two of x, y and z, such as "xz", not {plane!r}.')
    positions = {channel.name: channel for channel in recording.channels if channel.unit == "mm"}
    return {
        sensor: [positions[f"{sensor}_{axis}"] for axis in plane]
        for sensor in dict.fromkeys(name[:-2] for name in positions)
        if plane and all(f"{sensor}_{axis}" in positions for axis in plane)
    }


def paths_figure(
    recording: Recording, plane: str | None, start: float, duration: float | None
) -> Figure:
    """Draw each sensor in use, to scale, with a gap between sweeps."""
    pairs = sensor_pairs(recording, plane)
    if not pairs:
        raise ValueError("Paths need an articulograph sensor with both coordinates of the plane.")
    timeline = Timeline(recording, [channel for pair in pairs.values() for channel in pair])
    samples = sample_range(timeline, start, duration)
    joins = [
        edge - samples.start for edge in timeline.starts if samples.start < edge < samples.stop
    ]
    values = np.insert(timeline.read(samples.start, samples.stop), joins, np.nan, axis=1)

    figure = Figure(figsize=(8, 7), layout="constrained")
    ax = figure.subplots()
    for index, (sensor, path) in enumerate(
        zip(pairs, values.reshape(len(pairs), 2, -1), strict=True)
    ):
        path[:, (path == 0).all(axis=0)] = np.nan  # an unused sensor, or padding
        known = path[:, np.isfinite(path).all(axis=0)]
        if known.size:
            color = colormaps["tab10"](index % 10)
            x, y = np.median(known, axis=1)
            ax.plot(*path, color=color, linewidth=0.6, alpha=0.8)
            ax.plot(
                x, y, "o", color=color, markersize=4, markeredgecolor="black", markeredgewidth=0.5
            )
            ax.annotate(
                label(sensor),
                (x, known[1].max()),
                (0, 5),
                textcoords="offset points",
                ha="center",
                color=color,
                bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
            )
    across, up = list(plane or recording.picture.get("plane", ""))
    ax.set(xlabel=f"{across} (mm)", ylabel=f"{up} (mm)", title=title(recording))
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08)
    ax.grid(linewidth=0.3)
    return figure
