"""Carstens articulograph recordings in MNE."""

import os
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, cast

import numpy as np

from neo_physio import AG50xRawIO, AG100RawIO, FormatError, FormatWarning

from .._options import (
    AG50xOptions,
    AG100Options,
    ChannelTypes,
    ChannelUnits,
    File,
    Names,
    Preload,
    Renames,
    StrPath,
    Upsample,
    Verbose,
)
from ..recording.channels import Channel
from ..recording.model import Extras, Mark, Recording
from ..recording.rawio import OwnRawIO, block_details, segment_details, stored_channels
from .opening import TEXT_SUFFIXES, Format, parsed, selected, to_raw

if TYPE_CHECKING:
    from ..raw.raw import RawPhysio


def read_raw_ag100(
    fname: StrPath,
    *,
    sweep: int | Sequence[int] | None = None,
    audio: bool | StrPath = False,
    textgrid: bool | StrPath = False,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    ch_units: ChannelUnits = None,
    rename: Renames = None,
    conditions: bool | Names = False,
    upsample: Upsample = "linear",
    sampling_rate: float | None = None,
    n_sensors: int | None = None,
    sensor_names: Mapping[int, str] | None = None,
    audio_codec: Literal["oki"] | None = None,
    encoding: str = "cp437",
    on_damage: Literal["warn", "raise"] = "warn",
    extras: bool = True,
    preload: Preload = False,
    verbose: Verbose = None,
) -> "RawPhysio":
    """Read a Carstens AG100 study. The reader follows the vendor's document alone.

    Parameters
    ----------
    fname : path-like
        Any file of the study, its stem, or its folder.
    sweep : int, list of int or None
        The sweeps to read, by their numbers. The default joins them all.
    audio : bool or path-like
        Add the sound as a channel, and run at its 16 kHz. A path names an ``.Mnn`` or ``.Ann``
        file, or the folder of those.
    textgrid : bool or path-like
        Add the labels of Praat TextGrids as annotations, such as ``Word/forefront``. They are
        found as by :class:`neo_physio.AG100RawIO`. With one ``sweep``, a file is that sweep's.
    include, exclude : list of str or str
        Channels to read, or to leave out. A single string is a name or a regular expression.
    ch_types : dict, list or str
        MNE channel types, to replace misc.
    ch_units : dict, list or str
        As in :func:`read_raw_acq`.
    rename : dict
        New names by old ones. Options such as ``include`` then accept either name.
    conditions : bool, list of str or str
        As in :func:`read_raw_acq`. Unless labels are given, each sweep is a condition.
    upsample : {"linear", "hold"}
        How positions are filled between their samples when there is audio.
    sampling_rate, n_sensors, sensor_names, audio_codec, encoding, on_damage
        As in :class:`neo_physio.AG100RawIO`.
    extras : bool
        As in :func:`read_raw_acq`.
    preload : bool or path-like
        Load the samples now, into memory or into a memory-mapped file of this name.
    verbose : bool, str, int or None
        MNE's logging level.

    Returns
    -------
    mne.io.BaseRaw
        Positions in metres, with an annotation for each sweep and boundaries between them.

    Raises
    ------
    neo_physio.FormatError
        If there is no study, its rate is unknown, or audio is asked for and needs a codec.
    """
    options = AG100Options(
        sweep=sweep,
        audio=audio,
        textgrid=textgrid,
        include=include,
        exclude=exclude,
        ch_types=ch_types,
        ch_units=ch_units,
        rename=rename,
        conditions=conditions,
        upsample=upsample,
        sampling_rate=sampling_rate,
        n_sensors=n_sensors,
        sensor_names=sensor_names,
        audio_codec=audio_codec,
        encoding=encoding,
        on_damage=on_damage,
        extras=extras,
    )
    return to_raw(_open_study(fname, options), fname, options, preload, verbose)


