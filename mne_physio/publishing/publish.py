"""Writing files so that they appear whole or not at all, and cost the user no other file."""

import errno
import os
from collections.abc import Callable, Collection, Iterable
from pathlib import Path

from ..formats.table import recognize
from .moves import NEW, Move, move_all, stamp_of
from .staging import staging_in

# Each file by its path below the output folder, with the function that writes it. The file by
# which users would judge the job done comes last.
Outputs = dict[Path, Callable[[Path], None]]
_UNSUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)


def publish(
    outputs: Outputs,
    folder: Path,
    *,
    overwrite: bool,
    inputs: Collection[str] = (),
    replacing: Collection[Path] = (),
    unless_there: Outputs | None = None,
) -> list[Path]:
    """Write the files in a hidden folder, then move them all into place.

    The files in ``replacing`` go, whether or not a new one takes their place. Those in
    ``unless_there`` are written only where none exists, and are not in the result.
    """
    optional = {n: w for n, w in (unless_there or {}).items() if not os.path.lexists(folder / n)}
    if not outputs and not optional:
        return []
    with staging_in(folder) as staging:
        new = staging / NEW
        names = _write_all(outputs | optional, new)
        required = [name for name in names if name not in optional]
        for name in required:
            check_free(folder / name, overwrite or name in replacing, inputs)
        moves = [
            Move(name.as_posix(), None, True, old_stamp=stamp_of(folder / name))
            for name in sorted(set(replacing) - set(names))
        ]
        for name in names:
            may_replace = name not in optional and (overwrite or name in replacing)
            replaces = may_replace and os.path.lexists(folder / name)
            stamp, old_stamp = stamp_of(new / name), stamp_of(folder / name) if replaces else None
            moves.append(Move(name.as_posix(), stamp, replaces, name in optional, old_stamp))
        move_all(moves, staging, folder)
    return [folder / name for name in required]


def _write_all(outputs: Outputs, folder: Path) -> list[Path]:
    for name, write in outputs.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write(folder / name)
    written = {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}
    for name in written:
        _flush(folder / name)
    # MNE adds files of its own when it splits a large FIF.
    return [*sorted(written - set(outputs)), *outputs]


def _flush(path: Path) -> None:
    """Have a file reach the disk, if its drive can do that. A write that failed shows only now."""
    with path.open("rb+") as file:
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in _UNSUPPORTED:
                raise


def check_free(target: Path, overwrite: bool, inputs: Iterable[str]) -> None:
    """Refuse a place at which nothing may be written."""
    if not os.path.lexists(target):
        return
    if target.is_dir():
        raise IsADirectoryError(f"{target} is a folder.")
    is_input = target.exists() and any(map(target.samefile, inputs))
    is_companion = target.suffix.lower() == ".wav" and target.with_suffix(".pos").exists()
    if is_input or is_companion or recognize(target):
        raise FileExistsError(f"{target} is a recording, and is never replaced.")
    if not overwrite:
        raise FileExistsError(f"{target} exists. Pass --overwrite to replace it.")
