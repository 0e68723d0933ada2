"""Text exports against pandas, which is given the same rows without the header."""

import sys
import warnings
from functools import partial

import numpy as np
import pandas as pd

from neo_physio import BiopacExportIO

from .memory import load_raw, peak, walk
from .workloads import best_times, report

# Minutes and channels. The first file shows the fixed costs, and has no target.
SHAPES = [(2, 4), (20, 4), (60, 1), (6, 16), (200, 4)]


def load_signals(path):
    signals = BiopacExportIO(path).read_segment().analogsignals
    return sum(signal.nbytes for signal in signals)


LOADS = {"MNE": load_raw, "Neo": load_signals}


def table_with(word, folder):
    """Write a table without a header, in which one value in a hundred is missing."""
    rng = np.random.default_rng(0)
    values = np.where(rng.random((1_000_000, 4)) < 0.01, np.nan, rng.normal(size=(1_000_000, 4)))
    path = folder / f"with-{word}.csv"
    frame = pd.DataFrame(values, columns=list("ABCD"))
    frame.to_csv(path, na_rep=word, index=False, float_format="%.6g")
    return path


def load_table(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the empty cells
        return BiopacExportIO(path, sampling_rate=1000).read_segment()


def run(workloads):
    tables = (table_with(word, workloads.folder) for word in ("NaN", "NA"))
    with_nan, with_na = best_times(*(partial(load_table, path) for path in tables))
    report("load a table with NaN", with_nan / with_na, "x one with NA", at_most=1.2)
    for minutes, n_channels in SHAPES:
        path = workloads.export(minutes, n_channels)
        megabytes = path.stat().st_size / 1e6
        theirs, *ours = best_times(
            partial(pd.read_csv, path, sep="\t", skiprows=5 + 2 * n_channels, header=None),
            *(partial(load, path) for load in LOADS.values()),
            repeats=3 if megabytes > 500 else 15,
        )
        for library, seconds in zip(LOADS, ours, strict=True):
            report(
                f"load {megabytes:.0f} MB of {n_channels} channels, {library}",
                theirs / seconds,
                "x read_csv",
                at_least=0.7 if megabytes > 50 else None,
                detail=f"{seconds:.2f} s",
            )
    if sys.platform == "linux":
        for library, load in LOADS.items():
            used, result = peak(load, workloads.export(20))
            report(f"memory, 109 MB, {library}", used / result, "x the result", at_most=1.5)
        report("walk, 1 GB", peak(walk, workloads.export(200))[0] / 1e6, "MB", at_most=100)
