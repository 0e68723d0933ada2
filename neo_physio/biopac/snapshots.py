"""The snapshot section, which holds the samples of a compressed file."""

import zlib
from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

from .._bytes.layout import Layout
from .._bytes.source import OpenFile
from .._limits import MAX_CHANNELS, MAX_MARKER_BYTES
from .._text.decoding import decode
from .headers import Dialect, Graph
from .markers import Marker, decode_code


class _SnapshotSectionFields(NamedTuple):
    length: Annotated[int, 0, "I"]
    n_snapshots: Annotated[int, 8, "h"]


class _StoredChannelFields(NamedTuple):
    hardware_number: Annotated[int, 8, "h"]
    label_length: Annotated[int, 44, "I"]
    unit_length: Annotated[int, 48, "I"]
    inflated_bytes: Annotated[int, 52, "I"]
    n_bytes: Annotated[int, 56, "I"]


class _BlockFields(NamedTuple):
    length: Annotated[int, 0, "i"]
    kind: Annotated[int, 4, "H"]
    version: Annotated[int, 6, "H"]
    n_items: Annotated[int, 8, "I"]
    n_bytes: Annotated[int, 12, "I"]


class _SnapshotFields(NamedTuple):
    length: Annotated[int, 0, "i"]
    tag: Annotated[int, 4, "H"]
    n_channels: int
    stamp_length: int
    description_length: int = 0


class _SpareMarkerFields(NamedTuple):
    tick: Annotated[int, 0, "i"]
    code: Annotated[bytes, 4, "4s"]
    hardware_number: Annotated[int, 8, "h"]
    text: Annotated[bytes, 10, "256s"]
    created_ms: int = 0


SECTION = Layout(_SnapshotSectionFields)
_WINDOWS_SNAPSHOT = Layout(_SnapshotFields, n_channels=(12, "i"), stamp_length=(16, "I"))
_MODERN_SNAPSHOT = Layout(
    _SnapshotFields, n_channels=(10, "i"), stamp_length=(14, "I"), description_length=(18, "I")
)
_SNAPSHOT_TAG = 0xDEAD
_CHANNEL = Layout(_StoredChannelFields)
_BLOCK = Layout(_BlockFields)
_MAX_BLOCKS = 64
_MARKER_BLOCK = 0x00E3
_MARKER = Layout(_SpareMarkerFields)
_DATED_MARKER = Layout(_SpareMarkerFields, created_ms=(266, "Q"))
_MARKER_BYTES = {1: 266, 2: 274, 3: 282}


class StoredChannel(NamedTuple):
    """Where a snapshot keeps one channel's zlib stream."""

    hardware_number: int
    inflated_bytes: int
    offset: int
    n_bytes: int


class _MarkerBlock(NamedTuple):
    version: int
    n_markers: int
    offset: int
    n_bytes: int


@dataclass
class Snapshot:
    """One copy of a graph's data. A cut file lacks its last channels."""

    channels: list[StoredChannel] = field(default_factory=list)
    marker_block: _MarkerBlock | None = None


def read_snapshots(file: OpenFile, graph: Graph, start: int, n_channels: int) -> list[Snapshot]:
    """Read the headers of the snapshots in the section at ``start``, as far as they go."""
    n_snapshots = SECTION.unpack(file.read(start, SECTION.size), graph.order).n_snapshots
    layout = _MODERN_SNAPSHOT if graph.dialect is Dialect.MODERN else _WINDOWS_SNAPSHOT
    offset, snapshots = start + SECTION.size, []
    for _ in range(n_snapshots):
        header = layout.unpack(file.read(offset, layout.size), graph.order)
        if header.length < layout.size:
            break
        offset += header.length + header.stamp_length + header.description_length
        # An older snapshot can have other channels than the graph has now.
        counted = header.tag == _SNAPSHOT_TAG and 0 < header.n_channels <= MAX_CHANNELS
        snapshot = Snapshot()
        snapshots.append(snapshot)
        for _ in range(header.n_channels if counted else n_channels):
            if offset + _CHANNEL.size > file.size:
                return snapshots
            fields = _CHANNEL.unpack(file.read(offset, _CHANNEL.size), graph.order)
            offset += _CHANNEL.size + fields.label_length + fields.unit_length
            snapshot.channels.append(
                StoredChannel(fields.hardware_number, fields.inflated_bytes, offset, fields.n_bytes)
            )
            offset += fields.n_bytes
        for _ in range(_MAX_BLOCKS):
            block = _BLOCK.unpack(file.read(offset, _BLOCK.size), graph.order)
            if block.length != _BLOCK.size:
                break
            offset += _BLOCK.size
            if block.kind == _MARKER_BLOCK:
                snapshot.marker_block = _MarkerBlock(
                    block.version, block.n_items, offset, block.n_bytes
                )
            offset += block.n_bytes
    return snapshots


def snapshot_markers(file: OpenFile, graph: Graph, snapshot: Snapshot) -> list[Marker] | None:
    """Return a snapshot's own copy of the markers, if it has one that reads."""
    block = snapshot.marker_block
    if block is None or block.version not in _MARKER_BYTES:
        return None
    size = _MARKER_BYTES[block.version]
    total = size * block.n_markers
    if max(total, block.n_bytes) > MAX_MARKER_BYTES:
        return None
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(file.read(block.offset, block.n_bytes), total + 1)
    except zlib.error:
        return None  # only a spare copy
    if len(data) != total or not inflater.eof:
        return None
    layout = _DATED_MARKER if block.version == 3 else _MARKER
    records = (layout.unpack(data, graph.order, offset) for offset in range(0, total, size))
    return [
        Marker(
            record.tick,
            decode(record.text, graph.encoding),
            decode_code(record.code),
            record.hardware_number,
            record.created_ms,
        )
        for record in records
    ]
