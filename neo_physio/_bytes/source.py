"""Bounded reads from a file, and the reports of what is wrong with it."""

import contextlib
import io
import os
import re
import stat
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Self

from .._errors import FormatError, warn
from .files import File, OnDamage, is_object, name_of
from .gzipped import GZIP_MAGIC, Gunzipped, inflate_start
from .inflater import InflateError
from .streams import Borrowed, Stream, read_object

_SCAN_BYTES = 1 << 16
_SCAN_OVERLAP = 256
_ZIP_MAGIC = b"PK\3\4"


@dataclass(frozen=True)
class Source:
    """A file as it was when first seen. It holds no handle, so it pickles."""

    path: str
    size: int
    on_damage: OnDamage
    # Where the bytes come from, if not straight from the path. That is then only a name.
    stream: Stream | None = None

    @classmethod
    def of(cls, file: File | Borrowed, on_damage: OnDamage) -> Self:
        """Look at a path or a file object, and see through gzip."""
        if isinstance(file, Borrowed):
            source = cls(file.name, file.size, on_damage, file)
        elif is_object(file):
            return cls.of(Borrowed(file), on_damage)
        else:
            source = cls.at(name_of(file), on_damage)
        with source.open() as opened:
            head = opened.read(0, 4)
        if head == _ZIP_MAGIC:
            raise FormatError(
                f"{source.path} is a zip archive. Open the recording in it, and pass that: "
                f'zipfile.ZipFile({source.path!r}).open("recording.acq")'
            )
        if head.startswith(GZIP_MAGIC):
            inflated = Gunzipped(source)
            source = replace(source, size=inflated.size, stream=inflated)
        if not source.size:
            raise source.error("file", 0, "the file is empty", "Check that it was copied whole.")
        return source

    @classmethod
    def at(cls, path: str, on_damage: OnDamage, *, allow_empty: bool = False) -> Self:
        """Look at a path, and refuse anything but a file with content."""
        status = os.stat(path)  # noqa: PTH116 (Path costs as much as the call)
        source = cls(path, status.st_size, on_damage)
        if stat.S_ISDIR(status.st_mode):
            raise FormatError(f"{path} is a folder, not a recording. Pass a file inside it.")
        if not stat.S_ISREG(status.st_mode):
            raise FormatError(f"{path} is not a regular file. Save the recording to disk first.")
        if not status.st_size and not allow_empty:
            raise source.error("file", 0, "the file is empty", "Check that it was copied whole.")
        return source

    def open(self) -> "OpenFile":
        """Open the file for one ``with`` block."""
        return OpenFile(self)

    def threads(self, most: int | None) -> int | None:
        """Return the most threads to read it with. A stream is read best in order."""
        return 1 if self.stream else most

    def read_all(self, limit: int) -> bytes:
        """Read a file that is small by nature."""
        if self.size > limit:
            raise self.error(
                "file",
                0,
                f"its {self.size} bytes are over the limit of {limit}",
                "Check that this is the right file.",
            )
        with self.open() as file:
            return file.read(0, self.size)

    def error(
        self, section: str, offset: int, problem: str, advice: str = "Try another copy of the file."
    ) -> FormatError:
        """Make the error for a problem that no option gets past."""
        return FormatError(f"{self.path}: {section} at byte {offset}: {problem}. {advice}")

    def damage(self, section: str, offset: int, problem: str, outcome: str) -> None:
        """Report damage that leaves something to read: raise or warn, as the user chose."""
        if self.on_damage == "raise":
            raise self.error(
                section, offset, problem, 'Pass on_damage="warn" to read what is intact.'
            )
        warn(f"{self.path}: {section} at byte {offset}: {problem}. {outcome}")


class OpenFile:
    """An open Source. Reads stop at the size it had when first seen."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.size = source.size
        self._file = source.stream.open() if source.stream else io.FileIO(source.path)
        size_now = self._file.seek(0, os.SEEK_END)
        if size_now < self.size:
            self._file.close()
            raise self._shrunk(size_now)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def read(self, offset: int, size: int) -> bytes:
        """Return up to ``size`` bytes: fewer at the end of the file, none outside it."""
        size = min(size, self.size - offset)
        if offset < 0 or size <= 0:
            return b""
        self._file.seek(offset)
        data = self._file.read(size)
        if len(data) < size:
            rest = bytearray(size - len(data))
            self.read_into(offset + len(data), memoryview(rest))
            data += rest
        return data

    def read_into(self, offset: int, buffer: memoryview) -> None:
        """Fill a byte buffer completely."""
        self._file.seek(offset)
        filled = 0
        while filled < len(buffer):
            count = self._file.readinto(buffer[filled:])
            if not count:
                raise self._shrunk(offset + filled)
            filled += count

    def rewound(self) -> io.RawIOBase:
        """Return the file itself, for a library to read."""
        self._file.seek(0)
        return self._file

    def stamp(self) -> tuple[int, ...]:
        """Return numbers that change when the file does."""
        status = os.fstat(self._file.fileno())
        return status.st_ino, status.st_mtime_ns, status.st_ctime_ns

    def find(self, pattern: re.Pattern[bytes], start: int, within: int) -> int | None:
        """Return the offset of the first match of a short pattern, in bounded memory."""
        start = max(start, 0)
        for offset in range(start, min(start + within, self.size), _SCAN_BYTES):
            if match := pattern.search(self.read(offset, _SCAN_BYTES + _SCAN_OVERLAP)):
                return offset + match.start()
        return None

    def _shrunk(self, offset: int) -> FormatError:
        problem = f"the file has shrunk since it was opened with {self.size} bytes"
        return self.source.error("samples", offset, problem, "Open it again.")


def first_bytes(file: File, size: int) -> bytes:
    """Return the start of a file, inflated if it is gzipped; or nothing if it cannot be read."""
    with contextlib.suppress(OSError, ValueError, TypeError, InflateError):
        if is_object(file):
            position = file.tell()
            try:
                return _head(file, size)
            finally:
                file.seek(position)
        if Path(name_of(file)).is_file():
            with Path(name_of(file)).open("rb", buffering=0) as opened:
                return _head(opened, size)
    return b""


def _head(file: IO[bytes], size: int) -> bytes:
    data = read_object(file, 0, max(size, len(GZIP_MAGIC)))
    if not data.startswith(GZIP_MAGIC):
        return data[:size]
    return inflate_start(read_object(file, 0, size + _SCAN_BYTES), size)
