"""Cutting a graph into one segment for each appended acquisition."""

from dataclasses import dataclass

import numpy as np

from .._bytes.samples import SampleReader, Window
from .._neo.contents import SegmentContents
from .appends import append_annotations, appends
from .events import marker_events
from .graphfile import GraphFile
from .headers import Dialect
from .interleave import ceil_div
from .marker_types import DEFAULT


@dataclass(frozen=True)
class _SegmentedSamples(SampleReader):
    whole: SampleReader
    dividers: tuple[int, ...]
    ticks: tuple[int, ...]

    def first(self, seg_index: int, channel: int) -> int:
        due = ceil_div(self.ticks[seg_index], self.dividers[channel])
        return min(due, self.whole.size(0, channel))

    def size(self, seg_index: int, channel: int) -> int:
        return self.first(seg_index + 1, channel) - self.first(seg_index, channel)

    def fill(self, seg_index: int, windows: list[Window]) -> None:
        shifted = [w._replace(start=w.start + self.first(seg_index, w.channel)) for w in windows]
        self.whole.fill(0, shifted)


def make_segments(graph_file: GraphFile, split: bool) -> tuple[list[SegmentContents], SampleReader]:
    """Return the segments, all on the file's one time axis, and a reader of their samples."""
    samples, tick_ms = graph_file.samples, graph_file.graph.tick_ms
    dividers = tuple(channel.divider for channel in graph_file.channels)
    end = max((samples.size(0, c) * divider for c, divider in enumerate(dividers)), default=0)
    # Of two appends at one tick, the earlier recorded nothing.
    in_utc = graph_file.graph.dialect is Dialect.MODERN
    appended = appends(graph_file.markers)
    told = {marker.tick: append_annotations(marker, in_utc) for marker in appended}
    labels = {marker.tick: marker.text.strip() for marker in appended}
    boundaries = [tick for tick in told if 0 < tick < end]
    ticks = (0, *(boundaries if split else ()), end)
    times = [tick * tick_ms / 1000 for tick in ticks]
    all_events = marker_events(graph_file)

    segments = []
    for index, tick in enumerate(ticks[:-1]):
        annotations = dict(told.get(tick, {}))
        if split:
            # Old and converted files begin with a label that is not typed as an append.
            at_start = (
                m.text.strip()
                for m in graph_file.markers
                if m.tick == tick and m.code in ("", DEFAULT)
            )
            annotations["name"] = labels.get(tick) or next(at_start, "") or f"Segment {index + 1}"
        if boundaries and not split:
            annotations["append_times"] = np.array(boundaries) * tick_ms / 1000
        limits = [times[index], times[index + 1] if index + 2 < len(ticks) else np.inf]
        events = tuple(e.select(slice(*np.searchsorted(e.times, limits))) for e in all_events)
        starts = tuple(ceil_div(tick, divider) * divider * tick_ms / 1000 for divider in dividers)
        segments.append(
            SegmentContents(times[index], times[index + 1], events, annotations, starts)
        )
    return segments, _SegmentedSamples(samples, dividers, ticks) if len(segments) > 1 else samples
