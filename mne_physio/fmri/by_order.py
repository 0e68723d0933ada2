"""Pairing trains with scans by their order alone."""

import bisect
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from .fit import Pair

# A search that takes more steps has too many equal answers to prove any pair.
_MOST_STEPS = 300_000

Chain = Sequence[int]


class _Way(NamedTuple):
    """The size of some equally large pairings, and the pairs that all of them have."""

    n_pairs: int
    shared: frozenset[Pair]


def pair_by_order(fitting: set[Pair], possible: set[Pair], chains: Sequence[Chain]) -> set[Pair]:
    """Pair trains with scans in order. Keep a pair only if every largest pairing contains it.

    That must hold among the fitting pairs, and also among all that are possible. Each chain has
    scans whose order is known.
    """
    found = _in_every_largest(fitting, chains)
    if possible != fitting:
        found &= _in_every_largest(possible, chains)
    return found


def _in_every_largest(pairs: set[Pair], chains: Sequence[Chain]) -> set[Pair]:
    found: set[Pair] = set()
    for own_pairs, own_chains in _independent_groups(pairs, chains):
        if len(own_chains) == 1:
            found |= _along_one_chain(own_pairs, own_chains[0])
        else:
            found |= _along_several_chains(own_pairs, own_chains)
    return found


def _independent_groups(
    pairs: set[Pair], chains: Sequence[Chain]
) -> Iterator[tuple[list[Pair], list[Chain]]]:
    """Group the chains that compete for trains, each group with its pairs."""
    chain_of = {scan: place for place, chain in enumerate(chains) for scan in chain}
    chains_of_train: dict[int, set[int]] = {}
    pairs_of_chain: dict[int, list[Pair]] = {}
    for pair in pairs:
        chains_of_train.setdefault(pair.train, set()).add(chain_of[pair.scan])
        pairs_of_chain.setdefault(chain_of[pair.scan], []).append(pair)
    while pairs_of_chain:
        waiting, own_pairs, own_chains = [next(iter(pairs_of_chain))], [], []
        while waiting:
            if more := pairs_of_chain.pop(place := waiting.pop(), []):
                own_pairs += more
                own_chains.append(chains[place])
                waiting += (other for pair in more for other in chains_of_train.pop(pair.train, ()))
        yield own_pairs, own_chains


def _along_one_chain(pairs: list[Pair], chain: Chain) -> set[Pair]:
    """Keep the pairs whose place in a longest pairing no other can take."""
    rank = {scan: place for place, scan in enumerate(chain)}
    up_to = _longest_ending_at({pair: (pair.train, rank[pair.scan]) for pair in pairs})
    from_on = _longest_ending_at({pair: (-pair.train, -rank[pair.scan]) for pair in pairs})
    longest = max(up_to.values())
    on_longest = [pair for pair in pairs if up_to[pair] + from_on[pair] - 1 == longest]
    n_at_place = Counter(up_to[pair] for pair in on_longest)
    return {pair for pair in on_longest if n_at_place[up_to[pair]] == 1}


def _longest_ending_at(points: dict[Pair, tuple[int, int]]) -> dict[Pair, int]:
    """Return the length of the longest sequence that rises in both numbers and ends at each."""
    lengths = {}
    # For each length, the lowest second number at which a sequence of that length has ended.
    lowest: list[int] = []
    for pair in sorted(points, key=lambda pair: (points[pair][0], -points[pair][1])):
        place = bisect.bisect_left(lowest, points[pair][1])
        lowest[place : place + 1] = [points[pair][1]]
        lengths[pair] = place + 1
    return lengths


def _along_several_chains(pairs: list[Pair], chains: list[Chain]) -> set[Pair]:
    """Go through the trains, and follow every way in which the chains can have advanced."""
    places = {scan: (c, rank) for c, chain in enumerate(chains) for rank, scan in enumerate(chain)}
    by_train: dict[int, list[Pair]] = {}
    for pair in sorted(pairs):
        by_train.setdefault(pair.train, []).append(pair)
    # By how far each chain has come: the most pairs that lead there, and those in all such ways.
    ways = {(0,) * len(chains): _Way(0, frozenset())}
    n_steps = 0
    for own in by_train.values():
        n_steps += len(ways) * len(own) * (1 + len(chains) // 8)
        if n_steps > _MOST_STEPS:
            return set()
        for reached, way in list(ways.items()):
            for pair in own:
                chain, rank = places[pair.scan]
                if rank >= reached[chain]:
                    further = (*reached[:chain], rank + 1, *reached[chain + 1 :])
                    longer = _Way(way.n_pairs + 1, way.shared | {pair})
                    ways[further] = _best([longer, ways.get(further, longer)])
    return set(_best(ways.values()).shared)


def _best(ways: Collection[_Way]) -> _Way:
    most = max(way.n_pairs for way in ways)
    return _Way(most, frozenset.intersection(*(way.shared for way in ways if way.n_pairs == most)))
