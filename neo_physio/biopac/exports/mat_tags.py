"""A check of a MATLAB 5 file's tags. SciPy trusts them, and a damaged one can crash Python."""

import io
import math
import struct
from collections.abc import Container
from typing import BinaryIO

from ..._bytes.inflater import zlib

_HEADER_BYTES = 128
# Enough for the tags of a matrix of any size, and for a cell array of channel names.
_CHECKED_BYTES = 1 << 20
_COMPRESSED = 15
_VALUE_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL_CLASS = 1
_TEXT_AND_NUMBER_CLASSES = {4, *range(6, 16)}
_COMPLEX = 1 << 11


def check_tags(file: BinaryIO, names: Container[str]) -> None:
    """Raise unless the variables of these names are real numbers, text, or cells of those."""
    file.seek(0)
    order = "<" if file.read(_HEADER_BYTES).endswith(b"IM") else ">"
    while tag := file.read(8):
        kind, size = struct.unpack(f"{order}II", tag)
        end, head = file.tell() + size, file.read(min(size, _CHECKED_BYTES))
        if kind == _COMPRESSED:
            head = zlib.decompressobj().decompress(head, _CHECKED_BYTES)[8:]
        _check_matrix(io.BytesIO(head), order, names)
        file.seek(end)


def _check_matrix(stream: BinaryIO, order: str, names: Container[str] | None) -> None:
    """Check a variable, or with no names, one cell."""
    (flags,) = struct.unpack(f"{order}8xI4x", stream.read(16))
    shape, name = _element(stream, order), _element(stream, order).decode("latin-1")
    if names is not None and name not in names:
        return
    if names is not None and flags & 0xFF == _CELL_CLASS:
        for _ in range(math.prod(struct.unpack(f"{order}{len(shape) // 4}I", shape))):
            if struct.unpack(f"{order}4xI", stream.read(8))[0]:
                _check_matrix(stream, order, None)
    elif flags & 0xFF in _TEXT_AND_NUMBER_CLASSES and not flags & _COMPLEX:
        _element(stream, order)
    else:
        raise ValueError(f"{name or 'a cell'} holds neither real numbers nor text")


def _element(stream: BinaryIO, order: str) -> bytes:
    (word,) = struct.unpack(f"{order}I", stream.read(4))
    if word & 0xFFFF not in _VALUE_TYPES:
        raise ValueError(f"{word & 0xFFFF} is no type of values")
    if word >> 16:  # up to four bytes share their tag's eight
        return stream.read(4)[: word >> 16]
    (size,) = struct.unpack(f"{order}I", stream.read(4))
    return stream.read(size + -size % 8)[:size]
