"""The lines of a text export that describe its graph.

In order: the graph's name, two dates, ``0.5 msec/sample``, ``4 channels``, and a name and a unit
for each channel. The words may be translated or lost, so it is their order that counts.
"""

import contextlib
import csv
import re
from dataclasses import dataclass, field
from datetime import datetime

from ..._bytes.source import Source
from ..._errors import warn
from ..._text.table.head import Head, quoted
from ..._text.table.layout import PADDING, cells
from ..._text.units import DIMENSIONLESS, known_unit
from .time_units import seconds_in

_INTERVAL = re.compile(r"""(\d*[.,]?\d+(?:e[-+]?\d+)?)\W*?(\w+) ?/ ?([^\s,;|"]*)""", re.IGNORECASE)
_N_CHANNELS = re.compile(r"""(\d{1,4})(?!e[-+]?\d)[ \t]*[^\d\s.,;|"/:+-][^\d\t,;|"]*""", re.I)
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d(?:[.,]\d+)?)")
_LINES_ABOVE_INTERVAL = 20
# What the program writes where it knows no date.
_NO_DATE_YEAR = 1970


@dataclass
class Preamble:
    """What those lines say. Names and units are empty if they do not say."""

    names: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    interval: float | None = None
    annotations: dict[str, object] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)


def _interval_in(line: str) -> tuple[float, str] | None:
    """Return the seconds between samples that a line states, and any note beside them."""
    if not (match := _INTERVAL.match(line[:200])):
        return None
    value, note = float(match[1].replace(",", ".")), line[match.end() :].strip(PADDING)
    if unit := seconds_in(match[2]):
        return value * unit, note
    if value and (unit := seconds_in(match[3])):  # as in "200 samples/sec"
        return unit / value, note
    return None


def stated_interval(head: Head) -> float | None:
    """Return the seconds between samples, if one of the first lines states them."""
    lines = (head.bare(index) for index in range(min(len(head), _LINES_ABOVE_INTERVAL)))
    return next((stated[0] for line in lines if (stated := _interval_in(line))), None)


def stated_channels(head: Head) -> tuple[int, int] | None:
    """Return the line and the number of the channel count, which follows the interval's line."""
    for index in range(min(len(head) - 1, _LINES_ABOVE_INTERVAL)):
        if _interval_in(head.bare(index)):
            following = head.next_filled(index + 1)
            if count := _N_CHANNELS.match(head.bare(following)):
                return following, int(count[1])
    return None


def read_preamble(
    source: Source, head: Head, stop: int, n_channels: int, separator: str
) -> Preamble:
    """Read the lines before ``stop``, and keep what is not understood in ``unused``."""
    found = Preamble()
    first_name, described = _find_names(source, head, stop, n_channels, separator)
    # Only a spreadsheet ends such a line with a separator, and it is there that people add notes.
    is_padded = any(head[index].endswith(",") for index in head.filled(0, stop))
    for name_line, unit_line in zip(described[::2], described[1::2], strict=True):
        name, name_note = _name_and_note(name_line, separator, is_padded)
        unit, *unit_notes = _texts_in(unit_line, separator)
        found.names.append(name)
        found.units.append(unit)
        found.unused += filter(None, [name_note, *unit_notes])
    if lost := [unit for unit in found.units if re.search(r"[?\ufffd]", unit)]:
        warn(
            f"{source.path}: characters are lost from the units {quoted(lost)}, so those channels "
            "have no unit. Correct them in the file."
        )

    above = [head.bare(index) for index in head.filled(0, first_name)]
    if described and above and not _interval_in(above[-1]):
        _use_count(above, n_channels, found)
    _use_interval(above, found)
    if described or found.interval is not None:
        _use_dates_and_title(above, found)
    else:
        found.unused += above
    return found


