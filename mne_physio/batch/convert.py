"""Converting many recordings."""

import contextlib
import logging
import os
import warnings
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Literal, Unpack

from .._extras import require
from .._options import Align, ReaderOptions, StrPath, TriggerMode, Units
from .._text import naming, one_line
from ..bids.dataset import Dataset
from ..bids.names import Labels, bids_name
from ..formats.table import check_options
from ..publishing.recovery import recover
from ..sheets.name_table import read_name_table
from ..sheets.run_table import read_run_table
from ..triggers.trigger import Trigger
from ..writers import WRITERS, Output
from ..writers.request import RunOptions, Settings, Split
from .checks import check_settings
from .conversion import Conversion, Unfinished
from .inputs import (
    Input,
    find_inputs,
    told_apart,
    unrecognized,
    with_names,
    with_rows_of_runs,
)
from .progress import bar
from .spelling import with_checked_spelling
from .workers import processes, run_batch

_LOGGER = logging.getLogger("mne_physio")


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
    trigger_mode: TriggerMode = "pulse",
    align: Align = None,
    runs: StrPath | None = None,
    names: StrPath | None = None,
    split: Split = None,
    padding: float = 0.0,
    units: Units | None = None,
    clock: bool = False,
    combine: bool = False,
    task: str = "physio",
    subject: str | None = None,
    session: str | None = None,
    recording: str | None = None,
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
    to : {"fif", "edf", "csv", "tsv", "xlsx", "parquet", "mat", "nix", "bids", "wav"}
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
    trigger_mode : {"pulse", "toggle", "held", "start"}
        How the trigger marks a run, as in :func:`find_runs`.
    align : {"first", "last"} or None
        For a train with more or fewer pulses than its run has volumes. "first" says that its first
        pulse is the first volume, and "last" that its last pulse is the last volume.
    runs : path-like or None
        A table that says which stretch is which run, with the columns ``run``, ``zero`` or
        ``start``, and optionally ``stop`` and ``file``. It takes the place of matching and of
        ``split``.
    names : path-like or None
        For BIDS, a table with the column ``file`` and any of ``subject``, ``session``, ``task``,
        ``run`` and ``recording``, which stand in for those parts of each file's name.
    split : {"triggers", "appends", "conditions"} or None
        Write a recording for each train of pulses, or for each acquisition, as ``run-01``.
        With ``conditions=True``, acquisitions are named by their labels. "conditions" writes what
        :meth:`RawPhysio.crop_by_conditions` cuts out, under its labels.
    padding : float
        The seconds to keep before and after a train, as far as its acquisition goes.
    units : {"mne", "file"} or None
        For tables. The default is MNE's for CSV and TSV, and the file's for the others.
    clock : bool
        For tables, add each row's date and time of day, as in :func:`read_dataframe`.
    combine : bool
        For WAV, write one file with the audio and the tracks as its channels.
    task : str
        For BIDS, the task label of files whose names have none.
    subject, session, recording : str or None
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
        Options of the readers, such as ``include`` or ``on_damage``. With ``extras=False``, FIF
        files suit a colleague who has only MNE.

    Returns
    -------
    list of Conversion
        One for each recording. A failure is logged to the logger ``mne_physio`` and not raised, so
        check each one's ``status``.
    """
    labels = Labels(
        datatype=datatype, task=task, subject=subject, session=session, recording=recording
    )
    if trigger_mode != "pulse" and not trigger:
        raise ValueError("trigger_mode needs a channel in trigger=.")
    run_options = RunOptions(
        trigger=Trigger(trigger, options, trigger_mode) if trigger else None,
        split=split,
        padding=padding,
        align=align,
        runs=None if runs is None else read_run_table(runs),
    )
    settings = Settings(
        to=to,
        out=Path(out).absolute(),
        anonymize=anonymize,
        overwrite=overwrite,
        skip_existing=skip_existing,
        dry_run=dry_run,
        units=units,
        clock=clock,
        combine=combine,
        run_options=run_options,
        labels=labels,
        options=options,
    )
    check_settings(settings, has_names=names is not None)
    name_table = None if names is None else read_name_table(names)
    if jobs < 1 or (jobs > 1 and executor is not None):
        raise ValueError("jobs must be at least 1, and cannot be combined with an executor.")
    check_options(options)
    if WRITERS[to].needs:
        require(WRITERS[to].needs, to)

    paths = [Path(path) for path in ([inputs] if isinstance(inputs, str | os.PathLike) else inputs)]
    items = find_inputs(paths)
    labels = replace(labels, several_inputs=sum(not item.passed_over for item in items) > 1)
    settings = replace(
        settings,
        labels=labels,
        protected=unrecognized(items),
    )
    if name_table:
        items = with_names(items, name_table, labels)
    if datatype != "func":
        items = told_apart(items, lambda b: bids_name(b, labels).path() if to == "bids" else b)
    if run_options.runs:
        items = with_rows_of_runs(items, run_options.runs)
        # Each job carries only its own rows.
        settings = replace(settings, run_options=replace(run_options, runs=None))
    if to == "bids":
        items = with_checked_spelling(items, labels, Dataset(settings.out))
    if not dry_run:
        with contextlib.suppress(OSError):  # each job reports it
            settings.out.mkdir(parents=True, exist_ok=True)
        recover(settings.out)
    return _run(items, settings, jobs, executor, progress)


def _run(
    items: list[Input], settings: Settings, jobs: int, executor: Executor | None, progress: bool
) -> list[Conversion]:
    """Convert the inputs, and pass on their warnings and failures, also after Ctrl-C."""
    by_source: dict[Path, Conversion] = {}
    try:
        with contextlib.ExitStack() as stack:
            if jobs > 1 and len(items) > 1:
                executor = stack.enter_context(processes(min(jobs, len(items))))
            shown = stack.enter_context(bar(progress, 10, total=len(items), unit="file"))

            def report(result: Conversion) -> None:
                by_source[result.source] = result
                shown.update()

            run_batch(items, settings, executor, progress, report)
    except KeyboardInterrupt as interrupt:
        results = [by_source[item.path] for item in items if item.path in by_source]
        Unfinished(results, len(items) - len(results)).attach_to(interrupt)
        with contextlib.suppress(Warning):  # if warnings are errors, it stays an interrupt
            _pass_on(results)
        raise
    results = [by_source[item.path] for item in items]
    _pass_on(results)
    return results


def _pass_on(results: list[Conversion]) -> None:
    for result in results:
        for warning in result.warnings:
            warnings.warn(warning, stacklevel=4)
        if result.status == "failed":
            _LOGGER.error("%s", one_line(naming(result.source, result.error)))
