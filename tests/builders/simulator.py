"""Synthetic fMRI sessions with ordinary mishaps, whose truth is known.

``python -m tests.builders.simulator 4000`` prints how many of their runs are placed, and how.
"""

import re
import sys
import tempfile
import warnings
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

import mne_physio

from .acq import Acq, Marker, line
from .sessions import FUNC, train, write_bold

MISHAPS = (
    "late start", "early end", "missed run", "deleted scan", "aborted scan", "two files", "pause",
    "unknown pause", "dropped pulse", "lost end", "doubled pulse", "surplus pulse", "field map",
    "button presses", "discards", "noRF", "midnight", "unreadable image",
    "other day", "a file a run", "drift", "noRF first", "noRF apart", "dummies", "brief pulses",
)  # fmt: skip
RATE = 50
_MIDNIGHT = datetime(2023, 11, 14)
_DAY = 86_400
_DOUBTS_OF_A_SCAN = (
    "by its length alone", "starts of the", "taken to come last", "aligned at",
    "taken to have no pulses",
)  # fmt: skip


@dataclass
class Scan:
    name: str
    tr: float
    volumes: int
    zero: float
    pulses: list
    sidecar: dict
    # The sidecar of its three noRF volumes, if it has those.
    noise: dict | None = None
    is_stored: bool = True
    is_intact: bool = True
    is_readable: bool = True
    # The pulses that were sent, if some were too brief to be recorded.
    due: list | None = None

    @property
    def sent(self):
        return self.due or self.pulses


@dataclass
class Session:
    mishaps: set
    has_times: bool
    # The scanner's time of day at session time 0, and its zone, in seconds.
    clock: float = 0.0
    zone: float = 0.0
    # The number of volumes of a diffusion scan, if there is one.
    diffusion: int = 0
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
    pulsed = discards * int(rng.integers(2))
    dummies = int(rng.integers(2, 7)) if "dummies" in mishaps else 0
    noise = next((m for m in ("noRF first", "noRF apart", "noRF") if m in mishaps), None)
    n_before, n_after = (3 if noise == place else 0 for place in ("noRF first", "noRF"))
    session.clock = _DAY - rng.uniform(50, 400) if "midnight" in mishaps else rng.uniform(3e4, 6e4)
    session.zone = 3600 * rng.choice([-8, -5, 0, 1, 5.5, 12])
    has_dates = "other day" in mishaps or rng.random() < 0.5
    slowness = 1 + rng.choice([-1, 1]) * _drift(mishaps, rng)
    deleted, aborted, mapped = (
        rng.integers(count) if m in mishaps else -1
        for m in ("deleted scan", "aborted scan", "field map")
    )
    now, numbers, spread = rng.uniform(20, 60), Counter(), rng.choice([0.3, 1, 2])

    def timed(seconds):
        moment = _MIDNIGHT + timedelta(seconds=session.clock + seconds)
        key, form = ("AcquisitionDateTime", "%Y-%m-%dT") if has_dates else ("AcquisitionTime", "")
        return {key: moment.strftime(f"{form}%H:%M:%S.%f")} if session.has_times else {}

    if rng.random() < 0.3:  # a localizer and a diffusion scan, which are no mishaps
        session.diffusion = int(rng.integers(12, 40))
        session.strays += train(now, 3, 4.3) + train(now + 40, session.diffusion, 3.2)
        now = session.strays[-1] + rng.uniform(20, 60)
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
        pace, leading = tr * slowness, dummies + n_before
        zero = now + (discards + leading) * pace
        pulses = train(zero - (pulsed + leading) * pace, pulsed + leading + volumes + n_after, pace)
        numbers[task] += index != deleted
        error = rng.uniform(-spread, spread)
        sidecar = {"NumberOfVolumesDiscardedByScanner": discards, "SeriesNumber": 2 * index + 3}
        name = f"sub-07_task-{'ab'[task]}_run-{numbers[task]}"
        scan = Scan(name, tr, volumes, zero, pulses, sidecar | timed(zero + error))
        scan.is_stored, now = index != deleted, pulses[-1]
        if noise == "noRF apart":
            session.strays += train(now + 25, 3, pace)
            scan.noise, now = timed(now + 25 + error), session.strays[-1]
        elif noise:
            scan.noise = timed(zero + error + (-3 if n_before else volumes) * pace)
        session.scans.append(scan)
        now += rng.uniform(15, 120)


