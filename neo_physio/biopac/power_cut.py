"""Samples that go on past their stated counts, in a file that was never closed."""

import bisect
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._bytes.source import OpenFile
from .headers import Graph
from .interleave import InterleavedSamples, whole_samples
from .signatures import has_later_sections

_CONTEXT_SAMPLES = 64
_CLEARLY_ROUGHER = 10


def samples_go_on(file: OpenFile, graph: Graph, end: int, has_counts: bool) -> bool:
    """Tell whether the bytes after the stated samples could be further samples."""
    rest = file.read(end, 1 << 16)
    # A run of one byte is a wiped marker section, but samples may well begin with zeros.
    overwritten = not rest.strip(b"\0") or (rest[0] != 0 and rest[:8] == rest[:1] * 8)
    return not (has_counts and overwritten) and not has_later_sections(file, graph, end)


def recount(stated: InterleavedSamples) -> InterleavedSamples:
    """Take the whole rest of the file as samples.

    While recording, no channel has run out. But in finished data each count is rounded down, so
    a slow channel can lack its last sample, which shifts all that follows. The finished layout
    is chosen only if it fits the size exactly and the other makes a signal jump.
    """
    n_bytes = stated.source.size - stated.offset
    endless = tuple(track._replace(length=n_bytes) for track in stated.tracks)
    running = replace(stated, tracks=endless, counts=tuple(whole_samples(endless, n_bytes)))

    def finished_bytes(n_ticks: int) -> int:
        return sum(track.dtype.itemsize * (n_ticks // track.divider) for track in endless)

    n_ticks = bisect.bisect_left(range(min(t.end for t in endless)), n_bytes, key=finished_bytes)
    tracks = tuple(track._replace(length=n_ticks // track.divider) for track in endless)
    finished = replace(stated, tracks=tracks, counts=tuple(track.length for track in tracks))
    if finished_bytes(n_ticks) != n_bytes or finished.counts == running.counts:
        return running
    first_end = min(track.end for track in tracks)
    one, other = _largest_steps(running, first_end), _largest_steps(finished, first_end)
    jumps = (one / _CLEARLY_ROUGHER > other).any() and not (other / _CLEARLY_ROUGHER > one).any()
    return finished if jumps else running


def _largest_steps(samples: InterleavedSamples, tick: int) -> NDArray[np.float64]:
    """Return each channel's largest change between samples, from shortly before a tick on."""
    windows = []
    for channel, (track, count) in enumerate(zip(samples.tracks, samples.counts, strict=True)):
        start = max(min(tick // track.divider, count) - _CONTEXT_SAMPLES, 0)
        windows.append((channel, start, np.empty(count - start), 1.0, 0.0))
    with np.errstate(all="ignore"):
        samples.read(0, windows)
        steps = [np.abs(np.diff(window[2])).max(initial=0) for window in windows]
    return np.where(np.isnan(steps), np.inf, steps)
