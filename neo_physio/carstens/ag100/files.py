"""Finding the files of an AG100 study, whose DOS names arrive in any letter case."""

import contextlib
import os
import re
from dataclasses import dataclass
from pathlib import Path

from ..._bytes.files import StrPath, not_found
from ..._errors import FormatError

_ANY_EXTENSION = re.compile(r"cfg|tim|prt|[012tuvamd](?!00)[0-9]{2}")
_AUDIO_EXTENSION = re.compile(r"[am][0-9]{2}")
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

    def with_audio(self, place: str) -> "StudyFiles":
        """Return the study with the sound of one file, or of its files in a folder."""
        path = Path(place)
        candidates = [path]
        if path.is_dir():
            candidates = [file for file in path.iterdir() if file.stem.lower() == self.stem.lower()]
        extensions = {file.suffix[1:].lower(): str(file) for file in candidates}
        found = {e: file for e, file in extensions.items() if _AUDIO_EXTENSION.fullmatch(e)}
        if not any(int(extension[1:]) in self.sweep_numbers for extension in found):
            raise FormatError(
                f"{place} has no audio of the study {self.stem}, which would be in .Mnn or .Ann "
                f"files with the number of a sweep, such as {self.stem}.M01."
            )
        others = {e: file for e, file in self.paths.items() if not _AUDIO_EXTENSION.fullmatch(e)}
        return StudyFiles(self.stem, others | found)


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
