"""Writes synthetic text and MATLAB exports. Shares no code with the reader."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.io

from ..support import needs


class Column(NamedTuple):
    values: np.ndarray
    name: str
    unit: str
    number: int


def six_digits(values):
    return np.array([float(f"{value:.6G}") for value in values])


def columns(count=300, seed=0):
    rng = np.random.default_rng(seed)
    return [
        Column(
            six_digits(rng.normal(size=count) * 10.0 ** rng.integers(-6, 4, count)),
            "ECG, lead II",
            "mV",
            1,
        ),
        Column(six_digits(5 + rng.normal(size=count)), "Débit EDA", "microsiemens", 2),
        Column(np.arange(count) // 50 % 2 * 5.0, "Digital (STP Input 1)", "Volts", 29),
    ]


def text(
    channels,
    interval_ms=0.5,
    separator="\t",
    header=True,
    counts=True,
    time="sec",
    first=0.0,
    time_format=".6G",
):
    n_rows = max(len(channel.values) for channel in channels)
    lines = []
    if header:
        lines += [
            "graph.acq",
            "Graph Created on: 2024-11-12 11:02:41.566",
            "Recording on: 2024-11-12 11:03:42.061",
        ]
        lines += [f"{interval_ms:.6G} msec/sample", f"{len(channels)} channels"]
        lines += [line for channel in channels for line in (channel.name, channel.unit)]
    rows = [[time, *(f"CH{channel.number}" for channel in channels)]]
    rows += [["", *(str(len(channel.values)) for channel in channels)]] * counts
    unit_ms = {"sec": 1000, "min": 60_000, "milliSec": 1, "": 1}[time]
    for row in range(n_rows):
        cells = (f"{c.values[row]:.6G}" if row < len(c.values) else "" for c in channels)
        rows.append([format((first * 1000 + row * interval_ms) / unit_ms, time_format), *cells])
    lines += [separator.join(row[not time :]) + separator for row in rows]
    return "\n".join(lines) + "\n"


def write_text(path, channels, **options):
    Path(path).write_bytes(text(channels, **options).encode())
    return Path(path)


def _padded(texts):
    return [text.ljust(max(map(len, texts))) for text in texts]


def write_mat(path, channels, version="5", isi=0.5, isi_units="ms", start_sample=0):
    variables = {
        "data": np.column_stack([channel.values for channel in channels]),
        "labels": _padded([channel.name for channel in channels]),
        "units": _padded([channel.unit for channel in channels]),
        "isi": isi,
        "isi_units": [isi_units],
        "start_sample": start_sample,
    }
    if version != "7.3":
        scipy.io.savemat(path, variables, do_compression=version == "7")
        return Path(path)
    # HDF5 after 512 bytes of text, with each matrix transposed and its characters as uint16.
    with needs("h5py").File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            if isinstance(value, list):
                value = np.array([list(map(ord, row)) for row in value], "uint16")
            file[name] = np.atleast_2d(value).T
    with Path(path).open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file, Platform: synthetic".ljust(124) + b"\0\2IM")
    return Path(path)
