"""The names of BIDS files, and which of a dataset's files apply to one."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from .._options import check_choice
from .._text import to_ascii

LABEL = re.compile("[A-Za-z0-9+]+")
# What the schema allows physiological recordings, in its order.
ENTITIES = {
    "beh": ("sub", "ses", "task", "acq", "run", "recording"),
    "func": ("sub", "ses", "task", "acq", "ce", "rec", "dir", "run", "recording"),
    "dwi": ("sub", "ses", "acq", "rec", "dir", "run", "recording"),
    "perf": ("sub", "ses", "acq", "rec", "dir", "run", "recording"),
    "anat": (
        "sub",
        "ses",
        "task",
        "acq",
        "ce",
        "rec",
        "run",
        "mod",
        "echo",
        "part",
        "recording",
        "chunk",
    ),
    "pet": ("sub", "ses", "task", "trc", "rec", "run", "recording"),
}
_KEYS = {"task": "task", "subject": "sub", "session": "ses", "recording": "recording"}
_ENTITY_LIKE = re.compile("([a-z]{2,10})-(.+)")


@dataclass(frozen=True, kw_only=True)
class Labels:
    """What the user says about the names of BIDS files."""

    datatype: Literal["beh", "func"]
    task: str = "physio"
    subject: str | None = None
    session: str | None = None
    recording: str | None = None
    # Whether the names of the inputs are needed to tell their outputs apart.
    several_inputs: bool = False
    # The row of a table of names that gave an input its name, for messages.
    row: str = ""

    def __post_init__(self) -> None:
        check_choice("datatype", self.datatype, ("beh", "func"))
        for argument, key in _KEYS.items():
            if (label := getattr(self, argument)) is None:
                continue
            if not isinstance(label, str) or not LABEL.fullmatch(label.removeprefix(f"{key}-")):
                raise ValueError(
                    f"A BIDS {argument} label has only letters, digits and +, unlike {label!r}."
                )
            object.__setattr__(self, argument, label.removeprefix(f"{key}-"))

    def advice(self, argument: str, label: str = "") -> str:
        """Say where to state a subject or a session. An argument would hold for every input."""
        if self.row and not getattr(self, argument):
            # With its prefix, a label keeps its zeros in a spreadsheet.
            text = f"{_KEYS[argument]}-{label}" if label else "the right label"
            return f"Write {text} in the column {argument} of {self.row}."
        return f'Pass {argument}="{label}".' if label else f"Pass {argument}=."

    @property
    def advice_to_check(self) -> str:
        """Say where to look for a wrong subject or session."""
        return f"Check {self.row}." if self.row else "Check subject= and session=."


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

    @property
    def session_folder(self) -> Path:
        """The folder of its subject or session."""
        return self.path().parents[1]

    def having(self, **entities: str) -> "Name":
        """Return the name with more entities."""
        return replace(self, entities=self.entities | entities)

    def without(self, key: str) -> "Name":
        """Return the name without an entity."""
        return replace(self, entities={k: v for k, v in self.entities.items() if k != key})


def is_entity(piece: str, datatype: str) -> bool:
    """Tell whether BIDS allows a piece of a name, such as ``run-1``, in this kind of folder."""
    key, _, label = piece.partition("-")
    is_label = label.isascii() and label.isdigit() if key == "run" else LABEL.fullmatch(label)
    return key in ENTITIES[datatype] and bool(is_label)


def bids_name(base: Path, labels: Labels) -> Name:
    """Take the entities from an input's name, and from the labels."""
    in_name: dict[str, str] = {}
    free_text, misfits, pieces = "", [], base.name.split("_")
    for index, piece in enumerate(pieces):
        key, _, value = piece.partition("-")
        repeated = any(later.startswith(f"{key}-") for later in pieces[index + 1 :])
        if is_entity(piece, labels.datatype) and not repeated:
            in_name[key] = value
        elif piece != "physio":
            free_text += as_label(piece)
            misfits += [piece] if _ENTITY_LIKE.fullmatch(piece) else []
    given = {"sub": labels.subject, "ses": labels.session, "recording": labels.recording}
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
    return Name(root, labels.datatype, entities, in_name, tuple(misfits))


def part_name(base: Path, part: str, labels: Labels) -> Name:
    """Name a part of a recording. What its label has besides entities goes into ``acq``."""
    if re.fullmatch(r"run-\d+", part):
        return bids_name(base.with_name(f"{base.name}_{part}"), labels)
    name, own = bids_name(base, labels), bids_name(Path(f"sub-x_{part}"), Labels(datatype="beh"))
    stated = {key: value for key, value in own.in_name.items() if key not in ("sub", "acq")}
    if "acq" in own.entities:
        stated["acq"] = name.entities.get("acq", "") + own.entities["acq"]
    return name.having(**stated)


def is_within(general: Mapping[str, str], specific: Mapping[str, str]) -> bool:
    """Tell whether one name has all the entities of another. ``run-1`` is ``run-01``."""
    return comparable(general).items() <= comparable(specific).items()


def comparable(entities: Mapping[str, str]) -> dict[str, str]:
    """Return entities without the zeros before a run's number, which BIDS does not count."""
    return {key: value.lstrip("0") if key == "run" else value for key, value in entities.items()}


def only(entities: Mapping[str, str], *keys: str) -> dict[str, str]:
    """Return those of these entities that a name has."""
    return {key: entities[key] for key in keys if key in entities}


def as_label(text: str) -> str:
    """Keep the letters and digits of a text, without accents."""
    return re.sub("[^A-Za-z0-9]", "", to_ascii(text))


def loosely(label: str) -> str:
    """Return a label without what people get wrong: letter case, and zeros before a number."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", label.casefold())


def entities_in(text: str) -> dict[str, str]:
    """Return the entities in a run's name, which may be a file's name or path."""
    pieces = re.split(r"[/\\]", text)[-1].partition(".")[0].split("_")
    return dict(piece.split("-", 1) for piece in pieces if "-" in piece)
