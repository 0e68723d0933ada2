"""Which rows of a table are about which input, by their column ``file``.

A cell fits an input whose path ends as the cell does. A cell that fits none may come from another
computer, or name a file that was moved. It goes to the inputs of that name whose folders are most
like its own, with a warning, unless another file is still where the cell says. The working folder
plays no part.
"""

import contextlib
import filecmp
import itertools
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

from ..formats.table import recognize, stem_of
from .messages import warn

Pieces = tuple[str, ...]


class FileRow(Protocol):
    """A row of a table of runs or of names."""

    @property
    def where(self) -> str:
        """The table's name and the row's number."""

    @property
    def file(self) -> str:
        """Its cell in the column ``file``."""


class OwnRows(NamedTuple):
    """The rows that are about an input, by their places."""

    places: list[int]
    # What its user must be told, or why it gets no rows.
    doubt: str = ""
    error: str = ""
    # Whether one of the rows fits another input just as well.
    is_shared: bool = False


class RowsWithoutFile(RuntimeWarning):
    """Rows name files that are not among the inputs. A slip in a name would lose a recording."""

    files: Sequence[str] = ()


class FileColumn:
    """A table's rows, shared out among inputs that are given by their absolute paths."""

    def __init__(self, table: Path, rows: Sequence[FileRow], inputs: Sequence[Path]) -> None:
        self._table, self._rows = table, rows
        self._places: dict[str, list[int]] = {}
        for place, row in enumerate(rows):
            self._places.setdefault(row.file, []).append(place)
        cells = [cell for cell in self._places if _pieces(cell)]
        self._fitting = _fitting_cells(table, cells, inputs)
        taken = {cell for own in self._fitting.values() for cell in own}
        left = [path for path in inputs if path not in self._fitting]
        nearest = _nearest_cells([cell for cell in cells if cell not in taken], left)
        self._disk = _Disk()
        self._nearest = {
            path: own
            for path, own in nearest.items()
            if not all(
                self._disk.other_file(cell, path, [table.parent, *path.parents]) for cell in own
            )
        }
        self._owners: dict[str, list[Path]] = {}
        for path, own in (self._fitting | self._nearest).items():
            for cell in own:
                self._owners.setdefault(cell, []).append(path)

    @property
    def is_about_any(self) -> bool:
        """Whether any row is about an input."""
        return bool(self._owners)

    def own_rows(self, path: Path) -> OwnRows:
        """Return the rows that name an input."""
        cells = self._fitting.get(path) or self._nearest.get(path, [])
        places = self._places_of(cells)
        shared = next((cell for cell in cells if len(self._owners[cell]) > 1), None)
        if shared:
            doubt = f"{self._where(shared)}: several inputs are called {shared}. Give their paths."
            error = doubt if path in self._nearest else ""
            return OwnRows(places, doubt, error, is_shared=True)
        if path not in self._nearest:
            return self._among_namesakes(path, cells)
        where = self._where(cells[0])
        if len({_pieces(cell)[:-1] for cell in cells}) > 1:
            error = f"{where}: the table has several files called {path.name}. Give their paths."
            return OwnRows([], error=error)
        doubt = (
            f"{where} is used for this file, although it names another folder: {cells[0]}. If "
            "this is the same recording, correct that path."
        )
        return OwnRows(places, doubt)

    def _among_namesakes(self, path: Path, cells: list[str]) -> OwnRows:
        """Doubt a cell that ends an input's path, but leads from the table to another file."""
        others = {cell: self._disk.other_file(cell, path, [self._table.parent]) for cell in cells}
        if sure := [cell for cell in cells if not others[cell]]:
            return OwnRows(self._places_of(sure))
        if not cells:
            return OwnRows([])
        doubt = (
            f"{self._where(cells[0])} is used for this file, although it could be about "
            f"{others[cells[0]]}. Give its path from the table's folder."
        )
        return OwnRows(self._places_of(cells), doubt)

    def _places_of(self, cells: list[str]) -> list[int]:
        return sorted(place for cell in cells for place in self._places[cell])

    def warn_of_rows_without_file(self, others: Sequence[Path]) -> None:
        """Name the files that are neither inputs nor among ``others``, which are not opened."""
        cells = [cell for cell in self._places if cell not in self._owners and _pieces(cell)]
        known = {
            cell for own in _fitting_cells(self._table, cells, others).values() for cell in own
        }
        if files := [cell for cell in cells if cell not in known]:
            listed = f"{', '.join(files)} {'is' if len(files) == 1 else 'are'}"
            warning = RowsWithoutFile(f"{self._where(files[0])}: {listed} not among the inputs.")
            warning.files = files
            warn(warning)

    def _where(self, cell: str) -> str:
        return self._rows[self._places[cell][0]].where


