"""The commands. MNE and Neo are imported only once one runs, so that ``--help`` is instant."""

import contextlib
import csv
import functools
import io
import json
import logging
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import click

import mne_physio

from .._extras import require
from .._options import ReaderOptions, TriggerMode
from .._text import cell, describe_error, naming, one_line, safe_row
from ..writers import WRITERS
from . import help_text
from .options import Command, ReaderCommand, in_flags, reader_options
from .output import (
    INVENTORY_COLUMNS,
    RUN_COLUMNS,
    complain,
    inventory_row,
    print_info,
    print_matches,
    print_parts,
    run_cells,
)

if TYPE_CHECKING:
    from ..batch.conversion import Conversion

_PATH = click.Path(path_type=Path, readable=False)
_EXIT_INTERRUPTED = 130
_TRIGGER_MODE = click.option(
    "--trigger-mode",
    type=click.Choice(get_args(TriggerMode)),
    default="pulse",
    help="What the scanner sends: a pulse for each volume (pulse), a change of level for each "
    "volume (toggle), a high level throughout a run (held), or one pulse as a run begins "
    "(start).",
)
_ALIGN = click.option(
    "--align",
    type=click.Choice(["first", "last"]),
    help="Use this if a run has more or fewer pulses than volumes. Say whether its first pulse is "
    "its first volume (first), or its last pulse is its last volume (last). By default such "
    "a run is not placed.",
)
_SUBJECT = click.option(
    "--subject", metavar="LABEL", help="The subject, as in 07.  [default: from the file's name]"
)
_NAMES = click.option(
    "--names", type=_PATH, help="A table that gives each file its subject, session and task."
)


def _matching_flags(command: Command) -> Command:
    """Add the flags by which ``runs`` and ``plot`` match trains to scans."""
    for flag in [
        _ALIGN,
        click.option("--session", metavar="LABEL", help="The session, if the subject has several."),
        _SUBJECT,
        click.option(
            "--dataset",
            type=_PATH,
            help="Say which run of this BIDS dataset each train of pulses belongs to.",
        ),
        _TRIGGER_MODE,
    ]:
        command = flag(command)
    return command


class _Commands(click.Group):
    """Reports every failure in one line, without a traceback."""

    command_class = ReaderCommand

    def invoke(self, ctx: click.Context) -> Any:
        with _as_a_program() as said:
            ctx.obj = said
            try:
                return super().invoke(ctx)
            except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
                raise
            except KeyboardInterrupt:
                complain("error", "interrupted")
                ctx.exit(_EXIT_INTERRUPTED)
            except Exception as error:
                complain("error", describe_error(error))
                ctx.exit(1)


@contextlib.contextmanager
def _as_a_program() -> Iterator[list[Warning]]:
    """Print warnings plainly, survive any console encoding, and clean up when terminated.

    It yields a list that gathers our warnings, for the last screen.
    """
    said: list[Warning] = []

    def show(message: Warning | str, *_: object, **__: object) -> None:
        complain("warning", message)
        if isinstance(message, RuntimeWarning):
            said.append(message)

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings(), contextlib.ExitStack() as stack:
        warnings.simplefilter("always", RuntimeWarning)
        warnings.showwarning = show
        # The commands print each failure themselves, with its advice as flags.
        logger, silence = logging.getLogger("mne_physio"), logging.NullHandler()
        logger.addHandler(silence)
        stack.callback(logger.removeHandler, silence)
        if threading.current_thread() is threading.main_thread():
            previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, previous)
        yield said


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
    epilog="For a command's flags and examples, type: mne-physio COMMAND --help",
)
@click.version_option(package_name="mne-physio")
def main() -> None:
    """Inspect, plot and convert BIOPAC, AliveCor and Carstens recordings."""


def _for_each(files: Sequence[Path], action: Callable[[Path], None]) -> bool:
    """Go on past a bad file, and tell whether there was one."""
    failed = False
    for path in files:
        try:
            action(path)
        except BrokenPipeError:
            raise
        except Exception as error:
            _complain_about(path, describe_error(error))
            failed = True
    return failed


