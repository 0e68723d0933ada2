"""The block in which Windows revisions 41 to 45 keep each marker's type and local time.

No document has it. It follows the markers or, in Student Lab, the journal: a header with the count
of each type, a lesson's preset labels, then a record for each marker. Stale copies can lie
elsewhere in a file, so it is never searched for.
"""

import struct
from collections import Counter
from typing import Annotated, NamedTuple

from .._bytes.layout import Layout
from .._bytes.source import OpenFile
from .headers import Dialect, Graph
from .marker_types import APPEND
from .markers import Marker
from .signatures import JOURNAL_TAG, MARKER_BLOCK_TAG

_REVISIONS = range(41, 46)
# What stands in its place in a file without it: the end, the journal, or the section after that.
_NO_BLOCK = (b"", JOURNAL_TAG, b"\x08\0\0\0")
_COUNTS = struct.Struct("<4x4i")
# The header ends with the number of preset labels, less one. Student Lab's is the longer.
_HEADER_BYTES = (84, 88)
_PRESET_BYTES, _MAX_PRESETS = 130, 1000


class _KindAndTime(NamedTuple):
    kind: Annotated[int, 0, "i"]
    filetime: Annotated[int, 20, "Q"]


_RECORD = Layout(_KindAndTime)
_APPEND_KIND = 3
# A FILETIME counts tenths of a microsecond from 1601.
_FILETIME_1970, _TICKS_A_MS = 116_444_736_000_000_000, 10_000
LARGEST_HEADER = _HEADER_BYTES[-1] + _PRESET_BYTES * _MAX_PRESETS


def with_types_and_times(
    file: OpenFile, graph: Graph, markers: list[Marker], markers_end: int, journal_end: int | None
) -> list[Marker]:
    """Complete the markers from the block, if the file has one."""
    if graph.dialect is not Dialect.WINDOWS or graph.revision not in _REVISIONS or not markers:
        return markers
    start = markers_end
    if file.read(start, 4) == JOURNAL_TAG and journal_end and graph.is_student_lab:
        start = journal_end
    tag, header = file.read(start, 4), file.read(start + 4, 80)
    if tag in _NO_BLOCK or (tag == MARKER_BLOCK_TAG and header == bytes(80)):
        return markers
    found = (_records(file, graph, start, size, len(markers)) for size in _HEADER_BYTES)
    if tag != MARKER_BLOCK_TAG or not (records := next(filter(None, found), None)):
        outcome = "Their dates are lost, and appends are told by their labels alone."
        problem = "they are cut short, or do not match the markers"
        file.source.damage("types and times of the markers", start, problem, outcome)
        return markers
    completed = []
    for marker, (kind, filetime) in zip(markers, records, strict=True):
        created_ms = round((filetime - _FILETIME_1970) / _TICKS_A_MS)
        if kind == _APPEND_KIND:
            marker = marker._replace(code=APPEND, created_ms=created_ms if filetime else 0)
        elif created_ms > 0:  # a later version that saves in this format writes the year 1623
            marker = marker._replace(created_ms=created_ms)
        completed.append(marker)
    return completed


def _records(
    file: OpenFile, graph: Graph, start: int, header_bytes: int, count: int
) -> list[_KindAndTime]:
    """Return each marker's type and time, if the types add up to the header's counts."""
    n_presets = graph.int32(file, start + header_bytes - 4) + 1
    data = file.read(start + header_bytes + n_presets * _PRESET_BYTES, count * _RECORD.size)
    if not 0 <= n_presets <= _MAX_PRESETS or len(data) < count * _RECORD.size:
        return []
    records = [_RECORD.unpack(data, "<", offset) for offset in range(0, len(data), _RECORD.size)]
    stated = Counter(dict(enumerate(_COUNTS.unpack(file.read(start, _COUNTS.size)))))
    return records if Counter(record.kind for record in records) == stated else []
