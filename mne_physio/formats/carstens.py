"""Carstens articulograph recordings in MNE."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from neo_physio import AG50xRawIO, AG100RawIO, FormatError, FormatWarning

from ..recording.channels import Channel
from ..recording.model import File, Mark, Recording, StrPath, Upsample
from ..recording.names import Names
from ..recording.rawio import OwnRawIO, block_details, segment_details, stored_channels
from ..recording.selection import ChannelTypes, Renames
from .opening import Format, Preload, Verbose

if TYPE_CHECKING:
    from ..raw.raw import RawPhysio


def read_raw_ag100(
    fname: StrPath,
    *,
    sweep: int | Sequence[int] | None = None,
    audio: bool | StrPath = False,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    rename: Renames = None,
    upsample: Upsample = "linear",
    sampling_rate: float | None = None,
    n_sensors: int | None = None,
    sensor_names: Mapping[int, str] | None = None,
    audio_codec: Literal["oki"] | None = None,
    encoding: str = "cp437",
    on_damage: Literal["warn", "raise"] = "warn",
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
    include, exclude : list of str or str
        Channels to read, or to leave out. A single string is a name or a regular expression.
    ch_types : dict, list or str
        MNE channel types, to replace misc.
    rename : dict
        New names by old ones. The other options take either.
    upsample : {"linear", "hold"}
        How positions are filled between their samples when there is audio.
    sampling_rate, n_sensors, sensor_names, audio_codec, encoding, on_damage
        As in :class:`neo_physio.AG100RawIO`.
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
    return AG100.read(locals())


def read_raw_ag50x(
    fname: File,
    *,
    audio: bool | StrPath = False,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    rename: Renames = None,
    upsample: Upsample = "linear",
    sampling_rate: float | None = None,
    sensor_names: Mapping[int, str] | None = None,
    orientation: Literal["auto", "angles", "vector"] = "auto",
    on_damage: Literal["warn", "raise"] = "warn",
    preload: Preload = False,
    verbose: Verbose = None,
) -> "RawPhysio":
    """Read a Carstens AG500 or AG501 position file.

    Parameters
    ----------
    fname : path-like or file object
        The ``.pos`` file.
    audio : bool or path-like
        Add the sound of the companion ``.wav``, and run at its rate. A path names that file, or
        a folder with one of the same stem.
    include, exclude, ch_types, rename, upsample, preload, verbose
        As in :func:`read_raw_ag100`.
    sampling_rate, sensor_names, orientation, on_damage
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
    return AG50X.read(locals())


def _describe_study(
    rawio: OwnRawIO,
    *,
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
        extras = {"sweep": number, "time_of_day": segments[index].get("time_of_day")}
        marks.append(Mark(index, 0.0, seconds, f"sweep {number}", (), extras))
    return Recording.of(
        rawio,
        channels,
        segments=tuple(mark.segment for mark in marks),
        segment_starts=tuple(rawio.segment_t_start(0, mark.segment) for mark in marks),
        marks=tuple(marks),
        journal=details["protocol"],
        info={
            "device_info": {"type": "Carstens", "model": "AG100"},
            "description": details["protocol"] or None,
        },
        asked_for=("audio",) if audio else (),
        picture={"plane": "xy"},
    )


def _describe_positions(rawio: OwnRawIO, *, audio: bool | StrPath | None = False) -> Recording:
    wav = "a .wav of the same stem, beside it or in a sibling folder named wav, or a path in audio="
    details = block_details(rawio)
    return Recording.of(
        rawio,
        _channels(rawio, audio, wav),
        info={"device_info": {"type": "Carstens", "model": details["model"]}},
        asked_for=("audio",) if audio else (),
        # The one real file with unit vectors has x running from side to side.
        picture={"plane": "yz" if details["orientation"] == "vector" else "xz"},
    )


def _channels(rawio: OwnRawIO, audio: bool | StrPath | None, audio_files: str) -> list[Channel]:
    """Return the channels of either format. ``audio=None`` takes the sound if there is any."""
    stored = [channel for channel, _ in stored_channels(rawio)]
    sound = [replace(c, role="audio") for c in stored if re.fullmatch(r"audio(_\d+)?", c.name)]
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


AG100 = Format(AG100RawIO, _describe_study, read_raw_ag100)
AG50X = Format(AG50xRawIO, _describe_positions, read_raw_ag50x, refuses=("amp",))