def _searched(paths: Sequence[Path]) -> tuple[list[Path], bool]:
    """Put a folder's recordings in its place, and tell whether a search failed."""
    found, failed = [], False
    for path in paths:
        if not path.is_dir():
            found.append(path)
            continue
        from ..batch.inputs import find_inputs

        for item in find_inputs([path], elsewhere=paths):
            if item.error:
                _complain_about(item.path, item.error)
                failed = True
            elif not item.passed_over:
                found.append(item.path)
    return found, failed


def _print_rows(rows: Iterable[Iterable[Any]]) -> None:
    if sys.stdout is not None:  # as under pythonw
        csv.writer(sys.stdout, delimiter="\t", lineterminator="\n").writerows(rows)


def _complain_about(path: Path, cause: str) -> None:
    complain("error", naming(path, cause))


@main.command(epilog=help_text.INFO_EXAMPLES)
@click.argument("files", nargs=-1, required=True, type=_PATH)
@click.option(
    "--json", "as_json", is_flag=True, help="Print everything as JSON, for other programs."
)
@click.option("--table", is_flag=True, help="Print a tab-separated row for each recording.")
@click.option(
    "--journal", is_flag=True, help="Also print the notes that were saved with the recording."
)
@reader_options
def info(
    files: tuple[Path, ...], as_json: bool, table: bool, journal: bool, options: ReaderOptions
) -> None:
    """Show what recordings hold.

    Prints the channels, conditions, markers and stimulus codes of each file. A folder is searched
    for recordings.
    """
    if table and (as_json or journal):
        raise click.UsageError("--table goes with neither --json nor --journal.")
    found: list[dict[str, object]] = []
    if table:
        _print_rows([INVENTORY_COLUMNS])

    def describe(path: Path) -> None:
        description = mne_physio.file_info(path, **options)
        if table:
            _print_rows([safe_row(inventory_row(description).values())])
        elif as_json:
            found.append({k: v for k, v in description.items() if journal or k != "journal"})
        else:
            print_info(description, with_journal=journal)
        if description["lost_samples"] and not description["duration"]:
            from ..recording.timeline import all_lost

            raise ValueError(all_lost(description["lost_samples"]))

    paths, failed = _searched(files)
    failed |= _for_each(paths, describe)
    if as_json:
        click.echo(json.dumps(found, indent=2))
    sys.exit(int(failed))


@main.command(epilog=help_text.EVENTS_EXAMPLES)
@click.argument("files", nargs=-1, required=True, type=_PATH)
@reader_options
def events(files: tuple[Path, ...], options: ReaderOptions) -> None:
    """List markers, beats or sweeps.

    Prints a tab-separated table, with times in seconds from the start of each recording.
    """
    from ..recording.events import EVENT_COLUMNS

    _print_rows([[*EVENT_COLUMNS, "file"]])

    def list_rows(path: Path) -> None:
        found = mne_physio.list_events(path, **options)
        _print_rows(safe_row([*event.values(), str(path)]) for event in found)

    sys.exit(int(_for_each(files, list_rows)))


@main.command(epilog=help_text.RUNS_EXAMPLES)
@click.argument("files", nargs=-1, required=True, type=_PATH)
@click.option(
    "--trigger", required=True, metavar="NAME", help="The channel with the scanner's pulses."
)
@_matching_flags
@_NAMES
@reader_options
def runs(files: tuple[Path, ...], trigger: str, options: ReaderOptions, **settings: Any) -> None:
    """List the trains of scanner pulses.

    A train is a series of pulses at a steady pace, such as those of one fMRI run. Prints a
    tab-separated table. A folder is searched for recordings.
    """
    columns = [*RUN_COLUMNS, *(("run", "zero", "note") if settings["dataset"] else ())]
    _print_rows([[*columns, "file"]])

    def print_trains(path: Path, trains: Iterable[Mapping[str, object]]) -> None:
        _print_rows([*run_cells(train, columns), cell(str(path))] for train in trains)

    paths, failed = _searched(files)
    if settings["dataset"]:
        failed |= _match_together(paths, trigger, options, print_trains, **settings)
    else:
        failed |= _for_each(
            paths,
            lambda path: print_trains(
                path, mne_physio.find_runs(path, trigger, **settings, **options)
            ),
        )
    sys.exit(int(failed))