def _find_names(
    source: Source, head: Head, stop: int, n_channels: int, separator: str
) -> tuple[int, list[str]]:
    """Return the line at which the names and units begin, and their lines, if there are any."""
    if stated := stated_channels(head):
        first = stated[0] + 1
        if described := _two_lines_a_channel(head, first, stop, n_channels):
            return first, described
        problem = f"it has {stop - first} lines for the names and units of {n_channels} channels"
        raise source.error("header", 0, problem, "Each channel needs one line for either.")

    # One of the two lines that come before the names is enough to find them.
    filled, beginnings = head.filled(0, stop), []
    for index in filled:
        if _interval_in(head.bare(index)):
            beginnings += [head.next_filled(index + 1) + 1, index + 1]
        elif _numbers_in(head.bare(index))[:1] == [n_channels]:
            beginnings.append(index + 1)
    for first in beginnings:
        if described := _two_lines_a_channel(head, first, stop, n_channels):
            return first, described

    # Without either, the units themselves must show it.
    last = filled[-2 * n_channels :]
    units = (_texts_in(head[index], separator)[0] for index in last[1::2])
    n_known = sum(known_unit(unit) != DIMENSIONLESS for unit in units)
    if len(last) == 2 * n_channels and 2 * n_known > n_channels:
        return last[0], [head[index] for index in last]
    return stop, []


def _two_lines_a_channel(head: Head, first: int, stop: int, n_channels: int) -> list[str]:
    """Tell blank lines that were added from those that stand for an empty name or unit."""
    lines = [head[index] if head.bare(index) else "" for index in range(first, stop)]
    candidates = [lines, list(filter(None, lines))]
    if not any(lines[::2]):
        candidates.append(lines[1::2])
    if not any(lines[2 * n_channels :]):
        candidates.append(lines[: 2 * n_channels])
    return next((found for found in candidates if len(found) == 2 * n_channels), [])


def _numbers_in(line: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d{1,9}", line)]


def _texts_in(line: str, separator: str) -> list[str]:
    """Return a line's first cell, and any others that are filled."""
    first, *others = cells(line, "\t" if separator == " " else separator) or [""]
    return [first, *filter(None, others)]


def _name_and_note(line: str, separator: str, is_padded: bool) -> tuple[str, str]:
    """Split a note off a name. A name has commas too, but those are followed by a space."""
    separator = "\t" if separator == " " else separator
    if line.lstrip().startswith('"'):
        pieces = next(csv.reader([line.lstrip()], delimiter=separator))
    elif separator == "," and not is_padded:
        return line.strip(" \t\xa0"), ""
    else:
        pieces = line.strip(" \t\xa0").split(separator)
    name, *others = pieces
    while others and others[0].startswith(" ") and others[0].strip():
        name += "," + others.pop(0)
    return name.strip(" \xa0"), " ".join(others).strip(PADDING)


def _use_count(above: list[str], n_channels: int, found: Preamble) -> None:
    """Take the number of channels off the end of these lines."""
    line = above.pop()
    count = _N_CHANNELS.match(line)
    if count and int(count[1]) == n_channels:
        found.unused += filter(None, [line[count.end() :].strip(PADDING)])
    elif _numbers_in(line) != [n_channels]:
        found.unused.append(line)


def _use_interval(above: list[str], found: Preamble) -> None:
    """Take the sample interval out of these lines."""
    for index, line in reversed(list(enumerate(above))):
        if stated := _interval_in(line):
            found.interval, note = stated
            found.unused += filter(None, [note, *above[index + 1 :]])
            del above[index:]
            return


def _use_dates_and_title(above: list[str], found: Preamble) -> None:
    """Take the start of the recording and the graph's name from the first lines."""
    dated = [match for line in above if (match := _DATE.search(line))]
    others = [line for line in above if not _DATE.search(line)]
    # The name comes right before the dates.
    before = above[: above.index(dated[0].string)] if dated else others
    if found.interval is None and not dated:
        before = before[:-1]  # that line stands where the interval should
    if before:
        found.annotations["graph_name"] = before[-1]
        others.remove(before[-1])
    found.unused += others
    found.unused += filter(None, (match.string[match.end() :].strip(PADDING) for match in dated))
    found.unused += [match.string for match in dated[:-2]]
    if not dated:
        return
    # The first of two dates is when the graph was made.
    is_start = len(dated) > 1 or dated[0].string.lower().startswith("recording")
    with contextlib.suppress(ValueError):
        if is_start:
            start = datetime.fromisoformat("T".join(dated[-1].groups()))
            if start.year > _NO_DATE_YEAR:
                found.annotations["rec_datetime"] = start
            return
    found.unused.append(dated[-1].string)
