"""Compressed samples: one zlib stream a channel.

A damaged stream can inflate to wrong values that only its final checksum betrays, so each is
checked to its end before the first read from it returns. Inflater states saved on the way let
later windows start near where they are wanted.
"""

import bisect
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np

from .._bytes.inflater import Cursor, InflateError, zlib
from .._bytes.samples import SampleReader, Window
from .._bytes.source import OpenFile, Source
from .._bytes.threads import run_all, thread_count

try:
    import deflate
except ImportError:
    deflate = None  # type: ignore[assignment]

_BLOCK_BYTES = 1 << 18
_SCALE_BLOCK_SAMPLES = 1 << 18
_SALVAGE_BYTES = 1 << 6
# Inflating a byte takes about as long as copying this many.
_INFLATION_COST = 8
# Up to here, checking every stream takes a few hundredths of a second and is done at open.
_SMALL_BYTES = 1 << 24
# A saved state takes up to 170 kB.
_MAX_CHECKPOINTS = 256
# Consecutive windows overlap by a sample when a channel is interpolated.
_OVERLAP_BYTES = 1 << 6
_ZLIB_HEADER_BYTES = 2


class ZlibStream(NamedTuple):
    """A channel's zlib stream, as the file describes it."""

    label: str
    offset: int
    n_bytes: int
    dtype: np.dtype[Any]
    length: int


class Verdict(NamedTuple):
    """What inflating a whole stream showed."""

    length: int
    problem: str = ""
    # A stream that is merely cut is right as far as it goes.
    suspect: bool = False


@dataclass
class _Index:
    """What is known of one stream. Copies of a reader share it; a pickle starts afresh."""

    verdict: Verdict | None = None
    checkpoints: list[Cursor] = field(default_factory=list)
    latest: Cursor | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[type["_Index"], tuple[()]]:
        return _Index, ()


