"""The last screen of ``convert``: a line for each thing that needs attention, and the counts."""

import itertools
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import click

from .._text import one_line
from ..batch.conversion import Conversion
from ..bids.dataset import Dataset
from ..bids.images import Images
from ..sheets.file_column import RowsWithoutFile
from ..sheets.run_sheet import NO_IMAGES
from .options import in_flags

# With this, 200 subjects fit a screen.
_LONGEST_NAMES = 120
_PUNCTUATION = ".,:;!?()[]'\""


class _Item(NamedTuple):
    """Something that needs attention."""

    name: str
    message: str = ""
    source: Path | None = None


class _Runs(NamedTuple):
    """What became of the fMRI runs, each counted once."""

    placed: set[str]
    kept: set[str]
    # Those whose files exist, so that their recording failed.
    existing: set[str]
    numbered: set[str]
    # With the cause, unless a warning or an error gives it.
    unplaced: dict[str, str]


def print_ending(
    results: Sequence[Conversion],
    *,
    said: Sequence[Warning],
    is_dry_run: bool,
    has_runs: bool,
    bare_sessions: Sequence[str] = (),
    n_not_reached: int = 0,
) -> None:
    """Print the last screen. ``said`` has every warning, also those about no one input."""
    runs = _runs_of(results)
    _print_attention(results, said, runs, bare_sessions)
    _print_count_of_inputs(results, n_not_reached, is_dry_run=is_dry_run)
    if has_runs:
        _print_count_of_runs(runs)


def _print_attention(
    results: Sequence[Conversion],
    said: Sequence[Warning],
    runs: _Runs,
    bare_sessions: Sequence[str],
) -> None:
    names = _short_names([result.source for result in results])
    failed, warned = [], []
    for result in results:
        name = names[result.source]
        if result.status == "failed":
            failed.append(_Item(name, result.error, result.source))
        warned += [_Item(name, str(one), result.source) for one in result.warnings]
    of_inputs = {id(one) for result in results for one in result.warnings}
    rows: list[_Item] = []
    for warning in (one for one in said if id(one) not in of_inputs):
        if isinstance(warning, RowsWithoutFile):
            rows += map(_Item, warning.files)
        else:
            warned.append(_Item("", str(warning)))
    # The warnings come last, because only they tell of a wrong file that was written.
    kinds = {
        "failed": failed,
        "not placed": [_Item(run, note) for run, note in runs.unplaced.items()],
        "row without a file": rows,
        "BOLD runs but no physiology": list(map(_Item, bare_sessions)),
        "warning": warned,
    }
    if lines := [f"  {kind}: {line}" for kind, items in kinds.items() for line in _lines(items)]:
        click.echo("\nNeeds attention (the details are above):")
        click.echo("\n".join(map(one_line, lines)))


def _print_count_of_inputs(
    results: Sequence[Conversion], n_not_reached: int, *, is_dry_run: bool
) -> None:
    counts: Counter[str] = Counter(result.status for result in results)
    done = "planned" if is_dry_run else "converted"
    line = f"{counts[done]} {done}, {counts['skipped']} skipped, {counts['failed']} failed"
    click.echo(f"{line}, {n_not_reached} not reached" if n_not_reached else line)
    if exports := sum(result.status == "skipped" and not result.outputs for result in results):
        click.echo(f"Exports passed over because they lie beside their original: {exports}")


def _print_count_of_runs(runs: _Runs) -> None:
    line = f"{_counted(runs.placed, 'run')} placed, {len(runs.unplaced)} not placed"
    if runs.kept:
        line += f", {len(runs.kept)} kept from before"
    if runs.numbered:
        line += f", {_counted(runs.numbered, 'train')} only numbered"
    if runs.existing:
        line += (
            f", {len(runs.existing)} there already. Pass --skip-existing to keep them, or "
            "--overwrite to replace them."
        )
    click.echo(line)


def sessions_without_physio(results: Sequence[Conversion], out: Path, datatype: str) -> list[str]:
    """Name the dataset's sessions that have BOLD runs and, after this batch, no physiology."""
    planned = (path for result in results for path in result.outputs)
    try:
        sessions = Images(Dataset(out)).sessions_without_physio(planned, datatype)
    except OSError as error:
        return [f"not known ({error})"]
    return ["_".join(session.relative_to(out).parts) for session in sessions]


def _counted(things: set[str], noun: str) -> str:
    return f"{len(things)} {noun}" if len(things) == 1 else f"{len(things)} {noun}s"


def _runs_of(results: Sequence[Conversion]) -> _Runs:
    placed, kept, existing, numbered, unplaced = runs = _Runs(set(), set(), set(), set(), {})
    for result in results:
        own_kept = set(result.kept)
        messages = " ".join([result.error, *map(str, result.warnings)])
        for row in result.matches:
            if not (run := row["run"]):
                continue
            is_numbered = row["note"] == NO_IMAGES
            if row["zero"] is None:
                unplaced[run] = "" if row["note"] in messages else row["note"]
            elif run in own_kept:
                (existing if result.status == "failed" else kept).add(run)
            elif result.status != "failed":
                (numbered if is_numbered else placed).add(run)
            elif not is_numbered:
                unplaced[run] = "its recording failed"
    kept -= placed
    existing -= placed
    for run in placed | kept | existing:
        unplaced.pop(run, None)
    return runs


def _short_names(paths: list[Path]) -> dict[Path, str]:
    """Name each input by its file's name, with as many folders as tell it from its namesakes."""
    namesakes: dict[str, list[Path]] = {}
    for path in dict.fromkeys(paths):
        namesakes.setdefault(path.name, []).append(path)
    names: dict[Path, str] = {}
    for group in namesakes.values():
        try:
            top = os.path.commonpath([path.parent for path in group])
            names |= {path: str(path.relative_to(top)) for path in group}
        except ValueError:  # they are on different drives
            names |= {path: str(path) for path in group}
    return names


def _lines(items: list[_Item]) -> Iterator[str]:
    """Give a line to each cause, the rarest last, with one of its messages whole."""
    groups: dict[frozenset[str], list[_Item]] = {}
    for item in dict.fromkeys(items):
        groups.setdefault(_words(item), []).append(item)
    for group in sorted(groups.values(), key=len, reverse=True):
        message = in_flags(group[0].message)
        if any(item.message != group[0].message for item in group):
            message = f"for example: {message}"
        yield ": ".join(filter(None, [_listed(group), message]))


def _words(item: _Item) -> frozenset[str]:
    """Return a message's words of letters alone. Numbers, paths and the input's name are none."""
    text = item.message
    if item.source:
        text = text.replace(str(item.source), " ")
        # The outputs are named after the input, whose name may have several words.
        for path in (item.source, *item.source.parents):
            text = text.replace(path.stem, "0") if " " in path.stem else text
    words = {word.strip(_PUNCTUATION) for word in text.split()}
    return frozenset(filter(str.isalpha, words - {item.name}))


def _listed(items: list[_Item]) -> str:
    names = list(dict.fromkeys(item.name for item in items if item.name))
    lengths = itertools.accumulate(len(name) + 2 for name in names)
    shown = names[: max(sum(length <= _LONGEST_NAMES for length in lengths), 1)]
    n_more = len(names) - len(shown)
    return ", ".join(shown) + (f" and {n_more} more" if n_more else "")
