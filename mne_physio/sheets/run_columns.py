"""Which column of a table of runs holds what, by the names that people give them."""

import re
from pathlib import Path
from typing import NamedTuple

from .typed_times import seconds_in

# Our own name comes first, and wins over the others.
_NAMES = {
    "run": "run|label|condition|trial type|name|task|block|phase|part|segment|period|event",
    "zero": "zero|t0",
    "start": "start|onset|begin|beginning|from|tmin|beginn|anfang|début|inicio",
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
_CLOCK_FORMAT = re.compile(r"(h+:)?m+:ss(\.\w+)?|min:se[ck]")
_FILLERS = ("time", "t", "in", "name", "label", "id", "number", "no")


class Column(NamedTuple):
    """A column that is understood."""

    place: int
    meaning: str
    # Among the names of its meaning.
    rank: int
    # The seconds that a number in it stands for.
    unit: float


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
            found.append(Column(place, meaning, 2 * rank + (telling != words), unit or 1.0))
    return found


def are_run_columns(names: list[str]) -> bool:
    """Tell whether a row names the columns that a table of runs needs."""
    meanings = {column.meaning for column in _understood(names)}
    return "run" in meanings and bool(meanings & {"zero", "start"})


def run_columns(path: Path, names: list[str]) -> dict[str, Column]:
    """Return the best column for each meaning that the table has."""
    chosen: dict[str, Column] = {}
    for column in sorted(_understood(names), key=lambda column: column.rank):
        best = chosen.setdefault(column.meaning, column)
        if best is not column and best.rank == column.rank:
            raise ValueError(f"{path}: there are two columns {names[column.place]}.")
    # Without an onset, an offset is as likely a shift as an end.
    is_offset = "stop" in chosen and "offset" in names[chosen["stop"].place].lower()
    if is_offset and not ("start" in chosen and "onset" in names[chosen["start"].place].lower()):
        del chosen["stop"]
    return chosen
