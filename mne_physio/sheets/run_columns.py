"""Which column of a table of runs holds what, by the names that people give them."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from .messages import warn
from .typed_times import seconds_in

# Our own name comes first, and wins over the others.
_NAMES = {
    "run": "run|label|condition|trial type|name|task|block|phase|part|segment|period|event",
    "zero": "zero|t0",
    "start": "start|onset|begin|beginning|from|tmin|beginn|anfang|début|inicio|time",
    "stop": "stop|end|finish|until|to|tmax|ende|fin|offset",
    "duration": "duration|dur|length|dauer|durée|duración",
    "file": "file|filename",
    "note": "note",
}
_RANKS = {
    name: (meaning, rank)
    for meaning, names in _NAMES.items()
    for rank, name in enumerate(names.split("|"))
}
TIMES = ("zero", "start", "stop", "duration")
# Every other name could as well be that of a column of remarks.
_SURE_NAMES = ("run", "zero", "start", "stop", "file", "note")
_CLOCK_FORMAT = re.compile(r"(h+:)?m+:ss(\.\w+)?|min:se[ck]")
_FILLERS = ("time", "t", "in", "name", "label", "id", "number", "no")


class Column(NamedTuple):
    """A column that is understood."""

    place: int
    meaning: str
    # Among the names of its meaning.
    rank: int
    # The seconds that a number in it stands for, if the table says.
    unit: float | None
    name: str


def _understood(names: list[str]) -> list[Column]:
    found = []
    for place, name in enumerate(names):
        spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name[:100]).lower()  # as in StartTime
        words = re.findall(r"[^\W_]+", _CLOCK_FORMAT.sub("", spaced))
        unit = seconds_in(words[-1]) if len(words) > 1 else None
        words = words[:-1] if unit else words
        telling = [word for word in words if word not in _FILLERS] or words
        if known := _RANKS.get(" ".join(telling)):
            meaning, rank = known
            # "run" wins over "run name".
            found.append(Column(place, meaning, 2 * rank + (telling != words), unit, name))
    return found


def are_run_columns(names: list[str]) -> bool:
    """Tell whether a row names the columns that a table of runs needs."""
    meanings = {column.meaning for column in _understood(names)}
    return "run" in meanings and bool(meanings & {"zero", "start"})


def run_columns(path: Path, names: list[str]) -> dict[str, Column]:
    """Return the best column for each meaning that the table has."""
    chosen: dict[str, Column] = {}
    twice = []
    for column in sorted(_understood(names), key=lambda column: column.rank):
        best = chosen.setdefault(column.meaning, column)
        if best is not column and best.rank == column.rank:
            twice.append(best)
    # Without an onset, an offset is as likely a shift as an end.
    is_offset = "stop" in chosen and "offset" in chosen["stop"].name.lower()
    if is_offset and not ("start" in chosen and "onset" in chosen["start"].name.lower()):
        del chosen["stop"]
    # And beside a zero, a mere "time" is as likely that of the day.
    if "zero" in chosen and "start" in chosen and chosen["start"].rank >= 2 * _RANKS["time"][1]:
        del chosen["start"]
    for column in dict.fromkeys(one for one in twice if one in chosen.values()):
        if column not in spare_columns(chosen):
            raise ValueError(f"{path}: there are two columns {column.name}.")
        warn(f"{path}: there are two columns {column.name}, so neither is used.")
        del chosen[column.meaning]
    return chosen


def spare_columns(columns: Mapping[str, Column]) -> list[Column]:
    """List the columns that are known only by a synonym, and that the table can do without."""
    needed = ["run"]
    if "zero" not in columns:
        needed.append("start")
    elif "start" not in columns or columns["start"].name.lower() not in _SURE_NAMES:
        needed.append("zero")
    return [
        column
        for column in columns.values()
        if column.meaning not in needed and column.name.lower() not in _SURE_NAMES
    ]


def unit_in(cell: str) -> float | None:
    """Return the seconds in a unit that stands alone in a cell, such as ``(min)``."""
    return seconds_in(cell.lower().strip("()[]. "))


def is_unit(cell: str) -> bool:
    """Tell whether a cell such as ``min`` or ``mm:ss`` says how times are written."""
    return bool(unit_in(cell) or _CLOCK_FORMAT.fullmatch(cell.lower().strip("()[]")))
