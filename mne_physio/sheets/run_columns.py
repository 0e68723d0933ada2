"""Which column of a table of runs holds what, by the names that people give them."""

import re
from typing import NamedTuple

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
_HOURS_AND_MINUTES = re.compile(r"h+:m(m|in)?(?![:a-z])")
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
    # Whether the table says that its times end in seconds, as with "mm:ss".
    shows_seconds: bool

    @property
    def is_synonym(self) -> bool:
        """Whether it may have its name by chance."""
        return self.name.lower() not in _SURE_NAMES


def _understood(names: list[str]) -> list[Column]:
    columns = [column for place, name in enumerate(names) if (column := _column(place, name))]
    # Beside other times, a column such as "End (hh:mm)" most likely has the time of day.
    others = [column for column in columns if not _HOURS_AND_MINUTES.search(column.name.lower())]
    return others if any(column.meaning in ("zero", "start") for column in others) else columns


def _column(place: int, name: str) -> Column | None:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name[:100]).lower()  # as in StartTime
    text, n_formats = _CLOCK_FORMAT.subn("", spaced)
    words = re.findall(r"[^\W_]+", _HOURS_AND_MINUTES.sub("hours", text))
    unit = seconds_in(words[-1]) if len(words) > 1 else None
    words = words[:-1] if unit else words
    telling = [word for word in words if word not in _FILLERS] or words
    if not (known := _RANKS.get(" ".join(telling))):
        return None
    meaning, rank = known
    # "run" wins over "run name".
    return Column(place, meaning, 2 * rank + (telling != words), unit, name, bool(n_formats))


def are_run_columns(names: list[str]) -> bool:
    """Tell whether a row names the columns that a table of runs needs."""
    meanings = {column.meaning for column in _understood(names)}
    return "run" in meanings and bool(meanings & {"zero", "start"})


def run_columns(names: list[str]) -> dict[str, Column]:
    """Return the best column for each meaning that the table has."""
    chosen: dict[str, Column] = {}
    for column in sorted(_understood(names), key=lambda column: column.rank):
        chosen.setdefault(column.meaning, column)
    # Without an onset, an offset is as likely a shift as an end.
    is_offset = "stop" in chosen and "offset" in chosen["stop"].name.lower()
    if is_offset and not ("start" in chosen and "onset" in chosen["start"].name.lower()):
        del chosen["stop"]
    # And beside a zero, a mere "time" is as likely that of the day.
    if "zero" in chosen and "start" in chosen and chosen["start"].rank >= 2 * _RANKS["time"][1]:
        del chosen["start"]
    return chosen


def namesakes(column: Column, names: list[str]) -> list[Column]:
    """List a column, and any others that have just as good a claim to its meaning."""
    claim = column.meaning, column.rank
    return [other for other in _understood(names) if (other.meaning, other.rank) == claim]


def unit_in(cell: str) -> float | None:
    """Return the seconds in a unit that stands alone in a cell, such as ``(min)`` or ``hh:mm``."""
    text = cell.lower().strip("()[]. ")
    return seconds_in("hours" if _HOURS_AND_MINUTES.fullmatch(text) else text)


def is_clock_format(cell: str) -> bool:
    """Tell whether a cell is one such as ``mm:ss``."""
    return bool(_CLOCK_FORMAT.fullmatch(cell.lower().strip("()[]")))
