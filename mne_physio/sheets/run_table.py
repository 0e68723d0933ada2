"""The table in which a user states which stretch is which run, as people type it."""

import bisect
import itertools
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .._delimited import Row, Sheet
from .._options import StrPath
from .cells import read_sheet
from .file_column import FileColumn
from .messages import warn
from .run_columns import TIMES, Column, are_run_columns, run_columns
from .typed_times import decimal_marks_shown, parse_seconds

# How a note begins if its row is not placed. Users' saved tables have it.
NOT_MATCHED = "not matched"


_EMPTY = ("", "n/a", "na", "nan", "none", "-")
# What ``mne-physio runs`` prints beside the columns that are read.
_PRINTED = ("pulses", "interval", "missing", "extra")
_SUMMARY = re.compile(
    r"(grand |sub)?(totale?s?|totaal|sum|summe|somme|suma|gesamt|ergebnis|mean|average|итого|"
    r"合[计計]|总计|總計|합계):?",
    re.IGNORECASE,
)
_OTHER_UNIT = re.compile(r"\b(minute[ns]?|min|ms|milliseconds?|samples|volumes|TRs)\b", re.I)
_SAME_SECONDS = 0.001


class StatedRun(NamedTuple):
    """A row. Times are seconds on the recording's time axis."""

    # The table's name and the row's number, for messages.
    where: str
    run: str
    zero: float | None
    start: float | None
    stop: float | None
    file: str

    @property
    def has_placeholder(self) -> bool:
        """Whether its label is one that programs write for an empty cell. People use those too."""
        return self.run.lower() in _EMPTY

    @property
    def time_zero(self) -> float:
        """Its zero or, without one, its start."""
        return self.begins if self.zero is None else self.zero

    @property
    def begins(self) -> float:
        """The earlier of its start and its time zero."""
        return min(time for time in (self.start, self.zero) if time is not None)


class RunTable(NamedTuple):
    """A table's rows."""

    rows: tuple[StatedRun, ...]
    # Where a mark could be a decimal one or one of thousands: the rows by the less likely meaning,
    # and the first cell that it changes. Only a recording can tell more.
    other_rows: tuple[StatedRun, ...] = ()
    doubtful_cell: str = ""
    # Whether it began as a table that ``mne-physio runs`` printed.
    is_printed: bool = False

    def by_input(self, inputs: Sequence[Path]) -> dict[Path, "RunTable | str"]:
        """Give each input its own rows or the reason why it has none, and warn of rows for none."""
        column = FileColumn([row.file for row in self.rows])
        likenesses = {path: column.likeness(path) for path in inputs}
        used = set(column.unnamed_rows).union(*likenesses.values())
        # A slip in a file's name would lose a run.
        if unused := [row for place, row in enumerate(self.rows) if place not in used]:
            more = f", nor are the files of {len(unused) - 1} more rows" if len(unused) > 1 else ""
            warn(f"{unused[0].where}: {unused[0].file} is not among the inputs{more}.")
        return {path: self._own(path, own, column.unnamed_rows) for path, own in likenesses.items()}

    def _own(self, path: Path, likeness: dict[int, float], unnamed: list[int]) -> "RunTable | str":
        best = max(likeness.values(), default=0)
        named = [place for place, own in likeness.items() if own == best]
        if not named and not unnamed:
            return f"No row of the table of runs has {path.name} in the column file."
        folders = {tuple(re.split(r"[/\\]", self.rows[place].file)[:-1]) for place in named}
        if len(folders) > 1 and best < math.inf:
            return f"The table of runs has several files called {path.name}. Give their full paths."
        places = sorted([*named, *unnamed])
        others = tuple(self.other_rows[place] for place in places) if self.other_rows else ()
        return self._replace(rows=tuple(self.rows[place] for place in places), other_rows=others)


class _RunSheet:
    """A sheet whose columns are known."""

    def __init__(self, path: Path, sheet: Sheet) -> None:
        self.path, self.sheet = path, sheet
        self.columns: dict[str, Column] = run_columns(path, sheet.names)
        self.is_printed = {"pulses", "interval"} <= set(map(str.lower, sheet.names))

    def where(self, row: Row) -> str:
        return f"{self.path}, row {row.number}"

    def cell(self, row: Row, meaning: str) -> str:
        column = self.columns.get(meaning)
        return row.cells[column.place] if column else ""

    def label(self, row: Row) -> str:
        return self.cell(row, "run").removeprefix("'")

    def time_cells(self, row: Row) -> dict[str, str]:
        cells = {meaning: self.cell(row, meaning) for meaning in TIMES}
        return {meaning: cell for meaning, cell in cells.items() if cell.lower() not in _EMPTY}

    def seconds(self, row: Row, meaning: str, decimal_mark: str = ".") -> float | None:
        """Return a time, or None if the cell is empty or no time."""
        if meaning not in self.columns:
            return None
        return parse_seconds(self.cell(row, meaning), self.columns[meaning].unit, decimal_mark)


