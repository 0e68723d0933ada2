"""Whatever Neo has a RawIO for, in MNE."""

import contextlib
import errno
import operator
import os
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import neo
import numpy as np

from neo_physio import FormatError, known_unit

from .._options import (
    ChannelTypes,
    Names,
    Preload,
    ReaderOptions,
    Renames,
    StrPath,
    Upsample,
    Verbose,
)
from ..recording.channels import Stored
from ..recording.foreign import ForeignSamples, naming_errors
from ..recording.model import Mark, Recording
from ..recording.names import unique_names
from ..recording.rawio import RawIO, block_details, segment_details, stream_positions, stream_sizes
from ..recording.units import TO_MNE, infer_type
from .opening import selected, to_raw
from .table import FORMATS, neo_readers, recognize

if TYPE_CHECKING:
    from ..raw.raw import RawPhysio


def read_raw_neo(
    source: StrPath | RawIO,
    *,
    block: int = 0,
    segments: int | Sequence[int] | None = None,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    rename: Renames = None,
    stim_channel: Names = None,
    stim_threshold: float | None = None,
    active_low: bool | Names = False,
    stim_events: bool = False,
    upsample: Upsample = "linear",
    preload: Preload = False,
    verbose: Verbose = None,
) -> "RawPhysio":
    """Read the continuous signals and events of any format that Neo has a RawIO for.

    Parameters
    ----------
    source : path-like or neo.rawio.baserawio.BaseRawIO
        A file or folder, or a reader of it. Make the reader yourself to choose it, or to give it
        arguments.
    block : int
        The index of the block to read.
    segments : int, list of int or None
        The indexes of its segments to read. The default joins them all.
    include, exclude, ch_types, rename, upsample, preload, verbose
        As in :func:`read_raw_acq`.
    stim_channel, stim_threshold, active_low, stim_events
        As in :func:`read_raw_acq`.

    Returns
    -------
    mne.io.BaseRaw
        All streams at the highest rate, with boundaries between segments. Events and epochs are
        annotations, named after their event channel if they have no label.

    Raises
    ------
    neo_physio.FormatError
        If no reader opens it, it has no continuous signal, or Neo's reader fails.
    """
    options = ReaderOptions(
        include=include,
        exclude=exclude,
        ch_types=ch_types,
        rename=rename,
        stim_channel=stim_channel,
        stim_threshold=stim_threshold,
        active_low=active_low,
        stim_events=stim_events,
        upsample=upsample,
    )
    rawio = _open(Path(source)) if isinstance(source, str | os.PathLike) else _parsed(source)
    block = _index(block, rawio.block_count(), "block")
    count = rawio.segment_count(block)
    wanted = range(count) if segments is None else np.atleast_1d(segments).tolist()
    chosen = tuple(dict.fromkeys(_index(index, count, "segments") for index in wanted))
    if not chosen:
        raise ValueError("segments leaves nothing to read.")
    if ours := next((known for known in FORMATS if isinstance(rawio, known.rawio)), None):
        recording = ours.describe(rawio)
    else:
        with naming_errors(type(rawio), rawio.source_name()):
            recording = _describe(rawio, block)

    starts = [recording.segment_starts[index] for index in chosen]
    start = recording.start
    if chosen[0]:
        # Our appends share one time axis, which leaves out the pauses.
        later = start and not ours and start + timedelta(0, starts[0] - recording.segment_starts[0])
        start = segment_details(rawio, block)[chosen[0]].get("rec_datetime") or later or None
    marks = tuple(mark for mark in recording.marks if mark.segment in chosen)
    recording = replace(
        recording, segments=chosen, segment_starts=tuple(starts), marks=marks, start=start
    )
    return to_raw(selected(recording, options, stim=options), source, options, preload, verbose)


def _index(index: int, count: int, argument: str) -> int:
    if not -count <= operator.index(index) < count:
        raise ValueError(f"{argument}: there is no index {index}, as there are {count}.")
    return index % count


def _parsed(rawio: Any) -> RawIO:
    if not isinstance(rawio, neo.rawio.baserawio.BaseRawIO):
        raise TypeError(f"source must be a path or a Neo RawIO, not {type(rawio).__name__}.")
    reader: RawIO = rawio
    if not reader.header:
        with naming_errors(type(reader), reader.source_name()):
            reader.parse_header()
    return reader


def _open(path: Path) -> RawIO:
    """Return the first reader that opens a path, and prefer one that finds signals in it."""
    path = path.absolute()
    if known := recognize(path):
        return _parsed(known.rawio(path))
    if not path.exists():
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path))
    errors, without_signals, cause = [], [], None
    for reader in neo_readers(path):
        if reader is neo.rawio.RawBinarySignalRawIO:  # it opens anything, at a made-up rate
            errors.append(
                f"{path}: bare samples need a {reader.__name__} that you describe them to"
            )
        elif reader.rawmode.endswith("dir") != path.is_dir():
            wanted = "a file in the folder" if path.is_dir() else "the whole folder"
            errors.append(f"{path}: Neo's {reader.__name__} needs {wanted}")
        else:
            try:
                with naming_errors(reader, path):
                    rawio = _parsed(reader(str(path)))
            except FormatError as error:
                errors.append(str(error))
                cause = error.__cause__
                continue
            if len(rawio.header["signal_channels"]):
                return rawio
            without_signals.append(rawio)
    if without_signals:
        return without_signals[0]
    message = "; ".join(errors) or f"{path}: Neo has no RawIO for it. Try mne.io.read_raw"
    raise FormatError(f"{message}.") from cause


