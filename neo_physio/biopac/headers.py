"""The graph and channel headers.

Sources: BIOPAC's application notes 155 (Macintosh) and 156 (Windows), and real files for
version 4 and later, which no document covers.
"""

import enum
import string
import struct
from dataclasses import dataclass
from typing import Annotated, NamedTuple

from .._bytes.layout import ByteOrder, Layout
from .._bytes.source import OpenFile
from .._errors import FormatError
from .._limits import MAX_CHANNELS, MAX_DISTINCT_DIVIDERS
from .._text.decoding import decode


class Dialect(enum.Enum):
    """The three families of the format."""

    WINDOWS = "Windows"
    MACINTOSH = "Macintosh"
    MODERN = "version 4 or later"


class _GraphFields(NamedTuple):
    revision: Annotated[int, 2, "i"]
    length: Annotated[int, 6, "i"]
    n_channels: Annotated[int, 10, "h"]
    axis: Annotated[int, 12, "h"]
    tick_ms: Annotated[float, 16, "d"]
    first_time_ms: Annotated[float, 78, "d"]
    axis_name: Annotated[bytes, 88, "40s"]
    axis_unit: Annotated[bytes, 128, "10s"]
    modern_compressed: Annotated[int, 972, "i"]
    windows_compressed: Annotated[int, 1936, "i"]
    n_extra_blocks: Annotated[int, 2398, "h"]


class _ChannelFields(NamedTuple):
    length: Annotated[int, 0, "i"]
    hardware_number: Annotated[int, 4, "h"]
    name: Annotated[bytes, 6, "40s"]
    unit: Annotated[bytes, 68, "20s"]
    n_samples: Annotated[int, 88, "i"]
    gain: Annotated[float, 92, "d"]
    offset: Annotated[float, 100, "d"]


class _LaterChannelFields(NamedTuple):
    description: bytes
    divider: int


_GRAPH = Layout(_GraphFields)
_CHANNEL = Layout(_ChannelFields)
_CHANNEL_EXTRAS = {
    Dialect.WINDOWS: Layout(_LaterChannelFields, description=(122, "128s"), divider=(250, "h")),
    Dialect.MODERN: Layout(_LaterChannelFields, divider=(152, "h"), description=(180, "1024s")),
}
_AXES = {
    Dialect.WINDOWS: ("time", "time", "frequency", "arbitrary"),
    Dialect.MACINTOSH: ("time", "frequency", "time of day", "arbitrary"),
    Dialect.MODERN: ("time", "frequency", "time of day", "arbitrary"),
}
ENCODINGS = {Dialect.WINDOWS: "cp1252", Dialect.MACINTOSH: "mac_roman", Dialect.MODERN: "utf-8"}
# For files that do not name their program: from note 156, and from files of known origin.
_PROGRAMS = {
    30: "before 2.0",
    31: "2.0 beta",
    32: "2.0",
    33: "2.0.7",
    34: "3.0",
    35: "3.0.3",
    36: "3.5",
    37: "BSL 3.6",
    38: "3.7.0",
    39: "3.7.3",
    41: "3.8.1",
    42: "BSL 3.7",
    43: "3.8.2",
    44: "BSL 3.8",
    45: "3.9.0",
    61: "4.0 beta",
    68: "4.0",
    76: "4.0.1",
    83: "4.1.0",
    84: "4.1.1",
    108: "4.2.0",
    124: "4.3.0",
    128: "4.4.0",
    132: "5.0.1",
}
SIGNATURE_BYTES = 24
_FIRST_MODERN_REVISION = 61
# Student Lab 3 is a branch of its own: note 156 holds for its graph header only up to byte 1894.
_STUDENT_LAB_REVISIONS = (37, 42, 44)
# Keeps every byte, for text whose code page is told only once all of it has been read.
UNDECIDED = "latin-1"


@dataclass(frozen=True)
class Graph:
    """What holds for the whole file."""

    revision: int
    order: ByteOrder
    dialect: Dialect
    encoding: str
    axis: str
    axis_unit: str
    # On an axis that is not time, one of its units stands in for a second.
    tick_ms: float
    first_time_ms: float
    compressed: bool

    @property
    def is_student_lab(self) -> bool:
        """Whether it is from Student Lab 3, whose header does not say if it is compressed."""
        return self.dialect is Dialect.WINDOWS and self.revision in _STUDENT_LAB_REVISIONS

    @property
    def program_version(self) -> str:
        """The earliest version of the program known to write this revision."""
        known = max(revision for revision in _PROGRAMS if revision <= self.revision)
        return _PROGRAMS[known] if known == self.revision else f"after {_PROGRAMS[known]}"

    def int32(self, file: OpenFile, offset: int) -> int:
        """Read an int32, or give -1 where the file has none."""
        data = file.read(offset, 4)
        return int(struct.unpack(self.order + "i", data)[0]) if len(data) == 4 else -1


@dataclass(frozen=True)
class ChannelHeader:
    """One channel, as its header describes it."""

    name: str
    unit: str
    description: str
    hardware_number: int
    count: int
    divider: int
    gain: float
    offset: float
    position: int


def byte_order(head: bytes) -> ByteOrder | None:
    """Return the byte order in which these bytes begin an AcqKnowledge file, if any."""
    orders: tuple[ByteOrder, ...] = ("<", ">")
    for order in orders:
        fields = _GRAPH.unpack(head, order)
        if 30 <= fields.revision < 4096 and SIGNATURE_BYTES <= fields.length < 1 << 24:
            return order
    return None


