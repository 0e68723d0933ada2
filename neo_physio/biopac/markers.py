"""The marker section."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

from .._layout import Layout
from .._limits import MAX_MARKER_BYTES, MAX_MARKERS
from .._source import OpenFile
from .._text import decode
from .headers import Dialect, Graph
from .signatures import JOURNAL_TAG, MARKER_BLOCK_TAG, markers_can_end_at

_HEADER = Layout(length=(0, "i"), count=(4, "i"))
_WINDOWS_ITEM = Layout(tick=(0, "i"), text_length=(10, "H"))
_MACINTOSH_ITEM = Layout(tick=(0, "i"), text_length=(8, "H"))
# The notes leave open whether a legacy section's length counts its header.
_LENGTH_SLACK = _HEADER.size
_PLAUSIBLE_ITEM_BYTES = 1024


class Marker(NamedTuple):
    """One marker. Only version 4 and later store more than position and text."""

    tick: int
    text: str
    code: str = ""
    hardware_number: int = -1
    created_ms: int = 0


@dataclass(frozen=True)
class MarkerSection:
    """What could be read at the place where the markers should be."""

    markers: list[Marker]
    # Where the next section begins, if that is known.
    end: int | None
    problem: str = ""
    # False if nothing suggests that these bytes are markers at all.
    recognized: bool = True


@functools.cache
def _modern_item(revision: int) -> Layout:
    fields = {"tick": (0, "i"), "hardware_number": (8, "h"), "code": (10, "4s")}
    if revision >= 128:
        return Layout(**fields, created_ms=(14, "Q"), text_length=(30, "H"))
    return Layout(**fields, text_length=(22 if revision >= 121 else 14, "H"))


def _geometry(graph: Graph) -> tuple[Layout, int]:
    """Return the layout of an item and the size of the section's header."""
    if graph.dialect is Dialect.MODERN:
        item = _modern_item(graph.revision)
        return item, _HEADER.size + item.size + 1  # it holds a template item, with empty text
    return (_WINDOWS_ITEM if graph.dialect is Dialect.WINDOWS else _MACINTOSH_ITEM), _HEADER.size


def _stated(file: OpenFile, graph: Graph, start: int) -> tuple[int, int]:
    """Return the stated size of the whole section and its number of markers."""
    length, count = _HEADER.unpack(file.read(start, _HEADER.size), graph.order)
    if graph.dialect is Dialect.WINDOWS:
        length += _HEADER.size
    if graph.dialect is Dialect.MODERN and count > 0:
        count -= 1
    return length, count


def markers_begin_at(file: OpenFile, graph: Graph, start: int) -> bool:
    """Tell cheaply whether a marker section's length, read here, leads to its end."""
    length, _ = _stated(file, graph, start)
    return length >= _geometry(graph)[1] and markers_can_end_at(file, graph, start + length)


def read_markers(file: OpenFile, graph: Graph, start: int) -> MarkerSection:
    """Read the section, trusting neither its length nor its count. Reports nothing."""
    item, header_size = _geometry(graph)
    room = file.size - start
    if room < header_size:
        return MarkerSection([], None, "the file ends before its markers")
    length, count = _stated(file, graph, start)
    length_fits = header_size <= length <= min(room, MAX_MARKER_BYTES)
    count_fits = 0 <= count <= MAX_MARKERS
    length_leads_on = markers_begin_at(file, graph, start)

    if count_fits and 0 <= length <= min(room + _LENGTH_SLACK, MAX_MARKER_BYTES):
        markers, ends = _walk(file.read(start, length + _LENGTH_SLACK), graph, count)
        agrees = abs(ends[-1] - length) <= (graph.dialect is not Dialect.MODERN) * _LENGTH_SLACK
        # Samples of zero would pass for an empty section.
        real = count or graph.dialect is Dialect.MODERN
        if (
            len(markers) == count
            and agrees
            and (real or markers_can_end_at(file, graph, start + ends[-1]))
        ):
            return MarkerSection(markers, start + ends[-1])

    problem = f"its length ({length}) and count ({count}) do not match its contents"
    if count > MAX_MARKERS:
        problem += f", or it passes the limit of {MAX_MARKERS} markers"
    size = length if length_leads_on else room
    markers, ends = _walk(file.read(start, min(size, MAX_MARKER_BYTES)), graph, MAX_MARKERS)
    if length_leads_on:
        return MarkerSection(markers, start + length, problem)
    if any(marker.text for marker in markers) and markers_can_end_at(file, graph, start + ends[-1]):
        return MarkerSection(markers, start + ends[-1], problem)
    consistent = (
        count_fits and 0 < count * item.size <= length <= (count + 1) * _PLAUSIBLE_ITEM_BYTES
    )
    if consistent and not length_fits:
        problem = "the file is cut short inside it"
    if count_fits and 0 < count <= len(markers) and any(m.text for m in markers[:count]):
        return MarkerSection(markers[:count], start + ends[count], problem)
    recognized = consistent and (
        any(marker.text for marker in markers) or room - ends[-1] < item.size + 256
    )
    return MarkerSection(markers[:count] if recognized else [], None, problem, recognized)


def _walk(data: bytes, graph: Graph, limit: int) -> tuple[list[Marker], list[int]]:
    """Read items until one makes no sense. Also return where each begins, and the last ends."""
    item, offset = _geometry(graph)
    modern = graph.dialect is Dialect.MODERN
    markers: list[Marker] = []
    ends = [offset]
    while len(markers) < limit and offset + item.size <= len(data):
        if not modern and data[offset : offset + 4] in (MARKER_BLOCK_TAG, JOURNAL_TAG):
            break
        fields = item.unpack(data, graph.order, offset)
        begin = offset + item.size
        offset = begin + fields.text_length
        text = data[begin:offset]
        # Note 156 counts the NUL in a text's length, but the Windows program does not.
        if graph.dialect is Dialect.WINDOWS and not text.endswith(b"\0"):
            offset += 1
            text = data[begin:offset]
        if (
            offset > len(data)
            or text[-1:] not in (b"", b"\0")
            or (modern and not _is_code(fields.code))
        ):
            break
        marker = Marker(fields.tick, decode(text, graph.encoding))
        if modern:
            created_ms = getattr(fields, "created_ms", 0)
            marker = Marker(
                *marker[:2], decode_code(fields.code), fields.hardware_number, created_ms
            )
        markers.append(marker)
        ends.append(offset)
    return markers, ends


@functools.lru_cache(maxsize=256)
def _is_code(code: bytes) -> bool:
    return all(32 <= byte < 127 for byte in code.rstrip(b"\0"))


def decode_code(code: bytes) -> str:
    """Return a four-character type code as text, with its trailing spaces."""
    return decode(code, "latin-1")
