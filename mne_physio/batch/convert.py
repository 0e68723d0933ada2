"""Converting many recordings."""

import contextlib
import multiprocessing
import os
import re
import signal
import sys
import warnings
from collections.abc import Generator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .._extras import require
from .._text import describe_error
from ..formats.table import check_options
from ..recording.model import StrPath
from ..writers import WRITERS
from ..writers.bids import bids_prefix
from .inputs import Input, find_inputs
from .job import Conversion, Settings, run_job


def convert(
    inputs: StrPath | Sequence[StrPath],
    to: str,
    out: StrPath,
    *,
    anonymize: bool = False,
    overwrite: bool = False,
    skip_existing: bool = False,
    trigger: str | None = None,
    task: str = "physio",
    jobs: int = 1,
    executor: Executor | None = None,
    progress: bool = False,
    **options: Any,
) -> list[Conversion]:
    """Convert recordings. An output appears whole or not at all, and a bad file stops no other.

    Parameters
    ----------
    inputs : path-like or list of path-like
        Recordings, and folders to search for them.
    to : {"fif", "edf", "csv", "tsv", "mat", "nix", "bids", "wav"}
        The format to write.
    out : path-like
        The output folder, which repeats the structure of the input folders.
    anonymize : bool
        Leave out dates, serials, identifiers and the journal.
    overwrite : bool
        Replace existing outputs. A recording is never replaced.
    skip_existing : bool
        Leave existing outputs alone, to resume a batch.
    trigger : str or None
        For BIDS, the channel whose first pulse is time zero.
    task : str
        For BIDS, the task label of files whose names have none.
    jobs : int
        The number of processes.
    executor : concurrent.futures.Executor or None
        Run the work here instead. Its workers must see the same files.
    progress : bool
        Show a progress bar.
    **options
        Options of the readers, such as ``include`` or ``on_damage``.

    Returns
    -------
    list of named tuple
        For each recording: ``source``, ``status`` ("converted", "skipped" or "failed"),
        ``outputs``, ``error`` and ``warnings``. Failures are not raised, so check the status.
    """
    if to not in WRITERS:
        raise ValueError(f"to must be one of {', '.join(WRITERS)}, not {to!r}.")
    if overwrite and skip_existing:
        raise ValueError("Choose one of overwrite and skip_existing.")
    if jobs < 1 or (jobs > 1 and executor is not None):
        raise ValueError("jobs must be at least 1, and cannot be combined with an executor.")
    if not re.fullmatch("[A-Za-z0-9]+", task):
        raise ValueError(f"A BIDS task label has only letters and digits, unlike {task!r}.")
    if trigger is not None and to != "bids":
        raise ValueError("trigger applies only to bids.")
    check_options(options)
    if WRITERS[to].needs:
        require(WRITERS[to].needs, to)

    paths = [Path(path) for path in ([inputs] if isinstance(inputs, str | os.PathLike) else inputs)]
    items = find_inputs(paths, lambda base: bids_prefix(base, task)[1] if to == "bids" else base)
    settings = Settings(
        to, Path(out).absolute(), anonymize, overwrite, skip_existing, trigger, task, options
    )
    with contextlib.ExitStack() as stack:
        if jobs > 1 and len(items) > 1:
            executor = stack.enter_context(_processes(min(jobs, len(items))))
        finished = stack.enter_context(contextlib.closing(_run(items, settings, executor)))
        interval = 0.1 if sys.stderr.isatty() else 10
        bar = tqdm(
            finished, total=len(items), unit="file", mininterval=interval, disable=not progress
        )
        by_source = {result.source: result for result in stack.enter_context(bar)}
    results = [by_source[item.path] for item in items]
    for result in results:
        for warning in result.warnings:
            warnings.warn(warning, stacklevel=2)
    return results


def _processes(count: int) -> Executor:
    # Workers leave Ctrl-C to us, and finish the file in hand.
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(count, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))


def _run(
    items: list[Input], settings: Settings, executor: Executor | None
) -> Generator[Conversion, None, None]:
    if executor is None:
        yield from (run_job(item, settings) for item in items)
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
