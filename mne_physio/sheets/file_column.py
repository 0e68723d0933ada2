"""Which rows of a table are about a recording, by their column ``file``."""

import itertools
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path

from ..formats.table import stem_of


def _pieces(file: str) -> list[str]:
    return [piece for piece in re.split(r"[/\\]", file.casefold()) if piece.strip(".")]


def _identity(path: str | Path) -> tuple[int, int] | None:
    """Return what is the same for all paths to one file, or None if there is no such file."""
    try:
        status = os.stat(path)  # noqa: PTH116 (Path raises for some names)
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


class FileColumn:
    """The cells of a column that names files. The table may come from another computer."""

    def __init__(self, cells: Sequence[str]) -> None:
        self._rows: dict[str, list[int]] = {}
        for row, cell in enumerate(cells):
            self._rows.setdefault(cell, []).append(row)
        self._by_identity: dict[tuple[int, int], list[str]] = {}
        self._by_name: dict[str, list[str]] = {}
        for cell in filter(_pieces, self._rows):
            if identity := _identity(cell):
                self._by_identity.setdefault(identity, []).append(cell)
            else:
                self._by_name.setdefault(_pieces(cell)[-1], []).append(cell)

    @property
    def unnamed_rows(self) -> list[int]:
        """The rows whose cell is empty."""
        return self._rows.get("", [])

    def likeness(self, path: Path) -> dict[int, float]:
        """Return, for each row that may name a file, how many names it shares with its path."""
        cells = dict.fromkeys(self._by_identity.get(_identity(path) or (0, -1), []), math.inf)
        own = [piece.casefold() for piece in path.parts]
        for name in {path.name.casefold(), stem_of(path, None).casefold()}:
            for cell in self._by_name.get(name, []):
                folders = _pieces(cell)[:-1]
                if all(folder in own for folder in folders if folder.startswith(("sub-", "ses-"))):
                    upwards = zip(folders[::-1], own[-2::-1], strict=False)
                    shared = itertools.takewhile(lambda pair: pair[0] == pair[1], upwards)
                    cells[cell] = 1 + len(list(shared))
        return {row: likeness for cell, likeness in cells.items() for row in self._rows[cell]}
