"""The table in which a user says whose recording each file is."""

import difflib
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from .._delimited import NoNamesError, Row
from .._options import StrPath
from ..bids.names import LABEL, Labels, is_entity, loosely
from .cells import read_sheet
from .file_column import FileColumn, OwnRows, no_row_message
from .messages import warn
from .workbook import require_result

# The columns, with the keys of their entities.
_KEYS = {"subject": "sub", "session": "ses", "task": "task", "run": "run", "recording": "recording"}
_SHORT_NAMES = {
    "sub": "subject",
    "subj": "subject",
    "ses": "session",
    "sess": "session",
    "rec": "recording",
}
# Words that leave a column's meaning as it is, unlike those of subject_age or run_by.
_FILLER = re.compile(r"[\W_]*(no|nr|num|number|id|label|name|code|index)?\W*$")
_EMPTY = ("", "n/a")
# What R and pandas write for an empty cell. These could be labels too.
_LIKELY_EMPTY = ("NA", "NaN", "nan")


class NamedFile(NamedTuple):
    """A row."""

    # The table's name and the row's number, for messages.
    where: str
    file: str
    entities: dict[str, str]


class Naming(NamedTuple):
    """What a table of names says about an input."""

    base: Path
    # The table's name and the number of its row, for messages.
    row: str = ""
    doubts: tuple[str, ...] = ()
    error: str = ""


class NameTable(NamedTuple):
    """A table's rows."""

    path: Path
    rows: list[NamedFile]
    has_subjects: bool
    # The user's own columns, such as an age. One of them may be meant as a label.
    unused: list[str]

    @property
    def unused_note(self) -> str:
        """What to add to a message about a label that is missing."""
        if not self.unused:
            return ""
        return f" These columns of {self.path.name} are not used: {', '.join(self.unused)}."

    def namings(
        self, bases: Mapping[Path, Path], labels: Labels, others: Sequence[Path] | None
    ) -> dict[Path, Naming]:
        """Name each input, which comes with its base, and warn of rows that are about none.

        ``others`` are inputs that need no name. None means that not all the inputs are known.
        """
        column = FileColumn(self.path, self.rows, list(bases))
        if others is not None:
            column.warn_of_rows_without_file(others)
        found = {}
        for path, base in bases.items():
            own = column.own_rows(path)
            try:
                found[path] = self._naming(path, base, own, labels)
            except ValueError as error:
                found[path] = Naming(base, error=str(error))
        return found

    def _naming(self, path: Path, base: Path, own: OwnRows, labels: Labels) -> Naming:
        row, doubts = self._only_row(path, own), [own.doubt] if own.doubt else []
        for argument in ("subject", "session", "recording"):
            given, stated = getattr(labels, argument), row.entities.get(_KEYS[argument])
            if given and stated and loosely(given) != loosely(stated):
                raise ValueError(
                    f"{row.where}: its {argument} is {stated}, but {argument}= says {given}."
                )
        pieces = base.name.split("_")
        kept = [piece for piece in pieces if piece.partition("-")[0] not in row.entities]
        if self.has_subjects:
            # The rest of a name, and the folders above it, may be a person's name.
            kept = [piece for piece in kept if is_entity(piece, labels.datatype)]
            base = Path(base.name)
        pieces = [*kept, *(f"{key}-{label}" for key, label in row.entities.items())]
        if not labels.subject and not any(piece.startswith("sub-") for piece in pieces):
            if self.has_subjects:
                raise ValueError(f"{row.where}: {path.name} has no subject.{self.unused_note}")
            if self.unused:
                doubts.append(
                    "the table of names has no column subject, so the subject is taken from the "
                    f"file's name or folder.{self.unused_note}"
                )
        return Naming(base.with_name("_".join(pieces) or "physio"), row.where, tuple(doubts))

    def _only_row(self, path: Path, own: OwnRows) -> NamedFile:
        if own.error or own.is_shared:
            raise ValueError(own.error or own.doubt)
        if not own.places:
            raise ValueError(no_row_message(self.path, path))
        row, *others = (self.rows[place] for place in own.places)
        for other in others:
            if other.entities != row.entities:
                raise ValueError(
                    f"{other.where}: {path.name} has another row already, with other labels."
                )
        return row


