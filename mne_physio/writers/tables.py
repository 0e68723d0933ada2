"""CSV and TSV: the channels on one clock, and the events in a second file."""

from pathlib import Path

from .._text import safe_row
from ..publishing.publish import Outputs
from ..recording.events import EVENT_COLUMNS, annotation_marks, event_row
from .parts import part_by_part
from .request import Request
from .text import word_rows, write_samples


@part_by_part
def plan(request: Request) -> Outputs:
    """One table of samples at the highest rate, and one of events."""
    to, table = request.settings.to, request.table(default_units="mne")
    delimiter = "," if to == "csv" else "\t"

    def write_events(path: Path) -> None:
        marks = annotation_marks(request.recording, table.timeline)
        rows = (safe_row(event_row(mark).values()) for mark in marks)
        path.write_bytes(word_rows([EVENT_COLUMNS, *rows], delimiter))

    def write(path: Path) -> None:
        with path.open("wb") as file:
            file.write(word_rows([safe_row(table.header)], delimiter))
            write_samples(file, table, delimiter, time_column=0)

    return {request.path(f"_events.{to}"): write_events, request.path(f".{to}"): write}
