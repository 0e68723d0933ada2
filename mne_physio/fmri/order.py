"""What a dataset says of when its scans were acquired, and where it contradicts itself."""

import itertools
from typing import NamedTuple

import numpy as np

from .scans import Scan

# Scan times are good to some seconds: two sources, or a scan and its train, may differ by this.
TIME_TOLERANCE = 10.0


class Order(NamedTuple):
    """The evidence on a list of scans, which are given by their indexes."""

    # The seconds from some fixed moment, for those scans that have a time.
    times: dict[int, float]
    # Each chain is in order, by series or run numbers. Between chains nothing is known.
    chains: list[list[int]]
    # What disagrees about a scan.
    disputes: dict[int, str]


def order_of(scans: list[Scan]) -> Order:
    """Gather times, series numbers and run numbers, and hold each against the others."""
    sources = {key: _seconds(scans, key) for key in sorted({k for s in scans for k in s.times})}
    times = max(sources.values(), key=len, default={})
    series = {i: float(s.series) for i, s in enumerate(scans) if s.series is not None}
    families: dict[str, dict[int, float]] = {}
    for index, scan in enumerate(scans):
        entities = scan.image.name.entities
        number = entities.get("run", "")
        family = repr(sorted((entities | {"run": ""}).items())) if number.isdigit() else str(index)
        families.setdefault(family, {})[index] = float(number) if number.isdigit() else 0

    disputes = dict.fromkeys(
        _inverted(times, series), "the scan times and the series numbers give different orders"
    )
    for runs, (name, other) in itertools.product(
        families.values(), {"scan times": times, "series numbers": series}.items()
    ):
        if _inverted(runs, other):  # then no number of this task can be trusted
            disputes |= dict.fromkeys(runs, f"the {name} and the run numbers give different orders")
    for (one, first), (two, second) in itertools.combinations(sources.items(), 2):
        disputes |= dict.fromkeys(_off_the_others(first, second), f"{one} and {two} disagree")

    has_series = len(set(series.values())) == len(scans)
    chains = [
        sorted(keys, key=keys.__getitem__)
        for keys in ([series] if has_series else families.values())
    ]
    chains = [[index for index in chain if index not in disputes] for chain in chains]
    return Order(times, [*chains, *([index] for index in disputes)], disputes)


def _seconds(scans: list[Scan], source: str) -> dict[int, float]:
    stated = {index: scan.times[source] for index, scan in enumerate(scans) if source in scan.times}
    # Anonymizing can give all scans one time, which says nothing.
    if len({time.seconds for time in stated.values()}) < 2:
        return {}
    first = next(iter(stated.values()))
    return {index: time.since(first) for index, time in stated.items()}


def _inverted(one: dict[int, float], other: dict[int, float]) -> set[int]:
    pairs = itertools.combinations(one.keys() & other.keys(), 2)
    return {i for a, b in pairs if (one[a] - one[b]) * (other[a] - other[b]) < 0 for i in (a, b)}


def _off_the_others(one: dict[int, float], other: dict[int, float]) -> list[int]:
    """Return the scans whose two times differ by another amount than most scans' do."""
    shared = sorted(one.keys() & other.keys())
    shifts = np.array([one[index] - other[index] for index in shared])
    agreeing = (np.abs(shifts - shifts[:, None]) <= TIME_TOLERANCE).sum(axis=0)
    return [i for i, count in zip(shared, agreeing, strict=True) if 2 * count <= len(shared)]
