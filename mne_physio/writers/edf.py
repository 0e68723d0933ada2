"""EDF+, through edfio."""

import bisect
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._extras import require
from .._text import one_line, to_ascii
from ..recording.channels import Channel
from ..recording.model import Mark, Recording
from ..recording.upsample import Floats
from ..triggers.pulses import true_stretches
from .native import aligned_edges, delays_by_rate, native_timelines, warn_of_pauses
from .parts import part_by_part
from .request import Outputs, Request

# EDF's header gives numbers and units eight characters, labels 16, and a transducer 80.
_FIELD, _LABEL, _TRANSDUCER = 8, 16, 80
_RECORD_BYTES = 61_440.0
# The most that the times and separators of one annotation take.
_ANNOTATION_BYTES = 50
_LARGEST, _FINEST = 9_999_999, 1e-4
_YEARS = range(1985, 2085)
_SHORTEST_RECORD = Fraction(1, 10)
_LONGEST_RECORD = 3600


@part_by_part
def plan(request: Request) -> Outputs:
    """One file, in which each channel keeps its rate and unit."""
    warn_of_pauses(request.recording, "EDF")
    return {request.path(".edf"): partial(_write, request.recording)}


def _write(recording: Recording, path: Path) -> None:
    edfio = require("edfio", "edf")
    stored, delays = recording.stored_channels, delays_by_rate(recording)
    labels = dict(zip((c.name for c in stored), _labels([c.name for c in stored]), strict=True))
    seconds, rates = aligned_edges(recording)[-1], [channel.rate for channel in stored]
    record, n_records = _records(rates, seconds, _texts(native_timelines(recording)[1], labels))
    timelines, marks = native_timelines(recording, float(record * n_records))
    written = {}
    for timeline in timelines:
        for channel, values in zip(timeline.channels, timeline.read(), strict=True):
            marks += _blank_unfit(recording, channel, values)
            if late := delays[channel.rate] * channel.rate:  # EDF's signals all begin together
                ticks = np.arange(len(values))
                before = ticks - (round(late + 0.5) if channel.ch_type == "stim" else late)
                values = np.interp(before, ticks, values)
            low = math.floor(values.min() / _FINEST) * _FINEST
            high = math.ceil(values.max() / _FINEST) * _FINEST
            about = f"{channel.ch_type.upper()} {channel.name}"
            written[channel.name] = edfio.EdfSignal(
                values,
                channel.rate,
                label=labels[channel.name],
                transducer_type=one_line(to_ascii(about))[:_TRANSDUCER],
                physical_dimension=one_line(to_ascii(channel.unit_text))[:_FIELD],
                physical_range=(min(low, values.min()), max(high, values.max(), low + _FINEST)),
            )
    start = recording.start_local if recording.start and recording.start.year in _YEARS else None
    edf = edfio.Edf(
        [written[channel.name] for channel in stored],
        recording=edfio.Recording(startdate=start and start.date()),
        starttime=start and start.time(),
        data_record_duration=float(record),
        annotations=[
            edfio.EdfAnnotation(mark.onset, mark.duration or None, mark.description)
            for mark in _texts(marks, labels)
        ],
    )
    edf.write(path)
    fraction = Fraction(start.microsecond if start else 0, 10**6)
    _time_exactly(path, edf, fraction, record)


def _time_exactly(path: Path, edf: Any, first: Fraction, record: Fraction) -> None:
    """Retime the records. edfio sums floats, and strict readers take 1.2759999 for a gap."""
    n_samples = sum(signal.samples_per_data_record for signal in edf.signals)
    size = (path.stat().st_size - edf.bytes_in_header_record) // edf.num_data_records
    with path.open("r+b") as file:
        for index in range(edf.num_data_records):
            offset = edf.bytes_in_header_record + index * size + 2 * n_samples
            file.seek(offset)
            written = file.read(size - 2 * n_samples)
            time = f"{float(first + index * record):+.6f}".rstrip("0").rstrip(".").encode()
            file.seek(offset)
            file.write(
                (time + written[written.index(b"\x14") :]).ljust(len(written), b"\0")[
                    : len(written)
                ]
            )


def _texts(marks: Sequence[Mark], labels: dict[str, str]) -> list[Mark]:
    """Give events the texts that are written. MNE reads "text@@label" as of that channel."""
    found = []
    for mark in marks:
        own = mark.ch_names if mark.description == "BAD_padding" else ()
        texts = [f"{mark.description}@@{labels[name]}" for name in own] or [mark.description]
        found += [mark._replace(description=one_line(text)) for text in texts]
    return found


def _records(rates: Sequence[float], seconds: float, marks: list[Mark]) -> tuple[Fraction, int]:
    """Choose a record of up to a second that holds whole samples of each rate, and pads least."""
    periods = {Fraction(1 / rate).limit_denominator(10**7) for rate in rates}
    common = Fraction(
        math.lcm(*(p.numerator for p in periods)), math.gcd(*(p.denominator for p in periods))
    )
    # The header holds the duration as a decimal.
    unit = common * (common * 10**6).denominator
    multiples = [unit * n for n in range(1, min(max(int(1 / unit), 32), 10**5) + 1)]
    fitting = [r for r in multiples if len(repr(float(r))) <= _FIELD]
    fitting = [record for record in fitting if record <= 1] or fitting[:1]
    if not fitting or fitting[0] > _LONGEST_RECORD:
        listed = ", ".join(f"{rate:g}" for rate in sorted(set(rates)))
        raise ValueError(f"EDF cannot state the rates {listed} Hz exactly. Convert to fif or nix.")

    def count(record: Fraction) -> int:
        return math.ceil(round(seconds / record, 6))

    onsets = np.array([mark.onset for mark in marks]).clip(0)
    lengths = [_ANNOTATION_BYTES + len(mark.description.encode()) for mark in marks]

    def size(record: Fraction) -> float:
        """Allow for the busiest record, and for the padding that each channel may get."""
        busiest = np.bincount((onsets / float(record)).astype(int), lengths).max(initial=0)
        padding = (_ANNOTATION_BYTES + 30) * len(rates)
        return 2 * sum(rates) * float(record) + _ANNOTATION_BYTES + padding + float(busiest)

    # Where the rates allow no record within the limit, the shortest comes nearest.
    fitting = fitting[: max(bisect.bisect_right(fitting, _RECORD_BYTES, key=size), 1)]
    long_enough = [record for record in fitting if record >= min(_SHORTEST_RECORD, fitting[-1] / 4)]
    record = min(long_enough, key=lambda record: (count(record) * record, -record))
    return record, count(record)


def _labels(names: Sequence[str]) -> list[str]:
    taken = ["EDF Annotations"]
    for name in names:
        text = plain = one_line(to_ascii(name))[:_LABEL].strip()
        number = 0
        while text in taken:
            number += 1
            text = f"{plain[: _LABEL - len(str(number)) - 1]}-{number}"
        taken.append(text)
    return taken[1:]


def _blank_unfit(recording: Recording, channel: Channel, values: Floats) -> list[Mark]:
    """Replace what EDF cannot hold, and mark where."""
    unfit = ~(np.abs(values) < _LARGEST)
    if not unfit.any():
        return []
    recording.warn(
        f"{unfit.sum()} values of {channel.name!r} are NaN or too large for "
        "EDF. They are written as the channel's median, under BAD_value annotations."
    )
    values[unfit] = 0 if unfit.all() else np.median(values[~unfit])
    edges = true_stretches(unfit) / channel.rate
    return [
        Mark(0, start, stop - start, f"BAD_value {channel.name}") for start, stop in edges.tolist()
    ]
