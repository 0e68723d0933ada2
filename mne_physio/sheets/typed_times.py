"""Times as people type them: ``90``, ``90,5``, ``1:30``, ``1 min 30 s`` or ``1,290``."""

import contextlib
import math
import re

from .workbook import kind_of

HOUR = 3600.0
_UNITS = {
    "s|secs?|seconds?|sek|sekunden?": 1.0,
    "ms|msecs?|milliseconds?": 1e-3,
    "mins?|minutes?|minuten?": 60.0,
    "h|hrs?|hours?": HOUR,
}
_GROUPED = re.compile(r"-?[1-9]\d{,2}([., '\xa0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_CLOCK = re.compile(r"(?:(\d{1,3}):(?=[0-5]\d:))?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")
_WITH_UNIT = re.compile(r"(-?[\d.,' \xa0\u202f]{1,30}?)\s*([a-z]+)\.?\s*")


def seconds_in(unit: str) -> float | None:
    """Return how long a unit of time lasts."""
    return next((seconds for words, seconds in _UNITS.items() if re.fullmatch(words, unit)), None)


def parse_seconds(cell: str, unit: float, decimal_mark: str) -> float | None:
    """Return a cell's seconds, or None if it is no time.

    ``unit`` is that of its column. ``decimal_mark`` decides only for a number such as ``1,290``.
    """
    if kind_of(cell) == "number":
        return float(cell) * unit
    text = _plain(cell)
    if clock := _CLOCK.fullmatch(text):
        return _clock_seconds(clock, begins_with_hours=unit == HOUR)
    total = 0.0
    for digits, own_unit in _terms(text):
        if (number := _number(digits, decimal_mark)) is None:
            return None
        total += number * (own_unit or unit)
    return total


def time_of_day(cell: str) -> float | None:
    """Return the seconds since midnight, if a cell such as ``10:05`` could be a time of day."""
    clock = _CLOCK.fullmatch(_plain(cell))
    seconds = _clock_seconds(clock, begins_with_hours=True) if clock else math.inf
    return seconds if seconds < 24 * HOUR else None


def _clock_seconds(clock: re.Match[str], *, begins_with_hours: bool) -> float:
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
    if begins_with_hours and clock[1] is None:
        hours, minutes, seconds = minutes, seconds, 0.0
    return HOUR * hours + 60 * minutes + seconds


def units_shown(cell: str) -> list[float | None]:
    """Return the unit of each number in a cell, or None for a number that has none."""
    return [] if _CLOCK.fullmatch(_plain(cell)) else [unit for _, unit in _terms(_plain(cell))]


def decimal_marks_shown(cell: str) -> set[str]:
    """Return the decimal mark that a cell plainly uses, or that its groups of thousands imply."""
    if kind_of(cell) == "number":
        return set()
    marks = set()
    for digits, _ in _terms(_plain(cell)):
        grouped = _GROUPED.fullmatch(digits)
        if grouped and _has_lone_mark(digits):
            continue
        if grouped and grouped[1] in ".,":
            marks |= set(".,") - {grouped[1]}
        else:
            marks |= set(".,") & set(digits)
    return marks


def _plain(cell: str) -> str:
    return cell.removeprefix("'").replace("\u2212", "-").lower()


def _terms(text: str) -> list[tuple[str, float | None]]:
    """Split "1 min 30 s" into numbers with their units. Any other text is one number without."""
    found = list(_WITH_UNIT.finditer(text[:100]))
    terms = [(match[1], seconds_in(match[2])) for match in found]
    is_whole = "".join(match[0] for match in found) == text
    return terms if terms and is_whole and all(unit for _, unit in terms) else [(text, None)]


def _has_lone_mark(digits: str) -> bool:
    """Tell whether a number with a group of three digits could as well have three decimals."""
    return bool(re.fullmatch(r"-?\d+[.,]\d{3}", digits))


def _number(digits: str, decimal_mark: str) -> float | None:
    grouped = _GROUPED.fullmatch(digits)
    if grouped and not (_has_lone_mark(digits) and grouped[1] == decimal_mark):
        digits = digits.replace(grouped[1], "")
    with contextlib.suppress(ValueError):
        if math.isfinite(number := float(digits.replace(",", "."))) and "_" not in digits:
            return number
    return None
