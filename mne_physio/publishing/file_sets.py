"""Writing sets of files among those that exist: what is skipped, replaced or removed."""

import itertools
import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from ..recording.model import Recording
from .publish import Outputs, check_free, publish


@dataclass(frozen=True, kw_only=True)
class Destination:
    """The output folder, and what may happen to the files in it."""

    out: Path
    overwrite: bool
    skip_existing: bool
    dry_run: bool
    # The inputs that their content does not show to be recordings, and that no output may replace.
    # They are listed under their names in lower case.
    protected: dict[str, list[str]] = field(default_factory=dict)


class FileSet(NamedTuple):
    """Files that mean something only together, and so are skipped or replaced together."""

    outputs: Outputs
    # What an earlier conversion wrote for the same run, if nobody has edited it.
    earlier: frozenset[Path] = frozenset()
    # The tables that one wrote, and that no longer agree with the checksums in their sidecars.
    altered: frozenset[Path] = frozenset()
    # Given its main file as it exists, this names what is different there, as "other values".
    difference: Callable[[Path], str] | None = None
    # The fMRI run that it is of.
    run: str = ""

    @property
    def main(self) -> Path:
        """The file by which users would judge it to be there."""
        return next(reversed(self.outputs))


class Written(NamedTuple):
    """What became of a recording's files."""

    status: Literal["converted", "skipped", "planned"]
    paths: tuple[Path, ...]
    # The fMRI runs of which every set was skipped.
    kept: tuple[str, ...]


def write_sets(
    sets: Sequence[FileSet], dataset_files: Outputs, to: Destination, recording: Recording
) -> Written:
    """Write a recording's files."""
    names = _names_of(sets)
    planned, inputs = tuple(to.out / name for name in names), _inputs(names, to, recording)
    all_names, kept = set(names), tuple[str, ...]()
    if to.skip_existing:
        runs = {one.run for one in sets if one.run}
        sets = [one for one in sets if not _is_skipped(one, all_names, recording, to.out)]
        kept = tuple(sorted(runs - {one.run for one in sets}))
        if planned and not sets:
            if not to.dry_run:
                publish({}, to.out, overwrite=False, unless_there=dataset_files)
            return Written("skipped", planned, kept)
    outputs = {name: write for one in sets for name, write in one.outputs.items()}
    replacing = _giving_way(sets, all_names, is_resumed=to.skip_existing)
    if not to.skip_existing:
        for name in [*outputs, *sorted(replacing)]:
            check_free(to.out / name, to.overwrite, inputs)
    if to.dry_run:
        _check_folders({(to.out / name).parent for name in outputs})
        return Written("planned", planned, kept)
    written = publish(
        outputs,
        to.out,
        overwrite=to.overwrite,
        inputs=inputs,
        replacing=replacing,
        unless_there=dataset_files,
    )
    return Written("converted", tuple(dict.fromkeys([*planned, *written])), kept)


def existing_runs(sets: Sequence[FileSet], out: Path) -> tuple[str, ...]:
    """Return the fMRI runs of which every set is there."""
    missing = {one.run for one in sets if not os.path.lexists(out / one.main)}
    return tuple(sorted({one.run for one in sets if one.run} - missing))


def _check_folders(folders: set[Path]) -> None:
    """Fail in a dry run where writing would."""
    for folder in sorted(folders):
        nearest = next(one for one in (folder, *folder.parents) if os.path.lexists(one))
        if not nearest.is_dir() or not os.access(nearest, os.W_OK):
            raise OSError(f"{nearest} is no folder that can be written to.")


def _names_of(sets: Sequence[FileSet]) -> list[Path]:
    names = [name for one in sets for name in one.outputs]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(
            f"Two of its parts would be written to {repeated[0]}. Give them other labels."
        )
    return names


def _inputs(names: list[Path], to: Destination, recording: Recording) -> set[str]:
    """Return the inputs of the batch that an output of one of these names could hit."""
    namesakes = (to.protected.get(name.name.casefold(), ()) for name in names)
    return {*recording.files, *itertools.chain(*namesakes)}


def _giving_way(sets: Sequence[FileSet], planned: set[Path], *, is_resumed: bool) -> set[Path]:
    """Return the files of an earlier conversion that go when these sets are written.

    The earlier one wrote events, and this one has none, so those go:

    >>> outputs = dict.fromkeys([Path("a.json"), Path("a.tsv")], Path.touch)
    >>> files = FileSet(outputs, earlier=frozenset([Path("a.json"), Path("events.tsv")]))
    >>> sorted(path.name for path in _giving_way([files], set(outputs), is_resumed=False))
    ['events.tsv']

    When a batch is resumed, the sidecar of a table that was deleted needs no ``overwrite`` either:

    >>> sorted(path.name for path in _giving_way([files], set(outputs), is_resumed=True))
    ['a.json', 'events.tsv']
    """
    earlier = {name for one in sets for name in one.earlier}
    outdated = earlier - planned
    written_again = {name for one in sets for name in one.outputs if name in earlier}
    return outdated | written_again if is_resumed else outdated


def _is_skipped(files: FileSet, planned: set[Path], recording: Recording, out: Path) -> bool:
    """Tell whether to skip a set: some file of it exists.

    A set of ours whose main file was deleted is written again.
    """
    main = files.main
    existing = [name for name in files.outputs if os.path.lexists(out / name)]
    in_the_way = [name for name in existing if name == main or name not in files.earlier]
    in_the_way += sorted(name for name in files.earlier if name not in planned)
    if in_the_way and len(existing) < len(files.outputs):
        missing = [name.name for name in files.outputs if name not in existing]
        recording.warn(f"{in_the_way[0].name} exists, so {', '.join(missing)} is skipped with it.")
    if main in existing and files.difference and (what := files.difference(out / main)):
        recording.warn(
            f"{main.name} is kept, but it has {what} than would be written now. Find out which is "
            "right. If the kept file is wrong, convert only this recording again with --overwrite."
        )
    for table in sorted(files.altered.intersection(existing)):
        recording.warn(
            f"{table.name} is kept, but it and its sidecar are not as they were written together. "
            "Unless you edited them, its times may be wrong: convert again with --overwrite."
        )
    return bool(in_the_way)