def _describe(rawio: RawIO, block: int) -> Recording:
    name, sizes = str(rawio.source_name()), stream_sizes(rawio, block)
    if not any(map(any, sizes)):
        raise FormatError(f"{name} has no continuous signal. Neo can read its spikes and events.")
    rows, positions = rawio.header["signal_channels"], stream_positions(rawio)
    rates = {s: float(row["sampling_rate"]) for row, (s, _) in zip(rows, positions, strict=True)}
    origins, ends, delays = [], [], []
    for segment in range(rawio.segment_count(block)):
        present = sorted((s for s in rates if sizes[s][segment]), key=lambda s: -rates[s])
        starts = {s: float(rawio.get_signal_t_start(block, segment, s)) for s in present}
        origin = min([float(rawio.segment_t_start(block, segment)), *starts.values()])
        if present:  # the clock ticks when the fastest stream does
            first, rate = starts[present[0]], rates[present[0]]
            origin = first - round((first - origin) * rate) / rate
        origins.append(origin)
        ends.append(
            max((t + sizes[s][segment] / rates[s] for s, t in starts.items()), default=origin)
        )
        delays.append({stream: start - origin for stream, start in starts.items()})

    channels, gains = [], _forgotten_gains(rawio)
    names = unique_names([str(text).strip() for text in rows["name"]])
    for index, (row, (stream, _)) in enumerate(zip(rows, positions, strict=True)):
        text = str(row["units"]).strip()
        unit = text if text in TO_MNE else known_unit(text, names[index])
        channels.append(
            Stored(
                name=names[index],
                index=index,
                rate=rates[stream],
                sizes=sizes[stream],
                delays=tuple(late.get(stream, 0.0) for late in delays),
                gain=gains.get(index, 1.0),
                unit=unit,
                original_unit=text,
                ch_type=infer_type(names[index], unit),
            )
        )
    details = segment_details(rawio, block)[0] | block_details(rawio, block)
    dates = (details.get(key) for key in ("rec_datetime", "startdate"))
    return Recording(
        format=type(rawio).__name__,
        name=name,
        files=(os.path.abspath(name),) if os.path.exists(name) else (),  # noqa: PTH100, PTH110
        samples=ForeignSamples(rawio, block),
        channels=tuple(channels),
        marks=_marks(rawio, block, origins, ends),
        segments=tuple(range(len(origins))),
        segment_starts=tuple(origins),
        start=next((date for date in dates if isinstance(date, datetime)), None),
    )


def _forgotten_gains(rawio: RawIO) -> dict[int, float]:
    """Return the resolutions of a BrainVision file of floats, which Neo's reader leaves out.

    MNE exports such files with a resolution of 0.1, so they would be ten times too large.
    """
    if not isinstance(rawio, neo.rawio.BrainVisionRawIO):
        return {}
    header = neo.rawio.brainvisionrawio.read_brainvsion_soup(rawio.source_name())
    lines = {key.lower(): text.split(",") for key, text in header["Channel Infos"].items()}
    return {
        index: float("".join(lines[f"ch{index + 1}"][2:3]).strip() or 1)
        for index, row in enumerate(rawio.header["signal_channels"])
        if row["dtype"] == "float32" and row["gain"] == 1
    }


def _marks(rawio: RawIO, block: int, origins: list[float], ends: list[float]) -> tuple[Mark, ...]:
    marks, seen, placed = [], set(), set()
    for segment, (origin, end) in enumerate(zip(origins, ends, strict=True)):
        first = min(origin, float(rawio.segment_t_start(block, segment))) - 1e-9
        for index, name in enumerate(map(str, rawio.header["event_channels"]["name"])):
            for time, duration, label in _events(rawio, block, segment, index):
                # Some readers give every segment all the events.
                seen.add((index, time))
                if first <= time <= end + 1e-9:
                    placed.add((index, time))
                    description = label or name or f"Event channel {index}"
                    marks.append(Mark(segment, max(time - origin, 0.0), duration, description))
    if lost := seen - placed:
        message = (
            f"{rawio.source_name()}: {len(lost)} events lie outside the signals, and are left out."
        )
        warnings.warn(message, RuntimeWarning, stacklevel=4)
    return tuple(marks)


def _events(
    rawio: RawIO, block: int, segment: int, index: int
) -> Iterator[tuple[float, float, str]]:
    found = rawio.get_event_timestamps(block, segment, index)
    if rawio.segment_count(block) == 1 and len(found[0]) < rawio.event_count(block, 0, index):
        # Neo's EDF reader leaves out what lies at the very start, unless asked for more.
        with contextlib.suppress(Exception):
            limits = rawio.segment_t_start(block, 0) - 1, rawio.segment_t_stop(block, 0) + 1
            wider = rawio.get_event_timestamps(block, 0, index, *limits)
            found = max(found, wider, key=lambda events: len(events[0]))
    stamps, lengths, labels = found
    if not len(stamps):
        return
    times = np.asarray(rawio.rescale_event_timestamp(stamps, "float64", index))
    durations = np.zeros(len(times))
    if lengths is not None:
        durations = np.nan_to_num(rawio.rescale_epoch_duration(lengths, "float64", index)).clip(0)
    texts = [""] * len(times) if labels is None or len(labels) != len(times) else labels
    for time, duration, text in zip(times.tolist(), durations.tolist(), texts, strict=True):
        label = text.decode(errors="replace") if isinstance(text, bytes) else str(text)
        yield time, duration, label.strip(" \0")
