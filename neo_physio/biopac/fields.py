"""Decoding every documented header field, which only a user's request does."""

import struct
from typing import Any, NamedTuple

import numpy as np

from .._bytes.source import OpenFile
from .._text.decoding import decode
from .field_tables import CHANNEL, GRAPH, MARKER, Fields, Table
from .headers import Dialect, Graph
from .markers import read_markers
from .sample_types import widened

_LONGEST_HEADER = 1 << 14
_SIZES = {"X": 12, "T": 40 * 256}
# The foreign data's length, id and bytes; a sample's size and type; the markers' length and count.
_SECTION_NAMES = {
    Dialect.WINDOWS: "nLength nID ByForeignData nSize nType lLength lMarkers",
    Dialect.MACINTOSH: "creatorHeaderLen creatorHeaderType creatorData dSize dType length nMarkers",
}


class Places(NamedTuple):
    """Where the headers of a file begin. A cut file has no markers."""

    channels: list[int]
    types: int
    markers: int | None


def header_fields(file: OpenFile, graph: Graph, places: Places) -> dict[str, Any]:
    """Return the fields of the graph, of each channel and of each marker, as they are stored."""
    names = _SECTION_NAMES.get(graph.dialect, _SECTION_NAMES[Dialect.WINDOWS]).split()

    def record(offset: int, length: int, table: Table, shared_until: int) -> dict[str, Any]:
        # Student Lab 3 has AcqKnowledge's fields only up to some revision.
        last_revision = (
            min(graph.revision, shared_until) if graph.is_student_lab else graph.revision
        )
        groups = (fields for since, fields in table.items() if since <= last_revision)
        data = file.read(offset, min(length, _LONGEST_HEADER))
        return {k: v for fields in groups for k, v in _unpack(data, fields, graph).items()}

    def pair(offset: int, code: str, keys: list[str]) -> dict[str, Any]:
        size = struct.calcsize(code)
        fields = {keys[0]: (0, code), keys[1]: (size, code)}
        return _unpack(file.read(offset, 2 * size), fields, graph)

    end = graph.int32(file, 6)
    main, channels, markers = record(0, end, GRAPH[graph.dialect], 38), [], []
    for index, offset in enumerate(places.channels):
        end = offset + graph.int32(file, offset)
        types = pair(places.types + 4 * index, "h", names[3:5])
        channels.append(record(offset, end - offset, CHANNEL[graph.dialect], 39) | types)
    if graph.dialect is not Dialect.MODERN:
        main |= pair(end, "H", names[:2])
        main[names[2]] = file.read(end + 4, main.get(names[0], 0) - 4)
    if places.markers is not None:
        if graph.dialect is not Dialect.MODERN:
            main |= pair(places.markers, "i", names[5:])
        text, fields = MARKER[graph.dialect]
        for marker in read_markers(file, graph, places.markers).markers:
            data = file.read(places.markers + marker.offset, 12)
            markers.append(_unpack(data, fields, graph) | {text: marker.text})
    return {"graph": main, "channels": channels, "markers": markers}


def _unpack(data: bytes, fields: Fields, graph: Graph) -> dict[str, Any]:
    """Decode those fields that lie within the record."""
    found = {}
    for name, (offset, code) in fields.items():
        size = _SIZES.get(code) or struct.calcsize(graph.order + code)
        if offset + size <= len(data):
            found[name] = _value(data[offset : offset + size], code, graph)
    return found


def _value(data: bytes, code: str, graph: Graph) -> Any:
    match code[-1]:
        case "s":
            return decode(data, graph.encoding)
        case "x":
            return data
        case "X":
            return float(widened(np.frombuffer(data, "V12"), graph.order)[0])
        case "T":
            return [decode(data[i : i + 256], graph.encoding) for i in range(0, len(data), 256)]
    values = struct.unpack(graph.order + code, data)
    return list(values) if code[0].isdigit() else values[0]
