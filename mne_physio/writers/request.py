"""What a writer is asked for, and what it answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from .._options import Align, ReaderOptions, Units
from ..bids.dataset import Dataset, EntityIndex
from ..bids.names import Labels, Name
from ..publishing.file_sets import Destination, FileSet
from ..publishing.publish import Outputs
from ..recording.model import Recording
from ..recording.table import Table, table_of
from ..sheets.run_table import RunTable
from ..triggers.trains import Trains
from ..triggers.trigger import Trigger

if TYPE_CHECKING:
    from ..fmri.placement import MatchRow, Placement


Split = Literal["triggers", "appends", "conditions"] | None


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """How a recording is cut into runs."""

    trigger: Trigger | None
    split: Split
    padding: float
    align: Align
    # The user's table, which takes the place of our own matching.
    runs: RunTable | None


@dataclass(frozen=True, kw_only=True)
class Settings(Destination):
    """What is the same for every recording of a batch: the arguments of ``convert``."""

    to: str
    anonymize: bool
    units: Units | None
    clock: bool
    combine: bool
    run_options: RunOptions
    labels: Labels
    options: ReaderOptions


class Batch(NamedTuple):
    """What the recordings of a batch share."""

    # The output folder.
    dataset: Dataset
    # For BIDS, what they are going to write there.
    planned: EntityIndex[Name]


@dataclass(frozen=True)
class Request:
    """One recording to write. ``base`` is a relative folder and a stem, without an extension."""

    recording: Recording
    base: Path
    settings: Settings
    batch: Batch
    # With datatype="func": its trains, if it has a trigger, and the runs that it was given.
    trains: Trains | None = None
    placement: "Placement | None" = None
    # What tells this part of a split recording from the rest, such as "run-01".
    part: str = ""
    # Its start and stop in the whole recording, if a table of runs stated them.
    stated: tuple[float, float] | None = None

    def path(self, ending: str) -> Path:
        """Return the base with the part's label and an ending."""
        stem = f"{self.base.name}_{self.part}" if self.part else self.base.name
        return self.base.with_name(stem + ending)

    def table(self, default_units: Units) -> Table:
        """Return the recording as the table that the settings ask for."""
        units = self.settings.units or default_units
        return table_of(self.recording, units, with_clock=self.settings.clock)


@dataclass(frozen=True)
class Plan:
    """What a writer would make of a recording."""

    sets: Sequence[FileSet]
    # Files of the whole dataset, which are never replaced.
    dataset_files: Outputs = field(default_factory=dict)
    matches: tuple["MatchRow", ...] = ()
    # The channel behind each column that analysis tools look up.
    columns: dict[str, str] = field(default_factory=dict)
    # The label, start and stop of each part that a table of runs stated.
    parts: tuple[tuple[str, float, float], ...] = ()
    # Advice on using the files, which holds for every recording alike.
    notes: tuple[str, ...] = ()
    # Why the conversion fails, although there are matches to show.
    error: str = ""
