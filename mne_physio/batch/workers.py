"""Dividing a batch into jobs, and the processes that run them."""

import concurrent.futures
import contextlib
import math
import multiprocessing
import multiprocessing.connection
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, as_completed
from multiprocessing.connection import Connection

from .._text import describe_error
from ..bids.names import Name, bids_name, entities_in
from ..bids.subjects import with_subject_of_folder
from ..writers.request import Settings
from .conversion import Conversion
from .inputs import Input
from .job import Job, run_job, run_whole_job

# A job lists the output folders once. But its results come together, and Ctrl-C waits for them.
_FEWEST_JOBS, _MOST_GROUPS_A_JOB = 16, 50


def _jobs_of(items: list[Input], settings: Settings, *, has_workers: bool) -> list[Job]:
    """Make one job or, for workers, many. A result is the same however they are divided."""
    is_func = settings.labels.datatype == "func"
    groups = _by_subject(items, settings) if is_func else [[item] for item in items]
    if not has_workers:
        size = len(groups) or 1
    elif settings.to == "bids":
        size = min(math.ceil(len(groups) / _FEWEST_JOBS), _MOST_GROUPS_A_JOB) or 1
    else:
        size = 1
    jobs = [Job(groups[first : first + size]) for first in range(0, len(groups), size)]
    if settings.to == "bids" and not is_func:
        return list(_with_planned_names(jobs, settings))
    return jobs


def _by_subject(items: list[Input], settings: Settings) -> list[list[Input]]:
    """Group the recordings that could take the same runs."""
    groups: dict[str, list[Input]] = {}
    for item in items:
        name = bids_name(item.base, settings.labels)
        subject = with_subject_of_folder(item.path, name, settings.labels).entities["sub"]
        subjects = {subject}
        if item.runs:
            subjects = {entities_in(row.run).get("sub", subject) for row in item.runs.rows}
        if len(subjects) > 1:  # which ties the subjects to each other
            return [items]
        groups.setdefault(subjects.pop(), []).append(item)
    return list(groups.values())


def _with_planned_names(jobs: list[Job], settings: Settings) -> Iterator[Job]:
    """Tell each job of all the names that its subjects are going to get."""
    by_subject: dict[str, list[Name]] = {}
    subjects = []
    for job in jobs:
        items = [item for group in job.groups for item in group if item.is_usable]
        names = [bids_name(item.base, settings.labels) for item in items]
        for name in names:
            by_subject.setdefault(name.entities["sub"], []).append(name)
        subjects.append(dict.fromkeys(name.entities["sub"] for name in names))
    for job, own in zip(jobs, subjects, strict=True):
        yield job._replace(planned=[name for subject in own for name in by_subject[subject]])


@contextlib.contextmanager
def processes(count: int) -> Iterator[Executor]:
    """Start workers that leave Ctrl-C to us, and that end at once if we fail or are killed."""
    context = multiprocessing.get_context("spawn")
    their_end, our_end = context.Pipe(duplex=False)
    pool = concurrent.futures.ProcessPoolExecutor(count, context, _prepare_worker, (their_end,))
    with their_end, our_end, pool:
        try:
            yield pool
        except BaseException:
            our_end.close()
            raise


def _prepare_worker(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, args=(pipe,), daemon=True).start()


def _end_with_parent(pipe: Connection) -> None:
    """Wait until the parent ends, or closes its end of the pipe."""
    if parent := multiprocessing.parent_process():
        multiprocessing.connection.wait([parent.sentinel, pipe])
        # The next conversion takes back whatever this one leaves half done.
        os._exit(1)


def run_batch(
    items: list[Input],
    settings: Settings,
    executor: Executor | None,
    progress: bool,
    report: Callable[[Conversion], None],
) -> None:
    """Report what became of each input, as soon as its job is done.

    After Ctrl-C, the jobs that have begun are waited for and reported too, until the next Ctrl-C.
    """
    jobs = _jobs_of(items, settings, has_workers=executor is not None)
    if executor is None:
        for job in jobs:
            for result in run_job(job, settings, progress):
                report(result)
        return
    waiting: dict[Future[list[Conversion]], Job] = {}
    try:
        for job in jobs:
            waiting[executor.submit(run_whole_job, job, settings)] = job
        _collect(waiting, report)
    except KeyboardInterrupt:
        _collect({future: job for future, job in waiting.items() if not future.cancel()}, report)
        raise
    finally:
        for future in waiting:
            future.cancel()


def _collect(
    waiting: dict[Future[list[Conversion]], Job], report: Callable[[Conversion], None]
) -> None:
    """Report each job's results, and take it out of ``waiting``."""
    for future in as_completed(waiting):
        try:
            results = future.result()
        except Exception as error:  # a worker died
            lost = (item for group in waiting[future].groups for item in group)
            results = [
                Conversion(item.path, "failed", error=describe_error(error)) for item in lost
            ]
        for result in results:
            report(result)
        del waiting[future]
