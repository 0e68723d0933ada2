"""The last screen of ``convert``: a line for each thing that needs attention, and the counts."""

import itertools
import os
import re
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
from ..sheets.run_sheet import NO_IMAGES, NOT_MATCHED
from .options import in_flags

# With these, 200 subjects fit a screen.
_MOST_CAUSES, _LONGEST_NAMES, _LONGEST_CAUSE = 6, 400, 140
_FOLDERS = re.compile(r"(?<![\w.-])(?:[A-Za-z]:)?[/\\]\S*[/\\]")
_SENTENCE_END = re.compile(r"\.(?: [A-Z].*)?$")


class _Item(NamedTuple):
    """Something that needs attention."""

    name: str
    cause: str


class _Runs(NamedTuple):
    """What became of the fMRI runs, each counted once."""

    placed: set[str]
    kept: set[str]
    numbered: set[str]
    # With the cause.
    unplaced: dict[str, str]


def print_ending(
    results: Sequence[Conversion],
    said: Sequence[Warning],
    bare_sessions: Sequence[str],
    *,
    is_dry_run: bool,
    has_runs: bool,
) -> None:
    """Print the last screen. ``said`` has every warning, also those about no one input."""
    runs = _runs_of(results)
    _print_attention(results, said, runs, bare_sessions)
    _print_count_of_inputs(results, is_dry_run=is_dry_run)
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
            failed.append(_Item(name, _cause(result.error, result.source)))
        warned += [_Item(name, _cause(str(one), result.source)) for one in result.warnings]
    of_inputs = {id(one) for result in results for one in result.warnings}
    rows = []
    for warning in (one for one in said if id(one) not in of_inputs):
        if isinstance(warning, RowsWithoutFile):
            rows += [_Item(file, "") for file in warning.files]
        else:
            warned.append(_Item("", _cause(str(warning))))
    unplaced = [_Item(run, _cause(note)) for run, note in runs.unplaced.items()]
    kinds = {
        "failed": failed,
        "warning": warned,
        "not placed": unplaced,
        "row without a file": rows,
        "BOLD runs but no physiology": [_Item(session, "") for session in bare_sessions],
    }
    if lines := [f"  {kind}: {line}" for kind, items in kinds.items() for line in _lines(items)]:
        click.echo("\nNeeds attention (the details are above):")
        click.echo("\n".join(map(one_line, lines)))


def _print_count_of_inputs(results: Sequence[Conversion], *, is_dry_run: bool) -> None:
    counts: Counter[str] = Counter(result.status for result in results)
    done = "planned" if is_dry_run else "converted"
    click.echo(f"{counts[done]} {done}, {counts['skipped']} skipped, {counts['failed']} failed")
    if exports := sum(result.status == "skipped" and not result.outputs for result in results):
        click.echo(f"Exports passed over because they lie beside their original: {exports}")


def _print_count_of_runs(runs: _Runs) -> None:
    line = f"{_counted(runs.placed, 'run')} placed, {len(runs.unplaced)} not placed"
    if runs.kept:
        line += f", {len(runs.kept)} kept from before"
    if runs.numbered:
        line += f", {_counted(runs.numbered, 'train')} only numbered"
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
    placed, kept, numbered, unplaced = runs = _Runs(set(), set(), set(), {})
    for result in results:
        own_kept = set(result.kept)
        for row in result.matches:
            if not (run := row["run"]):
                continue
            is_numbered = row["note"] == NO_IMAGES
            if row["zero"] is None:
                unplaced[run] = row["note"].removeprefix(f"{NOT_MATCHED}: ")
            elif result.status != "failed":
                (kept if run in own_kept else numbered if is_numbered else placed).add(run)
            elif not is_numbered:
                unplaced[run] = "its recording failed"
    kept -= placed
    for run in placed | kept:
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


def _cause(message: str, source: Path | None = None) -> str:
    """Return a message's first sentence, without the input's name and without folders."""
    if f"{NOT_MATCHED}: " in message and not message.startswith("No run"):
        return "not every run and train is matched"
    if source:
        message = message.removeprefix(f"{source}: ").replace(str(source), "it")
        message = re.sub(rf"(?<!\S){re.escape(source.name)}(?![\w-])", "it", message)
    return _SENTENCE_END.sub("", _FOLDERS.sub("", in_flags(one_line(message))))


def _lines(items: list[_Item]) -> Iterator[str]:
    """Give a line to each cause, the rarest last. Causes that differ only in numbers are one."""
    groups: dict[tuple[str, ...], list[_Item]] = {}
    for item in dict.fromkeys(items):
        words = tuple("#" if _has_digit(word) else word for word in _words(item.cause))
        groups.setdefault(words, []).append(item)
    ordered = sorted(groups.values(), key=len, reverse=True)
    for group in ordered[:_MOST_CAUSES]:
        columns = zip(*(_words(item.cause) for item in group), strict=True)
        cause = " ".join(words[0] if len(set(words)) == 1 else "*" for words in columns)
        if len(cause) > _LONGEST_CAUSE:
            cause = cause[:_LONGEST_CAUSE].rpartition(" ")[0] + " [...]"
        yield ": ".join(filter(None, [_listed(group), cause]))
    if others := [item for group in ordered[_MOST_CAUSES:] for item in group]:
        yield ": ".join(filter(None, [_listed(others), "other causes"]))


def _has_digit(word: str) -> bool:
    return any(map(str.isdigit, word))


def _words(cause: str) -> list[str]:
    """Split a cause into words. A list of numbers or of names with numbers is one word."""
    runs = itertools.groupby(cause.split(), _has_digit)
    return [word for is_list, run in runs for word in ([" ".join(run)] if is_list else run)]


def _listed(items: list[_Item]) -> str:
    names = list(dict.fromkeys(item.name for item in items if item.name))
    lengths = itertools.accumulate(len(name) + 2 for name in names)
    shown = names[: max(sum(length <= _LONGEST_NAMES for length in lengths), 1)]
    n_more = len(names) - len(shown)
    return ", ".join(shown) + (f" and {n_more} more" if n_more else "")
