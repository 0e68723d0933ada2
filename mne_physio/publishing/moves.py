"""Moving files into place so that the moves can be taken back, even after a kill.

A journal lists the moves before the first is made, and is deleted after the last.
"""

import contextlib
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

# In the staging folder: the journal, the files to move, and those that they replace.
JOURNAL, NEW, OLD = "moves.json", "new", "old"


class Move(NamedTuple):
    """What happens to one path below the output folder."""

    name: str
    # The size and the time of the new file. None if the old one only goes.
    stamp: list[int] | None
    replaces: bool
    # Whether a file that is there already will do as well.
    is_optional: bool = False
    # The size and the time of the file that it replaces.
    old_stamp: list[int] | None = None


def stamp_of(path: Path) -> list[int]:
    """Return what shows that a file has not been changed."""
    status = path.lstat()
    return [status.st_size, status.st_mtime_ns]


def move_all(moves: Sequence[Move], staging: Path, folder: Path) -> None:
    """Make all the moves or, if one fails, leave everything as it was."""
    try:
        (staging / JOURNAL).write_text(json.dumps(moves), "ascii")
        for number, move in enumerate(moves):
            _make(
                move, staging / NEW / move.name, folder / move.name, _backup(staging, number, move)
            )
    except BaseException as error:
        try:
            undo(staging, folder)
        except OSError as failure:
            raise OSError(f"{error}. {failure}") from error
        raise
    (staging / JOURNAL).unlink()


def _backup(staging: Path, number: int, move: Move) -> Path:
    return staging / OLD / f"{number}-{Path(move.name).name}"


def _make(move: Move, source: Path, target: Path, backup: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if not move.replaces:
        with contextlib.suppress(FileExistsError) if move.is_optional else contextlib.nullcontext():
            _move_to_new(source, target)
        return
    _keep(target, backup)
    if move.stamp:
        source.replace(target)
    else:
        target.unlink(missing_ok=True)


def _keep(target: Path, backup: Path) -> None:
    """Back a file up, if possible so that it is never missing from its place."""
    backup.parent.mkdir(exist_ok=True)
    # Windows could not remove the link to a file that is open, and refuses the move at once.
    if os.name != "nt":
        with contextlib.suppress(OSError):  # a file system without links
            os.link(target, backup, follow_symlinks=False)
            return
    target.rename(backup)


def _move_to_new(source: Path, target: Path) -> None:
    """Move a file, but never onto one that another process has made meanwhile."""
    try:
        os.link(source, target)
    except FileExistsError:
        raise
    except OSError:  # a file system without links
        source.rename(target)


def undo(staging: Path, folder: Path) -> None:
    """Take back the moves that were made, but keep any file that someone has changed since."""
    lost = []
    for number, move in reversed(list(enumerate(_journal(staging)))):
        source, target = staging / NEW / move.name, folder / move.name
        backup = _backup(staging, number, move)
        try:
            is_moved = _is_moved(move, source, target)
            if os.path.lexists(backup) and (is_moved or not os.path.lexists(target)):
                backup.replace(target)
            elif is_moved and not move.replaces:
                target.unlink()
        except OSError:
            if move.replaces:
                lost.append(target.name)
    if lost:
        raise OSError(f"{lost} could not be put back, and are in {staging / OLD}.")
    (staging / JOURNAL).unlink(missing_ok=True)


def progress_of(staging: Path, folder: Path) -> Literal["finished", "unfinished", "changed"]:
    """Tell how far the moves came, unless a file is neither as they found nor as they left it."""
    is_finished = True
    for number, move in enumerate(_journal(staging)):
        source, target = staging / NEW / move.name, folder / move.name
        has_backup = os.path.lexists(_backup(staging, number, move))
        if os.path.lexists(target):
            is_made = move.is_optional or _is_moved(move, source, target)
            is_known = is_made or stamp_of(target) == move.old_stamp
        else:
            is_made = move.stamp is None and has_backup
            is_known = has_backup or not move.replaces
        if not is_known:
            return "changed"
        is_finished &= is_made
    return "finished" if is_finished else "unfinished"


def names_of_moves(staging: Path) -> list[str]:
    """List the paths below the output folder that a journal is about."""
    return [move.name for move in _journal(staging) if not move.is_optional]


def _journal(staging: Path) -> list[Move]:
    try:
        moves = [Move(*entry) for entry in json.loads((staging / JOURNAL).read_bytes())]
        # A folder may have come from anywhere, and must not reach outside the output folder.
        paths = [Path(move.name) for move in moves]
    except (FileNotFoundError, ValueError, TypeError):  # it was cut short, so no move was made
        return []
    return [] if any(path.anchor or ".." in path.parts for path in paths) else moves


def _is_moved(move: Move, source: Path, target: Path) -> bool:
    if not os.path.lexists(target) or stamp_of(target) != move.stamp:
        return False
    return not source.exists() or source.samefile(target)
