"""EDF+. edfio makes the header. We stream the records, which it would hold in memory twice."""

import io
from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np

from ..._extras import require
from ..._text import one_line, to_ascii
from ...publishing.publish import Outputs
from ...recording.channels import Channel
from ...recording.model import Mark, Recording
from ...recording.reading import BLOCK_VALUES
from ..native import aligned_edges, delays_by_rate, native_timelines, warn_of_pauses
from ..parts import part_by_part
from ..request import Request
from .labels import labels_of, unit_of, warn_of_lost_text, warn_of_missing_units
from .records import annotation_bytes, choose_records
from .scales import FIELD, LARGEST, Scale
from .signals import EdfChannel, read_on_time, survey

_TRANSDUCER = 80
_YEARS = range(1985, 2085)
# Where the header has the number of records; and its fields for the signals, by their distance
# from the first, in bytes for each signal.
_N_RECORDS, _SIGNAL_FIELDS = 236, 256
_PHYSICAL_MIN, _PHYSICAL_MAX, _SAMPLES_IN_RECORD = 104, 112, 216


@part_by_part
def plan(request: Request) -> Outputs:
    """One file, in which each channel keeps its rate and unit."""
    warn_of_pauses(request.recording, "EDF")
    warn_of_missing_units(request.recording)
    warn_of_lost_text(request.recording)
    return {request.path(".edf"): partial(_write, request.recording)}


def _write(recording: Recording, path: Path) -> None:
    stored, delays = recording.stored_channels, delays_by_rate(recording)
    labels = dict(zip((c.name for c in stored), labels_of([c.name for c in stored]), strict=True))
    seconds, rates = aligned_edges(recording)[-1], [channel.rate for channel in stored]
    record, n_records = choose_records(
        rates, seconds, _texts(native_timelines(recording)[1], labels)
    )
    timelines, marks = native_timelines(recording, float(record * n_records))
    signals = {
        channel.name: signal
        for timeline in timelines
        for channel, signal in zip(
            timeline.channels, survey(recording, timeline, delays[timeline.rate]), strict=True
        )
    }
    marks += [mark for signal in signals.values() for mark in signal.marks]
    start = recording.start_local if recording.start and recording.start.year in _YEARS else None
    fraction = Fraction(start.microsecond if start else 0, 10**6)
    notes = annotation_bytes(_texts(marks, labels), fraction, record, n_records)
    sizes = [*(round(rate * record) for rate in rates), -(-max(map(len, notes)) // 2)]
    header = _header(stored, labels, signals, start, record)
    _patch(header, [signals[channel.name].scale for channel in stored], sizes, n_records)

    edges = np.cumsum([0, *sizes]).tolist()
    places = {c.name: slice(*edges[index : index + 2]) for index, c in enumerate(stored)}
    step = max(BLOCK_VALUES // edges[-1], 1)
    with path.open("wb") as file:
        file.write(header)
        for first in range(0, n_records, step):
            count = min(step, n_records - first)
            records = np.empty((count, edges[-1]), "<i2")
            for timeline in timelines:
                size = round(timeline.rate * record)
                block = read_on_time(
                    timeline, delays[timeline.rate], first * size, (first + count) * size
                )
                for channel, values in zip(timeline.channels, block, strict=True):
                    scale, stand_in, unfit = signals[channel.name]
                    if unfit:
                        values[~(np.abs(values) < LARGEST)] = stand_in
                    records[:, places[channel.name]] = scale.counts(values).reshape(count, size)
            text = b"".join(
                note.ljust(2 * sizes[-1], b"\0") for note in notes[first : first + count]
            )
            records[:, edges[-2] :] = np.frombuffer(text, "<i2").reshape(count, -1)
            file.write(records.data)


def _header(
    channels: list[Channel],
    labels: dict[str, str],
    signals: dict[str, EdfChannel],
    start: datetime | None,
    record: Fraction,
) -> bytearray:
    """Return the header of a file like ours that has one empty record."""
    edfio = require("edfio", "edf")
    empty = [
        edfio.EdfSignal(
            np.zeros(round(channel.rate * record)),
            channel.rate,
            label=labels[channel.name],
            transducer_type=one_line(to_ascii(f"{channel.ch_type.upper()} {channel.name}"))[
                :_TRANSDUCER
            ],
            physical_dimension=unit_of(channel),
            digital_range=signals[channel.name].scale.digital,
        )
        for channel in channels
    ]
    edf = edfio.Edf(
        empty,
        recording=edfio.Recording(startdate=start and start.date()),
        starttime=start and start.time(),
        data_record_duration=float(record),
        annotations=[],
    )
    file = io.BytesIO()
    edf.write(file)
    return bytearray(file.getvalue()[: edf.bytes_in_header_record])


def _patch(header: bytearray, scales: list[Scale], sizes: list[int], n_records: int) -> None:
    """Fill in the true sizes, and the limits, which edfio would round."""
    fields: dict[int, object] = {_N_RECORDS: n_records}
    columns: dict[int, Sequence[object]] = {
        _PHYSICAL_MIN: [scale.physical[0] for scale in scales],
        _PHYSICAL_MAX: [scale.physical[1] for scale in scales],
        _SAMPLES_IN_RECORD: sizes,
    }
    for distance, values in columns.items():
        first = _SIGNAL_FIELDS + distance * len(sizes)
        fields |= {first + FIELD * index: value for index, value in enumerate(values)}
    for offset, value in fields.items():
        header[offset : offset + FIELD] = str(value).encode().ljust(FIELD)


def _texts(marks: Sequence[Mark], labels: dict[str, str]) -> list[Mark]:
    """Give events the texts that are written. MNE reads "text@@label" as of that channel."""
    found = []
    for mark in marks:
        own = mark.ch_names if mark.description == "BAD_padding" else ()
        texts = [f"{mark.description}@@{labels[name]}" for name in own] or [mark.description]
        found += [mark._replace(description=one_line(text)) for text in texts]
    return found
