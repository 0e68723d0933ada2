"""CSV and TSV: the channels of the MNE Raw, and the events in a second file."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._text import safe_row
from ..recording.events import EVENT_COLUMNS, annotation_marks, event_row
from ..recording.units import mne_timeline
from .request import Outputs, Request

# As Python floats, values take four times the memory.
TEXT_BLOCK_VALUES = 1 << 16


def write_table(
    path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]], delimiter: str
) -> None:
    """Write rows whose text is safe already. Numbers get the digits that give them back exactly."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)


def outputs(request: Request) -> Outputs:
    """One table of samples at the highest rate, and one of events."""
    timeline = mne_timeline(request.recording)
    delimiter = "," if request.to == "csv" else "\t"

    def write_events(path: Path) -> None:
        marks = annotation_marks(request.recording, timeline)
        write_table(
            path, EVENT_COLUMNS, (safe_row(event_row(m).values()) for m in marks), delimiter
        )

    def write_samples(path: Path) -> None:
        names = [f"{s.name} ({s.unit_text})" if s.unit_text else s.name for s in timeline.channels]
        rows = (
            row
            for start, block in timeline.blocks(TEXT_BLOCK_VALUES)
            for row in np.vstack(
                [np.arange(start, start + block.shape[1]) / timeline.rate, block]
            ).T.tolist()
        )
        write_table(path, safe_row(["time (s)", *names]), rows, delimiter)

    return {
        request.path(f"_events.{request.to}"): write_events,
        request.path(f".{request.to}"): write_samples,
    }