def _drift(mishaps, rng):
    if "drift" in mishaps:
        return rng.uniform(0.001, 0.009)
    return rng.uniform(1e-4, 4e-4) if "brief pulses" in mishaps else rng.uniform(0, 5e-5)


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
    if "brief pulses" in session.mishaps:
        width = rng.uniform(0.5, 0.9)  # in samples
        for scan in session.scans:
            seen = [time for time in scan.pulses if -time * RATE % 1 < width]
            scan.is_intact &= seen[:1] + seen[-1:] == [scan.pulses[0], scan.pulses[-1]]
            scan.due, scan.pulses = scan.pulses, seen


def _record(session, rng):
    sent, mishaps = [scan.sent for scan in session.scans], session.mishaps
    start, stop = 0.0, sent[-1][-1] + rng.uniform(8, 40)
    if "missed run" in mishaps:
        start = sent[0][-1] + 5
    elif "late start" in mishaps:
        start = rng.uniform(sent[0][0], sent[0][rng.choice([3, -1])])
    if "early end" in mishaps:
        stop = rng.uniform(sent[-1][rng.choice([0, -4])], sent[-1][-1])
    session.files = [[(start, stop)]]
    gaps = [
        (mishap, rng.integers(len(sent) - 1))
        for mishap in sorted(mishaps & {"two files", "pause", "unknown pause"})
    ]
    if "a file a run" in mishaps:
        gaps = [("two files", index) for index in range(len(sent) - 1)]
    for mishap, index in gaps:
        before = sent[index][-1] + rng.uniform(3, 6)
        after = sent[index + 1][0] - rng.uniform(3, 6)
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
        if scan.noise is not None:
            write_bold(folder / "data", scan.name, 3, scan.tr, suffix="noRF", **scan.noise)
        if not scan.is_readable:
            (func / f"{scan.name}_bold.nii.gz").write_text("/annex/objects/not-fetched")
    if session.diffusion:
        write_bold(folder / "data", "sub-07_dir-AP", session.diffusion, 3.2, suffix="dwi")
    # Another session of the same protocol has the same gaps.
    began = _MIDNIGHT.replace(tzinfo=UTC).timestamp() + session.clock - session.zone
    began += 7 * _DAY if "other day" in session.mishaps else 0
    widths = [0] if "brief pulses" in session.mishaps else [0, 1]
    pulses = np.array([*session.strays, *(time for scan in session.scans for time in scan.pulses)])
    paths = []
    for number, spans in enumerate(session.files):
        samples, markers, length = [], [], 0
        for start, stop in spans:
            created = 0 if "unknown pause" in session.mishaps else round(1000 * (began + start))
            markers.append(Marker(length, "Segment", "apnd", created=created))
            inside = pulses[(start < pulses) & (pulses < stop - 2 / RATE)]
            firsts = length + np.ceil((inside - start) * RATE).astype(int)
            samples += [first + width for first in firsts for width in widths]
            length += round((stop - start) * RATE)
        recording = Acq([line(28, samples, "TTL", length)], markers, tick_ms=1000 / RATE)
        paths.append(recording.write(folder / f"P07_{number}.acq"))
    return paths


def convert(session, align=None):
    """Convert a session. Return each placed run's time zero in session time, and all warnings."""
    placed, said = {}, []
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        paths = write(session, Path(name))
        options = FUNC | {"dry_run": True, "align": align}
        results = mne_physio.convert(paths, "bids", Path(name, "data"), **options)
    for result, spans in zip(results, session.files, strict=True):
        assert result.status == "planned" or re.search("has no pulse|No run is", result.error)
        assert "cannot be matched" not in result.error, result.error
        said += [result.error] if "No run is" in result.error else []
        # These recordings have only the trigger.
        said += [str(one) for one in result.warnings if "no channel is known" not in str(one)]
        for row in (row for row in result.matches if row["zero"] is not None):
            placed[row["run"]] = _session_time(row["zero"], spans)
    return placed, said


