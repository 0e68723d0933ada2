"""Whole processes: conversion against bioread's acq2txt, and info against importing Neo."""

import compileall
import os
import shutil
import statistics
import subprocess
import sys
from functools import partial
from pathlib import Path

import mne_physio
import neo_physio
from mne_physio import convert, read_dataframe

from .memory import peak
from .speed import read_atc
from .workloads import best_times, report


def command(name, *arguments):
    program = shutil.which(name, path=Path(sys.executable).parent)
    return partial(subprocess.run, [program, *map(str, arguments)], check=True, capture_output=True)


def converted(to, path):
    out = path.with_name("converted")
    results = convert(path, to, out)
    shutil.rmtree(out)
    assert {result.status for result in results} == {"converted"}


def run(workloads):
    # As pip does on installing. A checkout may have no bytecode, and then each process compiles.
    for package in (mne_physio, neo_physio):
        compileall.compile_dir(Path(package.__file__).parent, quiet=1)
    path, out = workloads.acq((1,) * 4, 20), workloads.folder / "out"
    ours = {"tsv": 10, "csv": 10, "bids": 8}
    calls = [
        command("mne-physio", "convert", path, "--to", to, "--out", out, "--overwrite")
        for to in ours
    ]
    theirs, *times = best_times(
        command("acq2txt", path, "-o", workloads.folder / "a.txt"), *calls, repeats=2
    )
    for (to, target), time in zip(ours.items(), times, strict=True):
        report(
            f"convert --to {to}",
            theirs / time,
            "x acq2txt",
            at_least=target,
            detail=f"{time:.2f} s, {theirs:.1f} s",
        )
    info, imported = best_times(
        command("mne-physio", "info", path), command("python", "-c", "import neo")
    )
    report("info", info / imported, "x import neo", at_most=1.45, detail=f"{info:.2f} s")

    # Two whole processes differ by more than the hook costs, so each process times both.
    code = "import time; a = time.perf_counter(); import neo; b = time.perf_counter(); import neo_physio; print((time.perf_counter() - b) / (b - a))"
    timed = command("python", "-c", code)
    shares = [float(timed(env=os.environ | {"NEO_PHYSIO_NO_HOOK": "1"}).stdout) for _ in range(9)]
    report("start-up hook", 100 * statistics.median(shares), "% of import neo", at_most=5)

    folder = workloads.folder / "ecg"
    folder.mkdir()
    files = [Path(shutil.copy(file, folder)) for file in workloads.atc(2000)]
    time, least = best_times(partial(converted, "csv", folder), partial(read_atc, files), repeats=1)
    report(
        "2,000 ATC files to CSV", time / least, "x reading them", detail=f"{time / 2:.1f} ms a file"
    )
    _workbooks(workloads)
    _matlab(workloads)
    for to in ("tsv", "bids", "parquet") if sys.platform == "linux" else ():
        short, long = (
            peak(partial(converted, to), workloads.acq((1,) * 4, n))[0] for n in (20, 200)
        )
        report(
            f"memory, {to}, ten times as long",
            long / short,
            "x as much",
            at_most=1.5,
            detail=f"{long / 1e6:.0f} MB",
        )


def _workbooks(workloads):
    path = workloads.acq((1,) * 4, 1)

    def by_pandas():
        read_dataframe(path).to_excel(workloads.folder / "a.xlsx", engine="xlsxwriter")

    ours, theirs = best_times(partial(converted, "xlsx", path), by_pandas, repeats=3)
    report("convert --to xlsx", theirs / ours, "x to_excel", at_least=12, detail=f"{ours:.2f} s")
    if sys.platform == "linux":
        used = peak(partial(converted, "xlsx"), workloads.acq((1,) * 4, 20))[0]
        report("memory, xlsx of 2.4 million rows", used / 1e6, "MB", at_most=100)


def _matlab(workloads):
    out = workloads.folder / "out"
    for label, path in [
        ("20 minutes of 4", workloads.acq((1,) * 4, 20)),
        ("an hour of 16", workloads.acq((1,) * 16)),
    ]:
        ours, theirs = best_times(
            command("mne-physio", "convert", path, "--to", "mat", "--out", out, "--overwrite"),
            command("acq2mat", path, workloads.folder / "a.mat"),
            repeats=3,
        )
        report(f"--to mat, {label}", ours / theirs, "x time of acq2mat", detail=f"{ours:.2f} s")
