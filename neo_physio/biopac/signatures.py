"""Byte patterns by which the sections after the samples are known when lengths are wrong."""

import re

from .._bytes.source import OpenFile
from .headers import Dialect, Graph

MARKER_BLOCK_TAG = b"\x02\x20\x10\x08"
JOURNAL_TAG = b"\x44\x33\x22\x11"
# Each pattern takes in a neighbouring byte or two, so that samples all but never match.
WINDOWS_JOURNAL = re.compile(re.escape(JOURNAL_TAG) + b"[\0\1]\0")
_SNAPSHOT_TAGS = {
    ">": re.compile(b"\xde\xad\xed\x3d\0[\0-\x3f]"),
    "<": re.compile(b"\x3d\xed\xad\xde[\0-\x3f]\0"),
}
_NEAR_BYTES = 1 << 22


def find_snapshot_section(file: OpenFile, graph: Graph, start: int, within: int) -> int | None:
    """Return the offset of the first snapshot section that begins at or after ``start``."""
    tag = file.find(_SNAPSHOT_TAGS[graph.order], start + 4, within)
    return None if tag is None else tag - 4


def snapshot_section_at(file: OpenFile, graph: Graph, offset: int) -> bool:
    """Tell whether a snapshot section begins here."""
    return offset >= 0 and bool(_SNAPSHOT_TAGS[graph.order].match(file.read(offset + 4, 6)))


def markers_can_end_at(file: OpenFile, graph: Graph, offset: int) -> bool:
    """Tell whether the file ends here, or goes on with what follows the markers."""
    if offset == file.size:
        return True
    if graph.dialect is not Dialect.MODERN:
        return file.read(offset, 4) in (MARKER_BLOCK_TAG, JOURNAL_TAG)
    length = graph.int32(file, offset)
    end = offset + length
    return length >= 6 and (end == file.size or snapshot_section_at(file, graph, end))


def has_later_sections(file: OpenFile, graph: Graph, start: int) -> bool:
    """Tell whether the file was closed properly: sections show near ``start`` or its end."""
    patterns = {
        Dialect.WINDOWS: [WINDOWS_JOURNAL, _SNAPSHOT_TAGS["<"]],
        Dialect.MACINTOSH: [],
        Dialect.MODERN: [_SNAPSHOT_TAGS[graph.order]],
    }[graph.dialect]
    return any(
        file.find(pattern, offset, _NEAR_BYTES) is not None
        for offset in {start, max(start, file.size - _NEAR_BYTES)}
        for pattern in patterns
    )
