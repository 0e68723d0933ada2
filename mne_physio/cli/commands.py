"""The commands. MNE and Neo are imported only once one runs, so that ``--help`` is instant."""

import contextlib
import csv
import io
import json
import logging
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

import click

import mne_physio

from .._extras import require
from .._options import ReaderOptions, TriggerMode
from .._text import cell, describe_error, naming, one_line, safe_row
from ..writers import WRITERS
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

_PATH = click.Path(path_type=Path, readable=False)
_EXIT_INTERRUPTED = 130
_TRIGGER_MODE = click.option(
    "--trigger-mode",
    type=click.Choice(get_args(TriggerMode)),
    default="pulse",
    help="A pulse a volume, a change of level a volume, high throughout a run, or a pulse a run.",
)
_ALIGN = click.option(
    "--align",
    type=click.Choice(["first", "last"]),
    help="Where pulses and volumes differ in number, the end that is right.",
)
_NAMES = click.option(
    "--names", type=_PATH, help="BIDS: a table that gives each file its subject, session and so on."
)


def _matching_flags(command: Command) -> Command:
    """Add the flags by which ``runs`` and ``plot`` match trains to scans."""
    for flag in [
        _ALIGN,
        click.option("--session", metavar="LABEL", help="Of which session."),
        click.option("--subject", metavar="LABEL", help="Whose runs those are."),
        click.option("--dataset", type=_PATH, help="Match the trains to this BIDS dataset's runs."),
        _TRIGGER_MODE,
    ]:
        command = flag(command)
    return command


class _Commands(click.Group):
    """Reports every failure in one line, without a traceback."""

    command_class = ReaderCommand

    def invoke(self, ctx: click.Context) -> Any:
        with _as_a_program():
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
def _as_a_program() -> Iterator[None]:
    """Print warnings plainly, survive any console encoding, and clean up when terminated."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings(), contextlib.ExitStack() as stack:
        warnings.simplefilter("always", RuntimeWarning)
        warnings.showwarning = lambda message, *_, **__: complain("warning", message)
        # The commands print each failure themselves, with its advice as flags.
        logger, silence = logging.getLogger("mne_physio"), logging.NullHandler()
        logger.addHandler(silence)
        stack.callback(logger.removeHandler, silence)
        if threading.current_thread() is threading.main_thread():
            previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, previous)
        yield


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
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

        for item in find_inputs([path]):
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


@main.command()
@click.argument("files", nargs=-1, required=True, type=_PATH)
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list, an object a file.")
@click.option("--table", is_flag=True, help="Print a tab-separated row for each recording.")
@click.option("--journal", is_flag=True, help="Print the journal or protocol too.")
@reader_options
def info(
    files: tuple[Path, ...], as_json: bool, table: bool, journal: bool, options: ReaderOptions
) -> None:
    """Print channels, conditions, markers and codes of recordings, and of folders of them."""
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


@main.command()
@click.argument("files", nargs=-1, required=True, type=_PATH)
@reader_options
def events(files: tuple[Path, ...], options: ReaderOptions) -> None:
    """Print markers, beats or sweeps as a tab-separated table."""
    from ..recording.events import EVENT_COLUMNS

    _print_rows([[*EVENT_COLUMNS, "file"]])

    def list_rows(path: Path) -> None:
        found = mne_physio.list_events(path, **options)
        _print_rows(safe_row([*event.values(), str(path)]) for event in found)

    sys.exit(int(_for_each(files, list_rows)))


@main.command()
@click.argument("files", nargs=-1, required=True, type=_PATH)
@click.option("--trigger", required=True, metavar="NAME", help="The channel with the pulses.")
@_matching_flags
@_NAMES
@reader_options
def runs(files: tuple[Path, ...], trigger: str, options: ReaderOptions, **settings: Any) -> None:
    """Print the trains of pulses in recordings, and in folders of them, as a table."""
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


@main.command()
@click.argument("file", type=_PATH)
@click.option("--out", type=_PATH, help="Write a .png, .pdf or .svg file instead.")
@click.option(
    "--style",
    type=click.Choice(["auto", "traces", "ecg", "paths"]),
    default="auto",
    help="What --out draws.",
)
@click.option("--start", type=float, default=0.0, help="The first second to show.")
@click.option("--duration", type=float, help="The number of seconds to show.")
@click.option("--plane", help="The two coordinates of sensor paths, such as xz.")
@click.option("--trigger", metavar="NAME", help="Show this channel's trains of pulses.")
@_matching_flags
@click.option("--overwrite", is_flag=True, help="Replace an existing picture.")
@reader_options
def plot(file: Path, out: Path | None, options: ReaderOptions, **settings: Any) -> None:
    """Open MNE's browser, or draw the recording to a file."""
    if out is None:
        from ..raw.browser import has_screen

        if not has_screen():
            raise OSError("No window can be opened here. To draw to a file, pass --out FILE.png.")
    mne_physio.plot(file, out, block=True, **settings, **options)
    if out is not None:
        click.echo(f"Wrote {one_line(str(out))}")