def _meanings(names: list[str]) -> list[str]:
    """Return the columns' names in lower case. ``filename`` stands in if there is no ``file``."""
    lower = [name.lower() for name in names]
    if "file" in lower:
        return lower
    return ["file" if re.fullmatch("file[ _.-]?name", name) else name for name in lower]


def _has_files(cells: list[str]) -> bool:
    return "file" in _meanings(cells)


def _are_names(cells: list[str]) -> bool:
    return _has_files(cells) and not _KEYS.keys().isdisjoint(_meanings(cells))


def read_name_table(path: StrPath) -> NameTable:
    """Read the rows, or raise with the number of the row that is wrong."""
    path, needed = Path(path), f"file, and any of {', '.join(_KEYS)}"
    try:
        sheet = read_sheet(path, _are_names, needed)
    except NoNamesError as error:
        found = read_sheet(path, _has_files, needed).names
        raise NoNamesError(f"{error} It has {', '.join(filter(None, found))}.") from None
    names = _meanings(sheet.names)
    if repeated := [name for name in ("file", *_KEYS) if names.count(name) > 1]:
        raise ValueError(f"{path}: there are two columns {repeated[0]}.")
    pairs = zip(sheet.names, names, strict=True)
    unused = [name for name, meaning in pairs if name and meaning not in ("file", *_KEYS)]
    _warn_of_misspelt_columns(path, unused, [column for column in _KEYS if column not in names])
    _warn_of_likely_empty_cells(path, names, sheet.rows)
    # Merged cells can carry the names on into a second row.
    place = names.index("file")
    below = [row for row in sheet.rows if row.cells[place] != sheet.names[place]]
    rows = [_named_file(f"{path}, row {row.number}", names, row) for row in below]
    if nameless := [row for row in rows if row.entities and not row.file]:
        warn(f"{nameless[0].where}: it names no file, and is not used.")
    return NameTable(path, [row for row in rows if row.file], "subject" in names, unused)


def _named_file(where: str, names: list[str], row: Row) -> NamedFile:
    for name, cell in zip(names, row.cells, strict=True):
        if name in ("file", *_KEYS):
            require_result(cell, where, name)
    cells = {name: cell.removeprefix("'") for name, cell in zip(names, row.cells, strict=True)}
    entities = {}
    for column, key in _KEYS.items():
        label = cells.get(column, "").removeprefix(f"{key}-")
        if label.lower() in _EMPTY or cells[column] in _LIKELY_EMPTY:
            continue
        if key == "run" and not (label.isascii() and label.isdigit()):
            raise ValueError(f"{where}: a run is a whole number, unlike {label!r}.")
        if not LABEL.fullmatch(label):
            raise ValueError(
                f"{where}: a BIDS {column} label has only letters, digits and +, unlike {label!r}."
            )
        entities[key] = label
    return NamedFile(where, cells["file"], entities)


def _warn_of_misspelt_columns(path: Path, unused: list[str], absent: list[str]) -> None:
    for name in unused:
        word = _FILLER.sub("", name[:100].lower(), count=1)
        if meant := difflib.get_close_matches(_SHORT_NAMES.get(word, word), absent, cutoff=0.88):
            warn(f"{path}: the column {name} is not used. Is it meant to be {meant[0]}?")


def _warn_of_likely_empty_cells(path: Path, names: list[str], rows: list[Row]) -> None:
    for row in rows:
        for column, cell in zip(names, row.cells, strict=True):
            if column in _KEYS and cell in _LIKELY_EMPTY:
                warn(
                    f"{path}, row {row.number}: {cell} is taken for an empty cell, here and in "
                    f"other rows. If it is a label, write {_KEYS[column]}-{cell}."
                )
                return
