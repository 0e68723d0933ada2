"""Giving the recordings of one subject their fMRI runs."""

from pathlib import Path

from ..bids.dataset import Dataset
from ..bids.images import Images
from ..bids.names import bids_name
from ..bids.subjects import with_subject_of_folder
from ..fmri.placement import Placement
from ..fmri.sessions import Unmatched, find_session, place
from ..fmri.stated_runs import Stated, place_stated
from ..recording.model import Recording
from ..recording.timeline import require_samples
from ..triggers.trains import require_pulses, trains_of
from ..writers.bids.earlier import earlier_files, without_image
from ..writers.request import Batch
from .task import Task


def place_runs(tasks: list[Task], images: Images, batch: Batch) -> None:
    """Give each recording its runs, and tell the batch of their names."""
    unmatched = {}
    for task in tasks:
        if task.recording:
            with task.step():
                unmatched[task.item.path] = _stated_or_unmatched(task, task.recording, images)
    placements = place(unmatched, tasks[0].settings.run_options.align)
    for task in tasks:
        task.placement = placements.get(task.item.path)
        for name in task.placement.names if task.placement else ():
            batch.planned.add(name, name.entities)
    seen: set[Path] = set()
    settings = tasks[0].settings
    for task in tasks:
        if task.recording and task.placement:
            with task.step():
                _warn_of_earlier_physiology(task.recording, task.placement, images, seen)
                if settings.overwrite or settings.skip_existing:
                    _warn_of_tables_left(task.recording, task.placement, images.dataset, seen)


def _warn_of_tables_left(
    recording: Recording, placement: Placement, dataset: Dataset, seen: set[Path]
) -> None:
    """Name the tables of runs that are not placed now. Those in ``seen`` were named already."""
    found = (earlier_files(run.name, dataset) for run in placement.unplaced)
    files = {path for one in found for path in one.unedited | one.unproven} - seen
    seen.update(files)
    if tables := sorted(path.name for path in files if path.name.endswith("_physio.tsv.gz")):
        recording.warn(
            f"{', '.join(tables)} from an earlier conversion is kept, although that run is not "
            "placed now. It may be another person's. If it is wrong, delete it with its sidecar "
            "and its events."
        )


def _warn_of_earlier_physiology(
    recording: Recording, placement: Placement, images: Images, seen: set[Path]
) -> None:
    """Name what was converted before the images came. Folders in ``seen`` were named already."""
    root = images.dataset.root
    for session in sorted({name.session_folder for name in placement.names}):
        if not images.paths(root / session, "func"):
            continue
        # Before the images came, nothing told the session.
        folders = sorted({session, Path(session.parts[0])} - seen)
        seen.update(folders)
        tables = [table for folder in folders for table in without_image(root / folder, images)]
        if tables:
            recording.warn(
                f"{', '.join(table.name for table in tables)} from an earlier conversion is "
                "beside no image. If it was written before the images came, delete it with its "
                "sidecar and its events."
            )


def _stated_or_unmatched(task: Task, recording: Recording, images: Images) -> Unmatched | Placement:
    run_options, labels = task.settings.run_options, task.settings.labels
    name = bids_name(task.item.base, labels)
    require_samples(recording)
    task.trains = trains_of(recording, run_options.trigger) if run_options.trigger else None
    if run_options.runs:
        stated = Stated(
            run_options.runs, task.trains.trains if task.trains else [], run_options.align
        )
        name = with_subject_of_folder(task.item.path, name, labels)
        return place_stated(recording, stated, name, labels, images)
    assert run_options.trigger and task.trains
    require_pulses(task.trains, run_options.trigger)
    return find_session(recording, task.trains, name, labels, images)