def read_raw_ag50x(
    fname: File,
    *,
    audio: bool | StrPath = False,
    textgrid: bool | StrPath = False,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    ch_units: ChannelUnits = None,
    rename: Renames = None,
    upsample: Upsample = "linear",
    sampling_rate: float | None = None,
    n_sensors: int | None = None,
    sensor_names: Mapping[int, str] | None = None,
    orientation: Literal["auto", "angles", "vector"] = "auto",
    on_damage: Literal["warn", "raise"] = "warn",
    extras: bool = True,
    preload: Preload = False,
    verbose: Verbose = None,
) -> "RawPhysio":
    """Read a Carstens AG500 or AG501 position file.

    Parameters
    ----------
    fname : path-like or file object
        The ``.pos`` file, or its text export.
    audio : bool or path-like
        Add the sound of the companion ``.wav``, and run at its rate. A path names that file, or
        a folder with one of the same stem.
    textgrid : bool or path-like
        Add the labels of a Praat TextGrid as annotations, such as ``Word/forefront``. True looks
        for one of the same stem. A path names the file, or its folder.
    include, exclude, ch_types, ch_units, rename, upsample, extras, preload, verbose
        As in :func:`read_raw_ag100`.
    sampling_rate, n_sensors, sensor_names, orientation, on_damage
        As in :class:`neo_physio.AG50xRawIO`.

    Returns
    -------
    mne.io.BaseRaw
        Positions in metres and angles in degrees.

    Raises
    ------
    neo_physio.FormatError
        If the file is in another format, or has no samples.
    """
    options = AG50xOptions(
        audio=audio,
        textgrid=textgrid,
        include=include,
        exclude=exclude,
        ch_types=ch_types,
        ch_units=ch_units,
        rename=rename,
        upsample=upsample,
        sampling_rate=sampling_rate,
        n_sensors=n_sensors,
        sensor_names=sensor_names,
        orientation=orientation,
        on_damage=on_damage,
        extras=extras,
    )
    return to_raw(_open_positions(fname, options), fname, options, preload, verbose)


def _open_study(fname: File, options: AG100Options) -> Recording:
    audio = options.get("audio", False)
    textgrid: Any = options.get("textgrid") or False
    sweeps = np.atleast_1d(options.get("sweep") or ()).tolist()
    if len(sweeps) == 1 and isinstance(textgrid, str | os.PathLike) and Path(textgrid).is_file():
        textgrid = {sweeps[0]: textgrid}
    rawio = AG100RawIO(
        cast(StrPath, fname),  # the reader explains why it takes no file object
        sampling_rate=options.get("sampling_rate"),
        n_sensors=options.get("n_sensors"),
        sensor_names=options.get("sensor_names"),
        audio_codec=options.get("audio_codec"),
        encoding=options.get("encoding") or "cp437",
        on_damage=options.get("on_damage", "warn"),
        audio=audio,
        textgrid=textgrid,
    )
    return selected(_describe_study(parsed(rawio), options.get("sweep"), audio), options)


def _open_positions(fname: File, options: AG50xOptions) -> Recording:
    audio = options.get("audio", False)
    rawio = AG50xRawIO(
        fname,
        sampling_rate=options.get("sampling_rate"),
        n_sensors=options.get("n_sensors"),
        sensor_names=options.get("sensor_names"),
        orientation=options.get("orientation", "auto"),
        on_damage=options.get("on_damage", "warn"),
        audio=audio,
        textgrid=options.get("textgrid") or False,
    )
    return selected(_describe_positions(parsed(rawio), audio), options)