def judge(seed):
    """Convert a session, following any advice on dummy volumes, and count what became of it."""
    session, counts = simulate(seed), Counter()
    placed, said = convert(session)
    if any('Those come first, so pass align="last"' in text for text in said):
        placed, said = convert(session, "last")
    kind = "with times" if session.has_times else "without times"
    if session.mishaps <= {"midnight", "pause", "two files", "a file a run"}:
        counts[f"flawless sessions {kind}"] += 1
        counts[f"flawless sessions {kind} that warn"] += bool(said)
    for scan in (scan for scan in session.scans if scan.is_stored):
        time, is_own = placed.get(scan.name), "other day" not in session.mishaps
        is_right = is_own and time is not None and abs(time - scan.zero) < 2 / RATE
        counts["runs"] += 1
        first, last = scan.sent[0], scan.sent[-1] + scan.tr
        was_recorded = any(a < first and last < b for spans in session.files for a, b in spans)
        if time is not None and not is_right:
            counts[_kind_of_error(session, scan, time, said, was_recorded)] += 1
        if is_own and was_recorded and scan.is_intact and scan.is_readable:
            counts[f"whole {kind}"] += 1
            counts[f"whole and placed {kind}"] += is_right
    return counts


def _kind_of_error(session, scan, time, said, was_recorded):
    """Set apart those with a warning, and the mishaps that leave no trace."""
    mishaps = session.mishaps
    if "other day" in mishaps:
        if any("another session's" in text for text in said):
            return "warned: another day's recording"
        if "unknown pause" in mishaps or not session.has_times:
            return "undecidable: another day's recording, and no date"
    of_scan = " ".join(text for text in said if scan.name in text)
    for words in _DOUBTS_OF_A_SCAN:
        if words in of_scan:
            return f"warned: {words}"
    for words in ("only the order", "briefer than a sample"):
        if any(words in text for text in said):
            return f"warned: {words}"
    lost = mishaps & {"lost end", "late start", "early end", "brief pulses"}
    gained = mishaps & {"surplus pulse", "dummies", "button presses"}
    if lost and gained and abs(time - scan.zero) < 6.5 * scan.tr:
        return "undecidable: pulses lost at one end and as many gained at the other"
    if {"deleted scan", "missed run"} <= mishaps and _has_gaps_of_the_next_scans(session):
        return "undecidable: a missed scan and a deleted one, with the same gaps between scans"
    if "deleted scan" in mishaps and not was_recorded:
        (spans,) = (spans for spans in session.files if spans[0][0] <= time <= spans[-1][1])
        if "unknown pause" in mishaps:
            spans = [span for span in spans if span[0] <= time <= span[1]]
        witnesses = [
            other
            for other in session.scans
            if other.is_stored and spans[0][0] < other.zero and other.sent[-1] < spans[-1][1]
        ]
        if not (session.has_times and witnesses):
            return (
                "undecidable: a deleted scan in place of a missed one, the only one of its length"
            )
    return "wrong"


def _has_gaps_of_the_next_scans(session):
    stored = [scan.zero for scan in session.scans if scan.is_stored]
    shifts = np.subtract([scan.zero for scan in session.scans[1:]], stored)
    return session.has_times and len(stored) > 1 and np.ptp(shifts) < 10


def _session_time(time, spans):
    for start, stop in spans:
        if time < stop - start:
            break
        time -= stop - start
    return start + time


if __name__ == "__main__":
    import logging
    from multiprocessing import Pool

    with Pool(initializer=logging.disable) as pool:
        outcomes = pool.map(judge, range(int(sys.argv[1])), 20)
    for key, total in sorted(sum(outcomes, Counter()).items()):
        print(f"{total:7} {key}")
    for seed, outcome in enumerate(outcomes):
        if outcome["wrong"] or outcome["flawless sessions with times that warn"]:
            print(f"seed {seed}: {sorted(simulate(seed).mishaps)}")
