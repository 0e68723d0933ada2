"""AliveCor ATC files in MNE."""

from dataclasses import replace
from typing import Any, Literal

import mne
import numpy as np

from neo_physio import AliveCorRawIO

from ._channels import ChannelTypes, Names, choose
from ._raw import Preload, RawPhysio, Verbose, make_info
from ._recording import Mark, Recording, Signal, StrPath, block_details, stored_channels


def read_raw_atc(
    fname: StrPath,
    *,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    on_damage: Literal["warn", "raise"] = "raise",
    preload: Preload = False,
    verbose: Verbose = None,
) -> RawPhysio:
    """Read an AliveCor (Kardia) ATC electrocardiogram.

    Parameters
    ----------
    fname : path-like
        The file, under any name.
    include, exclude : list of str or str
        Channels to read, or to leave out. A single string is a name or a regular expression.
    ch_types : dict, list or str
        MNE channel types, to replace ecg for the leads and misc for acceleration.
    on_damage : {"raise", "warn"}
        Whether to refuse a damaged file, or to read it with a warning and list the leads that
        fail their checksum in ``info["bads"]``.
    preload : bool or path-like
        Load the samples now, into memory or into a memory-mapped file of this name.
    verbose : bool, str, int or None
        MNE's logging level.

    Returns
    -------
    mne.io.BaseRaw
        Leads in V, acceleration in standard gravities, and an annotation for each beat.

    Raises
    ------
    neo_physio.FormatError
        If the file is in another format, has no samples, or is damaged.
    """
    recording = open_atc(
        fname, include=include, exclude=exclude, ch_types=ch_types, on_damage=on_damage
    )
    return RawPhysio(recording, preload=preload, verbose=verbose)


def read_evokeds_atc(
    fname: StrPath,
    *,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    on_damage: Literal["warn", "raise"] = "raise",
    verbose: Verbose = None,
) -> list[Any]:
    """Read the average and median beats that the recorder stored in an ATC file.

    Parameters
    ----------
    fname, include, exclude, ch_types, on_damage, verbose
        As in :func:`read_raw_atc`.

    Returns
    -------
    list of mne.Evoked
        One for each kind and length of beat, with the comment "average" or "median"; none if
        the file has none. Times start at 0 and ``nave`` is 1, because the file stores neither
        an alignment point nor the number of beats.
    """
    recording = open_atc(fname, on_damage=on_damage)
    details = recording.details
    beats = {
        tuple(key.split("_beat_")): value
        for key, value in details.items()
        if "_beat_" in key and isinstance(value, np.ndarray)
    }
    if not beats:
        return []
    rate, damaged = details["sampling_rate"], list(details.get("damaged_beats", ()))
    names = dict.fromkeys(
        [*(s.name for s in recording.signals if s.ch_type == "ecg"), *(lead for _, lead in beats)]
    )
    leads = [Signal(name, 0, rate, (), unit="V", ch_type="ecg") for name in names]
    chosen = {signal.name: signal for signal in choose(leads, include, exclude, ch_types)}

    groups: dict[tuple[str, int], list[Signal]] = {}
    for (kind, lead), millivolts in beats.items():
        if lead in chosen:
            signal = replace(chosen[lead], damaged=f"{kind}_beat_{lead}" in damaged)
            groups.setdefault((kind, len(millivolts)), []).append(signal)
    return [
        mne.EvokedArray(
            np.array([beats[kind, signal.name] for signal in signals]) * 1e-3,
            make_info(recording, tuple(signals), rate),
            comment=kind,
            verbose=verbose,
        )
        for (kind, _), signals in groups.items()
    ]


def open_atc(
    fname: StrPath,
    *,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    **options: Any,
) -> Recording:
    """Open a file with the arguments of ``read_raw_atc``."""
    rawio = AliveCorRawIO(fname, **options)
    rawio.parse_header()
    details = block_details(rawio)
    signals = [replace(signal, ch_type="ecg") for signal, _ in stored_channels(rawio)]
    signals += _acceleration(rawio, signals, "acc " in list(details.get("damaged_blocks", ())))
    end = max((signal.sizes[0] / signal.rate for signal in signals), default=0)
    times, _, labels = rawio.get_event_timestamps()
    beats = zip(rawio.rescale_event_timestamp(times).tolist(), labels.tolist(), strict=True)
    # MNE's anonymize() clears the serial. The UUID and phone identifier stay out altogether.
    device = {
        "type": "AliveCor",
        "model": details["recorder_hardware"],
        "serial": details.get("device_SN"),
    }
    return Recording.of(
        rawio,
        choose(signals, include, exclude, ch_types),
        marks=tuple(Mark(0, time, 0.0, label) for time, label in beats if time < end),
        info={
            "line_freq": details.get("mains_frequency"),
            "device_info": {key: value for key, value in device.items() if value},
            "description": details["recorder_software"] or None,
        },
    )


def _acceleration(rawio: Any, leads: list[Signal], damaged: bool) -> list[Signal]:
    """Put the acceleration on the ECG's clock or, without ECG, on one of its usual step."""
    times, _ = rawio.get_acceleration()
    if not len(times):
        return []
    if size := max((lead.sizes[0] for lead in leads), default=0):
        rate = leads[0].rate
    else:
        steps = np.diff(np.unique(times))
        rate = float(f"{1 / np.median(steps):.6g}") if len(steps) else 1.0
        size = int(round(times[-1] * rate, 6)) + 1
    read = rawio.sample_reader().acceleration
    return [
        Signal(
            f"acc_{axis}",
            column,
            rate,
            (size,),
            unit="g_0",
            original_unit="g",
            damaged=damaged,
            timestamped=read,
        )
        for column, axis in enumerate("xyz")
    ]
