"""Carstens articulograph recordings in MNE."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from neo_physio import AG50xRawIO, AG100RawIO, FormatError, FormatWarning

from ._channels import ChannelTypes, Names, choose
from ._raw import Preload, RawPhysio, Verbose
from ._recording import Mark, Recording, StrPath, stored_channels
from ._timeline import Upsample


def read_raw_ag100(
    fname: StrPath,
    *,
    sweep: int | Sequence[int] | None = None,
    audio: bool = False,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    upsample: Upsample = "linear",
    sampling_rate: float | None = None,
    n_sensors: int | None = None,
    sensor_names: Mapping[int, str] | None = None,
    audio_codec: Literal["oki"] | None = None,
    encoding: str = "cp437",
    on_damage: Literal["warn", "raise"] = "warn",
    preload: Preload = False,
    verbose: Verbose = None,
) -> RawPhysio:
    """Read a Carstens AG100 study. The reader follows the vendor's document alone.

    Parameters
    ----------
    fname : path-like
        Any file of the study, its stem, or its folder.
    sweep : int, list of int or None
        The sweeps to read, by their numbers. The default joins them all.
    audio : bool
        Add the sound as a channel, and run at its 16 kHz.
    include, exclude : list of str or str
        Channels to read, or to leave out. A single string is a name or a regular expression.
    ch_types : dict, list or str
        MNE channel types, to replace misc.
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
    recording = open_ag100(
        fname,
        sweep=sweep,
        audio=audio,
        include=include,
        exclude=exclude,
        ch_types=ch_types,
        sampling_rate=sampling_rate,
        n_sensors=n_sensors,
        sensor_names=sensor_names,
        audio_codec=audio_codec,
        encoding=encoding,
        on_damage=on_damage,
    )
    return RawPhysio(recording, upsample=upsample, preload=preload, verbose=verbose)


def read_raw_ag50x(
    fname: StrPath,
    *,
    audio: bool = False,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    upsample: Upsample = "linear",
    sampling_rate: float | None = None,
    sensor_names: Mapping[int, str] | None = None,
    orientation: Literal["auto", "angles", "vector"] = "auto",
    on_damage: Literal["warn", "raise"] = "warn",
    preload: Preload = False,
    verbose: Verbose = None,
) -> RawPhysio:
    """Read a Carstens AG500 or AG501 position file.

    Parameters
    ----------
    fname : path-like
        The ``.pos`` file.
    audio : bool
        Add the sound of the companion ``.wav``, and run at its rate.
    include, exclude, ch_types, upsample, preload, verbose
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
    recording = open_ag50x(
        fname,
        audio=audio,
        include=include,
        exclude=exclude,
        ch_types=ch_types,
        sampling_rate=sampling_rate,
        sensor_names=sensor_names,
        orientation=orientation,
        on_damage=on_damage,
    )
    return RawPhysio(recording, upsample=upsample, preload=preload, verbose=verbose)


def open_ag100(
    fname: StrPath, *, sweep: int | Sequence[int] | None = None, **options: Any
) -> Recording:
    """Open a study with the arguments of ``read_raw_ag100``."""
    rawio, recording = _open(AG100RawIO, fname, ".Mnn or .Ann files", **options)
    annotations = rawio.raw_annotations["blocks"][0]["segments"]
    by_number = {segment["sweep"]: index for index, segment in enumerate(annotations)}
    numbers = (
        list(by_number) if sweep is None else list(dict.fromkeys(np.atleast_1d(sweep).tolist()))
    )
    if not numbers or not set(numbers) <= set(by_number):
        raise ValueError(f"sweep={sweep}, but the study has sweeps {list(by_number)}.")
    slowest = min(signal.rate for signal in recording.signals)
    marks = []
    for number in numbers:
        index = by_number[number]
        frames = max(s.sizes[index] for s in recording.signals if s.rate == slowest)
        extras = {"sweep": number, "time_of_day": annotations[index].get("time_of_day")}
        marks.append(Mark(index, 0.0, frames / slowest, f"sweep {number}", (), extras))
    return replace(
        recording,
        segments=tuple(mark.segment for mark in marks),
        segment_starts=tuple(rawio.segment_t_start(0, mark.segment) for mark in marks),
        marks=tuple(marks),
        info={
            "device_info": {"type": "Carstens", "model": "AG100"},
            "description": recording.details["protocol"] or None,
        },
        plane="xy",
    )


def open_ag50x(fname: StrPath, **options: Any) -> Recording:
    """Open a file with the arguments of ``read_raw_ag50x``."""
    wav = "a .wav of the same stem, beside it or in a sibling folder named wav"
    _, recording = _open(AG50xRawIO, fname, wav, **options)
    details = recording.details
    # The one real file with unit vectors has x running from side to side.
    plane = "yz" if details["orientation"] == "vector" else "xz"
    return replace(
        recording,
        info={"device_info": {"type": "Carstens", "model": details["model"]}},
        plane=plane,
    )


def _open(
    rawio_class: Any,
    fname: StrPath,
    audio_files: str,
    *,
    audio: bool | None = False,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    **options: Any,
) -> tuple[Any, Recording]:
    """Open either format. ``audio=None`` takes the sound if there is any."""
    rawio = rawio_class(fname, **options)
    rawio.parse_header()
    stored = [signal for signal, _ in stored_channels(rawio)]
    signals = [signal for signal in stored if signal.name != "undecoded_codes"]
    if audio and not any(signal.is_audio for signal in signals):
        path = rawio.source_files()[0]
        if len(signals) < len(stored):
            raise FormatError(
                f'{path}: its audio is in an undocumented 4-bit code. Pass audio_codec="oki" '
                "to try the likeliest codec."
            )
        message = f"{path}: there is no audio, which needs {audio_files}."
        warnings.warn(message, FormatWarning, stacklevel=4)
    if audio is not None and not audio:
        signals = [signal for signal in signals if not signal.is_audio]
    return rawio, Recording.of(rawio, choose(signals, include, exclude, ch_types))
