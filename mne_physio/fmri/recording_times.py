"""Several recordings of one session on one clock, by the dates at which they began."""

import itertools
from collections.abc import Sequence
from datetime import datetime, timedelta

from ..recording.acquisitions import Acquisition

# A file's clock and its samples can disagree by this much.
_OVERLAP = timedelta(seconds=2)

Acquisitions = Sequence[Acquisition]


def _period(acquisitions: Acquisitions) -> tuple[datetime, datetime] | None:
    """Return when a recording began and ended, if it tells."""
    first, last = acquisitions[0], acquisitions[-1]
    if first.date is None or last.date is None:
        return None
    end = last.date + timedelta(seconds=last.stop - last.start)
    return (first.date, end) if first.date < end else None


def in_sequence(recordings: Sequence[Acquisitions]) -> list[list[int]]:
    """Group recordings that follow each other, each group in order. Any other is on its own."""
    periods = {place: period for place, one in enumerate(recordings) if (period := _period(one))}
    groups: list[list[int]] = []
    # A time without a zone cannot be compared with one that has it.
    for has_zone in (True, False):
        places = [place for place in periods if bool(periods[place][0].tzinfo) == has_zone]
        places.sort(key=periods.__getitem__)
        overlapping: set[int] = set()
        latest = places[0] if places else 0
        for place in places[1:]:
            if periods[place][0] < periods[latest][1] - _OVERLAP:
                overlapping |= {latest, place}
            if periods[place][1] > periods[latest][1]:
                latest = place
        groups.append([place for place in places if place not in overlapping])
    grouped = set(itertools.chain(*groups))
    return [*filter(None, groups), *([p] for p in range(len(recordings)) if p not in grouped)]


def as_appends(recordings: Sequence[Acquisitions]) -> list[Acquisition]:
    """Return the acquisitions of recordings in sequence as if one file held them all."""
    found = list(recordings[0])
    for earlier, later in itertools.pairwise(recordings):
        before, after = _period(earlier), _period(later)
        assert before and after
        origin = found[-1].origin + found[-1].stop
        moved = [one._replace(origin=origin + one.origin) for one in later]
        found += [moved[0]._replace(pause=(after[0] - before[1]).total_seconds()), *moved[1:]]
    return found
