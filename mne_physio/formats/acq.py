"""BIOPAC AcqKnowledge files in MNE."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Literal

from neo_physio import BiopacExportRawIO, BiopacRawIO, FormatError

from .._options import (
    ChannelTypes,
    ChannelUnits,
    ExportOptions,
    File,
    GraphOptions,
    Names,
    Preload,
    ReaderOptions,
    Renames,
    Upsample,
    Verbose,
)
from ..recording.channels import Channel
from ..recording.model import Break, Extras, Mark, Recording
from ..recording.names import unique_names
from ..recording.rawio import OwnRawIO, block_details, segment_details, stored_channels
from ..recording.units import infer_type
from ..triggers.code import CODE_NAME, Code, Line
from .acq_labels import anonymous_label
from .choosing import choose
from .opening import Format, parsed, refuse_other_options, selected, to_raw

if TYPE_CHECKING:
    from ..raw.raw import RawPhysio

_DIGITAL_NUMBERS = range(20, 36)
_FIRST_STP_NUMBER = 28
_FIRST_CALCULATED_NUMBER = 40
_APPEND = "apnd"


def read_raw_acq(
    fname: File,
    *,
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
    sampling_rate: float | None = None,
    encoding: str | None = None,
    on_damage: Literal["warn", "raise"] = "warn",
    snapshot: int | None = None,
    max_threads: int | None = None,
    extras: bool = True,
    preload: Preload = False,
    verbose: Verbose = None,
) -> "RawPhysio":
    """Read a BIOPAC AcqKnowledge file or export, at the highest rate among its channels.

    Parameters
    ----------
    fname : path-like or file object
        A graph, or its text or MATLAB export, under any name. It may be gzipped.
    include, exclude : list of str or str
        Channels to read, or to leave out. A single string is a name or a regular expression.
    ch_types : dict, list or str
        MNE channel types, to replace those inferred from name, amplifier and unit.
    ch_units : dict, list or str
        The units that channels' values are in, such as ``{"EEG": "uV"}``, where the file states
        none or a wrong one. MNE's units and the channels' types then follow from these.
    rename : dict
        New names by old ones. Options such as ``include`` then accept either name.
    infer_types : bool
        Also tell types from the names of ECG leads, muscles and scalp electrodes, from words in
        other languages, and from a lesson's number.
    conditions : bool, list of str or str
        What :meth:`RawPhysio.crop_by_conditions` cuts out. With True or False, the conditions are
        the acquisitions. Otherwise they begin at the annotations with these labels, and last for
        their own duration or until the next one. A single string is a label or a regular
        expression. Unless it is False, each condition's annotation lasts until its last sample.
    stim_channel : list of str or str
        Analog triggers to turn into stim channels of 0 and 1.
    stim_threshold : float or None
        The level, in the file's unit, above which they are 1. The default is halfway between
        each trigger's two levels. Finding the pulses takes two passes over the file.
    active_low : bool, list of str or str
        The digital lines and analog triggers that rest high and are active when low. True means
        all of them.
    stim_events : bool
        Add an annotation for each stimulus code, such as ``STI 014/3``, with its duration.
    upsample : {"linear", "hold"}
        How slower channels are filled between their samples. Stim channels always hold.
    sampling_rate : float or None
        For an export, the rate in Hz, in place of that of its header or time column. A table
        of numbers that has neither needs it.
    encoding, on_damage, snapshot, max_threads
        As in :class:`neo_physio.BiopacRawIO`.
    extras : bool
        Keep details such as a marker's type in the annotations' ``extras``. MNE makes wrong
        epochs from those, so ``mne.Epochs`` is mended for our Raws. With False the annotations have
        none, and nothing in MNE is touched.
    preload : bool or path-like
        Load the samples now, into memory or into a memory-mapped file of this name.
    verbose : bool, str, int or None
        MNE's logging level.

    Returns
    -------
    mne.io.BaseRaw
        Voltages are in V, conductance in S and temperature in °C; ``raw.ch_units`` has the
        rest. Digital lines are also combined into ``STI 014``, and markers are annotations.

    Raises
    ------
    neo_physio.FormatError
        If the file is in another format, has no samples, or is too damaged to read.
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
        sampling_rate=sampling_rate,
        encoding=encoding,
        on_damage=on_damage,
        snapshot=snapshot,
        max_threads=max_threads,
        extras=extras,
    )
    known = choose(fname, (GRAPH, EXPORT)) or (EXPORT if sampling_rate else GRAPH)
    refuse_other_options(options, known)
    return to_raw(known.open(fname, options), fname, options, preload, verbose)


def _open_graph(fname: File, options: GraphOptions) -> Recording:
    rawio = BiopacRawIO(
        fname,
        encoding=options.get("encoding"),
        on_damage=options.get("on_damage", "warn"),
        snapshot=options.get("snapshot"),
        max_threads=options.get("max_threads"),
    )
    return selected(_describe_graph(parsed(rawio)), options, stim=options)


