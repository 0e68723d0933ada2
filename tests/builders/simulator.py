"""Synthetic fMRI sessions with ordinary mishaps, whose truth is known.

``python -m tests.builders.simulator 4000`` prints how many of their runs are placed, and how.
"""

import sys
import tempfile
import warnings
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import mne_physio

from .acq import Acq, Marker, line
from .sessions import train, write_bold

MISHAPS = (
    "late start", "early end", "missed run", "deleted scan", "aborted scan", "two files", "pause",
    "unknown pause", "dropped pulse", "lost end", "doubled pulse", "surplus pulse", "field map",
    "button presses", "discards", "noRF", "midnight", "unreadable image",
)  # fmt: skip
RATE = 50
_EPOCH = 1_700_000_000


@dataclass
class Scan:
    name: str
    tr: float
    volumes: int
    zero: float
    pulses: list
    sidecar: dict
    noise: int = 0
    is_stored: bool = True
    is_intact: bool = True
    is_readable: bool = True


@dataclass
class Session:
    mishaps: set
    has_times: bool
    scans: list = field(default_factory=list)
    strays: list = field(default_factory=list)
    # For each file, the stretches of session time that it holds.
    files: list = field(default_factory=list)


def simulate(seed):
    rng = np.random.default_rng(seed)
    mishaps = set(rng.choice(MISHAPS, rng.choice([0, 1, 1, 2, 2, 3, 4]), replace=False).tolist())
    session = Session(mishaps, has_times=rng.random() < 0.8)
    _acquire(session, rng)
    _disturb(session, rng)
    _record(session, rng)
    return session


def _acquire(session, rng):
    mishaps, count = session.mishaps, int(rng.integers(2, 8))
    kinds = [(rng.choice([0.8, 1.0, 1.45, 2.0]), int(rng.integers(30, 120))) for _ in "ab"]
    kinds[1] = kinds[rng.integers(2)]  # two tasks may share a protocol
    discards = int(rng.integers(1, 5)) if "discards" in mishaps else 0
    pulsed, noise = discards * int(rng.integers(2)), 3 * ("noRF" in mishaps)
    clock = 86_400 - rng.uniform(50, 400) if "midnight" in mishaps else rng.uniform(3e4, 6e4)
    deleted, aborted, mapped = (
        rng.integers(count) if m in mishaps else -1
        for m in ("deleted scan", "aborted scan", "field map")
    )
    now, numbers, spread = rng.uniform(20, 60), Counter(), rng.choice([0.3, 1, 2])
    for index in range(count):
        task = int(rng.random() < 0.3)
        tr, volumes = kinds[task]
        for wanted, length, pace in [
            (aborted, rng.integers(2, volumes - 3), tr),
            (mapped, rng.integers(2, 9), rng.choice([tr, 8])),
        ]:
            if index == wanted:
                session.strays += train(now, length, pace)
                now += length * pace + rng.uniform(30, 90)
        zero = now + discards * tr
        pulses = train(zero - pulsed * tr, pulsed + volumes + noise, tr)
        numbers[task] += index != deleted
        sidecar = {"NumberOfVolumesDiscardedByScanner": discards, "SeriesNumber": 2 * index + 3}
        if session.has_times:
            minutes, seconds = divmod((clock + zero + rng.uniform(-spread, spread)) % 86_400, 60)
            sidecar["AcquisitionTime"] = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:.3f}"
        name = f"sub-07_task-{'ab'[task]}_run-{numbers[task]}"
        session.scans.append(
            Scan(name, tr, volumes, zero, pulses, sidecar, noise, index != deleted)
        )
        now = pulses[-1] + rng.uniform(15, 120)


def _disturb(session, rng):
    for mishap in sorted(session.mishaps):
        scan = session.scans[rng.integers(len(session.scans))]
        inner = int(rng.integers(2, len(scan.pulses) - 2))
        if mishap == "dropped pulse":
            del scan.pulses[inner]
        elif mishap == "doubled pulse":
            session.strays.append(scan.pulses[inner] + 0.1)
        elif mishap == "lost end":
            del scan.pulses[-rng.integers(2)]
            scan.is_intact = False
        elif mishap == "surplus pulse":
            scan.pulses = sorted(
                [*scan.pulses, rng.choice([scan.pulses[0] - scan.tr, scan.pulses[-1] + scan.tr])]
            )
            scan.is_intact = False
        elif mishap == "button presses":
            session.strays += list(rng.uniform(5, session.scans[-1].pulses[-1], 8))
        elif mishap == "unreadable image":
            scan.is_readable = False


