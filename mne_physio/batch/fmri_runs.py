"""Giving the recordings of one subject their fMRI runs."""

from ..bids.images import Images
from ..bids.names import bids_name
from ..bids.subjects import with_subject_of_folder
from ..fmri.claims import claims_of
from ..fmri.placement import Placement
from ..fmri.sessions import Survey, place, survey
from ..fmri.stated_runs import Stated, place_stated
from ..recording.model import Recording
from ..recording.timeline import require_samples
from ..triggers.trains import require_pulses, trains_of
from ..writers.request import Batch
from .task import Task


def place_runs(tasks: list[Task], images: Images, batch: Batch) -> None:
    """Give each recording its runs, and tell the batch of their names."""
    surveys = {}
    for task in tasks:
        if task.recording:
            with task.step():
                surveys[task.item.path] = _surveyed(task, task.recording, images)
    placements = place(surveys, tasks[0].settings.cutting.align)
    for task in tasks:
        task.placement = placements.get(task.item.path, task.placement)
        for claim in claims_of(task.item.path, task.placement):
            batch.claims.add(claim, claim.name.entities)


def _surveyed(task: Task, recording: Recording, images: Images) -> Survey | Placement:
    cutting, labels = task.settings.cutting, task.settings.labels
    name = bids_name(task.item.base, labels)
    require_samples(recording)
    task.trains = trains_of(recording, cutting.trigger) if cutting.trigger else None
    if cutting.runs:
        stated = Stated(cutting.runs, task.trains.trains if task.trains else [], cutting.align)
        name = with_subject_of_folder(task.item.path, name, labels)
        return place_stated(recording, stated, name, labels, images)
    assert cutting.trigger and task.trains
    require_pulses(task.trains, cutting.trigger)
    return survey(recording, task.trains, name, labels, images)
