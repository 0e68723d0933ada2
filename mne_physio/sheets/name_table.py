"""The table in which a user says whose recording each file is."""

import difflib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from .._delimited import Row, Sheet
from .._options import StrPath
from ..bids.names import LABEL, Labels, is_entity, loosely
from .cells import read_sheet
from .file_column import FileColumn
from .messages import warn

# The columns, with the keys of their entities.
_KEYS = {"subject": "sub", "session": "ses", "task": "task", "run": "run", "recording": "recording"}
_EMPTY = ("", "n/a")
_OTHER_WORDS = ("sub", "ses", "participant", "visit")


class NamedFile(NamedTuple):
    """A row."""

    # The table's name and the row's number, for messages.
    where: str
    file: str
    entities: dict[str, str]


class NameTable(NamedTuple):
    """A table's rows."""

    rows: list[NamedFile]
    has_subjects: bool

    def bases(self, inputs: Mapping[Path, Path], labels: Labels) -> dict[Path, Path | str]:
        """Give each input, which comes with its base, a new base or the reason why it has none."""
        column = FileColumn([row.file for row in self.rows])
        likenesses = {path: column.likeness(path) for path in inputs}
        # A row is about the inputs whose paths are most like its cell.
        owners: dict[int, list[Path]] = {}
        best: dict[int, float] = {}
        for path, own in likenesses.items():
            for place, likeness in own.items():
                if likeness > best.get(place, 0):
                    best[place], owners[place] = likeness, []
                if likeness == best[place]:
                    owners[place].append(path)
        found: dict[Path, Path | str] = {}
        for path, own in likenesses.items():
            own = {place: likeness for place, likeness in own.items() if likeness == best[place]}
            places = [place for place in own if own[place] == max(own.values())]
            if shared := [place for place in places if len(owners[place]) > 1]:
                row = self.rows[shared[0]]
                found[path] = (
                    f"{row.where}: several inputs are called {row.file}. Give their paths."
                )
            else:
                found[path] = self._base(path, inputs[path], [self.rows[p] for p in places], labels)
        return found

    def _base(self, path: Path, base: Path, rows: list[NamedFile], labels: Labels) -> Path | str:
        if not rows:
            return f"No row of the table of names has {path.name} in the column file."
        row = rows[0]
        if others := [other for other in rows if other.entities != row.entities]:
            return f"{others[0].where}: {path.name} has another row already, with other labels."
        for argument in ("subject", "session", "recording"):
            given, stated = getattr(labels, argument), row.entities.get(_KEYS[argument])
            if given and stated and loosely(given) != loosely(stated):
                return f"{row.where}: its {argument} is {stated}, but {argument}= says {given}."
        pieces = base.name.split("_")
        kept = [piece for piece in pieces if piece.partition("-")[0] not in row.entities]
        if self.has_subjects:
            # The rest of a name, and the folders above it, may be a person's name.
            kept = [piece for piece in kept if is_entity(piece, labels.datatype)]
            base = Path(base.name)
        pieces = [*kept, *(f"{key}-{label}" for key, label in row.entities.items())]
        if self.has_subjects and not labels.subject and not any(p[:4] == "sub-" for p in pieces):
            return f"{row.where}: {path.name} has no subject."
        return base.with_name("_".join(pieces) or "physio")

    def warn_of_rows_without_file(self, inputs: Sequence[Path]) -> None:
        """Say so, because a slip in a file's name would lose a recording."""
        column = FileColumn([row.file for row in self.rows])
        used = {place for path in inputs for place in column.likeness(path)}
        if unused := [row for place, row in enumerate(self.rows) if place not in used]:
            files = ", ".join(row.file or "an empty cell" for row in unused)
            warn(f"{unused[0].where}: not among the inputs: {files}.")


def _are_names(cells: list[str]) -> bool:
    names = set(map(str.lower, cells))
    return "file" in names and not names.isdisjoint(_KEYS)


def read_name_table(path: StrPath) -> NameTable:
    """Read the rows, or raise with the number of the row that is wrong."""
    path = Path(path)
    sheet = read_sheet(path, _are_names, f"file, and any of {', '.join(_KEYS)}")
    names = [name.lower() for name in sheet.names]
    if repeated := [name for name in ("file", *_KEYS) if names.count(name) > 1]:
        raise ValueError(f"{path}: there are two columns {repeated[0]}.")
    _warn_of_near_misses(path, sheet)
    rows = [_named_file(f"{path}, row {row.number}", names, row) for row in sheet.rows]
    return NameTable([row for row in rows if row.file or row.entities], "subject" in names)


def _named_file(where: str, names: list[str], row: Row) -> NamedFile:
    cells = {name: cell.removeprefix("'") for name, cell in zip(names, row.cells, strict=True)}
    entities = {}
    for column, key in _KEYS.items():
        label = cells.get(column, "").removeprefix(f"{key}-")
        if label.lower() in _EMPTY:
            continue
        if key == "run" and not (label.isascii() and label.isdigit()):
            raise ValueError(f"{where}: a run is a whole number, unlike {label!r}.")
        if not LABEL.fullmatch(label):
            raise ValueError(
                f"{where}: a BIDS {column} label has only letters, digits and +, unlike {label!r}."
            )
        entities[key] = label
    return NamedFile(where, cells["file"], entities)


def _warn_of_near_misses(path: Path, sheet: Sheet) -> None:
    """Name a column that seems meant as one of ours. Others, such as an age, are the user's."""
    absent = [column for column in _KEYS if column not in map(str.lower, sheet.names)]
    for name in sheet.names:
        lower = name.lower()
        is_like = lower.startswith((*absent, *_OTHER_WORDS)) or difflib.get_close_matches(
            lower, absent, cutoff=0.8
        )
        if lower not in _KEYS and absent and is_like:
            warn(f"{path}: the column {name} is not used. Those that are: {', '.join(_KEYS)}.")
