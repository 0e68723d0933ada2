"""Matching trains of pulses to BOLD runs. A match stands only if no other reading is as good."""

import functools
from typing import Any, NamedTuple

from ..triggers.runs import Run, RunRow
from ..triggers.trains import SLICE_SECONDS
from .scans import Scan, in_order

# Sidecars round the repetition time, and two clocks drift.
_TR_TOLERANCE = 0.01
# A train that lost pulses at an end, or gained one there, may still be a run's.
_NEAR_PULSES = 2
_MAX_STATES = 200_000

Pairs = set[tuple[int, int]]


class MatchRow(RunRow):
    """A train of pulses with the run that it is."""

    run: str | None
    note: str


class Match(NamedTuple):
    """A train, a BOLD run, or both. The note says why not both, or what was irregular."""

    run: Run | None
    scan: Scan | None
    note: str = ""
    # When the first stored volume began.
    zero: float | None = None

    @property
    def subject(self) -> str:
        """What the note is about."""
        if self.scan or not self.run:
            return self.scan.label if self.scan else ""
        return _describe_run(self.run)

    def row(self) -> Any:
        """Describe it as a row of a table."""
        empty: dict[str, Any] = dict.fromkeys(("start", "stop", "pulses", "interval"))
        found = self.run.row() if self.run else empty | {"missing": [], "extra": []}
        return {**found, "run": self.scan and self.scan.label, "note": self.note}


def _describe_run(run: Run) -> str:
    row = run.row()
    pace = f", {row['interval']:.4g} s apart," if row["interval"] else ""
    return f"the train of {row['pulses']} pulses{pace} at {row['start']:g} s"


def _describe_scan(scan: Scan) -> str:
    discarded = scan.discarded_by_scanner + scan.discarded_by_user
    more = f" after {discarded} discarded" if discarded else ""
    pace = f"{scan.repetition_time:g} s apart" if scan.repetition_time else "no RepetitionTime"
    return f"{scan.label} ({scan.volumes} volumes{more}, {pace})"


def _pulses_a_volume(run: Run, scan: Scan) -> int | None:
    """Return how many pulses mark a volume, if the train keeps the scan's repetition time."""
    due, period = run.train.due, scan.repetition_time
    if not period or len(due) < 2:
        return None
    counts = {1, *scan.slice_pulses}
    if run.train.interval < SLICE_SECONDS and not scan.has_slice_timing:
        counts.add(round(period / run.train.interval))
    for count in sorted(counts - {0}):
        volumes = due[::count]
        if len(volumes) < 2:
            continue
        mean = (volumes[-1] - volumes[0]) / (len(volumes) - 1)
        steady = abs(volumes[1:] - volumes[:-1] - mean).max() <= 0.05 * period + 2 * run.resolution
        if steady and abs(mean - period) <= _TR_TOLERANCE * period + run.resolution / (
            len(volumes) - 1
        ):
            return count
    return None


def _fit(run: Run, scan: Scan) -> tuple[float | None, bool]:
    """Return the first stored volume's time if the train fits, and whether it nearly does."""
    if not (count := _pulses_a_volume(run, scan)):
        return None, False
    due, by_user = run.train.due, scan.discarded_by_user
    # Some scanners send pulses for the volumes that they discard, and some do not.
    skips = [by_user + scan.discarded_by_scanner, by_user]
    errors = [len(due) - count * (scan.volumes + skip) for skip in skips]
    near = min(map(abs, errors)) <= _NEAR_PULSES
    # With one discarded volume, the second reading is also that of a lost last pulse.
    if errors[0] and (errors[1] or count * scan.discarded_by_scanner == 1):
        return None, near
    return float(due[count * skips[errors.index(0)]]), near


def _pairs_in_every_best_matching(pairs: Pairs, chains: list[list[int]]) -> Pairs:
    """Return the pairs that are in every largest matching that keeps the order of each chain."""
    last_run = {scan: run for run, scan in sorted(pairs)}
    n_runs = max(last_run.values(), default=-1) + 1

    @functools.cache
    def best(
        run: int, waiting: tuple[tuple[int, ...], ...]
    ) -> tuple[int, frozenset[tuple[int, int]]]:
        """Return the size of the largest matchings from this run on, and the pairs in all."""
        if run == n_runs or best.cache_info().currsize > _MAX_STATES:
            return 0, frozenset()
        waiting = tuple(tuple(s for s in chain if last_run.get(s, -1) >= run) for chain in waiting)
        choices = [best(run + 1, waiting)]
        for index, chain in enumerate(waiting):
            for place in (place for place, scan in enumerate(chain) if (run, scan) in pairs):
                rest = (*waiting[:index], chain[place + 1 :], *waiting[index + 1 :])
                size, shared = best(run + 1, rest)
                choices.append((size + 1, shared | {(run, chain[place])}))
        most = max(size for size, _ in choices)
        return most, frozenset.intersection(*(shared for size, shared in choices if size == most))

    _, found = best(0, tuple(map(tuple, chains)))
    return set() if best.cache_info().currsize > _MAX_STATES else set(found)


def match_runs(runs: list[Run], scans: list[Scan]) -> list[Match]:
    """Return what became of each train, and then each BOLD run that none is certain to be."""
    fits = [[_fit(run, scan) for scan in scans] for run in runs]
    # Stray pulses would only deepen the search.
    rivals = [index for index, row in enumerate(fits) if any(near for _, near in row)]
    cells = [(r, s, *fit) for r, index in enumerate(rivals) for s, fit in enumerate(fits[index])]
    exact = {(r, s) for r, s, zero, _ in cells if zero is not None}
    nearly = {(r, s) for r, s, _, near in cells if near}
    chains = [[scans.index(scan) for scan in chain] for chain in in_order(scans)]
    certain = _pairs_in_every_best_matching(exact, chains) & _pairs_in_every_best_matching(
        nearly, chains
    )
    matched = {rivals[r]: s for r, s in certain}

    matches = []
    for index, run in enumerate(runs):
        if (s := matched.get(index)) is not None:
            row = run.row()
            odd = [
                f"{kind} pulses at {t} s"
                for kind, t in [("missing", row["missing"]), ("extra", row["extra"])]
                if t
            ]
            matches.append(Match(run, scans[s], " and ".join(odd), fits[index][s][0]))
        elif alike := [
            scan.label for scan, (zero, _) in zip(scans, fits[index], strict=True) if zero
        ]:
            note = f"it could be {' or '.join(alike)}, but the order leaves that uncertain"
            matches.append(Match(run, None, f"not matched: {note}"))
        else:
            left = [
                _describe_scan(scan) for s, scan in enumerate(scans) if s not in matched.values()
            ]
            expected = (
                f"expected {' or '.join(left)}" if left else "all BOLD runs have their trains"
            )
            matches.append(Match(run, None, f"not matched, perhaps an aborted scan: {expected}"))
    for s, scan in enumerate(scans):
        if s not in matched.values():
            note = f"not matched: no train is certain to be {_describe_scan(scan)}"
            matches.append(Match(None, scan, note))
    return matches
