"""Converting many recordings."""

import contextlib
import multiprocessing
import os
import signal
import warnings
from collections import Counter
from collections.abc import Generator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from dataclasses import replace
from pathlib import Path
from typing import Literal, Unpack

from .._extras import require
from .._options import ReaderOptions, StrPath, Units
from .._text import describe_error
from ..fmri.names import Labels, bids_name
from ..formats.table import check_options
from ..triggers.runs import Split
from ..triggers.trigger import Trigger
from ..writers import WRITERS, Output
from ..writers.request import Cutting, Settings
from .checks import check_settings
from .inputs import Input, find_inputs, told_apart
from .job import Conversion, run_job
from .progress import bar


def convert(
    inputs: StrPath | Sequence[StrPath],
    to: Output,
    out: StrPath,
    *,
    anonymize: bool = False,
    overwrite: bool = False,
    skip_existing: bool = False,
    dry_run: bool = False,
    trigger: str | None = None,
    split: Split = None,
    padding: float = 0.0,
    units: Units | None = None,
    combine: bool = False,
    task: str = "physio",
    subject: str | None = None,
    session: str | None = None,
    datatype: Literal["beh", "func"] = "beh",
    jobs: int = 1,
    executor: Executor | None = None,
    progress: bool = False,
    **options: Unpack[ReaderOptions],
) -> list[Conversion]:
    """Convert recordings. An output appears whole or not at all, and a bad file stops no other.

    Parameters
    ----------
    inputs : path-like or list of path-like
        Recordings, and folders to search for them.
    to : {"fif", "edf", "csv", "tsv", "parquet", "mat", "nix", "bids", "wav"}
        The format to write.
    out : path-like
        The output folder, which repeats the structure of the input folders.
    anonymize : bool
        Leave out dates, serials, identifiers and the journal.
    overwrite : bool
        Replace existing outputs. A recording is never replaced.
    skip_existing : bool
        Leave existing outputs alone, to resume a batch.
    dry_run : bool
        Work out the outputs and matches, and write nothing.
    trigger : str or None
        The channel whose trains of pulses are the runs. In BIDS its first pulse is time zero.
    split : {"triggers", "appends"} or None
        Write a recording for each train of pulses, or for each acquisition, as ``_run-01``.
    padding : float
        The seconds to keep before and after a train, as far as its acquisition goes.
    units : {"mne", "file"} or None
        For tables. The default is MNE's for CSV and TSV, and the file's for Parquet.
    combine : bool
        For WAV, write one file with the audio and the tracks as its channels.
    task : str
        For BIDS, the task label of files whose names have none.
    subject, session : str or None
        For BIDS, these labels instead of those in the files' names.
    datatype : {"beh", "func"}
        For BIDS. With "func", each train of ``trigger`` is matched to the subject's BOLD runs
        in ``out``, and written beside its run.
    jobs : int
        The number of processes.
    executor : concurrent.futures.Executor or None
        Run the work here instead. Its workers must see the same files.
    progress : bool
        Show progress bars.
    **options
        Options of the readers, such as ``include`` or ``on_damage``.

    Returns
    -------
    list of Conversion
        One for each recording. Failures are not raised, so check each one's ``status``.
    """
    labels = Labels(datatype=datatype, task=task, subject=subject, session=session)
    cutting = Cutting(
        trigger=Trigger(trigger, options) if trigger else None, split=split, padding=padding
    )
    settings = Settings(
        to=to,
        out=Path(out).absolute(),
        anonymize=anonymize,
        overwrite=overwrite,
        skip_existing=skip_existing,
        dry_run=dry_run,
        units=units,
        combine=combine,
        cutting=cutting,
        labels=labels,
        options=options,
    )
    check_settings(settings)
    if jobs < 1 or (jobs > 1 and executor is not None):
        raise ValueError("jobs must be at least 1, and cannot be combined with an executor.")
    check_options(options)
    if WRITERS[to].needs:
        require(WRITERS[to].needs, to)

    paths = [Path(path) for path in ([inputs] if isinstance(inputs, str | os.PathLike) else inputs)]
    items = find_inputs(paths)
    labels = replace(labels, several_inputs=sum(not item.passed_over for item in items) > 1)
    settings = replace(settings, labels=labels)
    if datatype != "func":
        items = told_apart(items, lambda b: bids_name(b, labels).path() if to == "bids" else b)
    if not dry_run:
        with contextlib.suppress(OSError):  # each job reports it
            settings.out.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        if jobs > 1 and len(items) > 1:
            executor = stack.enter_context(_processes(min(jobs, len(items))))
        finished = stack.enter_context(
            contextlib.closing(_run(items, settings, executor, progress))
        )
        shown = bar(progress, 10, iterable=finished, total=len(items), unit="file")
        by_source = {result.source: result for result in stack.enter_context(shown)}
    results = [by_source[item.path] for item in items]
    for result in results:
        for warning in result.warnings:
            warnings.warn(warning, stacklevel=2)
    if datatype == "func":
        for path, count in Counter(path for result in results for path in result.outputs).items():
            if count > 1 and path.name.endswith("_physio.json"):
                message = f"{count} recordings match the run of {path.name}. Check which is right."
                warnings.warn(message, RuntimeWarning, stacklevel=2)
    return results


def _processes(count: int) -> Executor:
    # Workers leave Ctrl-C to us, and finish the file in hand.
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(count, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))


def _run(
    items: list[Input], settings: Settings, executor: Executor | None, progress: bool
) -> Generator[Conversion, None, None]:
    if executor is None:
        yield from (run_job(item, settings, progress) for item in items)
        return
    futures = {}
    try:
        for item in items:
            futures[executor.submit(run_job, item, settings)] = item
        for future in as_completed(futures):
            try:
                yield future.result()
            except Exception as error:  # a worker died
                yield Conversion(futures[future].path, "failed", error=describe_error(error))
    finally:
        for future in futures:
            future.cancel()
