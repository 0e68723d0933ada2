"""Bounded reads from a file, and the reports of what is wrong with it."""

import contextlib
import errno
import os
import re
import stat
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

from ._errors import FormatError, warn

OnDamage = Literal["warn", "raise"]
StrPath = str | os.PathLike[str]

_SCAN_BYTES = 1 << 16
_SCAN_OVERLAP = 256


@dataclass(frozen=True)
class Source:
    """A file as it was when first seen. It holds no handle, so it pickles."""

    path: str
    size: int
    on_damage: OnDamage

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
        self, part: str, offset: int, problem: str, advice: str = "Try another copy of the file."
    ) -> FormatError:
        """Make the error for a problem that no option gets past."""
        return FormatError(f"{self.path}: {part} at byte {offset}: {problem}. {advice}")

    def damage(self, part: str, offset: int, problem: str, outcome: str) -> None:
        """Report damage that leaves something to read: raise or warn, as the user chose."""
        if self.on_damage == "raise":
            raise self.error(part, offset, problem, 'Pass on_damage="warn" to read what is intact.')
        warn(f"{self.path}: {part} at byte {offset}: {problem}. {outcome}")


class OpenFile:
    """An open Source. Reads stop at the size it had when first seen."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.size = source.size
        self._file = open(source.path, "rb", buffering=0)  # noqa: SIM115, PTH123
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


def first_bytes(path: StrPath, size: int) -> bytes:
    """Return the start of a file, or nothing if the path is no readable file."""
    with contextlib.suppress(OSError):
        if Path(path).is_file():
            with Path(path).open("rb") as file:
                return file.read(size)
    return b""


def not_found(path: StrPath) -> FileNotFoundError:
    """Make the error that the operating system gives for a missing path."""
    return FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path))
