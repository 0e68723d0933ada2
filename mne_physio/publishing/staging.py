"""The hidden folder in which files are written, under a lock that shows that its process lives."""

import contextlib
import platform
import secrets
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from .moves import JOURNAL, NEW, OLD

PREFIX, LOCK = ".mne-physio-", "lock"
_ATTEMPTS = 20


@contextlib.contextmanager
def staging_in(folder: Path) -> Iterator[Path]:
    """Yield a locked, hidden folder.

    It is no temporary folder of Python's, whose files would stay private on Windows.
    """
    staging, lock = _new_staging(folder)
    try:
        yield staging
    finally:
        remove(staging, lock)


def _new_staging(folder: Path) -> tuple[Path, BinaryIO]:
    for _ in range(_ATTEMPTS):
        staging = folder / f"{PREFIX}{secrets.token_hex(6)}"
        staging.mkdir(parents=True)
        # Until it is locked, another conversion may take it for abandoned and remove it.
        with contextlib.suppress(FileNotFoundError):
            lock = (staging / LOCK).open("wb", buffering=0)
            if try_lock(lock) is not False and (staging / LOCK).exists():
                lock.write(platform.node().encode())
                return staging, lock
            remove(staging, lock)
    raise OSError(f"No file can be locked in {folder}. Write to a folder on another drive.")


def try_lock(file: BinaryIO) -> bool | None:
    """Lock a file until it is closed or this process ends. None if the drive has no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except PermissionError:
        # So Windows says that it is locked, and some network drives that they have no locks.
        return False if sys.platform == "win32" else None
    except OSError:
        return None
    return True


def remove(staging: Path, lock: BinaryIO) -> None:
    """Remove a folder, unless it holds files that could not be put back. The lock goes last."""
    with lock:
        if (staging / JOURNAL).exists():
            return
        for name in (NEW, OLD):
            shutil.rmtree(staging / name, ignore_errors=True)
        # Windows removes no open file. Elsewhere, nobody must get the lock on one that is to go.
        if sys.platform != "win32":
            shutil.rmtree(staging, ignore_errors=True)
    shutil.rmtree(staging, ignore_errors=True)
