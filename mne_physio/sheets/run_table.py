"""The table in which a user states which stretch is which run, as people type it."""

import contextlib
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from .._delimited import Row
from .._options import StrPath
from .cells import read_sheet
from .file_column import FileColumn
from .messages import warn
from .run_columns import TIMES, Column, are_run_columns, spare_columns
from .run_doubts import warn_of_unused_parts
from .run_sheet import EMPTY, RunSheet
from .typed_times import decimal_marks_shown, time_of_day

_SUMMARY = re.compile(
    r"(grand |sub)?(totale?s?|totaal|sum|summe|somme|suma|gesamt|ergebnis|mean|average|итого|"
    r"合[计計]|总计|總計|합계):?",
    re.IGNORECASE,
)


class StatedRun(NamedTuple):
    """A row. Times are seconds on the recording's time axis."""

    # The table's name and the row's number, for messages.
    where: str
    run: str
    zero: float | None
    start: float | None
    stop: float | None
    file: str
    # The seconds since midnight, if its beginning could be a time of day.
    time_of_day: float | None

    @property
    def has_placeholder(self) -> bool:
        """Whether its label is one that programs write for an empty cell. People use those too."""
        return self.run.lower() in EMPTY

    @property
    def time_zero(self) -> float:
        """Its zero or, without one, its start."""
        return self.begins if self.zero is None else self.zero

    @property
    def begins(self) -> float:
        """The earlier of its start and its time zero."""
        return min(time for time in (self.start, self.zero) if time is not None)


class Reading(NamedTuple):
    """One way to understand a table's rows."""

    rows: tuple[StatedRun, ...]
    # Where a mark could be a decimal one or one of thousands: the rows by the less likely meaning,
    # and the first cell that it changes. Only a recording can tell more.
    other_rows: tuple[StatedRun, ...] = ()
    doubtful_cell: str = ""
    # The columns that it takes for remarks, although their names are synonyms of ours.
    left_out: tuple[str, ...] = ()

    def only(self, places: Sequence[int]) -> "Reading":
        """Keep these rows."""
        others = tuple(self.other_rows[place] for place in places) if self.other_rows else ()
        return self._replace(rows=tuple(self.rows[place] for place in places), other_rows=others)


class OwnRuns(NamedTuple):
    """An input's rows of a table of runs, or the reason why it has none."""

    table: "RunTable | None"
    doubts: tuple[str, ...] = ()
    error: str = ""


class RunTable(NamedTuple):
    """A table's rows."""

    path: Path
    # The first is the one to use. The others are for a recording that it does not fit.
    readings: tuple[Reading, ...]
    # Whether it began as a table that ``mne-physio runs`` printed.
    is_printed: bool
    # The name of its column of files, if that is a synonym.
    spare_file_column: str

    @property
    def rows(self) -> tuple[StatedRun, ...]:
        """The rows, as they are most likely meant."""
        return self.readings[0].rows

    def by_input(self, inputs: Sequence[Path], others: Sequence[Path]) -> dict[Path, OwnRuns]:
        """Give each input its own rows, and warn of rows for none. ``others`` need no rows."""
        column = FileColumn(self.path, self.rows, inputs)
        if self.spare_file_column and not column.is_about_any and not self._names_such_as(inputs):
            warn(
                f"{self.path}: the column {self.spare_file_column} names no input, and is left out."
            )
            return dict.fromkeys(inputs, OwnRuns(self))
        column.warn_of_rows_without_file(others)
        unnamed = [place for place, row in enumerate(self.rows) if not row.file]
        if 0 < len(unnamed) < len(self.rows):
            warn(
                f"{self.rows[unnamed[0]].where}: it names no file, although other rows do, so it "
                "is used for every input. Fill in the column file."
            )
        return {path: self._own(path, column, unnamed) for path in inputs}

    def _names_such_as(self, inputs: Sequence[Path]) -> bool:
        """Tell whether the rows are about other recordings, and not about such files as stimuli."""
        extensions = {path.suffix.lower() for path in inputs}
        return any(row.file and Path(row.file).suffix.lower() in extensions for row in self.rows)

    def _own(self, path: Path, column: FileColumn, unnamed: list[int]) -> OwnRuns:
        own = column.own_rows(path)
        places = sorted([*own.places, *unnamed])
        if own.error or not places:
            error = f"No row of the table of runs has {path.name} in the column file."
            return OwnRuns(None, error=own.error or error)
        table = self._replace(readings=tuple(reading.only(places) for reading in self.readings))
        return OwnRuns(table, (own.doubt,) if own.doubt else ())


def read_run_table(path: StrPath) -> RunTable:
    """Read the rows that name a run, or raise with the number of the row that is wrong."""
    path = Path(path)
    table = RunSheet(path, read_sheet(path, are_run_columns, "run, and zero or start"))
    rows = _without_summaries(table, [row for row in table.sheet.rows if table.names_run(row)])
    if not rows:
        raise ValueError(f"{path}: no row names a run.")
    table, rows, first = _first_reading(table, rows)
    warn_of_unused_parts(table, rows, [(run.begins, run.stop) for run in first.rows])
    readings = [first]
    for left_out in _choices_of_spare_times(table):
        with contextlib.suppress(ValueError):
            reading = _with_marks_settled(table.without(left_out), rows)
            readings.append(reading._replace(left_out=tuple(column.name for column in left_out)))
    files = [column.name for column in spare_columns(table.columns) if column.meaning == "file"]
    return RunTable(path, tuple(readings), table.is_printed, "".join(files))


