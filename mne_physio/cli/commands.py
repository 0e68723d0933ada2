"""The commands. MNE and Neo are imported only once one runs, so that ``--help`` is instant."""

import contextlib
import csv
import io
import json
import signal
import sys
import threading
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click

import mne_physio

from .._extras import require
from .._text import describe_error, one_line, safe_row
from ..writers import WRITERS
from .options import reader_options
from .output import complain, print_info

_PATH = click.Path(path_type=Path, readable=False)
_EXIT_INTERRUPTED = 130


class _Commands(click.Group):
    """Reports every failure in one line, without a traceback."""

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


def _complain_about(path: Path, cause: str) -> None:
    complain("error", cause if str(path) in cause else f"{path}: {cause}")


@main.command()
@click.argument("files", nargs=-1, required=True, type=_PATH)
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list, an object a file.")
@click.option("--journal", is_flag=True, help="Print the journal or protocol too.")
@reader_options
def info(files: tuple[Path, ...], as_json: bool, journal: bool, options: dict[str, Any]) -> None:
    """Print channels, rates, units, duration and markers."""
    found: list[dict[str, Any]] = []

    def describe(path: Path) -> None:
        description = mne_physio.file_info(path, **options)
        if not journal:
            del description["journal"]
        (found.append if as_json else print_info)(description)

    failed = _for_each(files, describe)
    if as_json:
        click.echo(json.dumps(found, indent=2))
    sys.exit(int(failed))


@main.command()
@click.argument("files", nargs=-1, required=True, type=_PATH)
@reader_options
def events(files: tuple[Path, ...], options: dict[str, Any]) -> None:
    """Print markers, beats or sweeps as a tab-separated table."""
    from ..recording.events import EVENT_COLUMNS

    table = csv.writer(sys.stdout, delimiter="\t", lineterminator="\n")
    table.writerow([*EVENT_COLUMNS, "file"])

    def list_rows(path: Path) -> None:
        found = mne_physio.list_events(path, **options)
        table.writerows(safe_row([*event.values(), str(path)]) for event in found)

    sys.exit(int(_for_each(files, list_rows)))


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
@click.option("--overwrite", is_flag=True, help="Replace an existing picture.")
@reader_options
def plot(file: Path, out: Path | None, options: dict[str, Any], **settings: Any) -> None:
    """Open MNE's browser, or draw the recording to a file."""
    mne_physio.plot(file, out, block=True, **settings, **options)
    if out is not None:
        click.echo(f"Wrote {one_line(str(out))}")
    elif (
        sys.modules["matplotlib"].get_backend().lower() == "agg"
        and "mne_qt_browser" not in sys.modules
    ):
        complain("warning", "no window could be opened. Without a screen, pass --out FILE.png.")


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
@click.option("--trigger", metavar="NAME", help="BIDS: the channel whose first pulse is time zero.")
@click.option("--task", default="physio", help="BIDS: the task of files whose names have none.")
@click.option("--jobs", type=click.IntRange(1), default=1, help="The number of processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Hand the work to this Dask cluster.")
@reader_options
def convert(
    inputs: tuple[Path, ...], scheduler: str | None, options: dict[str, Any], **settings: Any
) -> None:
    """Convert recordings, and folders of them."""
    with contextlib.ExitStack() as stack:
        if scheduler:
            client = stack.enter_context(require("distributed", "dask").Client(scheduler))
            settings["executor"] = client.get_executor(pure=False)
        results = mne_physio.convert(inputs, progress=True, **settings, **options)
    for result in results:
        if result.status == "failed":
            _complain_about(result.source, result.error)
    counts = Counter(result.status for result in results)
    click.echo(
        f"{counts['converted']} converted, {counts['skipped']} skipped, {counts['failed']} failed"
    )
    sys.exit(int(counts["failed"] > 0))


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
