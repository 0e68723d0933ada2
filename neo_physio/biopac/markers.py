"""The marker section."""

import functools
from dataclasses import dataclass
from typing import Annotated, NamedTuple

from .._bytes.layout import Layout
from .._bytes.source import OpenFile
from .._limits import MAX_MARKER_BYTES, MAX_MARKERS
from .._text.decoding import decode
from .headers import Dialect, Graph
from .signatures import JOURNAL_TAG, MARKER_BLOCK_TAG, markers_can_end_at


class _SectionFields(NamedTuple):
    length: Annotated[int, 0, "i"]
    n_items: Annotated[int, 4, "i"]


class _ItemFields(NamedTuple):
    tick: Annotated[int, 0, "i"]
    text_length: int
    code: bytes = b""
    hardware_number: int = -1
    created_ms: int = 0


_HEADER = Layout(_SectionFields)
_WINDOWS_ITEM = Layout(_ItemFields, text_length=(10, "H"))
_MACINTOSH_ITEM = Layout(_ItemFields, text_length=(8, "H"))
# The notes leave open whether a legacy section's length counts its header.
_LENGTH_SLACK = _HEADER.size
_PLAUSIBLE_ITEM_BYTES = 1024
_LONGEST_ITEM_BYTES = 66_000


class Marker(NamedTuple):
    """One marker. Its time is in UTC from version 4 on, and local before that."""

    tick: int
    text: str
    code: str = ""
    hardware_number: int = -1
    created_ms: int = 0
    # From the start of its section.
    offset: int = 0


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
def _modern_item(revision: int) -> Layout[_ItemFields]:
    places = {"hardware_number": (8, "h"), "code": (10, "4s")}
    if revision >= 128:
        return Layout(_ItemFields, **places, created_ms=(14, "Q"), text_length=(30, "H"))
    return Layout(_ItemFields, **places, text_length=(22 if revision >= 121 else 14, "H"))


def _geometry(graph: Graph) -> tuple[Layout[_ItemFields], int]:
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
    if file.size - start < _geometry(graph)[1]:
        return MarkerSection([], None, "the file ends before its markers")
    return _read_as_stated(file, graph, start) or _salvage(file, graph, start)


def _read_as_stated(file: OpenFile, graph: Graph, start: int) -> MarkerSection | None:
    """Return the section if its count of items adds up to its length."""
    length, count = _stated(file, graph, start)
    slack = 0 if graph.dialect is Dialect.MODERN else _LENGTH_SLACK
    longest = min(file.size - start + slack, MAX_MARKER_BYTES)
    if not (0 <= count <= MAX_MARKERS and 0 <= length <= longest):
        return None
    markers, ends = _walk(file.read(start, length + slack), graph, count, wary=False)
    if len(markers) < count or abs(ends[-1] - length) > slack:
        return None
    # Samples of zero would pass for an empty section.
    if not any(file.read(start, _HEADER.size)) and not markers_can_end_at(
        file, graph, start + ends[-1]
    ):
        return None
    return MarkerSection(markers, start + ends[-1])


def _salvage(file: OpenFile, graph: Graph, start: int) -> MarkerSection:
    """Go by whichever of the length, the count and the items themselves still makes sense."""
    length, count = _stated(file, graph, start)
    problem = f"its length ({length}) and count ({count}) do not match its contents"
    if count > MAX_MARKERS:
        problem += f", or it passes the limit of {MAX_MARKERS} markers"
    room, item_size = file.size - start, _geometry(graph)[0].size
    length_holds = markers_begin_at(file, graph, start)
    # These bytes may be gigabytes of samples, so look at a few before reading more.
    for most in (2 * _LONGEST_ITEM_BYTES, MAX_MARKER_BYTES):
        data = file.read(start, min(length if length_holds else room, most))
        markers, ends = _walk(data, graph, MAX_MARKERS, wary=True)
        if ends[-1] < _LONGEST_ITEM_BYTES:
            break

    has_text = any(marker.text for marker in markers)
    if length_holds:
        return MarkerSection(markers, start + length, problem)
    if has_text and markers_can_end_at(file, graph, start + ends[-1]):
        return MarkerSection(markers, start + ends[-1], problem)
    if has_text and 0 < count <= len(markers):
        return MarkerSection(markers[:count], start + ends[count], problem)
    plausible = (
        count <= MAX_MARKERS
        and 0 < count * item_size <= length <= (count + 1) * _PLAUSIBLE_ITEM_BYTES
    )
    if plausible and (has_text or room - ends[-1] < _PLAUSIBLE_ITEM_BYTES):
        return MarkerSection(markers[:count], None, "it is cut short" if length > room else problem)
    return MarkerSection([], None, problem, recognized=False)


def _walk(data: bytes, graph: Graph, limit: int, *, wary: bool) -> tuple[list[Marker], list[int]]:
    """Return the markers, and the offsets between them. If ``wary``, stop at an odd one."""
    item, offset = _geometry(graph)
    markers: list[Marker] = []
    ends = [offset]
    while len(markers) < limit and offset + item.size <= len(data):
        if wary and data[offset : offset + 4] in (MARKER_BLOCK_TAG, JOURNAL_TAG):
            break
        fields = item.unpack(data, graph.order, offset)
        begin = offset + item.size
        offset = begin + fields.text_length
        # Note 156 counts the NUL in a text's length, but the Windows program does not.
        if graph.dialect is Dialect.WINDOWS and not data[begin:offset].endswith(b"\0"):
            offset += 1
        text = data[begin:offset]
        if offset > len(data):
            break
        if wary and (text[-1:] not in (b"", b"\0") or not _is_code(fields.code)):
            break
        label, code = decode(text, graph.encoding), decode_code(fields.code)
        markers.append(
            Marker(fields.tick, label, code, fields.hardware_number, fields.created_ms, ends[-1])
        )
        ends.append(offset)
    return markers, ends


@functools.lru_cache(maxsize=256)
def _is_code(code: bytes) -> bool:
    return all(32 <= byte < 127 for byte in code.rstrip(b"\0"))


def decode_code(code: bytes) -> str:
    """Return a four-character type code as text, with its trailing spaces."""
    return decode(code, "latin-1")
