"""Whether a recording was made on the day of its scans."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo

from ..bids.scan_times import ClockTime
from ..bids.scans import Scan
from ..recording.acquisitions import Acquisition
from .findings import Finding, Kind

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
