"""The RawIO that every format shares: it presents a format's Contents in Neo's terms.

Every ``import neo`` imports the reader classes, so they import what parses only when it is used.
"""

import math
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from neo.rawio.baserawio import BaseRawIO
from numpy.typing import DTypeLike, NDArray

from .._bytes.files import File, OnDamage, StrPath, is_object, name_of
from .private_names import BUFFER_DTYPE, CHANNEL_DTYPE, EVENT_DTYPE, SPIKE_DTYPE, STREAM_DTYPE

if TYPE_CHECKING:
    from .._bytes.samples import SampleReader
    from .._bytes.source import Source
    from .contents import Contents

_RESCALE_BLOCK_VALUES = 1 << 17


class PhysioRawIO(BaseRawIO):
    """Base of the readers. A format defines ``recognizes`` and ``_read_contents``."""

    extensions: ClassVar[list[str]]
    rawmode = "one-file"

    def __init__(self, filename: File, on_damage: OnDamage) -> None:
        if on_damage not in ("warn", "raise"):
            raise ValueError(f'on_damage must be "warn" or "raise", not {on_damage!r}.')
        from .._bytes.streams import Borrowed

        BaseRawIO.__init__(self)
        self._borrowed = Borrowed(filename) if is_object(filename) else None
        name = name_of(filename)
        # Absolute, to survive a change of working directory.
        self.filename = name if self._borrowed else os.path.abspath(name)  # noqa: PTH100
        self.on_damage = on_damage

    @classmethod
    def recognizes(cls, filename: File) -> bool:
        """Tell, from a quick look, whether a path is in this format. It may yet be damaged.

        Parameters
        ----------
        filename : path-like or file object
            Any path, existing or not.

        Returns
        -------
        bool
        """
        raise NotImplementedError

    @classmethod
    def resembles(cls, filename: File) -> bool:
        """Tell whether a file that does not show its format is laid out as this one's exports.

        Parameters
        ----------
        filename : path-like or file object
            Any path, existing or not.

        Returns
        -------
        bool
        """
        return False

    @classmethod
    def recordings_in(cls, folder: StrPath) -> list[Path]:
        """List the recordings of this format directly inside a folder, one path for each.

        Parameters
        ----------
        folder : path-like
            The folder.

        Returns
        -------
        list of Path
            Those recognised by content, and those that have the format's extension.
        """
        return [
            path
            for path in sorted(Path(folder).iterdir())
            if path.is_file()
            and not cls.is_template(path)
            and (path.suffix[1:].lower() in cls.extensions or cls.recognizes(path))
        ]

    @classmethod
    def is_template(cls, filename: StrPath) -> bool:
        """Tell whether a file is named as one in this format that holds no recording.

        Parameters
        ----------
        filename : path-like
            Any path.

        Returns
        -------
        bool
        """
        return False

    def source_files(self) -> tuple[str, ...]:
        """Return the absolute path of every file of the recording, the main one first.

        A file object has none.
        """
        return self._contents.files

    def sample_reader(self) -> "SampleReader":
        """Return an object whose ``read`` fills arrays from several streams in one pass.

        It holds none of the recording's annotations, so whatever keeps it can be anonymous.
        """
        return self._contents.samples

    def _read_contents(self) -> "Contents":
        raise NotImplementedError

    def _open(self) -> None:
        """Call this at the end of ``__init__``. Only an IO does anything: it reads its header."""

    @classmethod
    def _claim(cls, filename: File) -> Literal["", "possible", "sure"]:
        """Tell whether a file is ours. "sure" means that no reader of Neo's should be tried."""
        return "possible" if cls.recognizes(filename) else ""

    def _source(self) -> "Source":
        from .._bytes.source import Source

        return Source.of(self._borrowed or self.filename, self.on_damage)

    def _files(self) -> tuple[str, ...]:
        return () if self._borrowed else (self.filename,)

    def _source_name(self) -> str:
        return self.filename

    def _parse_header(self) -> None:
        self._contents = contents = self._read_contents()
        self._streams = _group_streams(contents)
        stream_ids = {c: str(s) for s, members in enumerate(self._streams) for c in members}
        channels = [
            (c.name, str(i), c.rate, c.dtype, c.unit, c.gain, c.offset, stream_ids[i], "")
            for i, c in enumerate(contents.channels)
        ]
        streams = [(name, str(s), "") for s, name in enumerate(self._stream_names())]
        events = [
            (events.name, str(i), "event" if events.durations is None else "epoch")
            for i, events in enumerate(contents.segments[0].events)
        ]
        self.header: dict[str, Any] = {
            "nb_block": 1,
            "nb_segment": [len(contents.segments)],
            "signal_buffers": np.empty(0, BUFFER_DTYPE),
            "signal_streams": np.array(streams, STREAM_DTYPE),
            "signal_channels": np.array(channels, CHANNEL_DTYPE),
            "spike_channels": np.empty(0, SPIKE_DTYPE),
            "event_channels": np.array(events, EVENT_DTYPE),
        }
        self.raw_annotations = {"blocks": [self._block_annotations()]}

    def _stream_names(self) -> list[str]:
        firsts = [self._contents.channels[members[0]] for members in self._streams]
        names = [f"{channel.kind} at {channel.rate:g} Hz" for channel in firsts]
        return [
            name if names.count(name) == 1 else f"{name} (stream {s})"
            for s, name in enumerate(names)
        ]

    def _block_annotations(self) -> dict[str, Any]:
        # Neo's own helper shares one event dict between segments, which ours cannot.
        origin = {"file_origin": self.filename}
        signals = []
        for s, members in enumerate(self._streams):
            channels = [self._contents.channels[c] for c in members]
            arrays = {
                "channel_names": np.array([channel.name for channel in channels]),
                "channel_ids": np.array([str(c) for c in members]),
            }
            for key in channels[0].annotations:
                arrays[key] = np.array([channel.annotations[key] for channel in channels])
            name = str(self.header["signal_streams"]["name"][s])
            signals.append(
                {**origin, "name": name, "stream_id": str(s), "__array_annotations__": arrays}
            )
        by_segment = []
        for segment in self._contents.segments:
            events = [
                {**origin, "name": e.name, "id": str(i), "__array_annotations__": e.annotations}
                for i, e in enumerate(segment.events)
            ]
            by_segment.append(
                {
                    **origin,
                    **segment.annotations,
                    "signals": signals,
                    "spikes": [],
                    "events": events,
                }
            )
        return {**origin, **self._contents.annotations, "segments": by_segment}

    def _segment_t_start(self, block_index: int, seg_index: int) -> float:
        return self._contents.segments[seg_index].t_start

    def _segment_t_stop(self, block_index: int, seg_index: int) -> float:
        return self._contents.segments[seg_index].t_stop

    def _get_signal_size(self, block_index: int, seg_index: int, stream_index: int) -> int:
        return self._contents.samples.size(seg_index, self._streams[stream_index][0])

    def _get_signal_t_start(self, block_index: int, seg_index: int, stream_index: int) -> float:
        segment = self._contents.segments[seg_index]
        if segment.channel_starts is None:
            return segment.t_start
        return segment.channel_starts[self._streams[stream_index][0]]

    def _stream_channels(self, stream_index: int, indexes: Any) -> list[int]:
        members = self._streams[stream_index]
        if indexes is None:
            return members
        if isinstance(indexes, slice):
            return members[indexes]
        indexes = np.asarray(indexes)
        return [members[i] for i in (np.flatnonzero(indexes) if indexes.dtype == bool else indexes)]

    def _get_analogsignal_chunk(
        self,
        block_index: int,
        seg_index: int,
        i_start: int | None,
        i_stop: int | None,
        stream_index: int,
        channel_indexes: Any,
    ) -> NDArray[Any]:
        size = self._get_signal_size(block_index, seg_index, stream_index)
        start = 0 if i_start is None else int(i_start)
        stop = size if i_stop is None else min(int(i_stop), size)
        if start < 0 or stop < 0:
            raise IndexError(f"i_start and i_stop cannot be negative: got {i_start}, {i_stop}.")
        channels = self._stream_channels(stream_index, channel_indexes)
        dtype = self._contents.channels[self._streams[stream_index][0]].dtype
        chunk = np.empty((len(channels), max(stop - start, 0)), dtype)
        windows = [(c, start, row, 1.0, 0.0) for c, row in zip(channels, chunk, strict=True)]
        self._contents.samples.read(seg_index, windows)
        return chunk.T

    def rescale_signal_raw_to_float(
        self,
        raw_signal: NDArray[Any],
        dtype: DTypeLike = "float32",
        stream_index: int | None = None,
        channel_indexes: Any = None,
        channel_names: Any = None,
        channel_ids: Any = None,
    ) -> NDArray[Any]:
        """Apply gain and offset as Neo does, but round to ``dtype`` only once, at the end."""
        from .._bytes.samples import scale

        if stream_index is None and len(self._streams) != 1:
            raise ValueError("stream_index must be given for files with multiple streams")
        stream_index = stream_index or 0
        if channel_indexes is None and channel_names is not None:
            channel_indexes = self.channel_name_to_index(stream_index, channel_names)
        elif channel_indexes is None and channel_ids is not None:
            channel_indexes = self.channel_id_to_index(stream_index, channel_ids)
        members = self._stream_channels(stream_index, channel_indexes)
        shape = np.shape(raw_signal)
        if (len(members) != 1 or len(shape) > 1) and shape[-1:] != (len(members),):
            raise ValueError(
                f"raw_signal has the shape {shape}, but its last axis must be the {len(members)} "
                "channels. Say which channels it holds with channel_indexes."
            )
        # One frame, or one channel's values, may come without the other axis.
        frames = raw_signal if len(shape) == 2 else np.reshape(raw_signal, (-1, len(members)))
        scaled = np.empty_like(frames, dtype=dtype)
        for c, values, out in zip(members, frames.T, scaled.T, strict=True):
            channel = self._contents.channels[c]
            for start in range(0, len(out), _RESCALE_BLOCK_VALUES):
                block = slice(start, start + _RESCALE_BLOCK_VALUES)
                scale(values[block], out[block], channel.gain, channel.offset)
        return scaled.reshape(shape)

    def _event_count(self, block_index: int, seg_index: int, event_channel_index: int) -> int:
        return len(self._contents.segments[seg_index].events[event_channel_index].times)

    def _get_event_timestamps(
        self,
        block_index: int,
        seg_index: int,
        event_channel_index: int,
        t_start: float | None,
        t_stop: float | None,
    ) -> tuple[NDArray[np.float64], NDArray[np.float64] | None, NDArray[np.str_]]:
        events = self._contents.segments[seg_index].events[event_channel_index]
        events = events.select(events.between(t_start, t_stop))
        return events.times, events.durations, events.labels

    def _rescale_event_timestamp(
        self, event_timestamps: NDArray[Any], dtype: DTypeLike, event_channel_index: int
    ) -> NDArray[Any]:
        return event_timestamps.astype(dtype)

    def _rescale_epoch_duration(
        self, raw_duration: NDArray[Any], dtype: DTypeLike, event_channel_index: int
    ) -> NDArray[Any]:
        return raw_duration.astype(dtype)


def check_rate(sampling_rate: float | None) -> float | None:
    """Refuse a ``sampling_rate`` argument that is no rate."""
    if sampling_rate is not None and not (sampling_rate > 0 and math.isfinite(sampling_rate)):
        raise ValueError(f"sampling_rate must be a positive number of Hz, not {sampling_rate}.")
    return None if sampling_rate is None else float(sampling_rate)


def check_text_and_threads(encoding: str | None, max_threads: int | None) -> None:
    """Refuse these arguments now, not at the first accent or large read."""
    if encoding is not None:
        "".encode(encoding)
    if max_threads is not None and max_threads < 1:
        raise ValueError(f"max_threads must be at least 1, not {max_threads}.")


def _group_streams(contents: "Contents") -> list[list[int]]:
    streams: dict[object, list[int]] = {}
    for c, channel in enumerate(contents.channels):
        sizes = tuple(contents.samples.size(s, c) for s in range(len(contents.segments)))
        streams.setdefault((channel.kind, channel.rate, channel.dtype, sizes), []).append(c)
    return list(streams.values())
