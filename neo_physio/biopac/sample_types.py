"""The table of sample types, and those types that NumPy lacks, which are read as plain bytes."""

import re
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._bytes.layout import ByteOrder
from .._bytes.source import OpenFile
from .headers import Graph

# By (bytes, type code); the codes 0 and 1 both mean floating point.
_NATIVE = {(size, 2): f"int{8 * size}" for size in (1, 2, 4, 8)} | {
    (size, code): f"float{8 * size}" for size in (4, 8) for code in (0, 1)
}
_ODD_INTEGERS = {(size, 2): f"V{size}" for size in (3, 5, 6, 7)}
_EXTENDED_FLOATS = {(size, 1): f"V{size}" for size in (10, 12)}
_WIDER = {"V3": "int32", "V10": "float64", "V12": "float64"} | dict.fromkeys(
    ("V5", "V6", "V7"), "int64"
)
_LATE_TABLE_BYTES = 1 << 14


def type_tables(
    file: OpenFile, graph: Graph, stated: int, n_channels: int
) -> Iterator[tuple[int, list[str]]]:
    """Yield the offset and the types of each candidate for the table, from its stated place on."""
    known = dict(_NATIVE)
    if not graph.compressed:
        known |= _ODD_INTEGERS | (_EXTENDED_FLOATS if graph.order == ">" else {})
    entry = struct.Struct(graph.order + "hh")
    size = entry.size * n_channels
    data = file.read(stated, size + _LATE_TABLE_BYTES)
    if len(data) < size:
        raise file.source.error("sample types", stated, "the file is cut short inside them")
    entries = list(entry.iter_unpack(data[:size]))
    if all(1 <= width <= 16 and 0 <= code <= 2 for width, code in entries):
        for index, (width, code) in enumerate(entries):
            if (width, code) not in known and code:
                kind = f"{width}-byte {'integer' if code == 2 else 'float'}"
                raise file.source.error(
                    "sample types",
                    stated + index * entry.size,
                    f"channel {index} holds {kind} samples, which are not supported",
                    "Save the file again with a current AcqKnowledge.",
                )
    one_entry = b"|".join(re.escape(entry.pack(*key)) for key in known)
    for match in re.finditer(b"(?=((?:%b){%d}))" % (one_entry, n_channels), data):
        yield stated + match.start(), [known[key] for key in entry.iter_unpack(match[1])]


def given_as(stored: str) -> str:
    """Return the NumPy type in which samples of a stored type are given."""
    return _WIDER.get(stored, stored)


def widened(values: NDArray[Any], order: ByteOrder) -> NDArray[Any]:
    """Turn plain bytes into numbers: integers of up to 7 bytes, or extended floats."""
    if values.dtype.kind != "V":
        return values
    size = values.dtype.itemsize
    columns = np.ascontiguousarray(values).view(np.uint8).reshape(-1, size)
    if size < 8:
        wide = np.zeros((len(values), 8), np.uint8)
        wide[:, :size] = columns if order == ">" else columns[:, ::-1]
        return np.asarray(wide.view(">i8")[:, 0] >> 8 * (8 - size))
    # Motorola's: sign and exponent, two spare bytes if there are twelve, a 64-bit mantissa.
    head = columns[:, :2].copy().view(">u2")[:, 0].astype(np.int32)
    mantissa = columns[:, -8:].copy().view(">u8")[:, 0]
    exponent = head & 0x7FFF
    with np.errstate(over="ignore", under="ignore"):
        finite = np.ldexp(mantissa.astype(float), exponent - 16383 - 63)
    special = np.where(mantissa << np.uint64(1), np.nan, np.inf)
    return np.asarray(np.where(exponent == 0x7FFF, special, finite) * (1 - 2 * (head >> 15)))
