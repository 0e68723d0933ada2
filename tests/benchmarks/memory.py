"""Peak resident memory, each case in a new process (Linux), and the cost of walking a file."""

import multiprocessing
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas  # noqa: F401

import mne_physio.raw.raw  # noqa: F401 (imports are not part of a peak)
from mne_physio import convert, read_raw_acq

from .speed import load_block
from .workloads import MIXED, RATE, best_times, report


def load_raw(path):
    raw = read_raw_acq(path, preload=True, verbose="error")
    return 8 * len(raw.ch_names) * raw.n_times


def load_signals(path):
    return sum(signal.nbytes for signal in load_block(path).segments[0].analogsignals)


def walk(path):
    raw = read_raw_acq(path, verbose="error")
    for start in range(0, raw.n_times, 60 * RATE):
        raw.get_data(start=start, stop=start + 60 * RATE)


def to_edf(path):
    (result,) = convert(path, "edf", path.parent / "edf")
    result.outputs[0].unlink()


def _resident(key):
    return 1024 * int(re.search(rf"{key}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def _measure(function, path):
    before = _resident("VmRSS")
    result = function(path)
    return _resident("VmHWM") - before, result


def peak(function, path):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, function, path).result()


def run(workloads):
    files = {
        "16 channels": workloads.acq((1,) * 16),
        "mixed rates": workloads.acq(MIXED),
        "compressed": workloads.acq((1,) * 4, compressed=True),
    }
    for label, path in files.items():
        walked, loaded = best_times(partial(walk, path), partial(load_raw, path))
        report(f"walk, {label}", walked / loaded, "x a full load", at_most=3)
    if sys.platform != "linux":
        print("  peak memory is measured only on Linux")
        return
    for label, path in files.items():
        for library, load in [("MNE", load_raw), ("Neo", load_signals)]:
            used, result = peak(load, path)
            report(
                f"load, {label}, {library}",
                used / result,
                "x the result",
                at_most=1.3 if label == "compressed" else 1.15,
            )
    files["4 channels, 10 h"] = workloads.acq((1,) * 4, 600)
    files["compressed, 10 h"] = workloads.acq((1,) * 4, 600, compressed=True)
    for label, path in files.items():
        report(f"walk, {label}", peak(walk, path)[0] / 1e6, "MB", at_most=100)
    for label in ("16 channels", "4 channels, 10 h"):
        used = peak(to_edf, files[label])[0]
        report(
            f"to EDF, {label}",
            used / files[label].stat().st_size,
            "x the file",
            at_most=1.5,
            detail=f"{used / 1e6:.0f} MB",
        )
