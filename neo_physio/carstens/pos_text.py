"""The text exports of the AG500 and AG501: a row a frame, seven values a sensor, and no rate."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .._errors import FormatError, warn
from .._limits import MAX_CHANNELS, MAX_POSITIONS_TEXT_BYTES
from .._samples import HeldTable
from .._source import Source
from .._table.layout import PADDING, TableLayout, cells
from .._table.rows import Block, Rows
from .._text import decode_document
from .posfile import VALUES_A_SENSOR, PosFile, read_pos_file

_VALUE_NAMES = ("x", "y", "z", "phi", "theta", "rms", "extra")
_FIRST_NAMES = re.compile(r"\W*Ch\d+_X\W+Ch\d+_Y\W+Ch\d+_Z\W", re.IGNORECASE)
_NUMBERS = re.compile(r"[-+\u2212\d.,;|\s\"eEnNaA]{64}")
# A bad cell sends only its own block through the slow parser.
_BLOCK_LINES = 500


def has_names(head: bytes) -> bool:
    """Tell whether a file begins with an export's line of names."""
    return bool(_FIRST_NAMES.match(decode_document(head, "latin-1").removeprefix("ï»¿")))


def is_text(head: bytes) -> bool:
    """Tell whether a file begins as an export does, with its names or without."""
    return has_names(head) or bool(_NUMBERS.match(decode_document(head, "latin-1")))


def read_pos_text(source: Source, sampling_rate: float | None, has_path: bool) -> PosFile:
    """Read all the rows, and settle the rate."""
    values, problems = _parse(source)
    if problems:
        line, problem = min(problems)
        more = f", and {len(problems) - 1} more lines are bad" * (len(problems) > 1)
        source.damage(f"line {line}", 0, problem + more, "Values that cannot be read are NaN.")
    rate = sampling_rate or (_rate_of_pos_file(source, values) if has_path else None)
    if not rate:
        advice = "Pass sampling_rate= in Hz, or put its .pos file beside it."
        raise FormatError(f"{source.path}: a text export states no sampling rate. {advice}")
    return PosFile(
        None,
        {},
        "",
        values.shape[1] // VALUES_A_SENSOR,
        rate,
        HeldTable(source, values, _values),
        is_export=True,
    )


def _values(source: Source) -> NDArray[np.float64]:
    return _parse(source)[0]


def _parse(source: Source) -> tuple[NDArray[np.float64], list[tuple[int, str]]]:
    text = decode_document(source.read_all(MAX_POSITIONS_TEXT_BYTES), "latin-1")
    lines = text.split("\n")
    first = next((i for i, line in enumerate(lines) if line.strip(PADDING)), 0)
    separator = next((mark for mark in "\t;|" if mark in lines[first]), "")
    separator = separator or (" " if re.search(r"[\w\"] +[-\w\"]", lines[first]) else ",")
    names = cells(lines[first].rstrip(PADDING.replace('"', "")), separator)
    _check_columns(source, names, is_named := bool(_FIRST_NAMES.match(lines[first])))
    first += is_named
    rows = Rows(TableLayout("latin-1", "\n", separator, 0, 0, False, names, None))
    rows = rows.with_decimal("\n".join(lines[first : first + _BLOCK_LINES]).encode())
    parts = [np.empty((0, len(names)))]
    problems: list[tuple[int, str]] = []
    for start in range(first, len(lines), _BLOCK_LINES):
        own = lines[start : start + _BLOCK_LINES]
        block = Block(0, 0, 0, sum(bool(line.strip(PADDING)) for line in own), start + 1)
        if block.n_rows:
            columns, numbers, blank, found = rows.parse(
                "\n".join(own).encode(), block, list(range(len(names)))
            )
            parts.append(np.column_stack(list(columns.values())))
            problems += found
            if blank is not None and numbers:
                parts[-1][blank[-1]] = np.nan  # any cell may be the missing one
                problems += [
                    (numbers[i], "a cell is empty or missing")
                    for i in np.flatnonzero(blank.any(axis=0))
                ]
    if len(parts) == 1:
        raise source.error("rows", 0, "there are no samples")
    return np.vstack(parts), problems


def _check_columns(source: Source, names: list[str], is_named: bool) -> None:
    n_sensors, spare = divmod(len(names), VALUES_A_SENSOR)
    due = [f"ch{sensor + 1}_{value}" for sensor in range(n_sensors) for value in _VALUE_NAMES]
    if (
        spare
        or not 0 < len(names) <= MAX_CHANNELS
        or (is_named and [name.lower() for name in names] != due)
    ):
        problem = f"its {len(names)} columns are not seven for each sensor, from Ch1_X on"
        raise source.error("first line", 0, problem, "Export it again with all columns.")


def _rate_of_pos_file(source: Source, values: NDArray[np.float64]) -> float | None:
    path = Path(source.path.removesuffix(".gz"))
    twin = next(
        (p for p in map(path.with_suffix, (".pos", ".POS")) if p != path and p.is_file()), None
    )
    if twin is None:
        return None
    pos = read_pos_file(Source.of(twin, "warn"))
    if pos.rate and pos.table.n_rows != len(values):
        warn(
            f"{source.path}: it has {len(values)} frames, and {twin.name}, whose {pos.rate:g} Hz "
            f"it takes, has {pos.table.n_rows}. If it was thinned out, pass sampling_rate=."
        )
    return pos.rate