def _choices_of_spare_times(table: RunSheet) -> Iterator[tuple[Column, ...]]:
    """Yield each set of columns of times that could be remarks, the smallest first."""
    spare = [column for column in spare_columns(table.columns) if column.meaning in TIMES]
    for count in range(1, len(spare) + 1):
        yield from itertools.combinations(spare, count)


def _first_reading(table: RunSheet, rows: list[Row]) -> tuple[RunSheet, list[Row], Reading]:
    """Read the rows with all the columns or, if that fails, without those that may be remarks."""
    try:
        return table, rows, _with_marks_settled(table, rows)
    except ValueError as error:
        for left_out in _choices_of_spare_times(table):
            plainer = table.without(left_out)
            with contextlib.suppress(ValueError):
                if kept := [row for row in rows if plainer.names_run(row)]:
                    reading = _with_marks_settled(plainer, kept)
                    warn(left_out_message(error, [column.name for column in left_out]))
                    return plainer, kept, reading
        raise


def left_out_message(cause: ValueError, columns: Sequence[str]) -> str:
    """Say why columns are not used."""
    return (
        f"{cause} So what stands under {' and '.join(columns)} is taken for remarks, and left out."
    )


def _without_summaries(table: RunSheet, rows: list[Row]) -> list[Row]:
    """Leave out rows such as ``Total``. A part may be called so too, so the numbers decide."""
    kept: list[Row] = []
    sums = dict.fromkeys(TIMES, 0.0)
    for row in rows:
        times = {m: time for m in TIMES if (time := table.seconds(row, m)) is not None}
        is_sum, is_mean = (
            len(kept) > 1
            and all(math.isclose(time * count, sums[m], rel_tol=1e-4) for m, time in times.items())
            for count in (1, len(kept))
        )
        has_word, label = _SUMMARY.fullmatch(table.label(row)), table.label(row)
        if has_word and (is_sum or is_mean or not times.keys() & {"zero", "start"}):
            warn(f"{table.where(row)}: {label!r} sums up the other rows, and is left out.")
            continue
        if has_word:
            warn(f"{table.where(row)}: {label!r} is taken for a run. If it is a sum, delete it.")
        kept.append(row)
        sums = {meaning: total + times.get(meaning, 0) for meaning, total in sums.items()}
    return kept


def _with_marks_settled(table: RunSheet, rows: list[Row]) -> Reading:
    """Read the rows with each decimal mark that the table allows."""
    cells = [(row, m, cell) for row in rows for m, cell in table.time_cells(row).items()]
    doubtful = [
        (row, cell)
        for row, meaning, cell in cells
        if table.seconds(row, meaning, ".") != table.seconds(row, meaning, ",")
    ]
    if not doubtful:
        return Reading(tuple(_stated_run(table, row, ".") for row in rows))
    row, cell = doubtful[0]
    as_decimal = "." if "." in cell else ","
    shown = {mark for *_, text in cells for mark in decimal_marks_shown(text)}
    if table.is_printed and as_decimal == ".":
        shown = {"."}
    marks = shown if len(shown) == 1 else [as_decimal, *set(".,") - {as_decimal}]

    possible, errors = [], []
    for mark in marks:
        try:
            possible.append(tuple(_stated_run(table, row, mark) for row in rows))
        except ValueError as error:
            errors.append(error)
    if not possible:
        raise errors[0]
    if len(possible) == 1:
        return Reading(possible[0])
    likelier, other = sorted(possible, key=_count_out_of_order)
    return Reading(likelier, other, f"{table.where(row)}: {cell!r}")


def _count_out_of_order(rows: Sequence[StatedRun]) -> int:
    return sum(a.file == b.file and a.begins > b.begins for a, b in itertools.pairwise(rows))


def _stated_run(table: RunSheet, row: Row, decimal_mark: str) -> StatedRun:
    where, label, times = table.where(row), table.label(row), {}
    for meaning, cell in table.time_cells(row).items():
        if (seconds := table.seconds(row, meaning, decimal_mark)) is None:
            raise ValueError(f"{where}: {meaning}: {cell!r} is no time, such as 90, 90 s or 1:30.")
        times[meaning] = round(seconds, 9)
    beginnings = [times[meaning] for meaning in ("start", "zero") if meaning in times]
    if not beginnings:
        raise ValueError(f"{where}: {label} has neither zero nor start.")
    stop = times.get("stop")
    if stop is None and "duration" in times:
        stop = round(beginnings[0] + times["duration"], 9)
    if stop is not None and stop <= max(beginnings):
        raise ValueError(
            f"{where}: stop must come after start and zero, but {stop:g} s is not later than "
            f"{max(beginnings):g} s. A number without a unit is read as seconds."
        )
    file = table.cell(row, "file").removeprefix("'")
    clock = time_of_day(table.cell(row, "start") or table.cell(row, "zero"))
    return StatedRun(where, label, times.get("zero"), times.get("start"), stop, file, clock)
