"""Uncompressed samples.

At each tick of the base clock every channel, in file order, stores a sample if the tick is a
multiple of its divider and it has samples left. The layout is therefore periodic between the
ticks at which channels run out, and any sample's offset has a closed form.
"""

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._bytes.layout import ByteOrder
from .._bytes.samples import SampleReader, Window, as_matrix, scale
from .._bytes.source import OpenFile, Source
from .._bytes.threads import run_all, thread_count
from .sample_types import widened

# A block and its rearranged copy should stay in the processor's cache.
_BLOCK_BYTES = 1 << 20


def ceil_div(numerator: int, denominator: int) -> int:
    """Divide, rounding up."""
    return -(-numerator // denominator)


class Track(NamedTuple):
    """What decides where a channel's samples lie."""

    dtype: np.dtype[Any]
    divider: int
    length: int
    # For the types that are plain bytes to NumPy, whose dtype has none.
    order: ByteOrder

    @property
    def end(self) -> int:
        """The tick at which its next sample would have been due."""
        return self.length * self.divider


def bytes_before(tracks: Sequence[Track], tick: int) -> int:
    """Return the size of all that is stored before a tick."""
    return sum(t.dtype.itemsize * min(t.length, ceil_div(tick, t.divider)) for t in tracks)


def whole_samples(tracks: Sequence[Track], n_bytes: int) -> list[int]:
    """Return how many samples of each channel lie wholly within the first bytes."""
    ticks = range(max((track.end for track in tracks), default=0) + 1)
    tick = bisect.bisect_right(ticks, n_bytes, key=lambda t: bytes_before(tracks, t)) - 1
    used, counts = bytes_before(tracks, tick), []
    for track in tracks:
        due = tick % track.divider == 0 and tick < track.end
        used += track.dtype.itemsize * due
        counts.append(min(track.length, ceil_div(tick, track.divider)) + (due and used <= n_bytes))
    return counts


class _Frames(NamedTuple):
    """The bytes of a run of ticks."""

    start: int
    stop: int
    data: NDArray[np.uint8]

    def samples(self, divider: int) -> tuple[int, int]:
        """Return the range of a channel's samples that it holds."""
        return ceil_div(self.start, divider), ceil_div(self.stop, divider)


class _Phase:
    """A run of ticks in which the same channels store samples."""

    def __init__(self, tracks: Sequence[Track], start: int, stop: int) -> None:
        self.start, self.stop = start, stop
        self.tracks = {c: track for c, track in enumerate(tracks) if track.end > start}
        self.period = math.lcm(*(track.divider for track in self.tracks.values()))
        bytes_a_tick = sum(track.dtype.itemsize / track.divider for track in self.tracks.values())
        self.block_ticks = max(1, int(_BLOCK_BYTES / bytes_a_tick))
        self.periodic = self.period <= self.block_ticks
        if self.periodic:
            self.block_ticks -= self.block_ticks % self.period


class _Pattern:
    """Where each channel's samples lie in a block: worked out for one period, then repeated."""

    def __init__(self, phase: _Phase, block: _Frames) -> None:
        self.tracks = phase.tracks
        dividers = np.array([track.divider for track in self.tracks.values()], np.int64)
        widths = np.array([track.dtype.itemsize for track in self.tracks.values()], np.int64)
        firsts = -(-block.start // dividers)
        counts = -(-min(block.stop, block.start + phase.period) // dividers) - firsts
        ends = counts.cumsum()
        owners = np.repeat(np.arange(len(counts)), counts)
        ticks = (np.arange(ends[-1]) + (firsts + counts - ends)[owners]) * dividers[owners]
        # The file's order: by tick and, the sort being stable, then by channel.
        order = np.argsort(ticks, kind="stable")
        sizes = widths[owners[order]]
        offsets = np.empty_like(sizes)
        offsets[order] = sizes.cumsum() - sizes
        self.offsets = dict(zip(self.tracks, np.split(offsets, ends[:-1]), strict=True))
        self.period_bytes = int(sizes.sum())
        self.alignment = math.gcd(*widths.tolist())
        self.indexes: dict[int, NDArray[np.int64]] = {}

    def gather(self, block: NDArray[np.uint8], channel: int, count: int) -> NDArray[Any]:
        """Return the samples of a channel in a block."""
        dtype, offsets = self.tracks[channel].dtype, self.offsets[channel]
        if len(offsets) == 1:
            return np.ndarray(count, dtype, block, int(offsets[0]), (self.period_bytes,))
        if channel not in self.indexes:
            periods = np.arange(ceil_div(count, len(offsets)))[:, None] * self.period_bytes
            self.indexes[channel] = np.ravel(periods + offsets) // self.alignment
        # A sample wider than its neighbours can begin at any of their positions.
        positions = (len(block) - dtype.itemsize) // self.alignment + 1
        candidates: NDArray[Any] = np.ndarray(positions, dtype, block, 0, (self.alignment,))
        if self.alignment == dtype.itemsize:
            return candidates.take(self.indexes[channel][:count])
        return candidates[self.indexes[channel][:count]]


@dataclass(frozen=True)
class InterleavedSamples(SampleReader):
    """Reads windows of the interleaved section, of which a cut file has only ``counts``."""

    source: Source
    offset: int
    tracks: tuple[Track, ...]
    counts: tuple[int, ...]
    max_threads: int | None

    def size(self, seg_index: int, channel: int) -> int:
        """Return the number of intact samples."""
        return self.counts[channel]

    def fill(self, seg_index: int, windows: list[Window]) -> None:
        """Give each thread an equal stretch of the ticks that the windows cover."""
        start = min(w.start * self.tracks[w.channel].divider for w in windows)
        stop = max((w.stop - 1) * self.tracks[w.channel].divider for w in windows) + 1
        n_bytes = bytes_before(self.tracks, stop) - bytes_before(self.tracks, start)
        n_threads = thread_count(n_bytes, self.max_threads)
        cuts = [start + (stop - start) * i // n_threads for i in range(n_threads + 1)]
        plain = len({(track.dtype, track.divider) for track in self.tracks}) == 1
        plain = plain and self.tracks[0].dtype.kind != "V"
        whole_frames = plain and [w.channel for w in windows] == list(range(len(self.tracks)))
        matrix = as_matrix(windows) if whole_frames else None

        def read_stretch(ticks: tuple[int, int]) -> None:
            with self.source.open() as file:
                for phase in self._phases(*ticks):
                    blocks = self._blocks(file, phase)
                    if matrix is not None:
                        _store_frames(blocks, self.tracks[0], windows, matrix)
                    else:
                        active = [window for window in windows if window.channel in phase.tracks]
                        _store_channels(blocks, phase, active)

        run_all(read_stretch, list(itertools.pairwise(cuts)), n_threads)

    def _phases(self, start: int, stop: int) -> Iterator[_Phase]:
        ends = sorted({track.end for track in self.tracks if start < track.end < stop})
        for ticks in itertools.pairwise([start, *ends, stop]):
            yield _Phase(self.tracks, *ticks)

    def _blocks(self, file: OpenFile, phase: _Phase) -> Iterator[_Frames]:
        buffer = np.empty(0, np.uint8)
        begin = bytes_before(self.tracks, phase.start)
        for tick in range(phase.start, phase.stop, phase.block_ticks):
            stop = min(tick + phase.block_ticks, phase.stop)
            n_bytes = bytes_before(self.tracks, stop) - begin
            if n_bytes > len(buffer):
                buffer = np.empty(n_bytes, np.uint8)
            on_disk = min(n_bytes, file.size - self.offset - begin)
            file.read_into(self.offset + begin, buffer.data[:on_disk])
            yield _Frames(tick, stop, buffer[:n_bytes])
            begin += n_bytes


def _store_channels(blocks: Iterator[_Frames], phase: _Phase, windows: list[Window]) -> None:
    """Pick each window's samples out of each block."""
    pattern = None
    for block in blocks:
        # In a periodic phase every block has the layout of the first.
        if pattern is None or not phase.periodic:
            pattern = _Pattern(phase, block)
        for window in windows:
            track = phase.tracks[window.channel]
            first, stop = block.samples(track.divider)
            if max(first, window.start) < min(stop, window.stop):
                values = pattern.gather(block.data, window.channel, stop - first)
                window.store(first, widened(values, track.order))


def _store_frames(
    blocks: Iterator[_Frames], track: Track, windows: list[Window], out: NDArray[Any]
) -> None:
    """Scale all channels in one call a block: many short calls would queue for the GIL."""
    gains = np.array([[window.gain] for window in windows])
    offsets = np.array([[window.offset] for window in windows])
    for block in blocks:
        first, stop = block.samples(track.divider)
        # Swapping bytes is several times faster before the transpose than after it.
        frames = block.data.view(track.dtype).astype(track.dtype.newbyteorder("="), copy=False)
        columns = slice(first - windows[0].start, stop - windows[0].start)
        scale(frames.reshape(-1, len(windows)).T, out[:, columns], gains, offsets)
