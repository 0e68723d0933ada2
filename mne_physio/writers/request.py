"""What a writer is asked for, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from ..recording.model import Recording
from ..recording.runs import Split

Units = Literal["mne", "file"]
# Each file by its path below the output folder, with the function that writes it. The file by
# which users would judge the job done comes last.
Outputs = dict[Path, Callable[[Path], None]]


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What is the same for every recording of a batch: the arguments of ``convert``."""

    to: str
    out: Path
    anonymize: bool
    overwrite: bool
    skip_existing: bool
    dry_run: bool
    trigger: str | None
    split: Split
    padding: float
    units: Units | None
    combine: bool
    task: str
    subject: str | None
    session: str | None
    datatype: Literal["beh", "func"]
    options: dict[str, Any]
    # Whether the names of the inputs are needed to tell their outputs apart.
    several_inputs: bool


@dataclass(frozen=True)
class Request:
    """One recording to write. ``base`` is a relative folder and a stem, without an extension."""

    recording: Recording
    base: Path
    settings: Settings
    # Left by the writer: files of the whole dataset, which are never replaced, and how trains of
    # pulses were matched.
    shared: Outputs = field(default_factory=dict)
    matches: list[dict[str, Any]] = field(default_factory=list)

    def path(self, ending: str) -> Path:
        """Return the base with an ending added."""
        return self.base.with_name(self.base.name + ending)
