"""The text exports of the AG500 and AG501: a row a frame, seven values a sensor, and no rate."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..._bytes.samples import HeldTable
from ..._bytes.source import Source
from ..._errors import FormatError, warn
from ..._limits import MAX_POSITIONS_TEXT_BYTES
from ..._text.decoding import decode_text
from ..._text.table.head import HEAD_BYTES, Head, find_first_row
from ..._text.table.layout import PADDING, TableLayout, cells
from ..._text.table.rows import RowBlock, Rows
from .posfile import SIGNATURE, VALUES_A_SENSOR, PosFile, looks_like_ag500, read_pos_file
from .text_columns import PosColumns, find_columns

# A bad cell sends only its own block through the slow parser.
_BLOCK_LINES = 500
_FEWEST_SENSORS = 8
_ROWS_PROBED = 50

Problems = list[tuple[int, str]]


def is_text(source: Source) -> bool:
    """Tell an export from a ``.pos`` file. Other programs' ``.pos`` files are text too."""
    with source.open() as file:
        data = file.read(0, HEAD_BYTES)
    if source.path.lower().endswith(".pos") or data.startswith(SIGNATURE) or looks_like_ag500(data):
        return False
    return find_first_row(Head(data)) is not None


def is_shaped_as_export(data: bytes) -> bool:
    """Tell whether a file begins with columns of positions, angles and their errors."""
    head = Head(data)
    row = find_first_row(head)
    if row is None or row.width % VALUES_A_SENSOR or row.width < _FEWEST_SENSORS * VALUES_A_SENSOR:
        return False
    lines = [head[index] for index in head.filled(row.line, row.line + _ROWS_PROBED)]
    values, _ = _parse_rows(lines[:-1] or lines, 0, row.separator, row.width)
    sensors = np.nan_to_num(values).reshape(-1, VALUES_A_SENSOR)
    orientation, last = np.abs(sensors[:, 3:5]), sensors[:, 5:]
    # The error is the sixth value after angles, and the seventh after a unit vector.
    has_error = (last[:, 0] >= 0).all() or ((orientation <= 1).all() and (last[:, 1] >= 0).all())
    # Unlike signals, sensors lie centimetres apart.
    are_apart = np.ptp(sensors[:, :3]) > 10
    return bool(has_error and are_apart and (orientation <= 360).all())


def read_pos_text(source: Source, sampling_rate: float | None, has_path: bool) -> PosFile:
    """Read all the rows, and settle the rate."""
    columns = _columns(source)
    columns.report_unused(source.path)
    values, problems = _parse(source, columns)
    if problems:
        line, problem = min(problems)
        if len(problems) > 1:
            problem += f", and {len(problems) - 1} more lines are bad"
        source.damage(f"line {line}", 0, problem, "Values that cannot be read are NaN.")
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
    return _parse(source, _columns(source))[0]


def _columns(source: Source) -> PosColumns:
    with source.open() as file:
        return find_columns(source, Head(file.read(0, HEAD_BYTES)))


def _parse(source: Source, columns: PosColumns) -> tuple[NDArray[np.float64], Problems]:
    # Only the numbers are wanted here, and they are the same in any code page.
    data = source.read_all(MAX_POSITIONS_TEXT_BYTES)[columns.offset :]
    lines = decode_text(data, encoding="latin-1").split("\n")
    separator = columns.first_row.separator
    if columns.order != list(range(columns.first_row.width)):
        lines, separator = [_in_order(line, columns) for line in lines], "\t"
    return _parse_rows(lines, columns.first_row.line, separator, len(columns.order))


def _in_order(line: str, columns: PosColumns) -> str:
    """Keep the sensors' cells, in the usual order. In a row of another width none is known."""
    if not line.strip(PADDING):
        return ""
    found, width = cells(line, columns.first_row.separator), columns.first_row.width
    if len(found) < width or any(found[width:]):
        return "0"
    return "\t".join(found[index] for index in columns.order)


def _parse_rows(
    lines: list[str], n_above: int, separator: str, width: int
) -> tuple[NDArray[np.float64], Problems]:
    rows = Rows(TableLayout("latin-1", "\n", separator, 0, 0, False, [""] * width, None))
    rows = rows.with_decimal("\n".join(lines[:_BLOCK_LINES]).encode())
    pieces = [np.empty((0, width))]
    problems: Problems = []
    for start in range(0, len(lines), _BLOCK_LINES):
        own = lines[start : start + _BLOCK_LINES]
        n_rows = sum(bool(line.strip(PADDING)) for line in own)
        if not n_rows:
            continue
        block = RowBlock(0, 0, 0, n_rows, n_above + start + 1)
        parsed = rows.parse("\n".join(own).encode(), block, list(range(width)))
        pieces.append(np.column_stack(list(parsed.columns.values())))
        problems += parsed.problems
        if parsed.blank is not None and parsed.lines:
            pieces[-1][parsed.blank[-1]] = np.nan  # any cell may be the missing one
            incomplete = np.flatnonzero(parsed.blank.any(axis=0))
            problems += [(parsed.lines[i], "a cell is empty or missing") for i in incomplete]
    return np.vstack(pieces), problems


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
