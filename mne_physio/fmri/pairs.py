"""Pairs of a train and a scan, each given by its place in the session's list."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple


class Pair(NamedTuple):
    """A train that may be a scan's."""

    train: int
    scan: int


def uncontradicted(pairs: Iterable[Pair], others: Iterable[Pair]) -> set[Pair]:
    """Return the pairs whose train and scan have no other partner among the others."""
    others = set(others)
    trains, scans = Counter(pair.train for pair in others), Counter(pair.scan for pair in others)
    return {
        pair
        for pair in pairs
        if trains[pair.train] == scans[pair.scan] == (1 if pair in others else 0)
    }
