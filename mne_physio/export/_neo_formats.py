"""MATLAB and NIX files, through Neo's own writers."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import neo
import numpy as np
import quantities as pq

from .._describe import event_row
from .._recording import Recording
from .._timeline import Timeline, require_samples
from ._native import by_rate
from ._request import Outputs, Request

_MATLAB_BYTES = 2**31


def mat_outputs(request: Request) -> Outputs:
    """One file that holds a struct ``block``."""
    recording = request.recording
    n_samples = sum(
        s.sizes[segment] for s in recording.stored_signals for segment in recording.segments
    )
    if 8 * n_samples >= _MATLAB_BYTES:
        raise ValueError("A MATLAB 5 file holds 2 GB at most. Convert to nix, or use --include.")

    def write(path: Path) -> None:
        neo.io.NeoMatlabIO(str(path)).write_block(_block(recording))

    return {request.path(".mat"): write}


def nix_outputs(request: Request) -> Outputs:
    """One file."""

    def write(path: Path) -> None:
        block = _block(request.recording)
        with neo.io.NixIO(str(path), "ow") as io:
            io.write_block(block)

    return {request.path(".nix"): write}


def _block(recording: Recording) -> Any:
    """Build a Block of the chosen channels: one signal each, in double precision."""
    require_samples(recording)
    block = neo.Block(**(recording.details | {"rec_datetime": recording.start_utc}))
    for index, t_start in zip(recording.segments, recording.segment_starts, strict=True):
        segment = neo.Segment(index=index)
        for signal in _signals(replace(recording, segments=(index,)), t_start):
            segment.add(signal)
        if rows := [event_row(mark) for mark in recording.marks if mark.segment == index]:
            columns = {key: np.array([row[key] for row in rows]) for key in rows[0]}
            # Plain annotations, because the MATLAB writer drops array annotations.
            events = neo.Event(
                (t_start + columns["onset"]) * pq.s,
                labels=columns["description"],
                name="Events",
                durations=columns["duration"],
                **{f"{key}s": columns[key] for key in ("channel", "type") if any(columns[key])},
            )
            segment.add(events)
        block.segments.append(segment)
    return block


def _signals(recording: Recording, t_start: float) -> Iterator[Any]:
    (segment,) = recording.segments
    present = [signal for signal in recording.stored_signals if signal.sizes[segment]]
    values: dict[str, Any] = {}
    for group in by_rate([signal for signal in present if not signal.timestamped]):
        timeline = Timeline(recording, group)
        values |= zip(
            (signal.name for signal in group), timeline.read(0, timeline.n_times), strict=True
        )
    for signal in present:
        common = {"units": signal.unit, "name": signal.name, "channel_type": signal.ch_type}
        common |= {"original_unit": signal.original_unit} if signal.original_unit else {}
        if signal.timestamped:
            times, columns = signal.timestamped()
            yield neo.IrregularlySampledSignal(times * pq.s, columns[:, signal.channel], **common)
        else:
            samples = values[signal.name][: signal.sizes[segment]]
            rate = signal.rate * pq.Hz
            yield neo.AnalogSignal(
                samples,
                sampling_rate=rate,
                t_start=t_start * pq.s,
                damaged=int(signal.damaged),
                **common,
            )
