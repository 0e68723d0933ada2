"""The times of day in sidecars and in ``_scans.tsv``, in the forms that converters write."""

import contextlib
import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

DAY = 86_400
_DATE = re.compile(r"(\d{4})-?(\d\d)-?(\d\d)[T ]?(?=\d\d?:|\d{6})")
_CLOCKS = (
    re.compile(r"(\d\d?):(\d\d?):(\d\d?(?:\.\d*)?)"),
    # DICOM's form, which loses its first zero if it is stored as a number.
    re.compile(r"(\d\d?)(\d\d)(\d\d(?:\.\d*)?)"),
)
_ZONE = re.compile(r"\s?(?:Z|UTC|(?P<sign>[-+])(?P<hours>\d\d):?(?P<minutes>\d\d)?)$")


class ClockTime(NamedTuple):
    """Seconds since midnight, and the day's number if there is a date."""

    seconds: float
    day: int | None
    # The seconds by which its zone is ahead of UTC, if it has one.
    zone: float | None = None

    def since(self, other: "ClockTime") -> float:
        """Return the seconds from another time, the short way round if the dates are equal."""
        difference = self.seconds - other.seconds
        if self.zone is not None and other.zone is not None:
            difference -= self.zone - other.zone
        if self.day and other.day and self.day != other.day:
            return difference + (self.day - other.day) * DAY
        return (difference + DAY / 2) % DAY - DAY / 2


def on_one_axis(times: Sequence[ClockTime]) -> list[float]:
    """Return the seconds from the first of a session's times to each."""
    has_zones = all(time.zone is not None for time in times)
    seconds = np.array([t.seconds - (t.zone or 0) if has_zones else t.seconds for t in times])
    days = [time.day for time in times if time.day]
    if len(days) == len(times) and len(set(days)) > 1:
        seconds += DAY * (np.array(days) - days[0])
    else:
        # One date may be an anonymized one, across midnight. The night is the longest gap.
        ordered = np.sort(seconds % DAY)
        earliest = ordered[np.diff(ordered, prepend=ordered[-1] - DAY).argmax()]
        seconds = (seconds - earliest) % DAY
    return list((seconds - seconds[0]).tolist())


def parse_time(value: object) -> ClockTime | None:
    """Read a time, with or without a date, colons and a zone. Anything else is None."""
    text, day, zone = str(value).strip(), None, None
    if zoned := _ZONE.search(text):
        text = text[: zoned.start()]
        zone = 3600 * int(zoned["hours"] or 0) + 60 * int(zoned["minutes"] or 0)
        zone = -zone if zoned["sign"] == "-" else zone
    if dated := _DATE.match(text):
        text = text[dated.end() :]
        with contextlib.suppress(ValueError):
            day = date(*map(int, dated.groups())).toordinal()
    for pattern in _CLOCKS:
        if match := pattern.fullmatch(text):
            hours, minutes, seconds = map(float, match.groups())
            if hours < 24 and minutes < 60 and seconds < 61:
                return ClockTime(3600 * hours + 60 * minutes + seconds, day, zone)
    return None
