"""Finding the recordings of a batch, and giving each a place of its own."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..bids.names import Labels, bids_name
from ..formats.opening import Format
from ..formats.table import recognize, recordings_among, stem_of
from ..sheets.name_table import NameTable
from ..sheets.run_table import RunTable
from .links import warn_of_links

# What writers add to a stem: "a_events.acq" must not take the events file of "a.acq".
_ADDED = re.compile(r"(_events|_sweep-\d+)+$")


class Input(NamedTuple):
    """A recording, and the relative folder and stem of its outputs; or why there is none."""

    path: Path
    base: Path
    error: str = ""
    known: Format | None = None
    # True for an export that lies beside its original.
    passed_over: bool = False
    # Its own rows of the table of runs.
    runs: RunTable | None = None
    # Its row of the table of names, for messages.
    name_row: str = ""
    # What is doubtful about its rows.
    doubts: tuple[str, ...] = ()

    @property
    def is_usable(self) -> bool:
        """Whether it is to be opened."""
        return not self.error and not self.passed_over

    @property
    def is_copy(self) -> bool:
        """Whether it is an export or gzipped, and so gives way to others in naming outputs."""
        return self.path.suffix.lower() == ".gz" or bool(
            self.known and self.known.original_of(self.path)
        )


def find_inputs(paths: Sequence[Path], elsewhere: Sequence[Path] = ()) -> list[Input]:
    """List each recording once, in an order that is the same on every system.

    The caller reads the paths in ``elsewhere`` itself, so a link to those loses nothing.
    """
    paths = [Path(os.path.abspath(path)) for path in paths]  # noqa: PTH100 (links keep their names)
    folders = [path for path in paths if path.is_dir()]
    files = [path for path in paths if not path.is_dir()]
    found: list[Input] = []
    links: list[Path] = []
    for folder, relative in zip(folders, _below_common_folder(folders), strict=True):
        nothing = Input(folder, Path(), "There is no recording in it.")
        found += list(_walk(folder, relative, links)) or [nothing]
    # Files that were named go in the output folder itself, unless only folders tell them apart.
    formats = {path: recognize(path) for path in files}
    stems = {(path.parent, stem_of(path, formats[path]).casefold()) for path in files}
    apart = len({stem for _, stem in stems}) < len(stems)
    parents = _below_common_folder([p.parent for p in files]) if apart else [Path()] * len(files)
    for path, parent in zip(files, parents, strict=True):
        found.append(Input(path, parent / stem_of(path, formats[path]), known=formats[path]))

    warn_of_links(links, [*(item.path for item in found), *elsewhere], [*folders, *elsewhere])

    unique: dict[tuple[str, str], Input] = {}
    for item in found:
        key = _identity(item)
        if key not in unique or unique[key].passed_over:
            unique[key] = item
    return list(unique.values())


def _identity(item: Input) -> tuple[str, str]:
    """Give all the files of one study, and all links to one file, the same key."""
    if item.known and item.known.is_many_files:
        return os.path.realpath(item.path.parent), item.path.stem.casefold()
    return os.path.realpath(item.path), ""


def _below_common_folder(folders: list[Path]) -> list[Path]:
    try:
        common = os.path.commonpath(folders)
    except ValueError:  # there are none, or they are on different drives
        return [Path(folder.name) for folder in folders]
    return [folder.relative_to(common) for folder in folders]


def _walk(top: Path, relative: Path, links: list[Path]) -> Iterator[Input]:
    """Yield the recordings below a folder, and add to ``links`` those that give none."""
    errors: list[OSError] = []
    for name, subfolders, files in os.walk(top, onerror=errors.append):
        subfolders[:] = sorted(folder for folder in subfolders if not folder.startswith("."))
        folder = Path(name)
        try:
            found = recordings_among(folder, files)
        except OSError as error:
            yield Input(folder, Path(), str(error))
            continue
        entries = (folder / one for one in sorted([*subfolders, *files]) if one[0] != ".")
        links += [path for path in entries if path not in found and os.path.islink(path)]  # noqa: PTH114
        stems = {
            (known, stem_of(path, known).casefold())
            for path, known in found.items()
            if not (known and known.original_of(path))
        }
        # By name: paths compare without their case on Windows.
        for path in sorted(found, key=lambda path: path.name):
            known, stem = found[path], stem_of(path, found[path])
            beside = known is not None and (known.original_of(path) or "", stem.casefold()) in stems
            yield Input(path, relative / folder.relative_to(top) / stem, "", known, beside)
    for failure in errors:
        yield Input(Path(failure.filename), Path(), str(failure))


def unrecognized(inputs: list[Input]) -> dict[str, list[str]]:
    """List the files that their content does not show to be recordings, by each of their names."""
    found: dict[str, list[str]] = {}
    for item in inputs:
        if not item.known and item.path.is_file():
            for name in {item.path.name, item.path.resolve().name}:
                found.setdefault(name.casefold(), []).append(str(item.path))
    return found


def told_apart(inputs: list[Input], place: Callable[[Path], Path]) -> list[Input]:
    """Add the extension, then a number, to all that would share an output on any file system.

    ``place`` tells where a base would put the outputs.
    """

    def key(base: Path) -> str:
        return _ADDED.sub("", unicodedata.normalize("NFC", place(base).as_posix()).casefold())

    keys = {item: key(item.base) for item in inputs if item.is_usable}
    counts = Counter(keys.values())
    originals = Counter(own for item, own in keys.items() if not item.is_copy)
    taken, result = set(counts), []
    for item in inputs:
        if item in keys and (counts if item.is_copy else originals)[keys[item]] > 1:
            stem = f"{item.base.name}_{item.path.suffix[1:].lower() or 'file'}"
            base, number = item.base.with_name(stem), 1
            while key(base) in taken:
                number += 1
                base = base.with_name(f"{stem}_{number}")
            taken.add(key(base))
            item = item._replace(base=base)
        result.append(item)
    return result


def _to_open(inputs: list[Input]) -> tuple[list[Input], list[Path]]:
    """Return the inputs that need rows of a table, and the paths of the others."""
    usable = [item for item in inputs if item.is_usable and item.path.exists()]
    paths = {item.path for item in usable}
    return usable, [item.path for item in inputs if item.path not in paths]


def with_rows_of_runs(inputs: list[Input], table: RunTable) -> list[Input]:
    """Give each input its rows of a table of runs, or refuse it."""
    usable, others = _to_open(inputs)
    found = table.by_input([item.path for item in usable], others)
    result = []
    for item in inputs:
        if own := found.get(item.path):
            doubts = (*item.doubts, *own.doubts)
            item = item._replace(runs=own.table, doubts=doubts, error=own.error)
        result.append(item)
    return result


def with_names(inputs: list[Input], table: NameTable, labels: Labels) -> list[Input]:
    """Give each input the name that its row of a table of names makes, or refuse it."""
    usable, others = _to_open(inputs)
    namings = table.namings({item.path: item.base for item in usable}, labels, others)
    # In "func" the files of a session share a name, and the runs tell their outputs apart.
    namesakes: dict[str, list[Path]] = {}
    for path, naming in namings.items():
        if not naming.error and labels.datatype == "beh":
            key = str(bids_name(naming.base, labels).path()).casefold()
            namesakes.setdefault(key, []).append(path)
    for paths in namesakes.values():
        if len(paths) > 1:
            error = (
                f"The table of names gives {paths[0].name} and {paths[1].name} the same name. "
                f"Tell them apart by a session, a task or a run.{table.unused_note}"
            )
            namings |= {path: namings[path]._replace(error=error) for path in paths}
    result = []
    for item in inputs:
        if own := namings.get(item.path):
            item = item._replace(
                base=own.base, name_row=own.row, doubts=own.doubts, error=own.error
            )
        result.append(item)
    return result
