"""EDF+, through edfio."""

import math
import warnings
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
from .native import aligned_edges, native_timelines
from .request import Outputs, Request

# EDF's header gives numbers and units eight characters, and labels sixteen.
_FIELD, _LABEL = 8, 16
_LARGEST, _FINEST = 9_999_999, 1e-4
_YEARS = range(1985, 2085)
_SHORTEST_RECORD = Fraction(1, 10)
_LONGEST_RECORD = 3600


def outputs(request: Request) -> Outputs:
    """One file, in which each channel keeps its rate and unit."""
    return {request.path(".edf"): partial(_write, request.recording)}


def _write(recording: Recording, path: Path) -> None:
    edfio = require("edfio", "edf")
    stored = recording.stored_channels
    record, n_records = _records([channel.rate for channel in stored], aligned_edges(recording)[-1])
    timelines, marks = native_timelines(recording, float(record * n_records))
    labels = dict(zip(stored, _labels([channel.name for channel in stored]), strict=True))
    written: dict[Channel, Any] = {}
    for timeline in timelines:
        for channel, values in zip(timeline.channels, timeline.read(), strict=True):
            marks += _blank_unfit(recording, channel, values)
            low = math.floor(values.min() / _FINEST) * _FINEST
            high = math.ceil(values.max() / _FINEST) * _FINEST
            written[channel] = edfio.EdfSignal(
                values,
                channel.rate,
                label=labels[channel],
                physical_dimension=one_line(to_ascii(channel.unit_text))[:_FIELD],
                physical_range=(min(low, values.min()), max(high, values.max(), low + _FINEST)),
            )
    start = recording.start_utc if recording.start and recording.start.year in _YEARS else None
    edfio.Edf(
        [written[channel] for channel in stored],
        recording=edfio.Recording(startdate=start and start.date()),
        starttime=start and start.time().replace(microsecond=0),
        data_record_duration=float(record),
        annotations=[
            edfio.EdfAnnotation(m.onset, m.duration or None, one_line(m.description)) for m in marks
        ],
    ).write(path)


def _records(rates: Sequence[float], seconds: float) -> tuple[Fraction, int]:
    """Choose a record of up to a second that holds whole samples of each rate, and pads least."""
    periods = {Fraction(1 / rate).limit_denominator(10**7) for rate in rates}
    common = Fraction(
        math.lcm(*(p.numerator for p in periods)), math.gcd(*(p.denominator for p in periods))
    )
    # The header holds the duration as a decimal.
    unit = common * (common * 10**6).denominator
    multiples = [unit * n for n in range(1, min(max(int(1 / unit), 32), 10**5) + 1)]
    # edfio times records in floats: one that rounds down makes strict readers see gaps.
    fitting = [r for r in multiples if len(repr(float(r))) <= _FIELD and float(r) >= r]
    fitting = [record for record in fitting if record <= 1] or fitting[:1]
    if not fitting or fitting[0] > _LONGEST_RECORD:
        listed = ", ".join(f"{rate:g}" for rate in sorted(set(rates)))
        raise ValueError(f"EDF cannot state the rates {listed} Hz exactly. Convert to fif or nix.")

    def count(record: Fraction) -> int:
        return math.ceil(round(seconds / record, 6))

    long_enough = [record for record in fitting if record >= _SHORTEST_RECORD] or fitting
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
    message = (
        f"{recording.name}: {unfit.sum()} values of {channel.name!r} are NaN or too large for "
        "EDF. They are written as the channel's median, under BAD_value annotations."
    )
    warnings.warn(message, RuntimeWarning, stacklevel=2)
    values[unfit] = 0 if unfit.all() else np.median(values[~unfit])
    edges = (
        np.flatnonzero(np.diff(unfit, prepend=False, append=False)).reshape(-1, 2) / channel.rate
    )
    return [
        Mark(0, start, stop - start, f"BAD_value {channel.name}") for start, stop in edges.tolist()
    ]
