"""When the recorder ran: several files on one clock, and whether that was on the scans' day."""

import itertools
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple

from ..bids.scan_times import ClockTime
from ..bids.scans import TIME_TOLERANCE, Scan
from ..recording.acquisitions import Acquisition
from .findings import Finding, Kind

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


_HOUR = timedelta(hours=1)
# How far the world's clocks are from UTC, and half an hour for clocks that are wrong.
_MOST_AHEAD, _MOST_BEHIND = 14.5 * _HOUR, 12.5 * _HOUR
# Across midnight, a clock that missed the change to summer time shows another date.
_SAME_NIGHT = 2 * _HOUR
_REAL_YEARS = range(1990, 2100)


def other_day(
    placed: Iterable[tuple[Scan, Acquisition, float]], zone: tzinfo | None
) -> Finding | None:
    """Find a scan whose date is not that of its time zero, which is given with its acquisition."""
    for scan, acquisition, zero in placed:
        if acquisition.date is None or is_anonymized(acquisition.date):
            continue
        recorded = acquisition.date + timedelta(seconds=zero - acquisition.start)
        if zone and recorded.tzinfo:
            recorded = recorded.astimezone(zone)
        dates = [moment for time in scan.times.values() if (moment := _real_date(time))]
        if dates and not any(_agree(recorded, one, bool(zone)) for one in dates):
            days = (f"{moment:%Y-%m-%d %H:%M %Z}".strip() for moment in (recorded, dates[0]))
            return Finding(Kind.OTHER_DAY, names=(scan.label, *days))
    return None


def is_anonymized(day: date) -> bool:
    """Tell whether a date is plainly not the true one."""
    return day.year not in _REAL_YEARS or (day.month, day.day) == (1, 1)


def _real_date(time: ClockTime) -> datetime | None:
    if not time.day or is_anonymized(date.fromordinal(time.day)):
        return None
    moment = datetime.fromordinal(time.day) + timedelta(seconds=time.seconds)
    if time.zone is None or abs(timedelta(seconds=time.zone)) > _MOST_AHEAD:
        return moment
    return moment.replace(tzinfo=timezone(timedelta(seconds=time.zone)))


def _agree(recorded: datetime, scanned: datetime, is_zone_known: bool) -> bool:
    if recorded.tzinfo and scanned.tzinfo:
        recorded = recorded.astimezone(scanned.tzinfo)
    elif recorded.tzinfo and not is_zone_known:
        ahead = scanned.replace(tzinfo=UTC) - recorded
        return -_MOST_BEHIND <= ahead <= _MOST_AHEAD
    apart = abs(recorded.replace(tzinfo=None) - scanned.replace(tzinfo=None))
    return apart <= _SAME_NIGHT or (recorded.date() == scanned.date() and apart <= _MOST_AHEAD)


class Clock(NamedTuple):
    """Acquisitions between which every pause is known, so that one clock runs through them."""

    # When the recorder was running, on that clock.
    recorded: list[tuple[float, float]]
    # For each of their trains, what puts its times on that clock.
    shifts: dict[int, float]


def clocks_of(acquisitions: Iterable[tuple[Acquisition, Iterable[int]]]) -> list[Clock]:
    """Group acquisitions, each given with its trains' numbers, between their unknown pauses."""
    clocks: list[Clock] = []
    paused = 0.0
    for acquisition, trains in acquisitions:
        # A clock that went back tells no pause.
        if not clocks or acquisition.pause is None or acquisition.pause < -TIME_TOLERANCE / 2:
            clocks.append(Clock([], {}))
        else:
            paused += acquisition.pause
        shift = acquisition.origin + paused
        clocks[-1].recorded.append((acquisition.start + shift, acquisition.stop + shift))
        clocks[-1].shifts.update(dict.fromkeys(trains, shift))
    return clocks
