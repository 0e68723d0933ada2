"""Writing files so that they appear whole or not at all, and cost the user no other file."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..formats.table import recognize
from .request import Outputs


def publish(
    outputs: Outputs, folder: Path, *, overwrite: bool, inputs: Sequence[str] = ()
) -> list[Path]:
    """Write the files in a hidden folder, then move them all into place."""
    for name in outputs:
        check_free(folder / name, overwrite, inputs)
    with _staging(folder) as staging:
        for name, write in outputs.items():
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            write(staging / name)
        written = {path.relative_to(staging) for path in staging.rglob("*") if path.is_file()}
        # MNE adds files of its own when it splits a large FIF.
        names = [*sorted(written - set(outputs)), *outputs]
        for name in names:
            check_free(folder / name, overwrite, inputs)
            with (staging / name).open("rb+") as file:
                os.fsync(file.fileno())
        _move_all(names, staging, folder, overwrite)
    return [folder / name for name in names]


@contextlib.contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """Make an ordinary folder. On Windows, files from a temporary one stay private."""
    staging = folder / f".mne-physio-{secrets.token_hex(6)}"
    try:
        staging.mkdir(parents=True)
        yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def check_free(target: Path, overwrite: bool, inputs: Sequence[str]) -> None:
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


def _move_all(names: list[Path], staging: Path, folder: Path, overwrite: bool) -> None:
    new = []
    try:
        for name in names:
            target = folder / name
            target.parent.mkdir(parents=True, exist_ok=True)
            if overwrite and os.path.lexists(target):
                (staging / name).replace(target)
            else:
                _move_to_new(staging / name, target)
                new.append(target)
    except BaseException:
        for target in new:
            with contextlib.suppress(OSError):
                target.unlink()
        raise


def _move_to_new(source: Path, target: Path) -> None:
    """Move a file, but never onto one that another process has made meanwhile."""
    try:
        os.link(source, target)
    except FileExistsError:
        raise
    except OSError:  # a file system without links
        source.rename(target)
