"""Ten times the work should take about ten times as long."""

from functools import partial

from mne_physio import read_raw_acq, read_raw_ag100, read_raw_atc
from neo_physio import AG100IO

from . import batches
from .speed import load_block, load_raw, read_atc
from .workloads import MIXED, best_times, report


def run(workloads):
    run_batches(workloads)
    _reading(workloads)


def run_batches(workloads):
    for number, (label, prepare, count) in enumerate(batches.JOBS):
        jobs = (prepare(workloads.folder / f"job-{number}-{n}", n) for n in (count, 10 * count))
        small, large = best_times(*jobs, repeats=2)
        label = f"{10 * count:,} {label}" if label[:3] != "the" else label
        report(label, large / small, "x a tenth of it", at_most=12, detail=f"{large:.2f} s")


def _reading(workloads):
    markers = [workloads.acq((1,), 10, n_markers=n) for n in (10_000, 100_000)]
    longer = [workloads.ag100(99, seconds) for seconds in (2, 20)]
    more = [workloads.ag100(n_sweeps, 2) for n_sweeps in (10, 99)]

    def load_study(path):
        return read_raw_ag100(path, preload=True)

    def load_study_block(path):
        return AG100IO(path).read_block()

    def load_atc(paths):
        return read_raw_atc(paths[0], preload=True)

    for label, function, inputs in [
        ("100,000 markers, Neo", load_block, markers),
        ("100,000 markers, MNE", read_raw_acq, markers),
        (
            "mixed rates for 5 h, MNE",
            load_raw,
            [workloads.acq(MIXED, minutes) for minutes in (30, 300)],
        ),
        ("10,000 ATC files", read_atc, [workloads.atc(n) for n in (1000, 10_000)]),
        ("100,000 ATC files", read_atc, [workloads.atc(n) for n in (10_000, 100_000)]),
        ("ATC of 300 s, MNE", load_atc, [workloads.atc(1, seconds) for seconds in (30, 300)]),
        ("99 sweeps of 2 s, MNE", load_study, more),
        ("99 sweeps of 2 s, Neo", load_study_block, more),
        ("99 sweeps of 20 s, MNE", load_study, longer),
        ("99 sweeps of 20 s, Neo", load_study_block, longer),
    ]:
        small, large = best_times(*(partial(function, one) for one in inputs), repeats=2)
        report(label, large / small, "x a tenth of it", at_most=13, detail=f"{large:.3f} s")
