"""What is used of a Neo RawIO, and its channels in our terms."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, ClassVar, Protocol

from numpy.typing import NDArray

from .._options import File, StrPath
from .channels import Stored
from .reading import Samples


class RawIO(Protocol):
    """The public part of ``neo.rawio.baserawio.BaseRawIO``, which ships no types."""

    header: dict[str, Any]
    raw_annotations: dict[str, Any]

    def parse_header(self) -> None: ...
    def source_name(self) -> str: ...
    def block_count(self) -> int: ...
    def segment_count(self, block_index: int) -> int: ...
    def segment_t_start(self, block_index: int, seg_index: int) -> float: ...
    def segment_t_stop(self, block_index: int, seg_index: int) -> float: ...
    def get_signal_size(self, block_index: int, seg_index: int, stream_index: int) -> int: ...
    def get_signal_t_start(self, block_index: int, seg_index: int, stream_index: int) -> float: ...
    def get_analogsignal_chunk(
        self,
        block_index: int,
        seg_index: int,
        i_start: int,
        i_stop: int,
        stream_index: int,
        channel_indexes: Any,
    ) -> NDArray[Any]: ...
    def rescale_signal_raw_to_float(
        self, raw_signal: NDArray[Any], dtype: str, stream_index: int, channel_indexes: Any
    ) -> NDArray[Any]: ...
    def event_count(self, block_index: int, seg_index: int, event_channel_index: int) -> int: ...
    def get_event_timestamps(
        self,
        block_index: int = 0,
        seg_index: int = 0,
        event_channel_index: int = 0,
        t_start: float | None = None,
        t_stop: float | None = None,
    ) -> tuple[NDArray[Any], NDArray[Any] | None, NDArray[Any]]: ...
    def rescale_event_timestamp(
        self, event_timestamps: NDArray[Any], dtype: str = "float64", event_channel_index: int = 0
    ) -> NDArray[Any]: ...
    def rescale_epoch_duration(
        self, raw_duration: NDArray[Any], dtype: str = "float64", event_channel_index: int = 0
    ) -> NDArray[Any]: ...


class OwnRawIO(RawIO, Protocol):
    """What the readers of ``neo_physio`` add."""

    name: str
    rawmode: str
    extensions: ClassVar[list[str]]

    def __init__(self, filename: Path) -> None: ...
    @classmethod
    def recognizes(cls, filename: File) -> bool: ...
    @classmethod
    def resembles(cls, filename: File) -> bool: ...
    @classmethod
    def is_template(cls, filename: StrPath) -> bool: ...
    @classmethod
    def recordings_in(cls, folder: StrPath) -> list[Path]: ...
    def source_files(self) -> tuple[str, ...]: ...
    def sample_reader(self) -> Samples: ...


def block_details(rawio: RawIO, block: int = 0) -> dict[str, Any]:
    """Return a RawIO's block annotations."""
    annotations = rawio.raw_annotations["blocks"][block]
    return {k: v for k, v in annotations.items() if k not in ("segments", "file_origin")}


def segment_details(rawio: RawIO, block: int = 0) -> list[dict[str, Any]]:
    """Return the annotations of each segment."""
    return list(rawio.raw_annotations["blocks"][block]["segments"])


def stream_positions(rawio: RawIO) -> dict[int, tuple[int, int]]:
    """Map each channel's row to its stream and its place there. Some channels have no stream."""
    streams = {name: index for index, name in enumerate(rawio.header["signal_streams"]["id"])}
    seen, positions = [0] * len(streams), {}
    for row, name in enumerate(rawio.header["signal_channels"]["stream_id"]):
        if name in streams:
            positions[row] = streams[name], seen[streams[name]]
            seen[streams[name]] += 1
    return positions


def stream_sizes(rawio: RawIO, block: int = 0) -> list[tuple[int, ...]]:
    """Return each stream's number of samples in each segment."""
    segments = range(rawio.segment_count(block))
    used = set(rawio.header["signal_channels"]["stream_id"])
    return [
        tuple(int(rawio.get_signal_size(block, s, stream)) if name in used else 0 for s in segments)
        for stream, name in enumerate(rawio.header["signal_streams"]["id"])
    ]


def stored_channels(rawio: OwnRawIO) -> Iterator[tuple[Stored, dict[str, Any]]]:
    """Yield each channel of one of our readers in the file's order, with its array annotations."""
    signals, sizes = segment_details(rawio)[0]["signals"], stream_sizes(rawio)
    rows = zip(rawio.header["signal_channels"], stream_positions(rawio).values(), strict=True)
    delays = [
        tuple(
            rawio.get_signal_t_start(0, segment, stream) - rawio.segment_t_start(0, segment)
            for segment in range(len(counts))
        )
        for stream, counts in enumerate(sizes)
    ]
    for index, (row, (stream, place)) in enumerate(rows):
        arrays = signals[stream]["__array_annotations__"]
        own = {key: values[place].item() for key, values in arrays.items()}
        unit = str(row["units"])
        channel = Stored(
            name=str(row["name"]),
            index=index,
            rate=float(row["sampling_rate"]),
            sizes=sizes[stream],
            delays=delays[stream],
            gain=float(row["gain"]),
            offset=float(row["offset"]),
            unit=unit,
            dtype=str(row["dtype"]),
            original_unit=own.get("original_units", "" if unit == "dimensionless" else unit),
            damaged=own.get("damaged", False),
        )
        yield channel, own
