"""What a writer is asked for, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..recording.model import Recording

# Each file by its path below the output folder, with the function that writes it. The file by
# which users would judge the job done comes last.
Outputs = dict[Path, Callable[[Path], None]]


@dataclass(frozen=True)
class Request:
    """One recording to write. ``base`` is a relative folder and a stem, without an extension."""

    recording: Recording
    base: Path
    to: str
    trigger: str | None
    task: str

    def path(self, ending: str) -> Path:
        """Return the base with an ending added."""
        return self.base.with_name(self.base.name + ending)