def _open_export(fname: File, options: ExportOptions) -> Recording:
    rawio = BiopacExportRawIO(
        fname,
        sampling_rate=options.get("sampling_rate"),
        encoding=options.get("encoding"),
        on_damage=options.get("on_damage", "warn"),
        max_threads=options.get("max_threads"),
    )
    return selected(_describe_export(parsed(rawio)), options, stim=options)


def _describe_graph(rawio: OwnRawIO) -> Recording:
    channels, details = _typed_channels(rawio), block_details(rawio)
    if not details["horizontal_axis"].startswith("time"):
        raise FormatError(f"{rawio.source_name()} is not a time series, so only Neo can read it.")
    joins = [float(time) for time in segment_details(rawio)[0].get("append_times", ())]
    marks = [
        mark
        for segment in range(rawio.segment_count(0))
        for mark in _markers(rawio, segment, channels, joins)
    ]
    device = {key: details.get(f"recorder_{key}") for key in ("model", "serial")}
    return replace(
        Recording.of(rawio, channels),
        marks=tuple(marks),
        breaks=tuple(_breaks(marks, joins)),
        journal=details["journal"],
        info={
            "description": details["journal"] or None,
            "utc_offset": details.get("utc_offset"),
            "device_info": {"type": "BIOPAC"} | {k: v for k, v in device.items() if v}
            if device["model"]
            else None,
        },
    )


def _breaks(marks: list[Mark], joins: list[float]) -> Iterator[Break]:
    """Date the appends by their markers, and so work out the pause before each."""
    typed = (
        (m.onset, m.extras["created"]) for m in marks if m.extras and m.extras["type"] == _APPEND
    )
    dates = {time: datetime.fromisoformat(text) for time, text in typed if text}
    for before, time in itertools.pairwise([0.0, *joins]):
        known = before in dates and time in dates
        pause = (dates[time] - dates[before]).total_seconds() - (time - before) if known else None
        yield Break(time, pause, dates.get(time))


def _describe_export(rawio: OwnRawIO) -> Recording:
    # A selection begins later than the recording.
    details, later = block_details(rawio), rawio.segment_t_start(0, 0)
    date = details.get("rec_datetime")
    found = Recording.of(rawio, _typed_channels(rawio))
    found = replace(found, start=date and date + timedelta(0, later))
    if details["export"] == "table":
        return replace(found, format="text table", manufacturer="")
    return found


def _typed_channels(rawio: OwnRawIO) -> list[Channel]:
    """Return the file's channels and, if it has digital lines, their code."""
    stored = list(stored_channels(rawio))
    digital = {
        channel.index: own["hardware_numbers"]
        for channel, own in stored
        if own["hardware_numbers"] in _DIGITAL_NUMBERS and channel.unit in ("V", "dimensionless")
    }
    names = unique_names([channel.name for channel, _ in stored], [CODE_NAME] if digital else [])
    channels = [
        replace(channel, name=name, ch_type="stim", role="line")
        if channel.index in digital
        else replace(
            channel,
            name=name,
            ch_type=infer_type(channel.name, channel.unit),
            is_calculated=own["hardware_numbers"] >= _FIRST_CALCULATED_NUMBER,
        )
        for (channel, own), name in zip(stored, names, strict=True)
    ]
    if not digital:
        return [*channels]
    # The STP port carries the stimulus code, so its lines are the low byte when there are any.
    has_port = max(digital.values()) >= _FIRST_STP_NUMBER
    lowest = _FIRST_STP_NUMBER if has_port else _DIGITAL_NUMBERS[0]
    lines = [Line(channels[index], (number - lowest) % 16) for index, number in digital.items()]
    return [*channels, Code().of(lines)]


def _markers(
    rawio: OwnRawIO, segment: int, channels: Sequence[Channel], joins: list[float]
) -> Iterator[Mark]:
    times, _, labels = rawio.get_event_timestamps(0, segment)
    arrays = segment_details(rawio)[segment]["events"][0]["__array_annotations__"]
    keys = ("type_codes", "type_names", "channel_ids", "created", "pair_durations")
    columns = [rawio.rescale_event_timestamp(times), labels, *(arrays[key] for key in keys)]
    start = rawio.segment_t_start(0, segment)
    edges = {start, *joins, rawio.segment_t_stop(0, segment)}
    for time, text, code, type_name, channel_id, created, duration in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        ch_names = (channels[int(channel_id)].name,) if channel_id else ()
        extras = Extras(type=code, created=created or None)
        # Old files have no types, and converted ones give their appends the default type.
        is_append = code == _APPEND or (code in ("", "defl") and time in edges)
        description = text.strip() or type_name
        anonymous = anonymous_label(description) if is_append else ""
        yield Mark(
            segment,
            time - start,
            duration,
            description,
            ch_names,
            extras,
            anonymous,
            "append" if is_append else "marker",
            is_sure=code == _APPEND or not is_append,
        )


GRAPH = Format(BiopacRawIO, _open_graph, _describe_graph, GraphOptions, refuses=("zip",))
EXPORT = Format(
    BiopacExportRawIO, _open_export, _describe_export, ExportOptions, ("mat",), original=GRAPH
)
