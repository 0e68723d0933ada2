"""The one way in which samples leave a file: copied, and scaled, into the caller's arrays."""

import functools
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from .source import Source

_BLOCK_BYTES = 1 << 20


class Window(NamedTuple):
    """A request for ``out[:] = samples[start : start + len(out)] * gain + offset``."""

    channel: int
    start: int
    out: NDArray[Any]
    gain: float = 1.0
    offset: float = 0.0

    @property
    def stop(self) -> int:
        """The sample after the last one wanted."""
        return self.start + len(self.out)

    def store(self, first: int, values: NDArray[Any]) -> None:
        """Take what is wanted of the channel's samples that begin at ``first``."""
        begin, end = max(first, self.start), min(first + len(values), self.stop)
        if begin < end:
            out = self.out[begin - self.start : end - self.start]
            scale(values[begin - first : end - first], out, self.gain, self.offset)


# A damaged float can be any NaN, or overflow. It stays not finite, with no warning from NumPy.
@np.errstate(invalid="ignore", over="ignore")
def scale(values: NDArray[Any], out: NDArray[Any], gain: Any, offset: Any) -> None:
    """Compute ``values * gain + offset`` in double precision, whatever ``out`` holds."""
    multiplies, adds = np.count_nonzero(gain != 1), np.count_nonzero(offset)
    work = (
        out
        if out.dtype == np.float64 or not (multiplies or adds)
        else np.empty_like(out, np.float64)
    )
    if multiplies and values.dtype == np.float64:
        np.multiply(values, gain, out=work)
    else:
        # Plain passes within the cache beat NumPy's buffered casting.
        work[...] = values
        if multiplies:
            work *= gain
    if adds:
        work += offset
    if work is not out:
        out[...] = work


def as_matrix(windows: Sequence[Window]) -> NDArray[Any] | None:
    """Return the windows' arrays as one, if they are evenly spaced rows for the same samples."""
    if (
        len({(w.start, len(w.out), w.out.dtype, w.out.strides, id(w.out.base)) for w in windows})
        > 1
    ):
        return None
    first = windows[0].out
    steps = set(np.diff([window.out.ctypes.data for window in windows]).tolist())
    if len(steps) != 1 or first.base is None:
        return None
    return as_strided(first, (len(windows), len(first)), (steps.pop(), *first.strides))


class SampleReader(ABC):
    """Reads the samples of a recording, and knows nothing else about it."""

    def read(
        self, seg_index: int, windows: Iterable[tuple[int, int, NDArray[Any], float, float]]
    ) -> None:
        """Fill arrays from several channels, of any streams, in one pass over the file.

        Parameters
        ----------
        seg_index : int
            The segment.
        windows : iterable of tuple
            Each is ``(channel, start, out, gain, offset)``: the one-dimensional array ``out``
            receives ``stored * gain + offset`` from sample ``start`` on. ``channel`` is a row
            of ``header["signal_channels"]``.
        """
        wanted = [Window(*window) for window in windows if len(window[2])]
        for window in wanted:
            size = self.size(seg_index, window.channel)
            if window.start < 0 or window.stop > size:
                raise IndexError(
                    f"Samples {window.start} to {window.stop} are outside channel "
                    f"{window.channel}, which has {size}."
                )
        if wanted:
            self.fill(seg_index, wanted)

    @abstractmethod
    def size(self, seg_index: int, channel: int) -> int:
        """Return the number of samples of a channel in a segment."""

    @abstractmethod
    def fill(self, seg_index: int, windows: list[Window]) -> None:
        """Serve windows that are known to be inside their channels, and not empty."""


class SampleTable(ABC):
    """Samples stored as rows of one type: a frame a row, a channel a column."""

    source: Source
    n_rows: int

    @abstractmethod
    def rows(self, start: int, stop: int) -> Iterable[tuple[int, NDArray[Any]]]:
        """Yield blocks that cover these rows, each with the number of its first row."""


