"""Clearing up after conversions that were killed.

Unfinished moves are taken back by the first conversion that finds them, all of them, or else never.
A conversion that goes on without taking them back may count the moved files as done.
"""

import contextlib
import platform
import time
import warnings
from pathlib import Path
from typing import BinaryIO

from .moves import JOURNAL, names_of_moves, progress_of, undo
from .staging import LOCK, PREFIX, remove, try_lock

# A file in the hidden folder: a later conversion has gone on without taking back its moves.
_PASSED = "passed"
# A lock does not tell whether a conversion on another computer lives, so its silence must.
_LONGEST_MOVES_SECONDS, _LONGEST_WRITING_SECONDS = 600, 86_400
# For so long we wait for the moves of a conversion that may still run.
_USUAL_MOVES_SECONDS = 2.0


def recover(folder: Path) -> None:
    """Deal with each hidden folder, and name those that must stay."""
    for staging in sorted(folder.glob(f"{PREFIX}*")):
        try:
            advice = _clear_up(staging, folder)
        except OSError as error:
            advice = f"It cannot be cleared up ({error})." if staging.exists() else ""
        if not advice:
            continue
        with contextlib.suppress(OSError):
            if (staging / JOURNAL).exists():
                (staging / _PASSED).touch()
        message = f"{staging} is left from a conversion that did not end. {advice}"
        warnings.warn(message, RuntimeWarning, stacklevel=3)


def _clear_up(staging: Path, folder: Path) -> str:
    """Remove a hidden folder, or leave it to its conversion, or return what the user should do."""
    with contextlib.suppress(OSError):
        staging.rmdir()  # it was killed before it had a lock
        return ""
    with (staging / LOCK).open("r+b", buffering=0) as lock:
        is_locked = try_lock(lock)
        if is_locked is False:
            return ""
        is_dead = bool(is_locked) and _is_of_this_computer(lock)
        if _has_journal(staging, waits=not is_dead):
            if not _settle_moves(staging, folder, is_dead=is_dead):
                return (
                    "Some of its files may be in place and others not, and nothing was changed: "
                    f"{', '.join(names_of_moves(staging))}. Convert their recording again with "
                    "--overwrite, and then delete the folder."
                )
        elif not is_dead and (silence := _silence(staging)) < _LONGEST_WRITING_SECONDS:
            is_suspect = silence > _LONGEST_MOVES_SECONDS
            return "Delete it, unless that still runs on another computer." if is_suspect else ""
        remove(staging, lock)
    return ""


def _settle_moves(staging: Path, folder: Path, *, is_dead: bool) -> bool:
    """Keep the moves if they are finished, or take them back. Tell whether either was sure."""
    if not is_dead and _age(staging / JOURNAL) < _LONGEST_MOVES_SECONDS:
        return False
    progress = progress_of(staging, folder)
    if progress == "finished":
        (staging / JOURNAL).unlink()
    elif progress == "unfinished" and not (staging / _PASSED).exists():
        undo(staging, folder)
    return not (staging / JOURNAL).exists()


def _is_of_this_computer(lock: BinaryIO) -> bool:
    return lock.read() in (b"", platform.node().encode())


def _has_journal(staging: Path, *, waits: bool) -> bool:
    with contextlib.suppress(FileNotFoundError):
        deadline = time.monotonic() + _USUAL_MOVES_SECONDS
        while (
            waits and _age(staging / JOURNAL) < _USUAL_MOVES_SECONDS and time.monotonic() < deadline
        ):
            time.sleep(0.05)
    return (staging / JOURNAL).exists()


def _age(path: Path) -> float:
    return time.time() - path.lstat().st_mtime


def _silence(staging: Path) -> float:
    """Return the seconds since a file in a hidden folder was last written."""
    ages = []
    for path in staging.rglob("*"):
        with contextlib.suppress(FileNotFoundError):  # its conversion lives
            ages += [] if path.is_dir() else [_age(path)]
    return min(ages, default=0.0)