class _Disk:
    """Follows cells through folders. As in matching, letter case and the extension do not count."""

    def __init__(self) -> None:
        self._listings: dict[Path, dict[str, list[Path]]] = {}

    def other_file(self, cell: str, path: Path, folders: Sequence[Path]) -> Path | None:
        """Return the recording that a cell leads to, unless that is the input or its exact copy."""
        for folder in folders:
            found = [folder]
            for piece in Path(cell.replace("\\", "/")).parts:
                found = [entry for one in found for entry in self._entries(one, piece)]
            found = [one for one in found if os.path.lexists(one)]
            if any(_is_copy(one, path) for one in found):
                continue
            for one in found:
                if one.name.casefold() == path.name.casefold() or recognize(one):
                    return one
        return None

    def _entries(self, folder: Path, piece: str) -> list[Path]:
        if folder not in self._listings:
            listing = self._listings[folder] = {}
            with contextlib.suppress(OSError, ValueError):
                for entry in folder.iterdir():
                    for name in {entry.name.casefold(), stem_of(entry, None).casefold()}:
                        listing.setdefault(name, []).append(entry)
        return self._listings[folder].get(piece.casefold(), [folder / piece])


def _is_copy(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other) or filecmp.cmp(one, other, shallow=False)
    except OSError:
        return False


def no_row_message(table: Path, path: Path) -> str:
    """Say that a table has nothing for an input."""
    return (
        f"No row of {table.name} is about {path.name}. Add one, with the folders too if another "
        "file has that name."
    )


def naming_inputs(table: Path, cells: list[str], inputs: Sequence[Path]) -> list[str]:
    """Return those of a table's cells that would fit an input, were they in the column ``file``."""
    return [cell for own in _fitting_cells(table, cells, inputs).values() for cell in own]


def _pieces(cell: str) -> Pieces:
    return tuple(piece for piece in re.split(r"[/\\]", cell.casefold()) if piece.strip("."))


def _spellings(path: Path) -> Iterator[Pieces]:
    """Yield a path's pieces, with and without the extension."""
    for name in dict.fromkeys([path.name.casefold(), stem_of(path, None).casefold()]):
        yield (*_pieces(str(path.parent)), name)


def _identity(path: str | Path) -> tuple[int, int] | None:
    """Return what is the same for all paths to one file, or None if there is no such file."""
    try:
        status = os.stat(path)  # noqa: PTH116 (Path raises for some names)
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def _fitting_cells(table: Path, cells: list[str], inputs: Sequence[Path]) -> dict[Path, list[str]]:
    """Give each input the cells that lead to it from the table's folder, or that end its path."""
    by_identity = {identity: path for path in inputs if (identity := _identity(path))}
    by_ending: dict[Pieces, list[Path]] = {}
    for path in inputs:
        for pieces in _spellings(path):
            for first in range(len(pieces)):
                by_ending.setdefault(pieces[first:], []).append(path)
    found: dict[Path, list[str]] = {}
    for cell in cells:
        identity = _identity(table.parent / cell)
        same = by_identity.get(identity) if identity else None
        for path in [same] if same else by_ending.get(_pieces(cell), []):
            found.setdefault(path, []).append(cell)
    return found


def _nearest_cells(cells: list[str], inputs: list[Path]) -> dict[Path, list[str]]:
    """Pair cells and inputs of one name, where each is the other's most alike."""
    by_name: dict[str, list[tuple[str, Pieces]]] = {}
    for cell in cells:
        by_name.setdefault(_pieces(cell)[-1], []).append((cell, _pieces(cell)))
    likenesses: dict[Path, dict[str, int]] = {}
    best: dict[str, int] = {}
    for path in inputs:
        for own in _spellings(path):
            for cell, pieces in by_name.get(own[-1], []):
                if likeness := _likeness(pieces, own):
                    likenesses.setdefault(path, {})[cell] = likeness
                    best[cell] = max(likeness, best.get(cell, 0))
    found = {}
    for path, candidates in likenesses.items():
        highest = max(candidates.values())
        if nearest := [cell for cell, one in candidates.items() if one == highest == best[cell]]:
            found[path] = nearest
    return found


def _likeness(cell: Pieces, path: Pieces) -> int:
    """Count the names that two paths share at their ends. Another subject's file shares none.

    >>> _likeness(("d:", "raw", "anna", "a.acq"), ("home", "anna", "a.acq"))
    2
    >>> _likeness(("sub-02", "a.acq"), ("raw", "sub-01", "a.acq"))
    0
    """
    if any(folder.startswith(("sub-", "ses-")) and folder not in path for folder in cell[:-1]):
        return 0
    upwards = zip(cell[::-1], path[::-1], strict=False)
    return len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], upwards)))
