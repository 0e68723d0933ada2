"""Whatever Neo has a RawIO for, in MNE."""

import operator
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from .._options import (
    ChannelTypes,
    ChannelUnits,
    Names,
    Preload,
    ReaderOptions,
    Renames,
    StrPath,
    Upsample,
    Verbose,
)
from ..recording.model import Recording
from ..recording.rawio import OwnRawIO, RawIO, segment_details
from .foreign.describe import describe
from .foreign.readers import open_rawio, parsed_rawio
from .opening import selected, to_raw
from .table import FORMATS, recognize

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
    ch_units: ChannelUnits = None,
    rename: Renames = None,
    infer_types: bool = False,
    conditions: bool | Names = False,
    stim_channel: Names = None,
    stim_threshold: float | None = None,
    active_low: bool | Names = False,
    stim_events: bool = False,
    upsample: Upsample = "linear",
    extras: bool = True,
    preload: Preload = False,
    verbose: Verbose = None,
) -> "RawPhysio":
    """Read the continuous signals and events of any format that Neo has a RawIO for.

    Few of Neo's readers have been checked. Their known faults are corrected or reported.

    Parameters
    ----------
    source : path-like or neo.rawio.baserawio.BaseRawIO
        A file or folder, or a reader of it. Make the reader yourself to choose it, or to give it
        arguments.
    block : int
        The index of the block to read.
    segments : int, list of int or None
        The indexes of its segments to read. The default joins them all.
    include, exclude, ch_types, ch_units, rename, upsample, extras, preload, verbose
        As in :func:`read_raw_acq`.
    infer_types, conditions
        As in :func:`read_raw_acq`. Unless labels are given, each segment is a condition.
    stim_channel, stim_threshold, active_low, stim_events
        As in :func:`read_raw_acq`.

    Returns
    -------
    mne.io.BaseRaw
        All streams at the highest rate, with boundaries between segments that do not touch.
        Events and epochs are annotations. One without a label has the name of its event channel,
        and a label that several channels use becomes ``channel/label``.

    Raises
    ------
    neo_physio.FormatError
        If no reader opens it, it has no continuous signal, or Neo's reader fails.
    """
    options = ReaderOptions(
        include=include,
        exclude=exclude,
        ch_types=ch_types,
        ch_units=ch_units,
        rename=rename,
        infer_types=infer_types,
        conditions=conditions,
        stim_channel=stim_channel,
        stim_threshold=stim_threshold,
        active_low=active_low,
        stim_events=stim_events,
        upsample=upsample,
        extras=extras,
    )
    if isinstance(source, str | os.PathLike):
        path = Path(source).absolute()
        rawio = parsed_rawio(known.rawio(path)) if (known := recognize(path)) else open_rawio(path)
    else:
        rawio = parsed_rawio(source)
    block = _index(block, rawio.block_count(), "block")
    count = rawio.segment_count(block)
    wanted = range(count) if segments is None else np.atleast_1d(segments).tolist()
    chosen = tuple(dict.fromkeys(_index(index, count, "segments") for index in wanted))
    if not chosen:
        raise ValueError("segments leaves nothing to read.")
    if ours := next((known for known in FORMATS if isinstance(rawio, known.rawio)), None):
        recording = _only_segments(ours.describe(cast(OwnRawIO, rawio)), chosen, rawio)
    else:
        recording = describe(rawio, block, chosen)
    return to_raw(selected(recording, options, stim=options), source, options, preload, verbose)


def _only_segments(recording: Recording, chosen: tuple[int, ...], rawio: RawIO) -> Recording:
    return replace(
        recording,
        segments=chosen,
        segment_starts=tuple(recording.segment_starts[index] for index in chosen),
        marks=tuple(mark for mark in recording.marks if mark.segment in chosen),
        # Our appends share one time axis, which leaves out the pauses and so tells no date.
        start=segment_details(rawio)[chosen[0]].get("rec_datetime")
        if chosen[0]
        else recording.start,
    )


def _index(index: int, count: int, argument: str) -> int:
    if not -count <= operator.index(index) < count:
        raise ValueError(f"{argument}: there is no index {index}, as there are {count}.")
    return index % count
