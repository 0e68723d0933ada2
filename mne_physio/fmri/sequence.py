"""Pairing trains with scans by their order alone."""

import functools

_MAX_STATES = 200_000

# Indexes of a train and of a scan.
Pairs = set[tuple[int, int]]


def pair_by_order(fitting: Pairs, possible: Pairs, chains: list[list[int]]) -> Pairs:
    """Return the fitting pairs that no other reading of the session, as good, does without."""
    # Stray pulses would only deepen the search.
    trains = sorted({train for train, _ in possible})
    found = (
        _pairs_in_every_best_matching({(trains.index(t), s) for t, s in pairs}, chains)
        for pairs in (fitting, possible)
    )
    return {(trains[train], scan) for train, scan in set.intersection(*found)}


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
