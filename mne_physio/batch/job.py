"""Converting some recordings of a batch, in whatever thread or process."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import NamedTuple

from .._text import describe_error, one_line
from ..fmri.claims import Claim, claims_of
from ..fmri.dataset import Dataset, EntityIndex
from ..fmri.identity import with_subject_of_folder
from ..fmri.images import Images
from ..fmri.names import bids_name
from ..fmri.placement import Placement
from ..fmri.placing import Survey, place, survey
from ..fmri.stated_images import Stated, place_stated
from ..formats.table import open_recording
from ..recording.model import Recording
from ..recording.timeline import require_samples
from ..triggers.trains import Trains, require_pulses, trains_of
from ..writers import WRITERS
from ..writers.carry_out import carry_out
from ..writers.request import Batch, Plan, Request, Settings
from .catcher import CATCHER
from .conversion import Conversion
from .inputs import Input
from .progress import watched


class Job(NamedTuple):
    """Inputs that share one look at the output folder."""

    # In "func", those of a group are matched together. Otherwise each input is a group.
    groups: list[list[Input]]
    # In "beh", the names of all the batch's inputs for the same subjects.
    claims: Sequence[Claim] = ()


@dataclass
class _Task:
    """One recording on its way. Its failure and its warnings are kept, to cross processes."""

    item: Input
    settings: Settings
    recording: Recording | None = None
    trains: Trains | None = None
    placement: Placement = field(default_factory=Placement)
    error: str = ""
    warnings: list[Warning] = field(default_factory=list)

    @contextlib.contextmanager
    def step(self) -> Iterator[None]:
        with CATCHER.collecting() as caught:
            try:
                yield
            except Exception as error:
                self.error = describe_error(error)
        self.warnings += caught


def run_job(job: Job, settings: Settings, progress: bool = False) -> Iterator[Conversion]:
    """Convert the recordings, and yield what became of each."""
    dataset = Dataset(settings.out)
    images = Images(dataset)
    batch = Batch(dataset, EntityIndex((claim, claim.name.entities) for claim in job.claims))
    for group in job.groups:
        tasks = [_opened(item, settings) for item in group]
        if settings.labels.datatype == "func":
            _place_runs(tasks, images, batch)
        for task in tasks:
            yield _converted(task, batch, progress)


def run_whole_job(job: Job, settings: Settings) -> list[Conversion]:
    """Convert the recordings in a worker."""
    return list(run_job(job, settings))


def _opened(item: Input, settings: Settings) -> _Task:
    own_settings = replace(settings, cutting=replace(settings.cutting, runs=item.runs))
    task = _Task(item, own_settings, error=item.error)
    if item.is_usable:
        options = settings.options.copy()
        if settings.to == "wav":
            options.setdefault("audio", settings.combine or None)
        with task.step():
            task.recording = open_recording(item.path, options, item.known)
    return task


def _place_runs(tasks: list[_Task], images: Images, batch: Batch) -> None:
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


def _surveyed(task: _Task, recording: Recording, images: Images) -> Survey | Placement:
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


def _converted(task: _Task, batch: Batch, progress: bool) -> Conversion:
    item, settings, plan = task.item, task.settings, Plan([])
    result = Conversion(item.path, "skipped")
    if task.recording and not task.error:
        writer = WRITERS[settings.to]
        is_long = task.recording.n_samples >= writer.values_for_a_bar
        has_bar = progress and is_long and not settings.dry_run
        with task.step(), watched(task.recording, one_line(item.path.name), has_bar) as recording:
            recording = recording.anonymized() if settings.anonymize else recording
            request = Request(recording, item.base, settings, batch, task.trains, task.placement)
            plan = import_module(f"..writers.{writer.module}", __package__).plan(request)
            if plan.error:
                raise ValueError(plan.error)
            result = Conversion(item.path, *carry_out(plan, recording, settings))
    if task.error:
        result = Conversion(item.path, "failed", error=task.error)
    # The parts of a split recording would each repeat a warning.
    result = result._replace(warnings=tuple({str(one): one for one in task.warnings}.values()))
    result.matches, result.columns = plan.matches, plan.columns
    if result.status == "converted":
        result.notes = plan.notes
        batch.dataset.note_written(result.outputs)
    return result
