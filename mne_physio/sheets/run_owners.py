"""Signs that a table of runs without a column ``file`` has the rows of several recordings.

Such a table is used whole for every input, so each person would get everyone's rows.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .file_column import naming_inputs
from .messages import warn
from .run_rows import StatedRun

_OF_PEOPLE = re.compile(r"(subject|participant|recording)[\W_]*(id)?", re.IGNORECASE)
_NUMBER = re.compile(r"[\d.,]+")
_CURE = "If the rows are about several recordings, name each one's file in a column called file."


class UnusedColumn(NamedTuple):
    """A column that is not read, with a cell for each row that names a run."""

    name: str
    cells: tuple[str, ...]


def check_owners(
    table: Path,
    rows: Sequence[StatedRun],
    columns: Sequence[UnusedColumn],
    inputs: Sequence[Path],
) -> None:
    """Refuse a column that shows whose each row is, and warn of one that may."""
    doubts = []
    for column in columns:
        values = [cell for cell in dict.fromkeys(column.cells) if cell]
        words = [value for value in values if not _NUMBER.fullmatch(value)]
        named = naming_inputs(table, words, inputs)
        if named and (len(values) > 1 or len(inputs) > 1):
            raise ValueError(
                f"{rows[column.cells.index(named[0])].where}: {named[0]} under {column.name} names "
                f"an input, but every row would be used for every input. {_CURE}"
            )
        if _OF_PEOPLE.fullmatch(column.name) and len(values) > 1:
            message = (
                f"{table}: the column {column.name} has several values, such as {values[0]} and "
                f"{values[1]}, but it does not choose a recording's rows. {_CURE}"
            )
            if len(inputs) > 1:
                raise ValueError(f"{message} If they are not, give that column another name.")
            doubts.append(message)
    if doubts:
        warn(doubts[0])
    else:
        _warn_of_overlapping_repeats(rows, columns)


def _warn_of_overlapping_repeats(
    rows: Sequence[StatedRun], columns: Sequence[UnusedColumn]
) -> None:
    """Report the first two rows of one label that overlap, and that such columns tell apart."""
    # By label, the place of the row that reaches furthest so far.
    furthest: dict[str, int] = {}
    for place in sorted(range(len(rows)), key=lambda place: rows[place].begins):
        row = rows[place]
        before = furthest.setdefault(row.run, place)
        reach = rows[before].stop or rows[before].begins
        overlaps = row.begins < reach or row.begins == rows[before].begins
        names = [one.name for one in columns if one.cells[place] != one.cells[before]]
        if overlaps and names:
            warn(
                f"{row.where}: it overlaps another row called {row.run}, from which it differs "
                f"under {' and '.join(names)}. Both are used for every input. {_CURE}"
            )
            return
        if (row.stop or row.begins) >= reach:
            furthest[row.run] = place