def _match_together(
    paths: list[Path],
    trigger: str,
    options: ReaderOptions,
    show: Callable[[Path, Iterable[Mapping[str, object]]], None],
    **settings: Any,
) -> bool:
    """Show each recording's matches, and tell whether a file was bad."""
    from ..bids.names import Labels
    from ..formats.table import open_recording
    from ..queries.runs import Matcher
    from ..triggers.trigger import Trigger

    labels = Labels(datatype="func", subject=settings["subject"], session=settings["session"])
    source = Trigger(trigger, options, settings["trigger_mode"])
    paths = list({path.absolute(): path for path in paths}.values())
    dataset, align, names = settings["dataset"], settings["align"], settings["names"]
    matcher = Matcher(paths, dataset, labels, align, names, is_whole_study=True)
    failed = _for_each(paths, lambda path: matcher.add(path, open_recording(path, options), source))
    for path, rows in matcher.rows().items():
        show(path, rows)
    return failed


@main.command(epilog=help_text.PLOT_EXAMPLES)
@click.argument("file", type=_PATH)
@click.option(
    "--out", type=_PATH, help="Draw to this .png, .pdf or .svg file.  [default: open a window]"
)
@click.option(
    "--style",
    type=click.Choice(["auto", "traces", "ecg", "paths"]),
    default="auto",
    help="What --out draws: stacked channels (traces), the ECG grid (ecg), or the paths of an "
    "articulograph's sensors (paths). With auto, the file's format decides.",
)
@click.option("--start", type=float, default=0.0, help="The first second to show.")
@click.option(
    "--duration",
    type=float,
    help="The number of seconds to show.  [default: all; 60 on the ECG grid]",
)
@click.option(
    "--plane",
    metavar="AXES",
    help="The two axes on which to draw sensors' paths, such as xz.  [default: the side view]",
)
@click.option("--trigger", metavar="NAME", help="Show this channel's trains of pulses.")
@_matching_flags
@click.option("--overwrite", is_flag=True, help="Replace an existing picture.")
@reader_options
def plot(file: Path, out: Path | None, options: ReaderOptions, **settings: Any) -> None:
    """Show a recording in a window, or draw it to a file."""
    if out is None:
        from ..raw.browser import has_screen

        if not has_screen():
            raise OSError("No window can be opened here. To draw to a file, pass --out FILE.png.")
    mne_physio.plot(file, out, block=True, **settings, **options)
    if out is not None:
        click.echo(f"Wrote {one_line(str(out))}")


