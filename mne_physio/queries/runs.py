"""A recording's runs, as plain data."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack, cast, overload

from .._options import Align, File, ReaderOptions, StrPath, TriggerMode, check_choice
from ..bids.dataset import Dataset
from ..bids.images import Images
from ..bids.names import Labels, bids_name
from ..fmri.placement import Placement
from ..fmri.sessions import Unmatched, find_session, place
from ..formats.table import open_recording, recognize, stem_of
from ..recording.model import Recording
from ..sheets.name_table import Naming, read_name_table
from ..triggers.trains import TrainRow, trains_of, warn_of_other_mode
from ..triggers.trigger import Trigger


class MatchedTrainRow(TrainRow):
    """A train of pulses, as ``find_runs`` gives it for a dataset."""

    run: str | None
    zero: float | None
    note: str


@overload
def find_runs(
    fname: File, trigger: str, *, trigger_mode: TriggerMode = ..., **options: Unpack[ReaderOptions]
) -> list[TrainRow]: ...
@overload
def find_runs(
    fname: File,
    trigger: str,
    *,
    trigger_mode: TriggerMode = ...,
    dataset: StrPath | None,
    subject: str | None = ...,
    session: str | None = ...,
    names: StrPath | None = ...,
    align: Align = ...,
    **options: Unpack[ReaderOptions],
) -> list[MatchedTrainRow]: ...
def find_runs(
    fname: File,
    trigger: str,
    *,
    trigger_mode: TriggerMode = "pulse",
    dataset: StrPath | None = None,
    subject: str | None = None,
    session: str | None = None,
    names: StrPath | None = None,
    align: Align = None,
    **options: Unpack[ReaderOptions],
) -> list[TrainRow] | list[MatchedTrainRow]:
    """List the trains of pulses on a trigger, such as those of a scanner's runs.

    Parameters
    ----------
    fname : path-like or file object
        The recording, in any of the formats.
    trigger : str
        The name of a digital line, an analog trigger, ``STI 014``, or an event channel.
    trigger_mode : {"pulse", "toggle", "held", "start"}
        Whether the trigger has a pulse for each volume, changes its level at each volume, is high
        throughout a run, or has one pulse for a run.
    dataset : path-like or None
        A BIDS dataset, to whose BOLD runs the trains are matched as :func:`convert` would.
    subject, session : str or None
        Whose runs those are. The default is what the recording's name or its folders say.
    names : path-like or None
        A table that says whose recording each file is, as in :func:`convert`.
    align : {"first", "last"} or None
        For a train with more or fewer pulses than its run has volumes. "first" says that its first
        pulse is the first volume, and "last" that its last pulse is the last volume.
    **options
        Options of the readers, such as ``active_low`` or ``stim_threshold``.

    Returns
    -------
    list of dict
        ``start``, the first pulse, and ``stop``, one interval after the last, in seconds;
        ``pulses``, the number recorded; their mean ``interval``, or None for a lone one; and the
        times of ``missing`` and ``extra`` pulses, which only a steady train can have. With a
        dataset also the ``run`` and its ``zero``, the time of its first stored volume, which are
        None for a train that is not matched; and a ``note``.
    """
    labels = Labels(datatype="func", subject=subject, session=session)
    source = Trigger(trigger, options, trigger_mode)
    return list_runs(open_recording(fname, options), source, dataset, labels, align, names)


def list_runs(
    recording: Recording,
    trigger: Trigger,
    dataset: StrPath | None,
    labels: Labels,
    align: Align,
    names: StrPath | None = None,
) -> list[TrainRow] | list[MatchedTrainRow]:
    """Do the work of ``find_runs`` on an open recording."""
    check_choice("align", align, ("first", "last", None))
    if dataset is not None:
        path = Path(recording.name)
        matcher = Matcher([path], Path(dataset), labels, align, names)
        matcher.add(path, recording, trigger)
        return matcher.rows()[path]
    if labels.subject or labels.session or align or names:
        raise ValueError("subject, session, names and align need a BIDS dataset in dataset=.")
    found = trains_of(recording, trigger)
    warn_of_other_mode(recording, found, are_written=False)
    return [train.row() for train in found.trains]


class Matcher:
    """Matches recordings to a dataset's runs together, as ``convert`` does."""

    def __init__(
        self,
        paths: Sequence[Path],
        dataset: Path,
        labels: Labels,
        align: Align,
        names: StrPath | None,
        *,
        is_whole_study: bool = False,
    ) -> None:
        if not dataset.is_dir():
            raise FileNotFoundError(f"The dataset {dataset} is not a folder.")
        self._images, self._labels, self._align = Images(Dataset(dataset)), labels, align
        self._unmatched: dict[Path, Unmatched | Placement] = {}
        self._recordings: dict[Path, Recording] = {}
        stems = {_absolute(path): Path(stem_of(path, recognize(path))) for path in paths}
        self._namings = {path: Naming(stem) for path, stem in stems.items()}
        if names is not None:
            others: list[Path] | None = [] if is_whole_study else None
            self._namings = read_name_table(names).namings(stems, labels, others)

    def add(self, path: Path, recording: Recording, trigger: Trigger) -> None:
        """Find the trains and the session of one of the paths."""
        naming = self._namings[_absolute(path)]
        if naming.error:
            raise ValueError(naming.error)
        for doubt in naming.doubts:
            recording.warn(doubt)
        labels = replace(self._labels, row=naming.row)
        found, name = trains_of(recording, trigger), bids_name(naming.base, labels)
        self._unmatched[path] = find_session(recording, found, name, labels, self._images)
        self._recordings[path] = recording

    def rows(self) -> dict[Path, list[MatchedTrainRow]]:
        """Return each recording's trains, and warn of what is doubtful or not placed."""
        found = {}
        for path, placement in place(self._unmatched, self._align).items():
            for message in placement.messages:
                self._recordings[path].warn(message.text)
            rows = (row for row in placement.rows if row["start"] is not None)
            found[path] = [cast(MatchedTrainRow, row) for row in rows]
        return found


def _absolute(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 (links keep their names)
