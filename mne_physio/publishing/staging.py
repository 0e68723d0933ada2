"""The hidden folder in which files are written, and telling whether its process still lives."""

import contextlib
import platform
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from .moves import JOURNAL, NEW, OLD, undo

_PREFIX, _LOCK = ".mne-physio-", "lock"
# Some network drives show a lock only on the computer that holds it. No moves take this long.
_LONGEST_MOVES_SECONDS = 600


@contextlib.contextmanager
def staging_in(folder: Path) -> Iterator[Path]:
    """Yield a locked, hidden folder.

    It is no temporary folder of Python's, whose files would stay private on Windows.
    """
    staging, lock = _new_staging(folder)
    try:
        yield staging
    finally:
        _remove(staging, lock)


def _new_staging(folder: Path) -> tuple[Path, BinaryIO]:
    while True:
        staging = folder / f"{_PREFIX}{secrets.token_hex(6)}"
        staging.mkdir(parents=True)
        # Until it is locked, another conversion may take it for abandoned and remove it.
        with contextlib.suppress(FileNotFoundError):
            lock = (staging / _LOCK).open("wb", buffering=0)
            if _try_lock(lock) is not False and (staging / _LOCK).exists():
                lock.write(platform.node().encode())
                return staging, lock
            lock.close()


def _try_lock(file: BinaryIO) -> bool | None:
    """Lock a file until it is closed or this process ends. None if the drive has no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        return None
    return True


def _remove(staging: Path, lock: BinaryIO) -> None:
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


def recover(folder: Path) -> None:
    """Take back the moves of conversions that were killed, and remove what they left."""
    for staging in folder.glob(f"{_PREFIX}*"):
        try:
            lock = (staging / _LOCK).open("r+b", buffering=0)
        except OSError:
            with contextlib.suppress(OSError):
                staging.rmdir()
            continue
        with lock:
            if _try_lock(lock) and _is_surely_abandoned(staging, lock):
                undo(staging, folder)
                _remove(staging, lock)


def _is_surely_abandoned(staging: Path, lock: BinaryIO) -> bool:
    if lock.read() in (b"", platform.node().encode()):
        return True
    with contextlib.suppress(OSError):
        return time.time() - (staging / JOURNAL).stat().st_mtime > _LONGEST_MOVES_SECONDS
    return False
