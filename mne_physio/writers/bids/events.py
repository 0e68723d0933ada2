"""A recording's events, as ``_events.tsv`` or as ``_physioevents.tsv.gz``."""

import hashlib
from collections.abc import Sequence
from functools import partial
from typing import Any

from ..._text import safe_row
from ...bids.names import Name
from ...publishing.publish import Outputs
from ...recording.events import event_row
from ...recording.model import Mark
from ..text import word_rows
from .columns import TIMESTAMP
from .files import with_sidecar, write_bytes

OWN_COLUMNS = {
    "channel": {"Description": "The channels that the event belongs to, if not all."},
    "marker_type": {"Description": "The type code of an AcqKnowledge marker."},
}
# All are described, so that none keeps a description from another sidecar of the dataset.
_COLUMNS = {
    "onset": {"Description": "The time from time zero to the event.", "Units": "s"},
    "duration": {"Description": "How long the event lasted.", "Units": "s"},
    "trial_type": {"Description": "The event's label."},
} | OWN_COLUMNS
HEADER = word_rows([_COLUMNS], "\t")
PHYSIOEVENTS_ABOUT = {
    "Columns": list(_COLUMNS),
    "Description": "The markers of the physiological recording.",
    "OnsetSource": TIMESTAMP,
}
EVENTS_CHECKSUM = "EventsSHA256"


def events_files(marks: Sequence[Mark], name: Name, stem: str) -> Outputs:
    """Give the run's table of events."""
    rows, columns = _table(marks)
    about = {
        "TaskName": name.entities["task"],
        EVENTS_CHECKSUM: hashlib.sha256(HEADER + rows).hexdigest(),
    }
    return with_sidecar(
        name.path("_events.tsv"), about | columns, partial(write_bytes, HEADER + rows), stem
    )


def physioevents_files(marks: Sequence[Mark], name: Name, stem: str) -> Outputs:
    """Give the events that belong to one table of samples."""
    rows, columns = _table(marks)
    return with_sidecar(
        name.path("_physioevents.tsv.gz"),
        PHYSIOEVENTS_ABOUT | columns,
        partial(write_bytes, rows),
        stem,
    )


def _table(marks: Sequence[Mark]) -> tuple[bytes, dict[str, Any]]:
    """Return the rows, and what a sidecar says of their columns."""
    names = "".join(name for mark in marks for name in mark.ch_names)
    delimiter = next((character for character in ",;|/" if character not in names), "¦")
    rows = (event_row(mark) | {"channel": delimiter.join(mark.ch_names)} for mark in marks)
    text = word_rows(
        (safe_row("n/a" if v == "" else v for v in row.values()) for row in rows), "\t"
    )
    return text, _COLUMNS | {"channel": _COLUMNS["channel"] | {"Delimiter": delimiter}}
