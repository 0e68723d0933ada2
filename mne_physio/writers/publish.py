"""Writing files so that they appear whole or not at all, and cost the user no other file."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from ..formats.table import recognize
from .request import Outputs


def publish(
    outputs: Outputs,
    folder: Path,
    *,
    overwrite: bool,
    inputs: Sequence[str] = (),
    replacing: Collection[Path] = (),
) -> list[Path]:
    """Write the files in a hidden folder, then move them all into place.

    The files in ``replacing`` go, whether or not a new one takes their place.
    """
    for name in outputs:
        check_free(folder / name, overwrite or name in replacing, inputs)
    with _staging(folder) as staging:
        for name, write in outputs.items():
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            write(staging / name)
        written = {path.relative_to(staging) for path in staging.rglob("*") if path.is_file()}
        # MNE adds files of its own when it splits a large FIF.
        names = [*sorted(written - set(outputs)), *outputs]
        for name in names:
            check_free(folder / name, overwrite or name in replacing, inputs)
            with (staging / name).open("rb+") as file:
                os.fsync(file.fileno())
        existing = [name for name in names if overwrite and os.path.lexists(folder / name)]
        _move_all(names, {*existing, *replacing}, staging, folder)
    return [folder / name for name in names]


def _hidden_in(folder: Path) -> Path:
    return folder / f".mne-physio-{secrets.token_hex(6)}"


@contextlib.contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """Make an ordinary folder. On Windows, files from a temporary one stay private."""
    staging = _hidden_in(folder)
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


def _move_all(names: list[Path], old: set[Path], staging: Path, folder: Path) -> None:
    """Put the new files in place of the old ones or, if any step fails, leave all as it was."""
    with _undoing(folder) as (backups, changed):
        for number, name in enumerate([*sorted(old - set(names)), *names]):
            target, backup = folder / name, backups / f"{number}-{name.name}"
            target.parent.mkdir(parents=True, exist_ok=True)
            if name not in old:
                _move_to_new(staging / name, target)
                changed[target] = None
                continue
            _keep(target, backup)
            changed[target] = backup
            if name in names:
                (staging / name).replace(target)
            else:
                target.unlink(missing_ok=True)


@contextlib.contextmanager
def _undoing(folder: Path) -> Iterator[tuple[Path, dict[Path, Path | None]]]:
    """Yield a folder for backups, and a dict for each changed file's backup, if it existed."""
    backups = _hidden_in(folder)
    changed: dict[Path, Path | None] = {}
    lost = []
    try:
        yield backups, changed
    except BaseException as error:
        for target, backup in reversed(changed.items()):
            try:
                if backup is None:
                    target.unlink()
                elif not (
                    os.path.lexists(target) and os.path.samestat(backup.lstat(), target.lstat())
                ):
                    backup.replace(target)
            except OSError:
                lost += [target.name] if backup else []
        if lost:
            raise OSError(
                f"{error}. {lost} could not be put back, and are in {backups}."
            ) from error
        raise
    finally:
        if not lost:
            shutil.rmtree(backups, ignore_errors=True)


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