def _describe_study(
    rawio: OwnRawIO,
    sweep: int | Sequence[int] | None = None,
    audio: bool | StrPath | None = False,
) -> Recording:
    channels, segments = _channels(rawio, audio, ".Mnn or .Ann files"), segment_details(rawio)
    by_number = {segment["sweep"]: index for index, segment in enumerate(segments)}
    numbers = list(by_number if sweep is None else dict.fromkeys(np.atleast_1d(sweep).tolist()))
    if not numbers or not set(numbers) <= set(by_number):
        raise ValueError(f"sweep={sweep}, but the study has sweeps {list(by_number)}.")
    details, marks = block_details(rawio), []
    for number in numbers:
        index = by_number[number]
        seconds = max(c.sizes[index] / c.rate for c in channels if c.role != "audio")
        extras = Extras(sweep=number, time_of_day=segments[index].get("time_of_day"))
        marks.append(Mark(index, 0.0, seconds, f"sweep {number}", (), extras, kind="sweep"))
    return replace(
        Recording.of(rawio, channels),
        segments=tuple(mark.segment for mark in marks),
        segment_starts=tuple(rawio.segment_t_start(0, mark.segment) for mark in marks),
        marks=(*marks, *(label for m in marks for label in _labels(rawio, m.segment, channels))),
        journal=details["protocol"],
        info={
            "device_info": {"type": "Carstens", "model": "AG100"},
            "description": details["protocol"] or None,
        },
        picture={"plane": "xy"},
    )


def _describe_positions(rawio: OwnRawIO, audio: bool | StrPath | None = False) -> Recording:
    wav = "a .wav of the same stem, beside it or in a sibling folder named wav, or a path in audio="
    details, channels = block_details(rawio), _channels(rawio, audio, wav)
    return replace(
        Recording.of(rawio, channels),
        marks=tuple(_labels(rawio, 0, channels)),
        info={"device_info": {"type": "Carstens", "model": details["model"]}},
        # The one real file with unit vectors has x running from side to side.
        picture={"plane": "yz" if details["orientation"] == "vector" else "xz"},
    )


def _labels(rawio: OwnRawIO, segment: int, channels: Sequence[Channel]) -> Iterator[Mark]:
    """Yield a TextGrid's labels as tier/label, which lets MNE select a whole tier."""
    origin = rawio.segment_t_start(0, segment)
    end = max(c.sizes[segment] / c.rate for c in channels)
    for index, tier in enumerate(segment_details(rawio)[segment]["events"]):
        times, durations, labels = rawio.get_event_timestamps(0, segment, index)
        starts = (times - origin).round(12)
        stops = starts if durations is None else starts + durations
        for start, stop, label in zip(starts.tolist(), stops.tolist(), labels, strict=True):
            if start < end and stop >= 0:
                onset = max(start, 0.0)
                yield Mark(
                    segment, onset, min(stop, end) - onset, f"{tier['name']}/{label}", kind="label"
                )


def _channels(rawio: OwnRawIO, audio: bool | StrPath | None, audio_files: str) -> list[Channel]:
    """Return the channels of either format. ``audio=None`` takes the sound if there is any."""
    stored = [channel for channel, _ in stored_channels(rawio)]
    sound = [
        replace(c, role="audio", requested=bool(audio))
        for c in stored
        if re.fullmatch(r"audio(_\d+)?", c.name)
    ]
    if audio and not sound:
        if any(channel.name == "undecoded_codes" for channel in stored):
            raise FormatError(
                f"{rawio.source_name()}: its audio is in an undocumented 4-bit code. "
                'Pass audio_codec="oki" to try the likeliest codec.'
            )
        message = f"{rawio.source_name()}: there is no audio, which needs {audio_files}."
        warnings.warn(message, FormatWarning, stacklevel=6)
    others = {"undecoded_codes", *(channel.name for channel in sound)}
    sensors = [
        replace(channel, role="position" if channel.unit == "mm" else "")
        for channel in stored
        if channel.name not in others
    ]
    return [*sensors, *(sound if audio or audio is None else [])]


AG100 = Format(AG100RawIO, _open_study, _describe_study, AG100Options)
AG50X = Format(
    AG50xRawIO,
    _open_positions,
    _describe_positions,
    AG50xOptions,
    refuses=("amp",),
    own_exports=TEXT_SUFFIXES,
)