class CompressedSamples(SampleReader):
    """Reads windows of zlib streams."""

    def __init__(
        self, source: Source, streams: Sequence[ZlibStream], max_threads: int | None
    ) -> None:
        self.source, self.streams, self.max_threads = source, streams, max_threads
        self.counts = [stream.length for stream in streams]
        inflated_bytes = sum(stream.length * stream.dtype.itemsize for stream in streams)
        self.small = inflated_bytes <= _SMALL_BYTES
        self._spacing = max(_BLOCK_BYTES, inflated_bytes // _MAX_CHECKPOINTS)
        self._indexes = [_Index() for _ in streams]
        self._reported: set[int] = set()

    def size(self, seg_index: int, channel: int) -> int:
        """Return the number of samples, as far as is known."""
        return self.counts[channel]

    def check_now(self, file: OpenFile, channel: int) -> Verdict:
        """Check a stream before any read, and shorten its channel to what it holds."""
        verdict = self._indexes[channel].verdict = self._check(file, channel, None)
        self.counts[channel] = verdict.length
        self._report(channel, verdict, "lost")
        return verdict

    def fill(self, seg_index: int, windows: list[Window]) -> None:
        """Inflate the channels side by side."""
        n_bytes = 0
        for window in windows:
            stream, checked = self.streams[window.channel], self._indexes[window.channel].verdict
            n_bytes += (len(window.out) if checked else stream.length) * stream.dtype.itemsize
        n_threads = thread_count(n_bytes * (1 if self.small else _INFLATION_COST), self.max_threads)
        run_all(self._fill_window, windows, n_threads)
        for window in windows:
            verdict = self._indexes[window.channel].verdict
            assert verdict is not None
            self._report(window.channel, verdict, "lost, and read as NaN")
            if verdict.length < window.stop:
                if window.out.dtype.kind != "f":
                    stream = self.streams[window.channel]
                    problem = f"{verdict.problem}, and stored integers cannot mark what is lost"
                    advice = f"Read up to sample {verdict.length}, or read scaled values."
                    raise self.source.error(stream.label, stream.offset, problem, advice)
                window.out[max(verdict.length - window.start, 0) :] = np.nan

    def _report(self, channel: int, verdict: Verdict, fate: str) -> None:
        if not verdict.problem or channel in self._reported:
            return
        stream = self.streams[channel]
        outcome = f"{verdict.length} of its {stream.length} samples are kept"
        if verdict.suspect:
            outcome += ", but any of them may be wrong"
        if verdict.length < stream.length:
            outcome += f"; the rest are {fate}"
        self.source.damage(stream.label, stream.offset, verdict.problem, outcome + ".")
        self._reported.add(channel)

    def _fill_window(self, window: Window) -> None:
        index = self._indexes[window.channel]
        with index.lock, self.source.open() as file:
            if self._inflate_at_once(file, window):
                index.verdict = Verdict(len(window.out))
            elif index.verdict is None:
                index.verdict = self._check(file, window.channel, window)
            else:
                self._resume(file, window, min(window.stop, index.verdict.length))

    def _inflate_at_once(self, file: OpenFile, window: Window) -> bool:
        """Use libdeflate, which is fastest but needs whole buffers, where those cost little."""
        stream, out = self.streams[window.channel], window.out
        if (
            deflate is None
            or len(out) != stream.length
            or not out.flags.c_contiguous
            or out.itemsize < 4 * stream.dtype.itemsize
            or stream.n_bytes > min(out.nbytes, file.size - stream.offset)
        ):
            return False
        compressed = out.data.cast("B")[: stream.n_bytes]  # the result is scratch space until then
        file.read_into(stream.offset, compressed)
        try:
            data = deflate.zlib_decompress(compressed, stream.length * stream.dtype.itemsize)
        except (deflate.DeflateError, ValueError, OverflowError):
            return False  # the streaming inflater finds out what is wrong
        if len(data) != stream.length * stream.dtype.itemsize:
            return False
        values = np.frombuffer(data, stream.dtype)
        for first in range(0, len(values), _SCALE_BLOCK_SAMPLES):
            window.store(first, values[first : first + _SCALE_BLOCK_SAMPLES])
        return True

    def _cursor_before(self, channel: int, position: int) -> Cursor:
        stream, index = self.streams[channel], self._indexes[channel]
        if not index.checkpoints:
            # Raw deflate, with the checksum left to us: zlib would withhold the last block.
            start, end = stream.offset + _ZLIB_HEADER_BYTES, stream.offset + stream.n_bytes
            index.checkpoints.append(Cursor(zlib.decompressobj(-zlib.MAX_WBITS), start, end))
        after = bisect.bisect_right(index.checkpoints, position, key=lambda c: c.position)
        cursor = index.checkpoints[after - 1]
        if index.latest and cursor.position < index.latest.position <= position:
            cursor = index.latest
        return cursor.copy()

    def _advance(
        self, file: OpenFile, channel: int, cursor: Cursor, size: int, window: Window | None
    ) -> bytes:
        dtype, checkpoints = self.streams[channel].dtype, self._indexes[channel].checkpoints
        if cursor.position >= checkpoints[-1].position + self._spacing:
            checkpoints.append(cursor.copy())
        first = cursor.position // dtype.itemsize
        data = cursor.read(file, size)
        if window is not None:
            window.store(first, np.frombuffer(data, dtype, len(data) // dtype.itemsize))
        return data

    def _check(self, file: OpenFile, channel: int, window: Window | None) -> Verdict:
        stream = self.streams[channel]
        itemsize = stream.dtype.itemsize
        total, checksum, step = stream.length * itemsize, zlib.adler32(b""), _BLOCK_BYTES
        cursor = self._cursor_before(channel, 0)
        while cursor.position < total:
            before, size = cursor.copy(), min(step, total - cursor.position)
            try:
                data = self._advance(file, channel, cursor, size, window)
            except InflateError as error:
                if step == _SALVAGE_BYTES:
                    return Verdict(before.position // itemsize, f"it is corrupt ({error})", True)
                cursor, step = before, _SALVAGE_BYTES  # a failed call returns nothing at all
                continue
            checksum = zlib.adler32(data, checksum)
            if len(data) < size:
                break
        length = cursor.position // itemsize
        try:
            if cursor.read(file, 1):
                return Verdict(length, "it inflates to more than its stated size", True)
        except InflateError as error:
            return Verdict(length, f"it is corrupt ({error})", True)
        stored = file.read(cursor.offset, 4) if cursor.inflater.eof else b""
        if len(stored) < 4 and cursor.end > file.size:
            return Verdict(length, "the file is cut short inside it")
        if stored != checksum.to_bytes(4, "big"):
            return Verdict(length, "it is corrupt (its checksum fails)", True)
        return Verdict(length, "it ends before its stated size" if length < stream.length else "")

    def _resume(self, file: OpenFile, window: Window, stop: int) -> None:
        stream, index = self.streams[window.channel], self._indexes[window.channel]
        if window.start >= stop:
            return
        end = stop * stream.dtype.itemsize
        cursor = self._cursor_before(window.channel, window.start * stream.dtype.itemsize)
        for target in (end - _OVERLAP_BYTES, end):
            index.latest = cursor.copy()
            while cursor.position < target:
                size = min(_BLOCK_BYTES, target - cursor.position)
                try:
                    complete = (
                        len(self._advance(file, window.channel, cursor, size, window)) == size
                    )
                except InflateError:
                    complete = False
                if not complete:
                    problem = "it no longer inflates as it did"
                    raise self.source.error(stream.label, stream.offset, problem, "Open it again.")
