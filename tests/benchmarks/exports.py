"""Text exports against pandas, which is given the same rows without the header."""

import sys
from functools import partial

import pandas as pd

from .memory import load_raw, peak, walk
from .workloads import best_times, report


def run(workloads):
    for minutes in (2, 20):
        path = workloads.export(minutes)
        theirs = partial(pd.read_csv, path, sep="\t", skiprows=13, header=None)
        ours, theirs = best_times(partial(load_raw, path), theirs, repeats=5)
        report(
            f"load {path.stat().st_size / 1e6:.0f} MB",
            theirs / ours,
            "x read_csv",
            at_least=1,
            detail=f"{ours:.2f} s",
        )
    if sys.platform == "linux":
        used, result = peak(load_raw, path)
        report("memory of that load", used / result, "x the result", at_most=1.5)
        report("walk, 1 GB", peak(walk, workloads.export(200))[0] / 1e6, "MB", at_most=100)
