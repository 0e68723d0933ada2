"""What names a file: a path, or a file object."""

import errno
import os
from typing import IO, Literal, TypeGuard

OnDamage = Literal["warn", "raise"]
StrPath = str | os.PathLike[str]
File = StrPath | IO[bytes]


def is_object(file: object) -> TypeGuard[IO[bytes]]:
    """Tell a file object from a path. Some objects pass for paths as well."""
    return hasattr(file, "read") and hasattr(file, "seek")


def name_of(file: File) -> str:
    """Return a path as text, or what a file object is called."""
    return object_name(file) if is_object(file) else os.fspath(file)  # type: ignore[arg-type]


def object_name(file: object) -> str:
    """Return what messages call a file object."""
    names = (getattr(file, key, None) for key in ("name", "path", "filename"))
    return next((n for n in names if n and isinstance(n, str)), f"<{type(file).__name__}>")


def not_found(path: StrPath) -> FileNotFoundError:
    """Make the error that the operating system gives for a missing path."""
    return FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path))
