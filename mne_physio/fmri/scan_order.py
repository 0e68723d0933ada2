"""What a dataset says of when its scans were acquired, and where it contradicts itself."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..bids.scans import TIME_TOLERANCE, Scan, seconds_by_source
from .findings import Finding, Kind

# A number for each scan that has one, by the scan's place in the list.
Numbers = dict[int, float]


class Order(NamedTuple):
    """The evidence on a list of scans, which are given by their places in it."""

    # The seconds from some fixed moment, for those scans that have a time.
    times: Numbers
    # Each chain is in order, by series or run numbers. Between chains nothing is known.
    chains: list[list[int]]
    # What disagrees about a scan.
    disputes: dict[int, Finding]


def order_of(scans: Sequence[Scan]) -> Order:
    """Gather times, series numbers and run numbers, and hold each against the others."""
    sources = seconds_by_source(scans)
    times = max(sources.values(), key=len, default={})
    series = {i: float(s.series) for i, s in enumerate(scans) if s.series is not None}
    tasks = _run_numbers(scans)

    disputed = Finding(Kind.ORDERS_DIFFER, names=("scan times", "series numbers"))
    disputes = dict.fromkeys(_out_of_order(times, series), disputed)
    others = {"scan times": times, "series numbers": series}
    for numbers, (name, other) in itertools.product(tasks, others.items()):
        if _out_of_order(numbers, other):  # then no number of this task can be trusted
            disputes |= dict.fromkeys(
                numbers, Finding(Kind.ORDERS_DIFFER, names=(name, "run numbers"))
            )
    for names in itertools.combinations(sources, 2):
        apart = _off_the_others(*(sources[name] for name in names))
        disputes |= dict.fromkeys(apart, Finding(Kind.TIMES_DIFFER, names=names))

    has_series = len(set(series.values())) == len(scans)
    chains = [
        [scan for scan in sorted(numbers, key=numbers.__getitem__) if scan not in disputes]
        for numbers in ([series] if has_series else tasks)
    ]
    return Order(times, [*chains, *([scan] for scan in disputes)], disputes)


def _run_numbers(scans: Sequence[Scan]) -> list[Numbers]:
    """Group the scans whose names differ only in their run numbers."""
    tasks: dict[object, Numbers] = {}
    for place, scan in enumerate(scans):
        entities = dict(scan.image.name.entities)
        if (number := entities.pop("run", "")).isdigit():
            tasks.setdefault(frozenset(entities.items()), {})[place] = float(number)
        else:
            tasks[place] = {place: 0}
    return list(tasks.values())


def _out_of_order(one: Numbers, other: Numbers) -> set[int]:
    """Return the scans that one set of numbers puts before some scan, and the other after it."""
    shared = [scan for scan in one if scan in other]
    found = set()
    for sign in (1, -1):
        highest = -np.inf
        for scan in sorted(shared, key=lambda scan: (sign * one[scan], sign * other[scan])):
            if sign * other[scan] < highest:
                found.add(scan)
            highest = max(highest, sign * other[scan])
    return found


def _off_the_others(one: Numbers, other: Numbers) -> list[int]:
    """Return the scans whose two times differ by another amount than most scans' do."""
    shared = sorted(one.keys() & other.keys())
    shifts = np.array([one[scan] - other[scan] for scan in shared])
    ordered = np.sort(shifts)
    n_agreeing = ordered.searchsorted(shifts + TIME_TOLERANCE, "right") - ordered.searchsorted(
        shifts - TIME_TOLERANCE
    )
    return [scan for scan, n in zip(shared, n_agreeing, strict=True) if 2 * n <= len(shared)]
