"""Inflating from any place in a stream: an inflater's state can be saved and taken up again."""

from dataclasses import dataclass
from typing import Any, Protocol

try:
    from zlib_ng import zlib_ng as zlib
except ImportError:
    import zlib  # type: ignore[no-redef]

__all__ = ["Cursor", "InflateError", "zlib"]

InflateError: type[Exception] = zlib.error  # type: ignore[assignment]
_INPUT_BYTES = 1 << 17


class Readable(Protocol):
    """Bytes that can be read from any offset."""

    def read(self, offset: int, size: int) -> bytes:
        """Return up to ``size`` bytes."""


@dataclass
class Cursor:
    """An inflater, with its place in the file and in the inflated bytes."""

    inflater: Any
    offset: int
    end: int
    position: int = 0

    def copy(self) -> "Cursor":
        """Save its state."""
        return Cursor(self.inflater.copy(), self.offset, self.end, self.position)

    def read(self, file: Readable, size: int) -> bytes:
        """Inflate ``size`` bytes, or as many as the stream has left."""
        pieces = []
        while size and not self.inflater.eof:
            data = file.read(self.offset, min(_INPUT_BYTES, self.end - self.offset))
            piece = self.inflater.decompress(data, size)
            if not data and not piece:
                break
            left = self.inflater.unused_data if self.inflater.eof else self.inflater.unconsumed_tail
            self.offset += len(data) - len(left)
            self.position += len(piece)
            size -= len(piece)
            pieces.append(piece)
        return b"".join(pieces)
