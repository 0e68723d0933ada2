"""Full loads against bioread and the floor; windows; ATC files and reports."""

from functools import partial

import bioread
import numpy as np
import pypdf

from mne_physio import read_raw_acq, read_raw_atc
from neo_physio import AliveCorRawIO, BiopacIO, BiopacRawIO

from .workloads import MIXED, RATE, best_times, report


def with_bioread(path):
    return [channel.data for channel in bioread.read(str(path)).channels]


def floor(path, shape):
    return np.fromfile(path, np.uint8), np.full(shape, 1.0)


def load_raw(path):
    return read_raw_acq(path, preload=True)


def load_block(path):
    return BiopacIO(path).read_block()


def mne_window(path):
    raw = read_raw_acq(path)
    return raw.get_data(start=raw.n_times // 2, stop=raw.n_times // 2 + 10 * RATE)


def neo_window(path):
    rawio = BiopacRawIO(path)
    rawio.parse_header()
    middle = rawio.get_signal_size(0, 0) // 2
    return rawio.rescale_signal_raw_to_float(
        rawio.get_analogsignal_chunk(0, 0, middle, middle + 10 * RATE)
    )


def read_atc(paths):
    for path in paths:
        rawio = AliveCorRawIO(path)
        rawio.parse_header()
        rawio.get_analogsignal_chunk()


def sum_bytes(paths):
    for path in paths:
        np.frombuffer(path.read_bytes(), np.uint8).sum()


def pdf_text(path):
    return [page.extract_text() for page in pypdf.PdfReader(path).pages]


def run(workloads):
    for label, path, load, target in [
        ("16 int16 channels, MNE", workloads.acq((1,) * 16), load_raw, 20),
        ("4 int16 channels, MNE", workloads.acq((1,) * 4), load_raw, 8),
        ("8 mixed channels, Neo", workloads.acq(MIXED), load_block, 8),
        ("4 compressed channels, MNE", workloads.acq((1,) * 4, compressed=True), load_raw, 3),
    ]:
        ours, theirs = best_times(partial(load, path), partial(with_bioread, path))
        report(
            label,
            theirs / ours,
            "x bioread",
            at_least=target,
            detail=f"{ours:.3f} s, {theirs:.3f} s",
        )
    path = workloads.acq((1,) * 16)
    ours, least = best_times(partial(load_raw, path), partial(floor, path, (16, 3600 * RATE)))
    report(
        "16 int16 channels, MNE",
        ours / least,
        "x the floor",
        at_most=1.3,
        detail=f"{ours:.3f} s, {least:.3f} s",
    )

    for label, window in [("MNE", mne_window), ("RawIO", neo_window)]:
        calls = [partial(window, workloads.acq((1,) * 4, minutes)) for minutes in (600, 60)]
        long, short = best_times(*calls, repeats=20)
        report(
            f"10 s of 10 h, {label}",
            long / short,
            "x that of 1 h",
            at_most=1.5,
            detail=f"{long * 1e3:.1f} ms",
        )

    paths = workloads.atc(1000)
    ours, least = best_times(partial(read_atc, paths), partial(sum_bytes, paths))
    report(
        "ATC, six leads of 30 s",
        ours / least,
        "x read and sum",
        at_most=15,
        detail=f"{ours * 1e3:.0f} us a file",
    )

    path = workloads.kardia_report()
    ours, theirs = best_times(
        partial(read_raw_atc, path, preload=True), partial(pdf_text, path), repeats=3
    )
    report("Kardia report, MNE", theirs / ours, "x pypdf's text", detail=f"{ours:.2f} s")
