"""Why each train and each scan of a session is placed, or is not."""

from collections.abc import Iterator, Sequence

from .._options import Align
from ..triggers.trains import Train
from .brief_pulses import could_lose_discards, remarks_on_discards
from .findings import Basis, Finding, Kind, Match
from .fit import Fit, Grade, Pair
from .matching import Pairing

# A train at a run's pace could be a run if it has so many volumes, or this share of a run's.
_FEWEST_VOLUMES, _SMALLEST_SHARE = 10, 1 / 3


def matches_of(pairing: Pairing, other_lengths: frozenset[int], align: Align) -> list[list[Match]]:
    """Give each recording a match for each train, and then one for each scan that none is.

    ``other_lengths`` has the numbers of volumes of the session's images that are no runs.
    """
    explainer = _Explainer(pairing, other_lengths, align)
    return [list(explainer.matches(trains, named)) for trains, named in pairing.recordings]


class _Explainer:
    """A session's pairs, from which each recording takes its matches."""

    def __init__(self, pairing: Pairing, other_lengths: frozenset[int], align: Align) -> None:
        self._pairing, self._other_lengths = pairing, other_lengths
        self._scan_of = {pair.train: pair.scan for pair in pairing.pairs}
        self._taken = set(self._scan_of.values())
        self._timed = {
            pair
            for pair, basis in pairing.pairs.items()
            if pair.scan in pairing.timed and basis is not Basis.LENGTH_AGAINST_CLOCK
        }
        self._could_lose_discards = could_lose_discards(pairing.trains, align)
        self._fits_of_left_over: dict[int, dict[int, Fit]] = {}
        for pair, fit in pairing.fits.items():
            if pair.train not in self._scan_of:
                self._fits_of_left_over.setdefault(pair.train, {})[pair.scan] = fit

    def matches(self, trains: range, named: set[int]) -> Iterator[Match]:
        """Yield those of a recording, given its trains and the scans that its name allows."""
        free = named - self._taken
        likely_trains: dict[int, list[int]] = {}
        for train in trains:
            if train in self._scan_of:
                is_named = len(named) == 1 < len(self._pairing.scans)
                yield self._paired(Pair(train, self._scan_of[train]), is_named)
                continue
            fits = self._fits_of_left_over.get(train, {})
            likely = [
                scan for scan, fit in fits.items() if scan in free and fit.grade >= Grade.NEAR
            ]
            for scan in likely:
                likely_trains.setdefault(scan, []).append(train)
            yield self._left_over(self._pairing.trains[train], fits, likely)
        for scan in sorted(free):
            objection = self._pairing.objections.get(scan) or _why_left_over(
                self._pairing, scan, likely_trains.get(scan, [])
            )
            yield Match(None, self._pairing.scans[scan], objection)

    def _paired(self, pair: Pair, is_named: bool) -> Match:
        train, scan = self._pairing.trains[pair.train], self._pairing.scans[pair.scan]
        fit, basis = self._pairing.fits[pair], self._pairing.pairs[pair]
        if objection := self._pairing.objections.get(pair.scan) or fit.objection:
            return Match(train, scan, objection)
        assumed = remarks_on_discards(fit, could_lose_them=self._could_lose_discards)
        return Match(
            train,
            scan,
            zero=fit.zero,
            basis=basis,
            remarks=(*assumed, *_remarks(train, fit, basis)),
            interval=fit.interval,
            is_proven=is_named or (pair in self._timed and len(self._timed) > 1),
        )

    def _left_over(self, train: Train, fits: dict[int, Fit], likely: list[int]) -> Match:
        alike = tuple(self._pairing.scans[scan] for scan in likely)
        if alike:
            finding = Finding(Kind.COULD_BE, names=tuple(scan.label for scan in alike))
        elif any(map(self._could_be_a_run, fits.values())):
            finding = Finding(Kind.NO_SCAN)
        else:
            finding = Finding(Kind.LIKE_NO_RUN)
        is_whole = any(fits[scan].grade is Grade.EXACT for scan in likely)
        return Match(train, None, finding, alike=alike, is_whole=is_whole)

    def _could_be_a_run(self, fit: Fit) -> bool:
        if fit.n_volumes in self._other_lengths:
            return False
        if not fit.n_volumes:  # no pulses were counted
            return fit.grade >= Grade.NEAR
        n_of_run = fit.n_volumes - fit.surplus
        return fit.n_volumes >= min(_FEWEST_VOLUMES, _SMALLEST_SHARE * n_of_run)


def _why_left_over(pairing: Pairing, scan: int, trains: Sequence[int]) -> Finding:
    if pairing.scans[scan].image.problem:
        return Finding(Kind.UNREADABLE)
    if not trains:
        return Finding(Kind.NO_TRAIN)
    alike = (pairing.trains[train] for train in trains)
    starts = tuple(train.acquisition.in_recording(train.start) for train in alike)
    has_time = scan in pairing.timed
    return Finding(Kind.TIMES_DO_NOT_CONFIRM if has_time else Kind.NOTHING_TELLS, seconds=starts)


def _remarks(train: Train, fit: Fit, basis: Basis) -> Iterator[Finding]:
    if basis is Basis.LENGTH_AGAINST_CLOCK:
        yield Finding(Kind.TIMES_DISAGREE)
    yield from fit.remarks
    row = train.row()
    if row["missing"]:
        yield Finding(Kind.MISSING_PULSES, seconds=tuple(row["missing"]))
    if row["extra"]:
        yield Finding(Kind.EXTRA_PULSES, seconds=tuple(row["extra"]))
