"""Bytes that are no plain file: a user's file object, or what a gzip file inflates to."""

import io
import os
import pickle
import threading
from abc import ABC, abstractmethod
from typing import IO, TYPE_CHECKING, Any, Self

from ._errors import FormatError
from ._limits import max_inflated_bytes
from ._zlib import Cursor, InflateError, Readable, zlib

if TYPE_CHECKING:
    from ._source import Source

GZIP_MAGIC = b"\x1f\x8b\x08"
GZIP_WBITS = 16 + zlib.MAX_WBITS
_BLOCK_BYTES = 1 << 19
_CACHED_BLOCKS = 16
_MAX_CHECKPOINTS = 256
# One for all, because several readers may share an object and so its position.
_SEEKING = threading.RLock()


class Stream(ABC):
    """Read in blocks, of which the latest are kept: going back is slow in a zip or a network."""

    size: int

    def __init__(self) -> None:
        self._blocks: dict[int, bytes] = {}
        self._lock = threading.Lock()

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Stream.__init__(self)
        vars(self).update(state)

    def open(self) -> io.RawIOBase:
        """Return a file with a position of its own."""
        self.check_open()
        return _StreamFile(self)

    def block(self, number: int) -> bytes:
        """Return one block."""
        with self._lock:
            self._blocks[number] = data = self._blocks.pop(number, b"") or self._fetch(number)
            if len(self._blocks) > _CACHED_BLOCKS:
                del self._blocks[next(iter(self._blocks))]
            return data

    @abstractmethod
    def check_open(self) -> None:
        """Raise if the bytes can no longer be had."""

    @abstractmethod
    def _fetch(self, number: int) -> bytes: ...


class _StreamFile(io.RawIOBase):
    def __init__(self, stream: Stream) -> None:
        self._stream, self._position = stream, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = max(offset + (0, self._position, self._stream.size)[whence], 0)
        return self._position

    def readinto(self, buffer: Any) -> int:
        out, filled = memoryview(buffer).cast("B"), 0
        while filled < len(out) and self._position < self._stream.size:
            number, start = divmod(self._position, _BLOCK_BYTES)
            part = memoryview(self._stream.block(number))[start : start + len(out) - filled]
            if not part:
                break
            out[filled : filled + len(part)] = part
            filled += len(part)
            self._position += len(part)
        return filled


class Borrowed(Stream):
    """A user's file object, from its first byte. It is never closed."""

    def __init__(self, file: IO[bytes]) -> None:
        super().__init__()
        self.file, self.name = file, object_name(file)
        self.check_open()
        if isinstance(file, io.TextIOBase):
            raise TypeError(f'{self.name} is open as text. Open it with mode "rb".')
        if not getattr(file, "seekable", lambda: True)():
            raise FormatError(f"{self.name} is not seekable. Pass io.BytesIO(file.read()).")
        with _SEEKING:
            file.seek(0, os.SEEK_END)
            self.size = file.tell()

    def __getstate__(self) -> dict[str, Any]:
        try:
            pickle.dumps(self.file)
        except Exception as error:
            raise TypeError(
                f"{self.name}: cannot pickle a reader whose file object cannot be pickled. "
                "Load the samples first, or read from a path or an io.BytesIO."
            ) from error
        return super().__getstate__()

    def check_open(self) -> None:
        """Raise if the user has closed it."""
        if getattr(self.file, "closed", False):
            raise FormatError(
                f"{self.name}: the file object is closed. Keep it open while you read, or load "
                "the samples first (in MNE, preload=True)."
            )

    def _fetch(self, number: int) -> bytes:
        return read_object(self.file, number * _BLOCK_BYTES, _BLOCK_BYTES)


def object_name(file: object) -> str:
    """Return what messages call a file object."""
    names = (getattr(file, key, None) for key in ("name", "path", "filename"))
    return next((n for n in names if n and isinstance(n, str)), f"<{type(file).__name__}>")


def read_object(file: IO[bytes], offset: int, size: int) -> bytes:
    """Read from a file object, which may give less than is asked for at a time."""
    data = b""
    with _SEEKING:
        file.seek(offset)
        while len(data) < size and (part := file.read(size - len(data))):
            data += part
    return data


def inflate_members(file: Readable, cursor: Cursor, size: int) -> bytes:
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

    def __init__(self, packed: "Source") -> None:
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
            for _ in range(cursor.position // _BLOCK_BYTES, number + 1):
                data = self._advance(file, cursor)
        self._latest = cursor
        return data

    def _nearest(self, number: int) -> Cursor:
        start = Cursor(zlib.decompressobj(GZIP_WBITS), 0, self.packed.size)
        cursors = [start, *(self._checkpoints or {}).values(), self._latest or start]
        before = (cursor for cursor in cursors if cursor.position <= number * _BLOCK_BYTES)
        return max(before, key=lambda cursor: cursor.position).copy()

    def _advance(self, file: Readable, cursor: Cursor) -> bytes:
        """Inflate a block, and now and then save the state."""
        number, inside = divmod(cursor.position, _BLOCK_BYTES)
        saved = self._checkpoints = self._checkpoints or {}
        if not inside and not number % self.spacing:
            saved[number] = cursor.copy()
        if len(saved) > _MAX_CHECKPOINTS:
            self.spacing *= 2
            self._checkpoints = {n: c for n, c in saved.items() if not n % self.spacing}
        try:
            return inflate_members(file, cursor, _BLOCK_BYTES)
        except InflateError as error:
            # Nothing says where it went wrong, so no part is known to be intact.
            raise self.packed.error(
                "gzip stream", cursor.offset, f"it is corrupt ({error})"
            ) from None
