"""What the commands print. All text from files passes through ``one_line``."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import click

from .._text import cell, one_line
from .options import in_flags

if TYPE_CHECKING:
    from ..fmri.placement import MatchRow
    from ..queries.info import FileInfo
    from ..recording.events import EventRow

_EVENTS_SHOWN, _CODES_SHOWN = 20, 256
# A marker that comes more often than this is counted instead of listed.
_REPEATS_SHOWN = 3
INVENTORY_COLUMNS = (
    "file",
    "format",
    "start",
    "duration",
    "channels",
    "rates",
    "conditions",
    "events",
)
RUN_COLUMNS = ("start", "stop", "pulses", "interval", "missing", "extra")


def complain(kind: str, message: object) -> None:
    """Print a warning or an error."""
    click.echo(f"{kind}: {one_line(in_flags(str(message)))}", err=True)


def _program(info: "FileInfo") -> str:
    version = info["program_version"] or ""
    if info["program"]:
        return f"{info['program']} {version}"
    # Student Lab shares the format, and numbers its versions otherwise.
    if version.startswith("after "):
        return f"a format newer than that of version {version.removeprefix('after ')}"
    return f"version {version}" if version else ""


def print_info(info: "FileInfo", *, with_journal: bool) -> None:
    """Print what ``file_info`` returns."""
    click.echo(one_line(info["file"]))
    facts = [info["format"]]
    if program := _program(info):
        facts.append(one_line(program))
    facts.append(f"duration {info['duration']:.10g} s")
    if info["segments"] > 1:
        facts.append(f"{info['segments']} segments")
    if info["start"]:
        facts.append(f"started {info['start']}")
    click.echo(f"  {', '.join(facts)}")
    if info["finding"]:
        click.echo(f"  the app's finding: {one_line(info['finding'])}")
    click.echo()
    _print_table(
        ["channel", "type", "unit", "rate (Hz)", "samples"],
        [
            [c["name"], c["type"], c["unit"], f"{c['sampling_rate']:.10g}", str(c["samples"])]
            for c in info["channels"]
        ],
    )
    if types := info["inferable_types"]:
        listed = ", ".join(f"{name} as {kind}" for name, kind in types.items())
        click.echo(one_line(f"  --infer-types (infer_types=True) would read {listed}"))
    if conditions := info["conditions"]:
        click.echo(f"\n  conditions: {len(conditions)}")
        rows = [[f"{c['onset']:.4f}", f"{c['duration']:.10g}", c["label"]] for c in conditions]
        _print_table(["onset (s)", "duration (s)", "label"], rows, _CODES_SHOWN)
    _print_markers(info)
    if codes := info["stim_codes"]:
        click.echo(f"\n  stimulus codes: {sum(codes.values())}")
        _print_table(
            ["code", "count"], [[k, str(count)] for k, count in codes.items()], _CODES_SHOWN
        )
    if with_journal:
        click.echo("\n  journal:" if info["journal"] else "\n  journal: none")
        for line in info["journal"].splitlines():
            click.echo(f"    {one_line(line)}")
    click.echo()


def _event_word(info: "FileInfo") -> str:
    return "beats" if info["format"].startswith("AliveCor") else "markers"


def _print_markers(info: "FileInfo") -> None:
    """List the rare ones, and count the others by kind."""
    listed = {(c["onset"], c["label"]) for c in info["conditions"]}
    events = [e for e in info["events"] if (e["onset"], e["description"]) not in listed]
    n_listed = len(info["events"]) - len(events)
    heading = f"\n  {_event_word(info)}: {len(info['events'])}"
    if n_listed == 1:
        heading += ", of which 1 begins the condition"
    elif n_listed:
        heading += f", of which {n_listed} begin conditions"
    click.echo(heading)
    exact = Counter((event["description"], event["channel"]) for event in events)
    # "New Rate: 92.8" and "New Rate: 93.6" are one kind, but many "Tone 1" and "Tone 2" are two.
    stems = {key: (re.sub(r"[\s:=#]*[-+]?\d[\d.,]*", "", key[0]) + " …", key[1]) for key in exact}
    variants = Counter(stems.values())
    kinds: dict[tuple[str, str], list[EventRow]] = {}
    for event in events:
        key = event["description"], event["channel"]
        is_varied = variants[stems[key]] > _REPEATS_SHOWN and (
            exact[key] <= _REPEATS_SHOWN or variants[stems[key]] > _EVENTS_SHOWN
        )
        kinds.setdefault(stems[key] if is_varied else key, []).append(event)
    rows = []
    for key, alike in kinds.items():
        if len(alike) > _REPEATS_SHOWN:
            rows.append([f"{alike[0]['onset']:.4f}", *key, f"first of {len(alike)}"])
        else:
            rows += [[f"{e['onset']:.4f}", e["description"], e["channel"], ""] for e in alike]
    if rows:
        rows.sort(key=lambda row: float(row[0]))
        _print_table(["onset (s)", "description", "channel", ""], rows, _EVENTS_SHOWN)


def inventory_row(info: "FileInfo") -> dict[str, object]:
    """Sum up what ``file_info`` returns, under ``INVENTORY_COLUMNS``."""
    rates = sorted({channel["sampling_rate"] for channel in info["channels"]}, reverse=True)
    return {
        "file": info["file"],
        "format": info["format"],
        "start": info["start"],
        "duration": f"{info['duration']:.10g}",
        "channels": "; ".join(channel["name"] for channel in info["channels"]),
        "rates": " ".join(f"{rate:.10g}" for rate in rates),
        "conditions": "; ".join(condition["label"] for condition in info["conditions"]),
        "events": len(info["events"]),
    }


def run_cells(train: Mapping[str, object], columns: Sequence[str]) -> list[str]:
    """Return the cells of a train of pulses."""
    cells = []
    for value in (train[column] for column in columns):
        numbers = (
            f"{n:.10g}" for n in (value if isinstance(value, list) else [value]) if n is not None
        )
        cells.append(cell(in_flags(value)) if isinstance(value, str) else " ".join(numbers))
    return cells


def print_matches(
    source: object, matches: Sequence["MatchRow"], columns: Mapping[str, str]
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


def print_parts(source: object, parts: Sequence[tuple[str, float, float]]) -> None:
    """Say back what was understood of a table of runs."""
    click.echo(one_line(str(source)))
    rows = [[label, f"{start:.10g}", f"{stop:.10g}"] for label, start, stop in parts]
    _print_table(["part", "start (s)", "stop (s)"], rows)


def _print_table(header: list[str], rows: Sequence[list[str]], most: int | None = None) -> None:
    table = [[one_line(text) for text in row] for row in [header, *rows[:most]]]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        click.echo(("  " + "  ".join(map(str.ljust, row, widths))).rstrip())
    if most is not None and len(rows) > most:
        click.echo(f"  and {len(rows) - most} more")
