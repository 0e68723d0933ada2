"""Finding the files of an AG100 study, whose DOS names arrive in any letter case."""

import contextlib
import os
import re
from dataclasses import dataclass
from pathlib import Path

from .._errors import FormatError
from .._source import StrPath, not_found

_ANY_EXTENSION = re.compile(r"cfg|tim|prt|[012tuvamd](?!00)[0-9]{2}")
# A stray .cfg or .a01 makes no study.
_TELLING_EXTENSION = re.compile(r"tim|[012d](?!00)[0-9]{2}")


@dataclass(frozen=True)
class StudyFiles:
    """The files of one study, by their extension in lower case."""

    stem: str
    paths: dict[str, str]

    @property
    def main(self) -> str:
        """The file that stands for the study."""
        return (
            self.paths.get("tim")
            or self.paths[min(filter(_TELLING_EXTENSION.fullmatch, self.paths))]
        )

    @property
    def sweep_numbers(self) -> list[int]:
        """The sweeps that have positions, binary or as a table."""
        return sorted({int(e[1:]) for e in self.paths if e[0] in "012d"})

    @property
    def convincing(self) -> bool:
        """Whether there is more to go by than names that split archives have too."""
        return bool(self.sweep_numbers) and not all(map(str.isdigit, self.paths))


def studies_in(folder: StrPath, only: str | None = None) -> dict[str, StudyFiles]:
    """Return the studies in a folder by their stem in lower case, or only one of them."""
    groups: dict[str, dict[str, str]] = {}
    with os.scandir(folder) as entries:
        for entry in entries:
            stem, _, extension = entry.name.lower().rpartition(".")
            if not stem or stem.startswith("._") or only not in (None, stem):
                continue
            if _ANY_EXTENSION.fullmatch(extension) and entry.is_file():
                other = groups.setdefault(stem, {}).setdefault(extension, entry.path)
                if other != entry.path:
                    raise FormatError(
                        f"{other} and {entry.name} differ only in letter case, so either may "
                        "belong to the study. Move one of them away."
                    )
    return {
        stem: StudyFiles(Path(min(paths.values())).stem, dict(sorted(paths.items())))
        for stem, paths in sorted(groups.items())
        if any(map(_TELLING_EXTENSION.fullmatch, paths))
    }


def find_study(filename: StrPath) -> StudyFiles:
    """Find a study from any of its files, its stem or its folder."""
    path = Path(filename)
    if path.is_dir():
        studies = list(studies_in(path).values())
        studies = [study for study in studies if study.convincing] or studies
        if len(studies) > 1:
            names = ", ".join(study.stem for study in studies)
            raise FormatError(f"{path} holds several AG100 studies: {names}. Pass a file of one.")
        if studies:
            return studies[0]
        stems = [path.name]  # a folder may share its name with a study beside it
    else:
        extension = path.suffix[1:].lower()
        stems = [] if path.exists() else [path.name]
        if _ANY_EXTENSION.fullmatch(extension):
            stems.append(path.stem)
        elif extension == "scr":
            stems.append(path.stem[:-2])
    for stem in map(str.lower, stems):
        with contextlib.suppress(FileNotFoundError, NotADirectoryError):
            if study := studies_in(path.parent, stem).get(stem):
                named = stem == path.name.lower() or path.suffix[1:].lower() in study.paths
                if named or path.exists():
                    return study
    if not path.exists():
        raise not_found(path)
    what = "is a folder with no" if path.is_dir() else "is not part of an"
    raise FormatError(f"{path} {what} AG100 study, which has files such as NAME.TIM and NAME.001.")
