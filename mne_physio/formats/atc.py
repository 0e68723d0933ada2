"""AliveCor's ATC files and PDF reports in MNE."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from neo_physio import AliveCorRawIO, AliveCorReportRawIO

from .._options import (
    ChannelOptions,
    ChannelTypes,
    ChannelUnits,
    CommonOptions,
    File,
    Names,
    Preload,
    ReaderOptions,
    Renames,
    Verbose,
)
from ..recording.channels import Channel, Stored, Timestamped
from ..recording.model import Mark, Recording
from ..recording.rawio import OwnRawIO, block_details, stored_channels
from ..recording.units import in_mne_units
from .choosing import choose
from .opening import Format, parsed, selected, to_raw

if TYPE_CHECKING:
    from ..raw.raw import RawPhysio


def read_raw_atc(
    fname: File,
    *,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    ch_units: ChannelUnits = None,
    rename: Renames = None,
    on_damage: Literal["warn", "raise"] = "raise",
    extras: bool = True,
    preload: Preload = False,
    verbose: Verbose = None,
) -> "RawPhysio":
    """Read an AliveCor (Kardia) electrocardiogram from an ATC file or a PDF report.

    Parameters
    ----------
    fname : path-like or file object
        The file, under any name. It may be gzipped. A report holds the app's filtered signal.
    include, exclude : list of str or str
        Channels to read, or to leave out. A single string is a name or a regular expression.
    ch_types : dict, list or str
        MNE channel types, to replace ecg for the leads and misc for acceleration.
    ch_units : dict, list or str
        As in :func:`read_raw_acq`.
    rename : dict
        New names by old ones. Options such as ``include`` then accept either name.
    on_damage : {"raise", "warn"}
        Whether to refuse a damaged file, or to read it with a warning and list the leads that
        fail their checksum in ``info["bads"]``.
    extras : bool
        As in :func:`read_raw_acq`.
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
    options = ReaderOptions(
        include=include,
        exclude=exclude,
        ch_types=ch_types,
        ch_units=ch_units,
        rename=rename,
        on_damage=on_damage,
        extras=extras,
    )
    return to_raw(_open(fname, options), fname, options, preload, verbose)


def read_evokeds_atc(
    fname: File,
    *,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    ch_units: ChannelUnits = None,
    rename: Renames = None,
    on_damage: Literal["warn", "raise"] = "raise",
    verbose: Verbose = None,
) -> list[Any]:
    """Read the average and median beats that the recorder stored in an ATC file.

    Parameters
    ----------
    fname, include, exclude, ch_types, ch_units, rename, on_damage, verbose
        As in :func:`read_raw_atc`.

    Returns
    -------
    list of mne.Evoked
        One for each kind and length of beat, with the comment "average" or "median"; none if
        the file has none. Times start at 0 and ``nave`` is 1, because the file stores neither
        an alignment point nor the number of beats.
    """
    from ..raw.info import make_evoked

    options = ChannelOptions(
        include=include, exclude=exclude, ch_types=ch_types, ch_units=ch_units, rename=rename
    )
    recording = _open(fname, {"on_damage": on_damage})
    details: dict[str, Any] = recording.details
    beats = {
        tuple(key.split("_beat_")): value
        for key, value in details.items()
        if "_beat_" in key and isinstance(value, np.ndarray)
    }
    if not beats:
        return []
    rate, damaged = details["sampling_rate"], list(details.get("damaged_beats", ()))
    names = [channel.name for channel in recording.channels if channel.ch_type == "ecg"]
    leads = tuple(
        Stored(name=name, index=0, rate=rate, sizes=(), unit="mV", ch_type="ecg")
        for name in dict.fromkeys([*names, *(lead for _, lead in beats)])
    )
    chosen = {
        c.file_name or c.name: c
        for c in selected(replace(recording, channels=leads), options).channels
    }

    groups: dict[tuple[str, int], dict[Channel, Any]] = {}
    for (kind, lead), values in beats.items():
        if lead in chosen:
            channel = replace(in_mne_units(chosen[lead]), damaged=f"{kind}_beat_{lead}" in damaged)
            converted = values * channel.gain + channel.offset
            groups.setdefault((kind, len(values)), {})[channel] = converted
    return [make_evoked(recording, volts, kind, verbose) for (kind, _), volts in groups.items()]


def _open(fname: File, options: ReaderOptions) -> Recording:
    return (choose(fname, (ATC, REPORT)) or ATC).open(fname, options)


def _open_report(fname: File, options: CommonOptions) -> Recording:
    rawio = AliveCorReportRawIO(fname, on_damage=options.get("on_damage", "raise"))
    return selected(_describe(parsed(rawio)), options)


def _open_atc(fname: File, options: CommonOptions) -> Recording:
    rawio = AliveCorRawIO(fname, on_damage=options.get("on_damage", "raise"))
    return selected(_describe(parsed(rawio)), options)


def _describe(rawio: OwnRawIO) -> Recording:
    details = block_details(rawio)
    leads = [replace(channel, ch_type="ecg") for channel, _ in stored_channels(rawio)]
    damaged = "acc " in list(details.get("damaged_blocks", ()))
    moving = _acceleration(rawio, leads, damaged) if isinstance(rawio, AliveCorRawIO) else []
    channels = [*leads, *moving]
    end = max((channel.sizes[0] / channel.rate for channel in channels), default=0)
    times, _, labels = rawio.get_event_timestamps()
    beats = zip(rawio.rescale_event_timestamp(times).tolist(), labels.tolist(), strict=True)
    # MNE's anonymize() clears the serial. The UUID and phone identifier stay out altogether.
    device = {
        "type": "AliveCor",
        "model": details.get("recorder_hardware"),
        "serial": details.get("device_SN"),
    }
    words = (details.get(key) for key in ("recorder_software", "finding", "filter"))
    start = details.get("rec_datetime")
    return replace(
        Recording.of(rawio, channels),
        marks=tuple(Mark(0, time, 0.0, label, kind="beat") for time, label in beats if time < end),
        info={
            "line_freq": details.get("mains_frequency"),
            "utc_offset": start.isoformat()[-6:] if start and start.tzinfo else None,
            "device_info": {key: value for key, value in device.items() if value},
            "description": "; ".join(filter(None, words)) or None,
        },
        picture={"style": "ecg"},
    )


def _acceleration(rawio: AliveCorRawIO, leads: list[Stored], damaged: bool) -> list[Channel]:
    """Put the acceleration on the ECG's clock or, without ECG, on one of its usual step.

    The clock runs until both have ended.
    """
    times, _ = rawio.get_acceleration()
    if not len(times):
        return []
    steps = np.diff(np.unique(times))
    step = float(np.median(steps)) if len(steps) else 0.0
    size = max((lead.sizes[0] for lead in leads), default=0)
    rate = leads[0].rate if size else float(f"{1 / (step or 1):.6g}")
    last = round(float(times[-1]) * rate, 6)
    if last > size - 1:
        size = max(int(last) + 1, round(last + step * rate))
    samples: Any = rawio.sample_reader()
    return [
        Timestamped(
            name=f"acc_{axis}",
            rate=rate,
            sizes=(size,),
            unit="g_0",
            original_unit="g",
            damaged=damaged,
            read=samples.acceleration,
            column=column,
        )
        for column, axis in enumerate("xyz")
    ]


ATC = Format(AliveCorRawIO, _open_atc, _describe, CommonOptions)
REPORT = Format(AliveCorReportRawIO, _open_report, _describe, CommonOptions, ("pdf",), original=ATC)
