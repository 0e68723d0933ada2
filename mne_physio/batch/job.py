"""Converting some recordings of a batch, in whatever thread or process."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from typing import NamedTuple

from .._text import one_line
from ..bids.dataset import Dataset, EntityIndex
from ..bids.images import Images
from ..bids.names import Name
from ..formats.table import open_recording
from ..publishing.file_sets import existing_runs, write_sets
from ..recording.timeline import require_samples
from ..sheets.run_stretches import checked_table
from ..writers import WRITERS
from ..writers.request import Batch, Plan, Request, Settings
from .conversion import Conversion
from .inputs import Input
from .progress import watched
from .task import Task


class Job(NamedTuple):
    """Inputs that share one look at the output folder."""

    # In "func", those of a group are matched together. Otherwise each input is a group.
    groups: list[list[Input]]
    # In "beh", the names of all the batch's inputs for the same subjects.
    planned: Sequence[Name] = ()


def run_job(job: Job, settings: Settings, progress: bool = False) -> Iterator[Conversion]:
    """Convert the recordings, and yield what became of each."""
    dataset = Dataset(settings.out)
    images = Images(dataset)
    batch = Batch(dataset, EntityIndex((name, name.entities) for name in job.planned))
    for group in job.groups:
        tasks = [_opened(item, settings) for item in group]
        if settings.labels.datatype == "func":
            from .fmri_runs import place_runs  # only now, because matching takes time to import

            place_runs(tasks, images, batch)
        for task in tasks:
            yield _converted(task, batch, progress)


def run_whole_job(job: Job, settings: Settings) -> list[Conversion]:
    """Convert the recordings in a worker."""
    return list(run_job(job, settings))


def _opened(item: Input, settings: Settings) -> Task:
    settings = replace(settings, labels=replace(settings.labels, row=item.name_row))
    task = Task(item, settings, error=item.error)
    if not item.is_usable:
        return task
    options = settings.options.copy()
    if settings.to == "wav":
        options.setdefault("audio", settings.combine or None)
    with task.step():
        recording = open_recording(item.path, options, item.known)
        for doubt in item.doubts:
            recording.warn(doubt)
        if item.runs:
            require_samples(recording)
            run_options = replace(settings.run_options, runs=checked_table(recording, item.runs))
            task.settings = replace(settings, run_options=run_options)
        task.recording = recording
    return task


def _converted(task: Task, batch: Batch, progress: bool) -> Conversion:
    item, settings, plan = task.item, task.settings, Plan([])
    result, kept = Conversion(item.path, "skipped"), tuple[str, ...]()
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
            try:
                status, paths, kept = write_sets(plan.sets, plan.dataset_files, settings, recording)
            except FileExistsError:
                kept = existing_runs(plan.sets, settings.out)
                raise
            result = Conversion(item.path, status, paths)
    if task.error:
        result = Conversion(item.path, "failed", error=task.error)
    # The parts of a split recording would each repeat a warning.
    result = result._replace(warnings=tuple({str(one): one for one in task.warnings}.values()))
    result.matches, result.columns, result.parts = plan.matches, plan.columns, plan.parts
    result.kept = kept
    if result.status == "converted":
        result.notes = plan.notes
        batch.dataset.note_written(result.outputs)
    return result
