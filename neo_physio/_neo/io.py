"""The Neo IO that every format shares."""

import functools
from typing import TYPE_CHECKING, Any

import numpy as np
import quantities as pq
from neo.core import AnalogSignal, Segment
from neo.io.basefromrawio import BaseFromRaw
from neo.io.proxyobjects import EpochProxy, EventProxy, ensure_second

from .rawio import PhysioRawIO

if TYPE_CHECKING:
    from .contents import Events, SegmentContents

Seconds = tuple[float | None, float | None]


class PhysioIO(PhysioRawIO, BaseFromRaw):
    """Neo's BaseFromRaw, with time slices that suit streams of unequal length."""

    mode = "file"

    def _open(self) -> None:
        try:
            BaseFromRaw.__init__(self, self.filename)
        except Exception as error:
            # neo.io.get_io swallows the exception and says only that it found no reader.
            if not self._borrowed and self.recognizes(self.filename):
                self.logger.error("%s cannot read a file in its format: %s", self.name, error)
            raise

    def read_segment(
        self,
        block_index: int = 0,
        seg_index: int = 0,
        lazy: bool = False,
        signal_group_mode: str | None = None,
        load_waveforms: bool = False,
        time_slice: Any = None,
        strict_slicing: bool = True,
    ) -> Segment:
        """Read a segment, with the arguments of ``neo.io.basefromrawio.BaseFromRaw``.

        All streams are read in one pass. A time slice must lie within the segment, but may
        pass the end of a signal that stops early, and events keep their array annotations.
        """
        if lazy and time_slice is not None:
            raise ValueError("With lazy=True, give the time_slice to each object's load().")
        group_mode = signal_group_mode or "group-by-same-units"
        segment = BaseFromRaw.read_segment(self, block_index, seg_index, True, group_mode)
        stored = self._contents.segments[seg_index]
        proxies: dict[str, list[Any]] = {"events": [], "epochs": []}
        for index, events in enumerate(stored.events):
            is_epoch = events.durations is not None
            proxy = (EpochProxy if is_epoch else EventProxy)(self, index, block_index, seg_index)
            # Events can lie past the last sample, which is where Neo's proxies would end.
            proxy.t_stop = max(proxy.t_stop, events.times.max(initial=0) * pq.s)
            # No subclass, since Neo's filter() finds only objects of the very class asked for.
            proxy.load = functools.partial(_load_events, proxy, events)
            proxies["epochs" if is_epoch else "events"].append(proxy)
        if not lazy:
            seconds = to_seconds(time_slice)
            if strict_slicing:
                _check_within(stored, segment.analogsignals, seconds)
            signals = self._load_signals(seg_index, segment.analogsignals, group_mode, seconds)
            segment.analogsignals = signals
        for name, found in proxies.items():
            setattr(segment, name, found if lazy else [p.load(time_slice, False) for p in found])
        # Neo has no proxy for these, so even a lazy segment gets them loaded.
        segment.irregularlysampledsignals = self._irregular_signals(to_seconds(time_slice))
        segment.check_relationships()
        return segment

    def _irregular_signals(self, seconds: Seconds) -> list[Any]:
        return []

    def _load_signals(
        self, seg_index: int, proxies: Any, group_mode: str, seconds: Seconds
    ) -> list[AnalogSignal]:
        windows, signals = [], []
        sub_streams = self.get_sub_signal_streams(group_mode)
        for proxy, (stream_index, inner_channels, _) in zip(proxies, sub_streams, strict=True):
            start, stop = _sample_range(proxy, seconds)
            members = self._stream_channels(stream_index, inner_channels)
            # The types that Neo's proxies load, so that lazy and eager reading agree.
            dtype = "float64" if proxy.dtype == "float64" else "float32"
            values = np.empty((len(members), stop - start), dtype)
            for c, row in zip(members, values, strict=True):
                channel = self._contents.channels[c]
                windows.append((c, start, row, channel.gain, channel.offset))
            signals.append((proxy, start, values))
        self._contents.samples.read(seg_index, windows)
        return [
            AnalogSignal(
                values.T,
                units=proxy.units,
                t_start=proxy.t_start + start / proxy.sampling_rate,
                sampling_rate=proxy.sampling_rate,
                name=proxy.name,
                file_origin=proxy.file_origin,
                array_annotations=dict(proxy.array_annotations),
                **proxy.annotations,
            )
            for proxy, start, values in signals
        ]


def to_seconds(time_slice: Any) -> Seconds:
    """Turn one of Neo's time slices into plain numbers."""
    start, stop = (
        float(ensure_second(time) if isinstance(time, pq.Quantity) else time)
        if time is not None
        else None
        for time in (time_slice if time_slice is not None else (None, None))
    )
    return start, stop


def _check_within(stored: "SegmentContents", signals: Any, seconds: Seconds) -> None:
    """Refuse a time outside the segment, which Neo lets last until its last sample or event."""
    ends = [stored.t_stop, *(float(signal.t_stop) for signal in signals)]
    for events in stored.events:
        lasting = 0 if events.durations is None else events.durations
        ends.append((events.times + lasting).max(initial=0))
    for time in seconds:
        if time is not None and not stored.t_start - 1e-9 <= time <= max(ends) + 1e-9:
            raise ValueError(
                f"The time slice reaches {time} s, outside the segment "
                f"({stored.t_start} to {max(ends)} s). Pass strict_slicing=False."
            )


def _sample_range(proxy: Any, seconds: Seconds) -> tuple[int, int]:
    """Round a time slice as Neo does, and keep it inside the signal."""
    first_time, rate, size = float(proxy.t_start), float(proxy.sampling_rate), proxy.shape[0]
    t_start = first_time if seconds[0] is None else max(seconds[0], first_time)
    start = min(round((t_start - first_time) * rate), size)
    if seconds[1] is None:
        return start, size
    return start, min(start + max(round((seconds[1] - t_start) * rate), 0), size)


def _load_events(
    proxy: Any, stored: "Events", time_slice: Any = None, strict_slicing: bool = True
) -> Any:
    """Load as Neo's proxies do, but keep the array annotations, which they drop from a slice."""
    loaded = type(proxy).load(proxy, time_slice, strict_slicing)
    kept = stored.select(stored.between(*to_seconds(time_slice)))
    loaded.array_annotate(**kept.annotations)
    return loaded
