"""Synthetic files for the benchmark, and the clock."""

import gc
import time

import numpy as np

from ..builders import acq, atc, carstens
from ..builders import report as kardia

RATE = 2000
MIXED = (1, 1, 2, 2, 4, 8, 512, 1)


def best_times(*functions, repeats=9):
    """Time functions in turn, so that a busy moment hits all alike, and keep each one's best."""
    times = [[] for _ in functions]
    for _ in range(repeats):
        for function, found in zip(functions, times, strict=True):
            gc.collect()
            start = time.perf_counter()
            result = function()
            found.append(time.perf_counter() - start)
            del result
    return [min(found) for found in times]


def report(label, ratio, meaning, *, at_least=None, at_most=None, detail=""):
    verdict = ""
    if at_least or at_most:
        met = ratio >= at_least if at_least else ratio <= at_most
        target = f">= {at_least}" if at_least else f"<= {at_most}"
        verdict = f"target {target:<8}{'met' if met else 'MISSED'}"
    print(f"  {label:<38}{ratio:7.2f} {meaning:<16} {verdict:<22}{detail}", flush=True)


class Workloads:
    """Builds each file on first use."""

    def __init__(self, folder):
        self.folder = folder

    def acq(self, dividers, minutes=60, compressed=False, n_markers=0):
        """Big-endian, revision 132, 2 kHz: a slow sine plus noise. MIXED ends in float64."""
        path = (
            self.folder / f"{'-'.join(map(str, dividers))}_{minutes}_{compressed}_{n_markers}.acq"
        )
        if not path.exists():
            n_ticks, rng, channels = minutes * 60 * RATE, np.random.default_rng(0), []
            for index, divider in enumerate(dividers):
                ticks = np.arange(0, n_ticks, divider, dtype="f4")
                values = 8000 * np.sin(ticks / RATE + index) + 30 * rng.standard_normal(
                    len(ticks), "f4"
                )
                dtype = "float64" if dividers == MIXED and index == 7 else "int16"
                channels.append(
                    acq.Channel(values.astype(dtype), f"ECG {index}", "mV", divider, 3e-4, 0.01)
                )
            markers = [
                acq.Marker(
                    n_ticks * i // n_markers, f"Marker {i}", "flag", 1, 1_600_000_000_000 + i
                )
                for i in range(n_markers)
            ]
            acq.Acq(channels, markers, tick_ms=1000 / RATE, compressed=compressed).write(path)
        return path

    def export(self, minutes, n_channels=4):
        """Noise at 2 kHz, as text. Each minute has the same values."""
        path = self.folder / f"{minutes}-{n_channels}.txt"
        if path.exists():
            return path
        count = 60 * RATE
        header = [
            "a.acq",
            "0.5 msec/sample",
            f"{n_channels} channels",
            *["ECG", "mV"] * n_channels,
            "sec\t" + "".join(f"CH{number + 1}\t" for number in range(n_channels)),
            f"\t{minutes * count}" * n_channels + "\t\n",
        ]
        values = np.random.default_rng(0).normal(size=(count, n_channels)).tolist()
        rows = ["".join(f"{value:.6G}\t" for value in row) for row in values]
        with path.open("w") as file:
            file.write("\n".join(header))
            for first in range(0, minutes * count, count):
                file.writelines(f"{n / RATE:.6G}\t{row}\n" for n, row in enumerate(rows, first))
        return path

    def atc(self, n_files, seconds=30):
        """Six leads at 300 Hz. The files are hard links, to spare the disk."""
        first = self.folder / f"{seconds}-0.atc"
        leads = [atc.lead(name, acq.noise(300 * seconds)) for name in atc.LEADS[:6]]
        beats = atc.beats([(tick, 1) for tick in range(0, 300 * seconds, 250)])
        info = atc.info(
            "2018-10-10T11:13:11-0700", "u" * 36, "", "phone", "app", "device", "SN=1,BAT=55"
        )
        paths = [first.with_name(f"{seconds}-{number}.atc") for number in range(n_files)]
        for number, path in enumerate(paths):
            if number % 1000 == 0:
                first = atc.write(path, [info, atc.fmt(), *leads, beats])
            elif not path.exists():
                path.hardlink_to(first)
        return paths

    def kardia_report(self):
        """Six leads of 30 s, in Android's layout, which is the larger."""
        leads = kardia.six_leads(*(acq.noise(9000, seed=seed) // 100 for seed in (1, 2)))
        return kardia.write(self.folder / "report.pdf", kardia.pages(leads, system="android"))

    def ag100(self, n_sweeps, seconds):
        """Fifteen sensors at 250 Hz, with audio."""
        sweeps = [
            carstens.random_sweep(n + 1, 250 * seconds, 15, None, 16_000 * seconds)
            for n in range(n_sweeps)
        ]
        return carstens.write_study(self.folder / f"study-{n_sweeps}-{seconds}", sweeps)
