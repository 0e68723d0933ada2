"""The files of one run: a ``_physio`` table and its sidecar for each rate, and the events."""

from functools import partial
from pathlib import Path

import numpy as np

from ..._text import one_line
from ...bids.names import Name
from ...publishing.file_sets import FileSet
from ...publishing.publish import Outputs
from ...recording.channels import Channel
from ...recording.events import BOUNDARIES
from ...recording.model import Mark, Recording
from ...recording.table import Table
from ...recording.timeline import Timeline
from ..native import aligned_edges, delays_by_rate, native_timelines
from ..request import Settings
from ..text import write_samples
from .columns import TIMESTAMP, Onsets, Standard, table_columns
from .earlier import SIDECAR_KEYS, is_ours
from .events import events_files, physioevents_files
from .files import CHECKSUMS_KEY, gzipped, with_sidecar
from .kept import difference
from .neighbours import Neighbours


def physio_sets(
    recording: Recording,
    neighbours: Neighbours,
    standard: Standard,
    settings: Settings,
    interval: float | None = None,
) -> list[FileSet]:
    """Give a set of files for each rate. The events go with the fastest.

    ``interval`` is the time between the run's volumes, as its pulses show it.
    """
    timelines, marks = native_timelines(recording)
    zero = 0.0
    if recording.zero:
        segment, time = recording.zero
        zero = aligned_edges(recording)[recording.segments.index(segment)] + time
    marks = [
        m._replace(onset=round(m.onset - zero, 9)) for m in marks if m.description not in BOUNDARIES
    ]
    tables_of = partial(_table_names, [timeline.rate for timeline in timelines])
    name = neighbours.with_free_label(tables_of, recording.manufacturer)
    tables, delays = tables_of(name), delays_by_rate(recording)
    events = _events(recording, marks, name, tables[0], neighbours)
    found = []
    for timeline, table in zip(timelines, tables, strict=True):
        if not (settings.overwrite or settings.skip_existing):
            neighbours.refuse_anothers(table)
        start_time = round(delays[timeline.rate] - zero, 9) + 0.0
        timestamps = table.path("_physioevents.tsv.gz") in events
        reserved = [*SIDECAR_KEYS, CHECKSUMS_KEY, *([TIMESTAMP] if timestamps else [])]
        columns = table_columns(timeline, start_time, standard, reserved)
        timeline.channels = tuple(columns.values())
        described = {column: _describe(column, channel) for column, channel in columns.items()}
        if timestamps:
            described[TIMESTAMP] = {"Description": "The time of the sample.", "Units": "s"}
        values = (
            timeline.rate,
            start_time,
            list(described),
            name.entities.get("task"),
            recording.manufacturer,
            "generic",
            round(interval, 9) if interval else None,
        )
        about = {
            key: value
            for key, value in zip(SIDECAR_KEYS, values, strict=True)
            if value not in (None, "")
        }
        write = partial(_write_table, timeline, start_time, timestamps)
        outputs = with_sidecar(
            table.path("_physio.tsv.gz"), about | described, write, neighbours.name.stem
        )
        outputs = (events if table is tables[0] else {}) | outputs
        compare = partial(difference, about, timeline)
        found.append(FileSet(outputs, neighbours.removable, neighbours.earlier.altered, compare))
        for general in neighbours.general_sidecars(table, "physio.json"):
            recording.warn(
                f"{general} applies to {table.stem} as well, and pybids may prefer it to that "
                "table's own sidecar. Give the other recording a recording- label too."
            )
    if settings.overwrite:
        _warn_of_leftovers(recording, neighbours, found)
    return found


def _table_names(rates: list[float], name: Name) -> list[Name]:
    texts = (np.format_float_positional(rate, 9, trim="-").replace(".", "p") for rate in rates)
    labels = (f"{name.entities.get('recording', '')}{text}Hz" for text in texts)
    return [name.having(recording=label) for label in labels] if len(rates) > 1 else [name]


def _events(
    recording: Recording, marks: list[Mark], name: Name, fastest: Name, neighbours: Neighbours
) -> Outputs:
    """Give the events as ``_events.tsv`` if that is safe, and else as ``_physioevents``."""
    stem = neighbours.name.stem
    # An events file can have no recording label, so the run's other recordings would share it.
    is_free = (
        name.datatype == "beh"
        and "recording" not in name.entities
        and neighbours.may_write_events()
    )
    # Even an empty table hides the events of another recording.
    if is_free and (marks or neighbours.inherits_our_events()):
        return events_files(marks, name, stem)
    if name.datatype == "beh" and neighbours.inherits_our_events():
        recording.warn(
            f"the _events.tsv of another recording applies to {name.stem} as well. Convert both "
            "together."
        )
    if marks and (general := neighbours.general_sidecars(fastest, "physioevents.json")):
        recording.warn(
            f"its {len(marks)} events are left out, because {general[0]} would give them other "
            "columns. Give that file and its table a recording- label."
        )
        return {}
    return physioevents_files(marks, fastest, stem) if marks else {}


def _describe(column: str, channel: Channel) -> dict[str, str]:
    original = one_line(channel.file_name or channel.name)
    if isinstance(channel, Onsets):
        original = f"1 in each sample in which a pulse of {original} begins"
    is_named = channel.file_name or column in ("cardiac", "respiratory", "trigger")
    return {
        "Description": original if is_named else column,
        "Units": channel.unit_text or "arbitrary",
    }


def _warn_of_leftovers(recording: Recording, neighbours: Neighbours, sets: list[FileSet]) -> None:
    left = neighbours.earlier.unproven | neighbours.earlier.unedited - neighbours.removable
    left -= {path for one in sets for path in one.outputs}
    # A study's own events are expected there.
    left -= {
        path for path in left if "_events." in path.name and not is_ours(neighbours.out / path)
    }
    if left:
        recording.warn(
            f"{', '.join(sorted(path.name for path in left))} may be from an earlier conversion, "
            "but are edited, in use or not ours, and so are kept. Check that they still fit."
        )


def _write_table(timeline: Timeline, start_time: float, timestamps: bool, path: Path) -> None:
    column = len(timeline.channels) if timestamps else None
    with gzipped(path) as file:
        write_samples(
            file, Table(timeline), "\t", time_column=column, first_time=start_time, not_finite="n/a"
        )