def read_headers(
    file: OpenFile, encoding: str | None, any_axis: bool
) -> tuple[Graph, list[ChannelHeader], int]:
    """Return the graph, its channels, and the stated offset of the table of sample types."""
    source = file.source
    head = file.read(0, _GRAPH.size)
    order = byte_order(head)
    if order is None:
        advice = "mne_physio.read_raw chooses a reader by content."
        raise source.error("graph header", 2, "this is not an AcqKnowledge file", advice)
    length = _GRAPH.unpack(head, order).length
    if length > file.size:
        raise source.error("graph header", file.size, "the file is cut short inside it")
    fields = _GRAPH.unpack(head[:length], order)
    if not 0 <= fields.n_channels <= MAX_CHANNELS:
        problem = f"it claims {fields.n_channels} channels, and the limit is {MAX_CHANNELS}"
        raise source.error("graph header", 10, problem)

    if fields.revision >= _FIRST_MODERN_REVISION:
        dialect, compressed = Dialect.MODERN, fields.modern_compressed
    elif order == "<":
        dialect, compressed = Dialect.WINDOWS, fields.revision >= 41 and fields.windows_compressed
    else:
        dialect, compressed = Dialect.MACINTOSH, False
    axis = _AXES[dialect][fields.axis] if 0 <= fields.axis <= 3 else f"unknown ({fields.axis})"
    timed = axis.startswith("time")
    if not timed and not any_axis:
        problem = f"its horizontal axis is {axis}, so it is not a time series"
        advice = "To read its values all the same, pass any_axis=True to neo_physio.BiopacIO."
        raise source.error("graph header", 12, problem, advice)
    if not 1e-6 <= fields.tick_ms <= 1e9:
        raise source.error("graph header", 16, f"{fields.tick_ms} ms is no sample interval")
    encoding = encoding or (ENCODINGS[dialect] if dialect is Dialect.MODERN else UNDECIDED)
    graph = Graph(
        revision=fields.revision,
        order=order,
        dialect=dialect,
        encoding=encoding,
        axis=axis,
        axis_unit=_text(fields.axis_unit, encoding) or _text(fields.axis_name, encoding),
        tick_ms=fields.tick_ms * (1 if timed else 1000),
        first_time_ms=fields.first_time_ms * (1 if timed else 1000),
        compressed=bool(compressed),
    )

    # The count of blocks before the channel headers is not always true: try it first.
    stated = min(max(fields.n_extra_blocks, 0), 64) if fields.revision >= 124 else 0
    errors = []
    for n_blocks in dict.fromkeys([stated, 0, 1] if dialect is Dialect.MODERN else [0]):
        offset = length
        for _ in range(n_blocks):
            offset += max(graph.int32(file, offset), 0)
        try:
            return graph, *_read_channels(file, graph, offset, fields.n_channels)
        except FormatError as error:
            errors.append(error)
    raise errors[0]


def _read_channels(
    file: OpenFile, graph: Graph, offset: int, n_channels: int
) -> tuple[list[ChannelHeader], int]:
    channels = []
    for index in range(n_channels):
        length = graph.int32(file, offset)
        if not _CHANNEL.size <= length <= file.size - offset:
            problem = "it is cut short, or its length is impossible"
            raise file.source.error(f"header of channel {index}", offset, problem)
        channels.append(_read_channel(file, graph, offset, length))
        offset += length
    if len({channel.divider for channel in channels}) > MAX_DISTINCT_DIVIDERS:
        problem = f"they have more different rates than the limit of {MAX_DISTINCT_DIVIDERS}"
        raise file.source.error("channel headers", channels[0].position, problem)

    code = graph.order + ("i" if graph.dialect is Dialect.MODERN else "H")
    field = file.read(offset, struct.calcsize(code))
    length = struct.unpack(code, field)[0] if len(field) == struct.calcsize(code) else -1
    if not 0 <= length <= file.size - offset:
        raise file.source.error(
            "foreign data", offset, "it is cut short, or its length is impossible"
        )
    return channels, offset + length


def _read_channel(file: OpenFile, graph: Graph, offset: int, length: int) -> ChannelHeader:
    data = file.read(offset, min(length, _CHANNEL_EXTRAS[Dialect.MODERN].size))
    fields = _CHANNEL.unpack(data, graph.order)
    description, divider = b"", 0
    if layout := _CHANNEL_EXTRAS.get(graph.dialect):
        extras = layout.unpack(data, graph.order)
        description, divider = extras.description, extras.divider
    if fields.n_samples < 0 or divider < 0:
        problem = f"its sample count ({fields.n_samples}) or rate divider ({divider}) is negative"
        raise file.source.error("channel header", offset, problem)
    return ChannelHeader(
        name=_text(fields.name, graph.encoding),
        unit=_text(fields.unit, graph.encoding),
        description=_text(description, graph.encoding),
        hardware_number=fields.hardware_number,
        count=fields.n_samples,
        divider=divider or 1,
        gain=fields.gain,
        offset=fields.offset,
        position=offset,
    )


def _text(field: bytes, encoding: str) -> str:
    text = decode(field, encoding, maybe_cut=0 not in field[:-1])
    # What Latin-1 takes for a space can be half of a Chinese character.
    return text.strip(string.whitespace if encoding == UNDECIDED else None)
