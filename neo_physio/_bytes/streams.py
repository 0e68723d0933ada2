"""Bytes that are no plain file: the base of such streams, and a user's file object."""

import io
import os
import pickle
import threading
from abc import ABC, abstractmethod
from typing import IO, Any, Self

from .._errors import FormatError
from .files import object_name

BLOCK_BYTES = 1 << 19
_CACHED_BLOCKS = 16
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
            number, start = divmod(self._position, BLOCK_BYTES)
            piece = memoryview(self._stream.block(number))[start : start + len(out) - filled]
            if not piece:
                break
            out[filled : filled + len(piece)] = piece
            filled += len(piece)
            self._position += len(piece)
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
        return read_object(self.file, number * BLOCK_BYTES, BLOCK_BYTES)


def read_object(file: IO[bytes], offset: int, size: int) -> bytes:
    """Read from a file object, which may give less than is asked for at a time."""
    data = b""
    with _SEEKING:
        file.seek(offset)
        while len(data) < size and (piece := file.read(size - len(data))):
            data += piece
    return data
