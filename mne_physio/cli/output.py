"""What the commands print. All text from files passes through ``one_line``."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import click

from .._text import cell, one_line
from .options import in_flags

_EVENTS_SHOWN, _CODES_SHOWN = 20, 256
# A marker that comes more often than this is counted instead of listed.
_REPEATS_SHOWN = 3
RUN_COLUMNS = ("start", "stop", "pulses", "interval", "missing", "extra")


def complain(kind: str, message: object) -> None:
    """Print a warning or an error."""
    click.echo(f"{kind}: {one_line(in_flags(str(message)))}", err=True)


def print_info(info: dict[str, Any]) -> None:
    """Print what ``file_info`` returns."""
    click.echo(one_line(info["file"]))
    program = " ".join(filter(None, [info["program"] or "version", info["program_version"]]))
    facts = [info["format"], *[one_line(program)] * bool(info["program_version"])]
    facts += [f"duration {info['duration']:.10g} s"]
    facts += [f"{info['segments']} segments"] * (info["segments"] > 1)
    facts += [f"started {info['start']}"] * bool(info["start"])
    click.echo(f"  {', '.join(facts)}\n")
    _print_table(
        ["channel", "type", "unit", "rate (Hz)", "samples"],
        [
            [c["name"], c["type"], c["unit"], f"{c['sampling_rate']:.10g}", str(c["samples"])]
            for c in info["channels"]
        ],
    )
    _print_markers(info["events"])
    if codes := info["stim_codes"]:
        click.echo(f"\n  stimulus codes: {sum(codes.values())}")
        _print_table(
            ["code", "count"], [[k, str(count)] for k, count in codes.items()], _CODES_SHOWN
        )
    if "journal" in info:
        click.echo("\n  journal:" if info["journal"] else "\n  journal: none")
        for line in info["journal"].splitlines():
            click.echo(f"    {one_line(line)}")
    click.echo()


def _print_markers(events: list[dict[str, Any]]) -> None:
    click.echo(f"\n  markers: {len(events)}")
    counts = Counter((event["description"], event["channel"]) for event in events)
    rows = []
    for event in events:
        key = event["description"], event["channel"]
        if counts[key] > _REPEATS_SHOWN:
            rows.append([f"{event['onset']:.4f}", *key, f"first of {counts.pop(key)}"])
        elif counts[key]:
            rows.append([f"{event['onset']:.4f}", *key, ""])
    if rows:
        _print_table(["onset (s)", "description", "channel", ""], rows, _EVENTS_SHOWN)


def run_cells(run: Mapping[str, Any], columns: Sequence[str]) -> list[str]:
    """Return the cells of a train of pulses."""
    cells = []
    for value in (run[column] for column in columns):
        numbers = (
            f"{n:.10g}" for n in (value if isinstance(value, list) else [value]) if n is not None
        )
        cells.append(cell(in_flags(value)) if isinstance(value, str) else " ".join(numbers))
    return cells


def print_matches(
    source: object, matches: Sequence[Mapping[str, Any]], columns: Mapping[str, str]
) -> None:
    """Print which train is which run, and which channel is which column. Warnings give reasons."""
    click.echo(one_line(str(source)))
    header = [*RUN_COLUMNS[:4], "run", "zero"]
    states = ("" if match["zero"] is not None else "not matched" for match in matches)
    _print_table(
        [*header, ""], [[*run_cells(m, header), s] for m, s in zip(matches, states, strict=True)]
    )
    if columns:
        click.echo(
            one_line("  columns: " + ", ".join(f"{c} = {name}" for c, name in columns.items()))
        )


def print_placed_count(results: Sequence[Any]) -> None:
    """Count the runs of all recordings, each once."""
    rows = [(result.status, row) for result in results for row in result.matches if row["run"]]
    placed = {row["run"] for status, row in rows if row["zero"] is not None and status != "failed"}
    others = {row["run"] for _, row in rows} - placed
    click.echo(f"{len(placed)} run{'s' * (len(placed) != 1)} placed, {len(others)} not placed")


def _print_table(header: list[str], rows: Sequence[list[str]], most: int | None = None) -> None:
    table = [[one_line(text) for text in row] for row in [header, *rows[:most]]]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        click.echo(("  " + "  ".join(map(str.ljust, row, widths))).rstrip())
    if most is not None and len(rows) > most:
        click.echo(f"  and {len(rows) - most} more")