@main.command()
@click.argument("inputs", nargs=-1, required=True, type=_PATH)
@click.option(
    "--to",
    required=True,
    type=click.Choice(WRITERS),
    help="The format to write.",
)
@click.option("--out", required=True, type=_PATH, help="The output folder.")
@click.option("--anonymize", is_flag=True, help="Remove dates, serials, identifiers and journal.")
@click.option("--overwrite", is_flag=True, help="Replace existing outputs.")
@click.option("--skip-existing", is_flag=True, help="Keep existing outputs, to resume.")
@click.option("--dry-run", is_flag=True, help="Print the outputs and matches, and write nothing.")
@click.option("--trigger", metavar="NAME", help="The channel whose pulses give runs and time zero.")
@_TRIGGER_MODE
@_ALIGN
@click.option("--runs", type=_PATH, help="A table that says which stretch is which run.")
@click.option("--split", type=click.Choice(["triggers", "appends"]), help="Write each run apart.")
@click.option("--padding", type=float, default=0.0, help="The seconds to keep around a train.")
@click.option("--units", type=click.Choice(["mne", "file"]), help="Tables: whose units to use.")
@click.option("--clock", is_flag=True, help="Tables: add each row's date and time of day.")
@click.option("--combine", is_flag=True, help="WAV: one file with the audio and the tracks.")
@_NAMES
@click.option("--subject", metavar="LABEL", help="BIDS: the subject, whatever the file's name.")
@click.option("--session", metavar="LABEL", help="BIDS: the session, whatever the file's name.")
@click.option(
    "--recording", metavar="LABEL", help="BIDS: tells it from the run's other physiology."
)
@click.option(
    "--datatype",
    type=click.Choice(["beh", "func"]),
    default="beh",
    help="BIDS: func puts each train of pulses beside its BOLD run.",
)
@click.option("--task", default="physio", help="BIDS: the task of files whose names have none.")
@click.option("--jobs", type=click.IntRange(1), default=1, help="The number of processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Hand the work to this Dask cluster.")
@reader_options
def convert(
    inputs: tuple[Path, ...], scheduler: str | None, options: ReaderOptions, **settings: Any
) -> None:
    """Convert recordings, and folders of them."""
    from .ending import print_attention, print_counts, sessions_without_physio

    with contextlib.ExitStack() as stack:
        said = stack.enter_context(_keeping_warnings())
        if scheduler:
            client = stack.enter_context(require("distributed", "dask").Client(scheduler))
            settings["executor"] = client.get_executor(pure=False)
        results = mne_physio.convert(inputs, progress=True, **settings, **options)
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
    out, datatype = settings["out"].absolute(), settings["datatype"]
    bare = sessions_without_physio(results, out, datatype) if settings["names"] else []
    print_attention(results, said, bare)
    print_counts(results, is_dry_run=settings["dry_run"], has_runs=datatype == "func")
    sys.exit(int(any(result.status == "failed" for result in results)))


@contextlib.contextmanager
def _keeping_warnings() -> Iterator[list[Warning]]:
    """Print our warnings as they come, and keep them for the last screen."""
    said: list[Warning] = []

    def show(message: Warning | str, *_: object, **__: object) -> None:
        complain("warning", message)
        if isinstance(message, RuntimeWarning):
            said.append(message)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield said


@main.command()
@click.option(
    "--out",
    type=_PATH,
    default="mne-physio-demo.png",
    show_default=True,
    help="The picture to write or replace.",
)
def demo(out: Path) -> None:
    """Read, filter and plot the bundled synthetic samples."""
    from .demo import run_demo

    run_demo(out)