def _record(session, rng):
    scans, mishaps = session.scans, session.mishaps
    start, stop = 0.0, scans[-1].pulses[-1] + rng.uniform(8, 40)
    if "missed run" in mishaps:
        start = scans[0].pulses[-1] + 5
    elif "late start" in mishaps:
        start = rng.uniform(scans[0].pulses[0], scans[0].pulses[rng.choice([3, -1])])
    if "early end" in mishaps:
        stop = rng.uniform(scans[-1].pulses[rng.choice([0, -4])], scans[-1].pulses[-1])
    session.files = [[(start, stop)]]
    for mishap in sorted(mishaps & {"two files", "pause", "unknown pause"}):
        index = rng.integers(len(scans) - 1)
        before, after = (
            scans[index].pulses[-1] + rng.uniform(3, 6),
            scans[index + 1].pulses[0] - rng.uniform(3, 6),
        )
        *others, (first, last) = session.files[-1]
        if first + 5 < before < after < last - 5:
            session.files[-1] = [*others, (first, before)]
            if mishap == "two files":
                session.files.append([])
            session.files[-1].append((after, last))
    session.files = [[(round(a, 1), round(b, 1)) for a, b in spans] for spans in session.files]


def write(session, folder):
    """Write the dataset and the recordings, and return the paths of the latter."""
    for scan in (scan for scan in session.scans if scan.is_stored):
        func = write_bold(folder / "data", scan.name, scan.volumes, scan.tr, **scan.sidecar)
        if scan.noise:
            write_bold(folder / "data", scan.name, scan.noise, scan.tr, suffix="noRF")
        if not scan.is_readable:
            (func / f"{scan.name}_bold.nii.gz").write_text("/annex/objects/not-fetched")
    pulses = np.array([*session.strays, *(time for scan in session.scans for time in scan.pulses)])
    paths = []
    for number, spans in enumerate(session.files):
        samples, markers, length = [], [], 0
        for start, stop in spans:
            created = 0 if "unknown pause" in session.mishaps else round(1000 * (_EPOCH + start))
            markers.append(Marker(length, "Segment", "apnd", created=created))
            inside = pulses[(start < pulses) & (pulses < stop - 1 / RATE)]
            samples += list(length + np.ceil((inside - start) * RATE).astype(int))
            length += round((stop - start) * RATE)
        recording = Acq([line(28, samples, "TTL", length)], markers, tick_ms=1000 / RATE)
        paths.append(recording.write(folder / f"P07_{number}.acq"))
    return paths


def judge(seed):
    """Convert a session, and count what became of its runs."""
    session, counts, placed = simulate(seed), Counter(), {}
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        paths = write(session, Path(name))
        results = mne_physio.convert(
            paths,
            "bids",
            Path(name, "data"),
            datatype="func",
            subject="07",
            trigger="TTL",
            dry_run=True,
        )
    for result, spans in zip(results, session.files, strict=True):
        assert result.status == "planned" or "has no pulse" in result.error, (seed, result.error)
        for row in (row for row in result.matches if row["zero"] is not None):
            placed[row["run"]] = _session_time(row["zero"], spans), row["note"]
    for scan in (scan for scan in session.scans if scan.is_stored):
        time, note = placed.get(scan.name, (None, ""))
        is_right = time is not None and abs(time - scan.zero) < 2 / RATE
        kind = "with times" if session.has_times else "without times"
        counts[f"runs {kind}"] += 1
        first, last = scan.pulses[0], scan.pulses[-1] + scan.tr
        was_recorded = any(a < first and last < b for spans in session.files for a, b in spans)
        if time is not None and not is_right:
            counts[_kind_of_error(session, scan, time, note, was_recorded)] += 1
        if was_recorded and scan.is_intact and scan.is_readable:
            counts[f"whole {kind}"] += 1
            counts[f"whole and placed {kind}"] += is_right
    return counts


def _kind_of_error(session, scan, time, note, was_recorded):
    """Set apart the pairs of mishaps that leave exactly the evidence of a flawless session."""
    lost = session.mishaps & {"lost end", "late start", "early end"}
    if (
        lost
        and "surplus pulse" in session.mishaps
        and not scan.is_intact
        and abs(time - scan.zero) < 4.5 * scan.tr
    ):
        return "undecidable: a pulse lost at one end and one gained at the other"
    if "by its length alone" in note:
        return "warned: the only train of its length, whose times disagree"
    deleted = [other for other in session.scans if not other.is_stored]
    if deleted and not was_recorded:
        (spans,) = (spans for spans in session.files if spans[0][0] <= time <= spans[-1][1])
        span = (
            next(span for span in spans if span[0] <= time <= span[1])
            if "unknown pause" in session.mishaps
            else (spans[0][0], spans[-1][1])
        )
        witnesses = [
            s for s in session.scans if s.is_stored and span[0] < s.zero and s.pulses[-1] < span[1]
        ]
        if not (session.has_times and witnesses):
            return "undecidable: a deleted scan in place of a missed one, and no time between scans"
    return "wrong"


def _session_time(time, spans):
    for start, stop in spans:
        if time < stop - start:
            break
        time -= stop - start
    return start + time


if __name__ == "__main__":
    from multiprocessing import Pool

    with Pool() as pool:
        outcomes = pool.map(judge, range(int(sys.argv[1])), 20)
    for key, total in sorted(sum(outcomes, Counter()).items()):
        print(f"{total:7} {key}")
    for seed, outcome in enumerate(outcomes):
        if wrong := [key for key in outcome if key.startswith("wrong")]:
            print(
                f"seed {seed}: {wrong}, {len(simulate(seed).scans)} scans, {sorted(simulate(seed).mishaps)}"
            )
