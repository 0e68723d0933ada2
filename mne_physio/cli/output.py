"""What the commands print. All text from files passes through ``one_line``."""

from collections.abc import Sequence
from typing import Any

import click

from .._text import one_line
from .options import in_flags

_EVENTS_SHOWN = 20


def complain(kind: str, message: object) -> None:
    """Print a warning or an error."""
    click.echo(f"{kind}: {one_line(in_flags(str(message)))}", err=True)


def print_info(info: dict[str, Any]) -> None:
    """Print what ``file_info`` returns."""
    click.echo(one_line(info["file"]))
    facts = [info["format"], f"duration {info['duration']:.10g} s"]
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
    events = info["events"]
    more = f", the first {_EVENTS_SHOWN} of them" if len(events) > _EVENTS_SHOWN else ""
    click.echo(f"\n  markers: {len(events)}{more}")
    if events:
        _print_table(
            ["onset (s)", "description", "channel"],
            [[f"{e['onset']:.4f}", e["description"], e["channel"]] for e in events[:_EVENTS_SHOWN]],
        )
    if "journal" in info:
        click.echo("\n  journal:" if info["journal"] else "\n  journal: none")
        for line in info["journal"].splitlines():
            click.echo(f"    {one_line(line)}")
    click.echo()


def _print_table(header: list[str], rows: Sequence[list[str]]) -> None:
    table = [[one_line(text) for text in row] for row in [header, *rows]]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        click.echo(("  " + "  ".join(map(str.ljust, row, widths))).rstrip())
