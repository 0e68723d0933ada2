"""BIOPAC AcqKnowledge files in MNE."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from neo_physio import BiopacRawIO

from ..recording.channels import Channel
from ..recording.code import CODE_NAME, Code, Line
from ..recording.model import Break, Mark, Recording, StrPath, Upsample
from ..recording.names import Names, unique_names
from ..recording.rawio import OwnRawIO, block_details, segment_details, stored_channels
from ..recording.selection import ChannelTypes
from ..recording.units import infer_type
from .opening import Format, Preload, Verbose

if TYPE_CHECKING:
    from ..raw.raw import RawPhysio

_DIGITAL_NUMBERS = range(20, 36)
_FIRST_STP_NUMBER = 28


def read_raw_acq(
    fname: StrPath,
    *,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    stim_channel: Names = None,
    stim_threshold: float | None = None,
    upsample: Upsample = "linear",
    encoding: str | None = None,
    on_damage: Literal["warn", "raise"] = "warn",
    snapshot: int | None = None,
    max_threads: int | None = None,
    preload: Preload = False,
    verbose: Verbose = None,
) -> "RawPhysio":
    """Read a BIOPAC AcqKnowledge file, at the highest rate among the included channels.

    Parameters
    ----------
    fname : path-like
        The file, under any name.
    include, exclude : list of str or str
        Channels to read, or to leave out. A single string is a name or a regular expression.
    ch_types : dict, list or str
        MNE channel types, to replace those inferred from name, amplifier and unit.
    stim_channel : list of str or str
        Analog triggers to turn into stim channels of 0 and 1.
    stim_threshold : float or None
        The level, in the file's unit, above which they are 1. The default is halfway between
        each trigger's extremes, which takes one pass over the file.
    upsample : {"linear", "hold"}
        How slower channels are filled between their samples. Stim channels always hold.
    encoding, on_damage, snapshot, max_threads
        As in :class:`neo_physio.BiopacRawIO`.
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
    return GRAPH.read(locals())


def _describe(rawio: OwnRawIO) -> Recording:
    channels, journal = _typed_channels(rawio), block_details(rawio)["journal"]
    return Recording.of(
        rawio,
        channels,
        marks=tuple(_markers(rawio, channels)),
        breaks=tuple(map(Break, segment_details(rawio)[0].get("append_times", ()))),
        journal=journal,
        info={"description": journal or None},
    )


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
        else replace(channel, name=name, ch_type=infer_type(channel.name, channel.unit))
        for (channel, _), name in zip(stored, names, strict=True)
    ]
    if not digital:
        return [*channels]
    # The STP port carries the stimulus code, so its lines are the low byte when there are any.
    has_port = max(digital.values()) >= _FIRST_STP_NUMBER
    lowest = _FIRST_STP_NUMBER if has_port else _DIGITAL_NUMBERS[0]
    lines = [Line(channels[index], (number - lowest) % 16) for index, number in digital.items()]
    return [*channels, Code().of(lines)]


def _markers(rawio: OwnRawIO, channels: Sequence[Channel]) -> Iterator[Mark]:
    times, _, labels = rawio.get_event_timestamps()
    arrays = segment_details(rawio)[0]["events"][0]["__array_annotations__"]
    keys = ("type_codes", "type_names", "channel_ids", "created", "pair_durations")
    columns = [rawio.rescale_event_timestamp(times), labels, *(arrays[key] for key in keys)]
    for time, text, code, type_name, channel_id, created, duration in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        ch_names = (channels[int(channel_id)].name,) if channel_id else ()
        extras = {"type": code, "created": created or None}
        anonymous = ""
        if code == "apnd" and re.search(r"\d[:/.-]\d", text):
            anonymous = number[0] if (number := re.match(r"Segment \d+", text)) else "Append"
        yield Mark(0, time, duration, text.strip() or type_name, ch_names, extras, anonymous)


GRAPH = Format(BiopacRawIO, _describe, read_raw_acq)