@main.command(epilog=help_text.CONVERT_EXAMPLES)
@click.argument("inputs", nargs=-1, required=True, type=_PATH)
@click.option(
    "--to",
    required=True,
    type=click.Choice(WRITERS),
    help="The format to write.",
)
@click.option("--out", required=True, type=_PATH, help="The folder to write to.")
@click.option(
    "--anonymize",
    is_flag=True,
    help="Leave out dates, serial numbers, identifiers and the journal.",
)
@click.option(
    "--overwrite", is_flag=True, help="Replace files that exist. By default they are an error."
)
@click.option(
    "--skip-existing",
    is_flag=True,
    help="Keep files that exist, to go on with a batch that was stopped.",
)
@click.option("--dry-run", is_flag=True, help="Show what would be written, and write nothing.")
@click.option(
    "--trigger", metavar="NAME", help="The channel with the scanner's pulses, which mark the runs."
)
@_TRIGGER_MODE
@_ALIGN
@click.option(
    "--runs",
    type=_PATH,
    help="Write the parts that this table lists, in the columns run, start and stop.",
)
@click.option(
    "--split",
    type=click.Choice(["triggers", "appends", "conditions"]),
    help="Write a file for each train of pulses (triggers), each stretch between pauses "
    "(appends), or each condition (conditions).  [default: one file]",
)
@click.option(
    "--padding",
    type=float,
    default=0.0,
    help="The seconds to keep before and after each train of pulses.",
)
@click.option(
    "--units",
    type=click.Choice(["mne", "file"]),
    help="Tables: use MNE's units, such as V (mne), or the recording's own, such as mV (file).  "
    "[default: mne for csv and tsv, else file]",
)
@click.option("--clock", is_flag=True, help="Tables: add each row's date and time of day.")
@click.option(
    "--combine", is_flag=True, help="WAV: write the sound and the sensors' positions into one file."
)
@_NAMES
@_SUBJECT
@click.option("--session", metavar="LABEL", help="The session.  [default: from the file's name]")
@click.option(
    "--recording",
    metavar="LABEL",
    help="A label that tells this recording from others of the same run.",
)
@click.option(
    "--datatype",
    type=click.Choice(["beh", "func"]),
    default="beh",
    help="Write the whole recording to a folder beh, or each fMRI run beside its images in func.",
)
@click.option(
    "--task", default="physio", metavar="LABEL", help="The task, for files whose names have none."
)
@click.option(
    "--jobs", type=click.IntRange(1), default=1, help="How many files to convert at the same time."
)
@click.option("--scheduler", metavar="ADDRESS", help="Convert on the Dask cluster at this address.")
@reader_options
def convert(
    inputs: tuple[Path, ...], scheduler: str | None, options: ReaderOptions, **settings: Any
) -> None:
    """Convert recordings to Excel, CSV, EDF, BIDS and more.

    A folder is searched for recordings, and its subfolders are repeated in the output. A file
    that fails does not stop the others.
    """
    from ..batch.conversion import Unfinished
    from .ending import print_ending, sessions_without_physio

    out, datatype = settings["out"].absolute(), settings["datatype"]
    end = functools.partial(
        print_ending,
        said=click.get_current_context().obj,
        is_dry_run=settings["dry_run"],
        has_runs=datatype == "func",
    )
    try:
        with contextlib.ExitStack() as stack:
            if scheduler:
                client = stack.enter_context(require("distributed", "dask").Client(scheduler))
                settings["executor"] = client.get_executor(pure=False)
            results = mne_physio.convert(inputs, progress=True, **settings, **options)
    except KeyboardInterrupt as interrupt:
        if unfinished := Unfinished.of(interrupt):
            _print_details(unfinished.results)
            end(unfinished.results, n_not_reached=unfinished.n_not_reached)
        raise
    _print_details(results)
    bare = sessions_without_physio(results, out, datatype) if settings["names"] else []
    end(results, bare_sessions=bare)
    sys.exit(int(any(result.status == "failed" for result in results)))


def _print_details(results: Sequence["Conversion"]) -> None:
    for result in results:
        if result.matches:
            print_matches(result.source, result.matches, result.columns)
        if result.parts:
            print_parts(result.source, result.parts)
        if result.status == "failed":
            _complain_about(result.source, result.error)
        for path in result.outputs if result.status == "planned" else ():
            click.echo(f"would write {one_line(str(path))}")
    for note in dict.fromkeys(note for result in results for note in result.notes):
        click.echo(f"note: {in_flags(note)}")


@main.command(epilog=help_text.DEMO_EXAMPLES)
@click.option(
    "--out",
    type=_PATH,
    default="mne-physio-demo.png",
    help="The picture to write or replace.",
)
def demo(out: Path) -> None:
    """Try the package on its synthetic samples."""
    from .demo import run_demo

    run_demo(out)
