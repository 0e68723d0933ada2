"""Finding the recordings of a batch, and giving each a place of its own."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..formats.table import FORMATS, recognize

# What writers add to a stem: "a_events.acq" must not take the events file of "a.acq".
_ADDED = re.compile(r"(_events|_sweep-\d+)+$")


class Input(NamedTuple):
    """A recording, and the relative folder and stem of its outputs; or why there is none."""

    path: Path
    base: Path
    error: str = ""


def find_inputs(paths: Sequence[Path], place: Callable[[Path], Path]) -> list[Input]:
    """List each recording once. ``place`` tells where a base would put the outputs."""
    paths = [Path(os.path.abspath(path)) for path in paths]  # noqa: PTH100 (links keep their names)
    folders = [path for path in paths if path.is_dir()]
    files = [path for path in paths if not path.is_dir()]
    found = []
    for folder, relative in zip(folders, _below_common_folder(folders), strict=True):
        found += list(_walk(folder, relative)) or [
            Input(folder, Path(), "There is no recording in it.")
        ]
    # Files that were named go in the output folder itself, unless only folders tell them apart.
    stems = {(path.parent, path.stem.casefold()) for path in files}
    apart = len({stem for _, stem in stems}) < len(stems)
    parents = (
        _below_common_folder([path.parent for path in files]) if apart else [Path()] * len(files)
    )
    found += [
        Input(path, parent / _stem(path)) for path, parent in zip(files, parents, strict=True)
    ]

    unique: dict[tuple[str, str], Input] = {}
    for item in found:
        unique.setdefault(_identity(item.path), item)
    return _told_apart(list(unique.values()), place)


def _stem(path: Path) -> str:
    return path.stem.strip(".") or "recording"


def _identity(path: Path) -> tuple[str, str]:
    """Give all the files of one study, and all links to one file, the same key."""
    known = recognize(path)
    if known and known.rawio.rawmode == "multi-file":
        return os.path.realpath(path.parent), path.stem.casefold()
    return os.path.realpath(path), ""


def _below_common_folder(folders: list[Path]) -> list[Path]:
    try:
        common = os.path.commonpath(folders)
    except ValueError:  # there are none, or they are on different drives
        return [Path(folder.name) for folder in folders]
    return [folder.relative_to(common) for folder in folders]


def _walk(top: Path, relative: Path) -> Iterator[Input]:
    errors: list[OSError] = []
    for name, subfolders, _ in os.walk(top, onerror=errors.append):
        subfolders[:] = sorted(folder for folder in subfolders if not folder.startswith("."))
        folder = Path(name)
        try:
            paths = {path for known in FORMATS for path in known.rawio.recordings_in(folder)}
        except OSError as error:
            yield Input(folder, Path(), str(error))
            continue
        for path in sorted(path for path in paths if not path.name.startswith(".")):
            yield Input(path, relative / folder.relative_to(top) / _stem(path))
    for failure in errors:
        yield Input(Path(failure.filename), Path(), str(failure))


def _told_apart(inputs: list[Input], place: Callable[[Path], Path]) -> list[Input]:
    """Add the extension, then a number, to all that would share an output on any file system."""

    def key(base: Path) -> str:
        return _ADDED.sub("", unicodedata.normalize("NFC", place(base).as_posix()).casefold())

    counts = Counter(key(item.base) for item in inputs if not item.error)
    taken, result = set(counts), []
    for item in inputs:
        if not item.error and counts[key(item.base)] > 1:
            stem = f"{item.base.name}_{item.path.suffix[1:].lower() or 'file'}"
            base, number = item.base.with_name(stem), 1
            while key(base) in taken:
                number += 1
                base = base.with_name(f"{stem}_{number}")
            taken.add(key(base))
            item = item._replace(base=base)
        result.append(item)
    return result
