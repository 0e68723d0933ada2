"""What a writer is asked for, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from .._options import ReaderOptions, Units
from ..fmri.matching import MatchRow
from ..fmri.names import Labels
from ..recording.model import Recording
from ..triggers.runs import Split
from ..triggers.trigger import Trigger

# Each file by its path below the output folder, with the function that writes it. The file by
# which users would judge the job done comes last.
Outputs = dict[Path, Callable[[Path], None]]


@dataclass(frozen=True, kw_only=True)
class Cutting:
    """How a recording is cut into runs."""

    trigger: Trigger | None
    split: Split
    padding: float


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What is the same for every recording of a batch: the arguments of ``convert``."""

    to: str
    out: Path
    anonymize: bool
    overwrite: bool
    skip_existing: bool
    dry_run: bool
    units: Units | None
    combine: bool
    cutting: Cutting
    labels: Labels
    options: ReaderOptions


@dataclass(frozen=True)
class Request:
    """One recording to write. ``base`` is a relative folder and a stem, without an extension."""

    recording: Recording
    base: Path
    settings: Settings

    def path(self, ending: str) -> Path:
        """Return the base with an ending added."""
        return self.base.with_name(self.base.name + ending)


@dataclass(frozen=True)
class Plan:
    """What a writer would make of a recording."""

    outputs: Outputs
    # Files of the whole dataset, which are never replaced.
    dataset_files: Outputs = field(default_factory=dict)
    matches: tuple[MatchRow, ...] = ()
    # Why the conversion fails, although there are matches to show.
    error: str = ""
