"""Append markers, which begin an acquisition, and what their default labels tell.

A default label is a word in the program's language and a number. From revision 134 the local time
and the recorder follow: ``Segmento 2 mié. jun. 17 2026 18:57:19.045, MP36E0000000001``.
"""

import re
from datetime import UTC, datetime, timedelta, timezone
from typing import Any

from .marker_types import APPEND, DEFAULT
from .markers import Marker

# Only "Segment", "Segmento" and "分段" have been seen. The others are the same word elsewhere.
_WORDS = "Segment[o]?|Сегмент|セグメント|세그먼트|[片分区區节節]?段"
_TIME = r"(?<![\d:])(?P<hour>\d\d?):(?P<minute>\d\d):(?P<second>\d\d)"
_DEFAULT_LABEL = re.compile(
    rf"(?:{_WORDS}) ?\d+(?:,.*| .{{,40}}\d{{4}} \d\d:\d\d:\d\d.*)?"
    # Nobody types the milliseconds and the recorder, whatever the word.
    r"|\D{1,20}\d+ .{,40}\d{4} \d\d:\d\d:\d\d\.\d{3}, MP\d.*"
)
_STAMP = re.compile(rf"\D*\d+(?P<date>.{{,40}}?){_TIME}(?:\.\d+)?(?P<rest>.*)")
_RECORDER = re.compile(r", (?P<model>MP(?:[12]\d0|\d\d)R?) ?(?P<serial>.*)")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_ZONE_SECONDS = 900
_DAY_SECONDS = 86_400


def appends(markers: list[Marker]) -> list[Marker]:
    """Return the markers that begin an acquisition."""
    found, typed = [], False
    for marker in markers:
        typed = typed or marker.code == APPEND
        # Only the text tells in old files, and in the converted part of newer ones.
        by_text = not typed and marker.code in ("", DEFAULT)
        if marker.code == APPEND or (by_text and _DEFAULT_LABEL.fullmatch(marker.text.strip())):
            found.append(marker)
    return found


def append_annotations(marker: Marker, in_utc: bool) -> dict[str, Any]:
    """Return the date, UTC offset and recorder of an acquisition, as far as they are known."""
    found: dict[str, Any] = {}
    stamp = _STAMP.fullmatch(marker.text.strip()[:200])
    if marker.created_ms:
        date = _EPOCH + timedelta(milliseconds=marker.created_ms)
        found["rec_datetime"] = date if in_utc else date.replace(tzinfo=None)
        if in_utc and stamp and (offset := _utc_offset(date, stamp)):
            found["utc_offset"] = offset
    if stamp and (recorder := _RECORDER.fullmatch(stamp["rest"])):
        found |= {f"recorder_{key}": text for key, text in recorder.groupdict().items() if text}
    return found


def _utc_offset(date: datetime, stamp: re.Match[str]) -> str:
    """Compare the label's clock with UTC. Names of months differ, but the day is a number."""
    clock = int(stamp["hour"]) * 3600 + int(stamp["minute"]) * 60 + int(stamp["second"])
    ahead = (clock - (date - _EPOCH).total_seconds()) % _DAY_SECONDS
    zone = round(ahead / _ZONE_SECONDS) * _ZONE_SECONDS
    numbers = {int(number) for number in re.findall(r"\d+", stamp["date"])}
    # The label was typed or edited if its time is not that of any zone, or has half a day.
    if abs(ahead - zone) > 2 or not re.match(r",|$", stamp["rest"]):
        return ""
    for seconds in (zone, zone - _DAY_SECONDS):
        if -12 * 3600 <= seconds <= 14 * 3600:
            local = date.astimezone(timezone(timedelta(seconds=seconds)))
            if {local.day, local.year} <= numbers:
                return local.isoformat()[-6:]
    return ""