def read_run_table(path: StrPath) -> RunTable:
    """Read the rows that name a run, or raise with the number of the row that is wrong."""
    path = Path(path)
    table = _RunSheet(path, read_sheet(path, are_run_columns, "run, and zero or start"))
    rows = _without_summaries(table, [row for row in table.sheet.rows if _names_run(table, row)])
    if not rows:
        raise ValueError(f"{path}: no row names a run.")
    found = _with_marks_settled(table, rows)
    _warn_of_text_above(table)
    _warn_of_other_durations(table, rows)
    open_ended = [row for row, run in zip(rows, found.rows, strict=True) if run.stop is None]
    _warn_of_unused_numbers(table, open_ended)
    if open_ended and not table.is_printed:
        _warn_of_nameless_rows(table, found.rows)
    return found._replace(is_printed=table.is_printed)


def _names_run(table: _RunSheet, row: Row) -> bool:
    label, has_times = table.label(row).lower(), bool(table.time_cells(row))
    is_unplaced = table.cell(row, "note").startswith(NOT_MATCHED)
    if label in _EMPTY:
        return label not in ("", "-") and has_times and not is_unplaced
    return has_times or not is_unplaced


def _without_summaries(table: _RunSheet, rows: list[Row]) -> list[Row]:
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
        if has_word or (is_sum and len(times) > 1 and row is rows[-1]):
            warn(f"{table.where(row)}: {label!r} is taken for a run. If it is a sum, delete it.")
        kept.append(row)
        sums = {meaning: total + times.get(meaning, 0) for meaning, total in sums.items()}
    return kept


def _with_marks_settled(table: _RunSheet, rows: list[Row]) -> RunTable:
    """Read the rows with each decimal mark that the table allows."""
    cells = [(row, m, cell) for row in rows for m, cell in table.time_cells(row).items()]
    doubtful = [
        (row, cell)
        for row, meaning, cell in cells
        if table.seconds(row, meaning, ".") != table.seconds(row, meaning, ",")
    ]
    if not doubtful:
        return RunTable(tuple(_stated_run(table, row, ".") for row in rows))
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
        return RunTable(possible[0])
    likelier, other = sorted(possible, key=_count_out_of_order)
    return RunTable(likelier, other, f"{table.where(row)}: {cell!r}")


def _count_out_of_order(rows: Sequence[StatedRun]) -> int:
    return sum(a.file == b.file and a.begins > b.begins for a, b in itertools.pairwise(rows))


def _stated_run(table: _RunSheet, row: Row, decimal_mark: str) -> StatedRun:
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
        raise ValueError(f"{where}: stop must come after start and zero.")
    file = table.cell(row, "file").removeprefix("'")
    return StatedRun(where, label, times.get("zero"), times.get("start"), stop, file)


def _warn_of_text_above(table: _RunSheet) -> None:
    """Report a run or a unit that stands above the names. A mere title changes nothing."""
    for row in table.sheet.above:
        has_times = any(parse_seconds(cell, 1, ".") is not None for cell in row.cells[1:])
        text = " ".join(filter(None, row.cells))
        if has_times or _OTHER_UNIT.search(text):
            warn(f"{table.where(row)}: {text[:60]!r} is above the columns' names, and is not used.")
            return


def _warn_of_other_durations(table: _RunSheet, rows: list[Row]) -> None:
    def agrees(row: Row, mark: str) -> bool:
        zero, start, stop, duration = (table.seconds(row, meaning, mark) for meaning in TIMES)
        if stop is None or duration is None:
            return True
        lengths = (stop - time for time in (start, zero) if time is not None)
        return any(abs(length - duration) <= _SAME_SECONDS for length in lengths)

    if wrong := [row for row in rows if not (agrees(row, ".") or agrees(row, ","))]:
        warn(f"{table.where(wrong[0])}: its stop and its duration disagree. The stop is used.")


def _warn_of_unused_numbers(table: _RunSheet, open_ended: list[Row]) -> None:
    """Name the columns that may say where these rows end."""
    used = {column.place for column in table.columns.values()}
    unused = [
        name or f"column {place + 1}"
        for place, name in enumerate(table.sheet.names)
        if place not in used
        and not (table.is_printed and name.lower() in _PRINTED)
        and any(parse_seconds(row.cells[place], 1, ".") is not None for row in open_ended)
    ]
    if unused:
        warn(
            f"{table.where(open_ended[0])}: it has no stop, and the numbers under {unused} are not "
            "used. If those say where it ends, call their column stop or duration."
        )


def _warn_of_nameless_rows(table: _RunSheet, runs: Sequence[StatedRun]) -> None:
    """Say if a run without a stop goes on over a row whose label is missing."""
    runs = sorted(runs, key=lambda run: run.begins)
    for row in (row for row in table.sheet.rows if not _names_run(table, row)):
        if begins := table.seconds(row, "start") or table.seconds(row, "zero"):
            place = bisect.bisect_left(runs, begins, key=lambda run: run.begins)
            if place and runs[place - 1].stop is None:
                warn(
                    f"{table.where(row)}: it names no run and is not used, so it does not end "
                    f"{runs[place - 1].run}. Give that row a stop."
                )
                return
