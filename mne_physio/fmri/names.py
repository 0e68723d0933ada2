"""The names of BIDS files, and which of a dataset's files apply to one."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from .._text import to_ascii

LABEL = re.compile("[A-Za-z0-9+]+")
# What the schema allows physiological recordings, in its order.
ENTITIES = {
    "beh": ("sub", "ses", "task", "acq", "run", "recording"),
    "func": ("sub", "ses", "task", "acq", "ce", "rec", "dir", "run", "recording"),
}
_ENTITY_LIKE = re.compile("([a-z]{2,10})-(.+)")


@dataclass(frozen=True, kw_only=True)
class Labels:
    """What the user says about the names of BIDS files."""

    datatype: Literal["beh", "func"]
    task: str = "physio"
    subject: str | None = None
    session: str | None = None
    # Whether the names of the inputs are needed to tell their outputs apart.
    several_inputs: bool = False


@dataclass(frozen=True)
class Name:
    """Where a recording's files go, below the output folder."""

    root: Path
    datatype: str
    entities: dict[str, str]
    # The entities that the input's name stated, and its pieces that could not stay entities.
    in_name: dict[str, str] = field(default_factory=dict)
    misfits: tuple[str, ...] = ()

    @property
    def stem(self) -> str:
        """The entities as file names begin with them."""
        keys = (key for key in ENTITIES[self.datatype] if key in self.entities)
        return "_".join(f"{key}-{self.entities[key]}" for key in keys)

    def path(self, ending: str = "") -> Path:
        """Return the path of the file with this suffix and extension."""
        folders = (f"{key}-{self.entities[key]}" for key in ("sub", "ses") if key in self.entities)
        return self.root.joinpath(*folders, self.datatype, self.stem + ending)

    def having(self, **entities: str) -> "Name":
        """Return the name with more entities."""
        return replace(self, entities=self.entities | entities)


def bids_name(base: Path, labels: Labels) -> Name:
    """Take the entities from an input's name, and from the labels."""
    in_name: dict[str, str] = {}
    free_text, misfits, pieces = "", [], base.name.split("_")
    for index, piece in enumerate(pieces):
        key, _, value = piece.partition("-")
        valid = value.isascii() and value.isdigit() if key == "run" else LABEL.fullmatch(value)
        repeated = any(later.startswith(f"{key}-") for later in pieces[index + 1 :])
        if key in ENTITIES[labels.datatype] and valid and not repeated:
            in_name[key] = value
        elif piece != "physio":
            free_text += re.sub("[^A-Za-z0-9]", "", to_ascii(piece))
            misfits += [piece] if _ENTITY_LIKE.fullmatch(piece) else []
    given = {"sub": labels.subject, "ses": labels.session}
    entities = {"task": labels.task} | in_name | {k: v for k, v in given.items() if v}
    # What is no entity names the subject or, if there is one already, the acquisition.
    if "sub" not in entities:
        entities["sub"] = free_text or "unnamed"
    elif free_text and ("sub" in in_name or misfits or labels.several_inputs):
        entities["acq"] = entities.get("acq", "") + free_text

    folders, own = base.parent.parts, f"sub-{entities['sub']}"
    root = Path(*folders[: folders.index(own)]) if own in folders else base.parent
    if labels.subject or labels.datatype == "func":
        root = Path()
    in_name = {key: value for key, value in in_name.items() if key not in (*given, "recording")}
    return Name(root, labels.datatype, entities, in_name, tuple(misfits))


def entities_of(path: Path) -> dict[str, str]:
    """Return the entities in a file's name."""
    return dict(piece.split("-", 1) for piece in path.name.split("_")[:-1] if "-" in piece)


def applying_to(path: Path, root: Path, ending: str) -> list[Path]:
    """Return the files with this suffix that a file inherits from, the most specific last."""
    entities, found = entities_of(path).items(), []
    for folder in reversed([parent for parent in path.parents if parent.is_relative_to(root)]):
        files = [*folder.glob(f"[!.]*_{ending}"), *folder.glob(ending)]
        named = (file for file in files if len(entities_of(file)) == file.name.count("_"))
        inherited = [file for file in named if entities_of(file).items() <= entities]
        found += sorted(inherited, key=lambda file: len(entities_of(file)))
    return found
