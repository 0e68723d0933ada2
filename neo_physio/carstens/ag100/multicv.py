"""The ``.Dnn`` tables that MultiCV writes, in the forms in which people save them again."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._bytes.samples import DecodedTable
from ..._bytes.source import Source
from ..._limits import MAX_TEXT_BYTES
from ..._text.decoding import decode_text
from ..sensors import MAX_SENSORS

# Sensor number, and "x", "y" or "t".
ColumnKey = tuple[int, str]

_SEPARATORS = str.maketrans(dict.fromkeys(",;|\"'", " "))
_COLUMN_NAME = re.compile(r"ch0?([0-9]{1,2})[-_\u2010-\u2015]?([xyt])")
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=[0-9])")
_LARGEST = {"x": 65535, "y": 65535, "t": 255}


class _MultiCvRows(NamedTuple):
    columns: dict[ColumnKey, int]
    times_ms: NDArray[np.float64]
    values: NDArray[np.uint16]


@dataclass(frozen=True)
class TextTable(DecodedTable):
    """A table's samples. The file is parsed again when they are wanted."""

    source: Source
    n_rows: int

    def decode(self) -> NDArray[Any]:
        """Parse the file, whose damage was reported when it was opened."""
        return _parse(self.source, report=False).values


def open_table(source: Source) -> tuple[TextTable, dict[ColumnKey, int], NDArray[np.float64]]:
    """Return a table, the number of each column, and the time of each row in ms."""
    columns, times_ms, values = _parse(source, report=True)
    return TextTable(source, len(values)), columns, times_ms


def is_usual(steps_ms: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Tell the ordinary steps of a time column from the gaps of deleted rows."""
    # Whole milliseconds make the steps of a 2.5 ms clock differ by one.
    usual: NDArray[np.bool_] = np.abs(steps_ms - np.median(steps_ms)) <= 1.001
    return usual


def _parse(source: Source, *, report: bool) -> _MultiCvRows:
    text = decode_text(source.read_all(MAX_TEXT_BYTES), encoding="cp437")
    lines = enumerate(text.lower().split("\n"), 1)
    names = _find_header(source, lines)
    time_column = names.index("tim")
    matches = {i: match for i, name in enumerate(names) if (match := _COLUMN_NAME.fullmatch(name))}
    columns = {(int(match[1]), match[2]): i for i, match in matches.items()}
    if len(columns) < len(matches) or not all(1 <= sensor <= MAX_SENSORS for sensor, _ in columns):
        raise source.error(
            "header", 0, f"a column is repeated, or is not of sensors 1 to {MAX_SENSORS}"
        )

    wanted = [time_column, *columns.values()]
    numbers, rows, problem = [], [], None
    for number, line in lines:
        cells = _cells(line, len(names))
        if not cells or cells == names:
            continue
        try:
            if len(cells) != len(names):
                raise ValueError(f"it has {len(cells)} values for {len(names)} columns")
            rows.append([float(cells[i]) for i in wanted])
        except ValueError as error:
            problem = number, str(error)[:100]
            break
        numbers.append(number)
    table = np.array(rows).reshape(-1, len(wanted))
    values = table[:, 1:]
    possible = (
        (values >= 0)
        & (values <= [_LARGEST[axis] for _, axis in columns])
        & (values == np.floor(values))
    )
    good = possible.all(axis=1) & (np.abs(table[:, 0]) < 1e12)
    n_rows = len(good) if good.all() else int(np.argmin(good))
    if n_rows < len(good):
        problem = numbers[n_rows], "its values are not the whole numbers that MultiCV writes"
    if problem and report:
        # Later rows cannot be kept: the gap would shift their times.
        offset = sum(map(len, text.split("\n")[: problem[0] - 1])) + problem[0] - 1
        outcome = f"The {n_rows} rows before it are kept."
        source.damage(f"line {problem[0]}", offset, problem[1], outcome)
    return _MultiCvRows(
        {key: i for i, key in enumerate(columns)},
        table[:n_rows, 0],
        values[:n_rows].astype(np.uint16),
    )


def _find_header(source: Source, lines: Iterable[tuple[int, str]]) -> list[str]:
    for _, line in lines:
        names = line.translate(_SEPARATORS).split()
        if "tim" in names and any(map(_COLUMN_NAME.fullmatch, names)):
            return names
    advice = 'MultiCV writes "tim Ch1-X Ch1-Y Ch1-T" and so on above the numbers.'
    raise source.error("header", 0, "no line names the columns", advice)


def _cells(line: str, n_columns: int) -> list[str]:
    cells = line.translate(_SEPARATORS).split()
    # Only where another separator accounts for every column can a comma be a decimal one.
    if "," in line and len(cells) != n_columns:
        other = _DECIMAL_COMMA.sub(".", line).translate(_SEPARATORS).split()
        if len(other) == n_columns:
            return other
    return cells
