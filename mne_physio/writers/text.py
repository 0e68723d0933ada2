"""Rows of numbers and of words as text. Numbers get the digits that give them back exactly."""

import csv
import io
import itertools
import math
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol

import numpy as np

from .._arrays import Floats
from .._text import cell
from ..recording.table import NO_CONDITION, Table

try:
    import orjson
except ImportError:  # it has no wheel for this Python
    orjson = None  # type: ignore[assignment]

_BLOCK_VALUES = 1 << 16


class _Writable(Protocol):
    def write(self, data: Any, /) -> object: ...


def word_rows(rows: Iterable[Iterable[Any]], delimiter: str) -> bytes:
    """Format rows whose text is safe already."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def number_rows(table: Floats, delimiter: str, not_finite: str | None) -> memoryview:
    """Format a matrix as rows. The fast way writes a JSON list, and replaces its commas."""
    if orjson is None:
        return _plain_number_rows(table, delimiter, not_finite)
    values = table.ravel()
    text = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY)
    if len(odd := values[~np.isfinite(values)]):
        words = [(not_finite or repr(value)).encode() for value in odd.tolist()]
        text = b"".join(itertools.chain(*zip(text.split(b"null"), [*words, b""], strict=True)))
    codes = np.frombuffer(text, np.uint8)[1:].copy()
    commas = np.flatnonzero(codes == ord(","))
    codes[commas] = ord(delimiter)
    codes[commas[table.shape[1] - 1 :: table.shape[1]]] = codes[-1] = ord("\n")
    return codes.data


def _plain_number_rows(table: Floats, delimiter: str, not_finite: str | None) -> memoryview:
    """Give the same numbers, more slowly. Some have their exponents spelt otherwise."""

    def word(value: float) -> str:
        return not_finite if not_finite and not math.isfinite(value) else repr(value)

    lines = (delimiter.join(map(word, row)) + "\n" for row in table.tolist())
    return memoryview("".join(lines).encode())


def _with_added_columns(text: memoryview, table: Table, start: int, delimiter: str) -> memoryview:
    """Add the clock and the condition to each row. The first row is sample ``start``."""
    lines = bytes(text).split(b"\n")[:-1]
    columns: list[Iterable[bytes]] = [lines]
    if table.clock:
        times, zone = table.clock.local_times(start, len(lines)), table.clock.offset_text.encode()
        texts = times.astype("S26").tolist()
        columns.append(b"" if one == b"NaT" else one + zone for one in texts)
    if table.conditions:
        codes, labels = table.conditions.codes(start, len(lines)).tolist(), table.conditions.labels
        present = set(codes) - {NO_CONDITION}
        cells = {code: word_rows([[cell(labels[code])]], delimiter)[:-1] for code in present}
        cells[NO_CONDITION] = b""
        columns.append(cells[code] for code in codes)
    rows = map(delimiter.encode().join, zip(*columns, strict=True))
    return memoryview(b"\n".join(rows) + b"\n")


def write_samples(
    file: _Writable,
    table: Table,
    delimiter: str,
    *,
    time_column: int | None,
    first_time: float = 0.0,
    not_finite: str | None = None,
) -> None:
    """Write a row for each sample."""
    timeline = table.timeline

    def texts() -> Iterator[memoryview]:
        for start, block in timeline.blocks(_BLOCK_VALUES):
            if time_column is not None:
                times = timeline.times(start, block.shape[1])
                times = (times + first_time).round(9) if first_time else times
                block = np.insert(block, time_column, times, axis=0)
            text = number_rows(block.T, delimiter, not_finite)
            yield _with_added_columns(text, table, start, delimiter) if table.added else text

    write_overlapped(file, texts())


def write_overlapped(file: _Writable, texts: Iterator[bytes | memoryview]) -> None:
    """Store each text while the next is made. The first needs no thread, and is often the only."""
    file.write(next(texts, b""))
    with ThreadPoolExecutor(1) as pool:
        previous: Future[object] | None = None
        for text in texts:
            if previous:
                previous.result()
            previous = pool.submit(file.write, text)
        if previous:
            previous.result()
