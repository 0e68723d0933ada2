"""The table in which a user states which stretch is which run, as spreadsheets save it."""

import codecs
import contextlib
import csv
import io
import itertools
import math
import os
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .._options import StrPath

# How a note begins if its row is not placed. Users' saved tables have it.
NOT_MATCHED = "not matched"
_COLUMNS = ("run", "zero", "start", "stop", "file", "note")
_EMPTY = ("", "n/a", "na", "nan", "none", "-")
_GROUPED = re.compile(r"-?[1-9]\d{,2}([., '\xa0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")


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
    def begins(self) -> float:
        """The earlier of its start and its time zero."""
        return min(time for time in (self.start, self.zero) if time is not None)

    def is_for(self, path: Path) -> bool:
        """Tell whether it names this recording, or none."""
        return not self.file or self.likeness(path) > 0

    def likeness(self, path: Path) -> float:
        """Count the names that its file and a path share, from their ends."""
        if os.path.exists(self.file) and path.exists():  # noqa: PTH110 (Path raises for some names)
            return math.inf if path.samefile(self.file) else 0
        # The table may come from another computer, where the folders are others.
        stated = [part for part in re.split(r"[/\\]", self.file.casefold()) if part.strip(".")]
        own = [part.casefold() for part in path.parts]
        if stated[-1:] not in (own[-1:], [path.stem.casefold()]):
            return 0
        if any(part.startswith(("sub-", "ses-")) and part not in own for part in stated[:-1]):
            return 0
        folders = zip(stated[-2::-1], own[-2::-1], strict=False)
        return 1 + len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], folders)))


def read_run_table(path: StrPath) -> tuple[StatedRun, ...]:
    """Read the rows that name a run, or raise with the number of the row that is wrong."""
    rows = _rows(Path(path))
    numbers = [cells.get(key, "") for _, cells in rows for key in ("zero", "start", "stop")]
    marks = {
        mark for text in numbers for mark in ".," if mark in text and not _GROUPED.fullmatch(text)
    }
    found = []
    for number, cells in rows:
        where, run = f"{path}, row {number}", cells.get("run", "").removeprefix("'")
        if run.lower() in _EMPTY:
            continue
        zero, start, stop = (
            _seconds(cells.get(key, ""), marks, f"{where}: {key}")
            for key in ("zero", "start", "stop")
        )
        if zero is None and start is None:
            if cells.get("note", "").startswith(NOT_MATCHED):
                continue
            raise ValueError(f"{where}: {run} has neither zero nor start.")
        if stop is not None and stop <= max(time for time in (zero, start) if time is not None):
            raise ValueError(f"{where}: stop must come after start and zero.")
        found.append(
            StatedRun(where, run, zero, start, stop, cells.get("file", "").removeprefix("'"))
        )
    if not found:
        raise ValueError(f"{path}: no row names a run.")
    return tuple(found)


def _rows(path: Path) -> list[tuple[int, dict[str, str]]]:
    """Return the cells below the line of column names, with each row's number in a spreadsheet."""
    text = _decoded(path.read_bytes())
    for separator in "\t;,|":
        try:
            table = [
                [cell.strip() for cell in row]
                for row in csv.reader(
                    io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True
                )
            ]
        except csv.Error:
            continue
        for first, row in enumerate(table, 1):
            names = [re.sub(r"\s*[(\[](s|sec|seconds)[)\]]$", "", cell.lower()) for cell in row]
            if "run" in names and {"zero", "start"} & set(names):
                return _below(path, names, table[first:], first)
    raise ValueError(
        f"{path}: no line names the columns. It needs run, and zero or start, and must be saved as "
        "text (CSV)."
    )


def _below(
    path: Path, names: list[str], table: list[list[str]], first: int
) -> list[tuple[int, dict[str, str]]]:
    if repeated := [name for name in _COLUMNS if names.count(name) > 1]:
        raise ValueError(f"{path}, row {first}: there are two columns {repeated[0]}.")
    rows = []
    for number, row in enumerate(table, first + 1):
        if any(row[len(names) :]):
            raise ValueError(
                f"{path}, row {number}: it has more cells than there are columns. Is a decimal "
                "comma not in quotes?"
            )
        if [cell.lower() for cell in row] != names:  # tables of several files, pasted together
            rows.append((number, dict(zip(names, row, strict=False))))
    return rows


def _decoded(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", "replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    if 0 in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    try:
        return data.decode("utf-8-sig").rstrip("\x1a")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def _seconds(cell: str, decimal_marks: set[str], where: str) -> float | None:
    """Read a number. ``decimal_marks`` are those that the table's other numbers plainly use."""
    if cell.lower() in _EMPTY:
        return None
    text = cell.removeprefix("'").replace("\u2212", "-")
    if grouped := _GROUPED.fullmatch(text):
        mark = grouped[1]
        is_lone = mark in ".," and len(re.findall(r"[.,]", text)) == 1
        if is_lone and decimal_marks - {mark}:
            raise ValueError(
                f"{where}: {cell!r} could have a decimal mark or a mark of thousands. Use one "
                "decimal mark throughout."
            )
        text = text if is_lone else text.replace(mark, "")
    with contextlib.suppress(ValueError):
        if math.isfinite(seconds := float(text.replace(",", "."))) and "_" not in text:
            return seconds
    raise ValueError(f"{where}: {cell!r} is not a number of seconds.")


def warn_of_unused_rows(table: Sequence[StatedRun], inputs: Sequence[Path]) -> None:
    """Say if rows name none of the inputs, since a slip in ``file`` would lose a run."""
    if unused := [row for row in table if not any(map(row.is_for, inputs))]:
        more = f", nor are the files of {len(unused) - 1} more rows" * (len(unused) > 1)
        message = f"{unused[0].where}: {unused[0].file} is not among the inputs{more}."
        warnings.warn(message, RuntimeWarning, stacklevel=3)
