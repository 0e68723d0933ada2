"""Parquet: the table of ``read_dataframe``, and the events in a second file."""

import json
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..publishing.publish import Outputs
from ..queries.frame import make_frame
from ..recording.events import EVENT_COLUMNS, annotation_marks, event_row
from .parts import part_by_part
from .request import Request


@part_by_part
def plan(request: Request) -> Outputs:
    """One table of samples, a row group for each block, and one of events."""
    table = request.table(default_units="file")
    timeline = table.timeline

    def write_events(path: Path) -> None:
        rows = [event_row(mark) for mark in annotation_marks(request.recording, timeline)]
        types = [pa.float64()] * 2 + [pa.string()] * 3
        schema = pa.schema(list(zip(EVENT_COLUMNS, types, strict=True)))
        pq.write_table(pa.Table.from_pylist(rows, schema), path)

    def write(path: Path) -> None:
        empty = make_frame(table, 0, np.empty((len(timeline.channels), 0)))
        schema = pa.Schema.from_pandas(empty, preserve_index=True)
        # pandas restores its attrs from one key, and the others are for everybody else.
        entries = empty.attrs | {"PANDAS_ATTRS": empty.attrs}
        metadata = {key: json.dumps(value) for key, value in entries.items()}
        schema = schema.with_metadata(schema.metadata | metadata)
        with pq.ParquetWriter(path, schema) as writer:
            for start, block in timeline.blocks():
                times = timeline.times(start, block.shape[1])
                added = [one.for_pandas(start, len(times)) for one in table.added.values()]
                writer.write_table(pa.table([*block, *added, times], schema=schema))

    return {request.path("_events.parquet"): write_events, request.path(".parquet"): write}
