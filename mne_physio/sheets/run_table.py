"""The table in which a user states which stretch is which run, as people type it."""

import contextlib
import itertools
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .._delimited import Row
from .._options import StrPath
from .cells import read_sheet
from .file_column import FileColumn, no_row_message
from .messages import warn
from .run_columns import TIMES, Column, are_run_columns
from .run_doubts import warn_of_unused_parts
from .run_owners import UnusedColumn, check_owners
from .run_remarks import left_out_message, spare_start, without_remarks
from .run_rows import StatedRun, stated_run
from .run_sheet import RunSheet
from .typed_times import decimal_marks_shown

_SUMMARY = re.compile(
    r"(grand |sub)?(totale?s?|totaal|sum|summe|somme|suma|gesamt|ergebnis|mean|average|итого|"
    r"合[计計]|总计|總計|합계):?",
    re.IGNORECASE,
)


class Reading(NamedTuple):
    """One way to understand a table's rows."""

    rows: tuple[StatedRun, ...]
    # Where a mark could be a decimal one or one of thousands: the rows by the less likely meaning,
    # and the first cell that it changes. Only a recording can tell more.
    other_rows: tuple[StatedRun, ...] = ()
    doubtful_cell: str = ""
    # The column of starts, if it takes that for remarks.
    left_out: Column | None = None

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
    # The first is the one to use. A second is for a recording that it does not fit.
    readings: tuple[Reading, ...]
    # Whether it began as a table that ``mne-physio runs`` printed.
    is_printed: bool
    # The name of its column of files, if that is a synonym.
    file_synonym: str
    unused: tuple[UnusedColumn, ...]

    @property
    def rows(self) -> tuple[StatedRun, ...]:
        """The rows, as they are most likely meant."""
        return self.readings[0].rows

    def by_input(self, inputs: Sequence[Path], others: Sequence[Path]) -> dict[Path, OwnRuns]:
        """Give each input its own rows, and warn of rows for none. ``others`` need no rows."""
        if not any(row.file for row in self.rows):
            try:
                check_owners(self.path, self.rows, self.unused, inputs)
            except ValueError as error:
                return dict.fromkeys(inputs, OwnRuns(None, error=str(error)))
        column = FileColumn(self.path, self.rows, inputs)
        column.warn_of_rows_without_file(others)
        unnamed = [place for place, row in enumerate(self.rows) if not row.file]
        if 0 < len(unnamed) < len(self.rows):
            warn(
                f"{self.rows[unnamed[0]].where}: it names no file, although other rows do, so it "
                "is used for every input. Fill in the column file."
            )
        return {path: self._own(path, column, unnamed) for path in inputs}

    def _own(self, path: Path, column: FileColumn, unnamed: list[int]) -> OwnRuns:
        own = column.own_rows(path)
        places = sorted([*own.places, *unnamed])
        if own.error or not places:
            error = no_row_message(self.path, path)
            if self.file_synonym and not column.is_about_any:
                error += f" If the column {self.file_synonym} lists no recordings, rename it."
            return OwnRuns(None, error=own.error or error)
        readings = tuple(reading.only(places) for reading in self.readings)
        table = self._replace(readings=readings, unused=())
        return OwnRuns(table, (own.doubt,) if own.doubt else ())


def read_run_table(path: StrPath) -> RunTable:
    """Read the rows that name a run, or raise with the number of the row that is wrong."""
    path = Path(path)
    sheet = read_sheet(path, are_run_columns, "run, and zero or start")
    table = without_remarks(RunSheet(path, sheet))
    rows = _without_summaries(table, [row for row in table.sheet.rows if table.names_run(row)])
    if not rows:
        raise ValueError(f"{path}: no row names a run.")
    readings = _readings(table, rows)
    if readings[0].left_out:
        table = table.without(readings[0].left_out)
    warn_of_unused_parts(table, rows, [(run.begins, run.stop) for run in readings[0].rows])
    files = table.columns.get("file")
    unused = tuple(
        UnusedColumn(name, tuple(row.cells[place].removeprefix("'") for row in rows))
        for place, name in table.unused_columns().items()
    )
    file_synonym = files.name if files and files.is_synonym else ""
    return RunTable(path, readings, table.is_printed, file_synonym, unused)


def _readings(table: RunSheet, rows: list[Row]) -> tuple[Reading, ...]:
    """Read the rows, and again without their starts if those could be remarks."""
    spare, second = spare_start(table, rows), None
    if spare:
        with contextlib.suppress(ValueError):
            second = _with_marks_settled(table.without(spare), rows)._replace(left_out=spare)
    try:
        first = _with_marks_settled(table, rows)
    except ValueError as error:
        if not spare or not second:
            raise
        warn(left_out_message(error, spare))
        return (second,)
    return (first, second) if second else (first,)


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
        return Reading(tuple(stated_run(table, row, ".") for row in rows))
    row, cell = doubtful[0]
    as_decimal = "." if "." in cell else ","
    shown = {mark for *_, text in cells for mark in decimal_marks_shown(text)}
    if table.is_printed and as_decimal == ".":
        shown = {"."}
    marks = shown if len(shown) == 1 else [as_decimal, *set(".,") - {as_decimal}]

    possible, errors = [], []
    for mark in marks:
        try:
            possible.append(tuple(stated_run(table, row, mark) for row in rows))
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