@dataclass(frozen=True)
class BinaryTable(SampleTable):
    """Rows that lie in a file exactly as NumPy would hold them."""

    source: Source
    offset: int
    dtype: str
    n_columns: int
    n_rows: int

    @classmethod
    def filling(cls, source: Source, offset: int, dtype: str, n_columns: int) -> Self:
        """Take the rest of a file as rows, and report a partial last one."""
        n_rows, spare = divmod(source.size - offset, n_columns * np.dtype(dtype).itemsize)
        if spare:
            outcome = f"The {n_rows} whole frames are kept."
            source.damage("last frame", source.size - spare, "it is cut short", outcome)
        return cls(source, offset, dtype, n_columns, n_rows)

    def rows(self, start: int, stop: int) -> Iterable[tuple[int, NDArray[Any]]]:
        """Read the rows in blocks that fit the processor's cache."""
        row_bytes = self.n_columns * np.dtype(self.dtype).itemsize
        step = max(1, _BLOCK_BYTES // row_bytes)
        with self.source.open() as file:
            for first in range(start, stop, step):
                size = min(step, stop - first) * row_bytes
                data = file.read(self.offset + first * row_bytes, size)
                yield first, np.frombuffer(data, self.dtype).reshape(-1, self.n_columns)


class DecodedTable(SampleTable):
    """Rows that only decoding a whole, small file gives. The latest few are remembered."""

    @abstractmethod
    def decode(self) -> NDArray[Any]:
        """Return all the rows."""

    def rows(self, start: int, stop: int) -> Iterable[tuple[int, NDArray[Any]]]:
        """Return all the rows as one block."""
        with self.source.open() as file:
            rows = _decoded(self, file.stamp())
        if len(rows) < self.n_rows:
            raise self.source.error("samples", 0, "the file has changed", "Open it again.")
        return [(0, rows)]


@functools.lru_cache(maxsize=4)
def _decoded(table: DecodedTable, stamp: tuple[int, ...]) -> NDArray[Any]:
    return table.decode()


class HeldTable(SampleTable):
    """Rows that opening a file has to work out anyway. A copy works them out again."""

    def __init__(
        self, source: Source, rows: NDArray[Any], reread: Callable[[Source], NDArray[Any]]
    ) -> None:
        self.source, self.n_rows, self._reread = source, len(rows), reread
        self._rows: NDArray[Any] | None = rows
        self._checksum = zlib.crc32(rows.tobytes())

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_rows": None}

    def rows(self, start: int, stop: int) -> Iterable[tuple[int, NDArray[Any]]]:
        """Return all the rows as one block."""
        if self._rows is None:
            rows = self._reread(self.source)
            if zlib.crc32(rows.tobytes()) != self._checksum:
                raise self.source.error("samples", 0, "the file has changed", "Open it again.")
            self._rows = rows
        return [(0, self._rows)]


class SampleColumn(NamedTuple):
    """Where one channel of one segment is stored."""

    table: SampleTable
    number: int

    def values(self, most: int | None = None) -> NDArray[np.float64]:
        """Read it whole, or its beginning."""
        window = Window(0, 0, np.empty(min(self.table.n_rows, most or self.table.n_rows)))
        for first, rows in self.table.rows(0, window.stop):
            window.store(first, rows[:, self.number])
        return window.out


class ColumnReader(SampleReader):
    """Reads channels that are columns of tables, given by segment and then by channel."""

    def __init__(self, columns: Sequence[Sequence[SampleColumn | None]]) -> None:
        self._columns = columns

    def size(self, seg_index: int, channel: int) -> int:
        """Return the table's length, or 0 where a segment lacks the channel."""
        column = self._columns[seg_index][channel]
        return column.table.n_rows if column else 0

    def fill(self, seg_index: int, windows: list[Window]) -> None:
        """Read each table once, for all the windows in it."""
        by_table: dict[SampleTable, list[tuple[Window, int]]] = {}
        for window in windows:
            column = self._columns[seg_index][window.channel]
            assert column is not None
            by_table.setdefault(column.table, []).append((window, column.number))
        for table, wanted in by_table.items():
            start = min(window.start for window, _ in wanted)
            stop = max(window.stop for window, _ in wanted)
            for first, rows in table.rows(start, stop):
                for window, number in wanted:
                    window.store(first, rows[:, number])
