"""What a gzip file inflates to, from any place.

Python's ``gzip`` starts again from the first byte at every step back, and a graph's markers lie
after its samples. With saved states, a window costs the same anywhere in a file of any length.
"""

from contextlib import AbstractContextManager
from typing import Protocol

from .._errors import FormatError
from .._limits import max_inflated_bytes
from .inflater import Cursor, InflateError, Readable, zlib
from .streams import BLOCK_BYTES, Stream

GZIP_MAGIC = b"\x1f\x8b\x08"
GZIP_WBITS = 16 + zlib.MAX_WBITS
_MAX_CHECKPOINTS = 256


class Packed(Protocol):
    """The gzip file itself, as a ``Source`` offers it."""

    @property
    def size(self) -> int: ...
    def open(self) -> AbstractContextManager[Readable]: ...
    def error(self, section: str, offset: int, problem: str, advice: str = ...) -> FormatError: ...
    def damage(self, section: str, offset: int, problem: str, outcome: str) -> None: ...


class _Bytes(bytes):
    def read(self, offset: int, size: int) -> bytes:
        return self[offset : offset + size]


def inflate_start(packed: bytes, size: int) -> bytes:
    """Inflate the first bytes of a gzip file from its own first bytes."""
    cursor = Cursor(zlib.decompressobj(GZIP_WBITS), 0, len(packed))
    return _inflate_members(_Bytes(packed), cursor, size)


def _inflate_members(file: Readable, cursor: Cursor, size: int) -> bytes:
    """Inflate on through the members of a gzip file. Tapes and copies leave zeros between them."""
    data = bytearray()
    while True:
        data += cursor.read(file, size - len(data))
        if not cursor.inflater.eof:
            return bytes(data)
        while (following := file.read(cursor.offset, 4096)).startswith(b"\0"):
            cursor.offset += len(following) - len(following.lstrip(b"\0"))
        if not following.startswith(GZIP_MAGIC):
            return bytes(data)
        cursor.inflater = zlib.decompressobj(GZIP_WBITS)


class Gunzipped(Stream):
    """A gzip file. One pass checks it, measures it, and saves states to inflate on from."""

    _checkpoints: dict[int, Cursor] | None = None
    _latest: Cursor | None = None

    def __init__(self, packed: Packed) -> None:
        super().__init__()
        self.packed, self.spacing = packed, 1
        limit = max_inflated_bytes(packed.size)
        with packed.open() as file:
            cursor = self._nearest(0)
            while self._advance(file, cursor):
                if cursor.position > limit:
                    problem = f"it inflates to more than the limit of {limit} bytes for its size"
                    raise packed.error("gzip stream", 0, problem, "If it is genuine, unpack it.")
        self.size = cursor.position
        if not cursor.inflater.eof:
            outcome = f"The {self.size} bytes that inflate are read."
            packed.damage("gzip stream", packed.size, "it is cut short", outcome)
        elif cursor.offset < packed.size:
            problem = "what follows is no gzip member, or one with a damaged header"
            outcome = f"The {self.size} bytes before it are read, and the rest is lost."
            packed.damage("gzip stream", cursor.offset, problem, outcome)

    def check_open(self) -> None:
        """Raise if the packed file is gone."""
        with self.packed.open():
            pass

    def _fetch(self, number: int) -> bytes:
        cursor, data = self._nearest(number), b""
        with self.packed.open() as file:
            for _ in range(cursor.position // BLOCK_BYTES, number + 1):
                data = self._advance(file, cursor)
        self._latest = cursor
        return data

    def _nearest(self, number: int) -> Cursor:
        start = Cursor(zlib.decompressobj(GZIP_WBITS), 0, self.packed.size)
        cursors = [start, *(self._checkpoints or {}).values(), self._latest or start]
        before = (cursor for cursor in cursors if cursor.position <= number * BLOCK_BYTES)
        return max(before, key=lambda cursor: cursor.position).copy()

    def _advance(self, file: Readable, cursor: Cursor) -> bytes:
        """Inflate a block, and now and then save the state."""
        number, inside = divmod(cursor.position, BLOCK_BYTES)
        saved = self._checkpoints = self._checkpoints or {}
        if not inside and not number % self.spacing:
            saved[number] = cursor.copy()
        if len(saved) > _MAX_CHECKPOINTS:
            self.spacing *= 2
            self._checkpoints = {n: c for n, c in saved.items() if not n % self.spacing}
        try:
            return _inflate_members(file, cursor, BLOCK_BYTES)
        except InflateError as error:
            # Nothing says where it went wrong, so no part is known to be intact.
            raise self.packed.error(
                "gzip stream", cursor.offset, f"it is corrupt ({error})"
            ) from None
