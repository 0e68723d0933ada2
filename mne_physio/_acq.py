"""BIOPAC AcqKnowledge files in MNE."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal

from neo_physio import BiopacRawIO

from ._channels import ChannelTypes, Names, choose, matching, mne_unit, unique_names, with_lines
from ._raw import Preload, RawPhysio, Verbose
from ._recording import Mark, Recording, Signal, StrPath, block_details, marks_on, stored_channels
from ._timeline import Upsample, midlevel

_CODE_NAME = "STI 014"
_DIGITAL_NUMBERS = range(20, 36)
_FIRST_STP_NUMBER = 28
# Matched at the start of a word, so that amplifiers (ECG100C, BN-RSP) count as well.
_VOLTAGE_TYPES = {
    "ecg": "ecg|ekg|electrocardio",
    "emg": "f?emg|electromyo",
    "eog": "[hv]?eog|electrooculo",
    "eeg": "eeg|electroencephalo",
    "resp": "rsp|resp(?![a-z])|respirat|breath",
}
_TYPE_WORDS = re.compile(
    "|".join(f"(?<![a-z])(?P<{kind}>{words})" for kind, words in _VOLTAGE_TYPES.items())
)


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
) -> RawPhysio:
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
    recording = open_acq(
        fname,
        include=include,
        exclude=exclude,
        ch_types=ch_types,
        stim_channel=stim_channel,
        stim_threshold=stim_threshold,
        encoding=encoding,
        on_damage=on_damage,
        snapshot=snapshot,
        max_threads=max_threads,
    )
    return RawPhysio(recording, upsample=upsample, preload=preload, verbose=verbose)


def open_acq(
    fname: StrPath,
    *,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    stim_channel: Names = None,
    stim_threshold: float | None = None,
    **options: Any,
) -> Recording:
    """Open a file with the arguments of ``read_raw_acq``."""
    rawio = BiopacRawIO(fname, **options)
    rawio.parse_header()
    signals = _typed_signals(rawio)
    triggers = matching(signals, stim_channel, "stim_channel")
    chosen = choose(signals, include, exclude, ch_types)
    segment = rawio.raw_annotations["blocks"][0]["segments"][0]
    recording = Recording.of(
        rawio,
        chosen,
        marks=marks_on(_markers(rawio, signals), chosen),
        breaks=tuple(segment.get("append_times", ())),
        info={"description": block_details(rawio)["journal"] or None},
    )
    return replace(
        recording,
        signals=tuple(
            _as_trigger(recording, s, stim_threshold)
            if s.name in triggers and s.ch_type != "stim"
            else s
            for s in chosen
        ),
    )


def _typed_signals(rawio: Any) -> list[Signal]:
    """Return the file's channels and, if it has digital lines, their code."""
    stored = list(stored_channels(rawio))
    digital = {
        signal.channel: own["hardware_numbers"]
        for signal, own in stored
        if own["hardware_numbers"] in _DIGITAL_NUMBERS and signal.unit in ("V", "dimensionless")
    }
    names = unique_names([signal.name for signal, _ in stored], [_CODE_NAME] if digital else [])
    signals = [
        replace(
            signal, name=name, ch_type="stim" if signal.channel in digital else _infer_type(signal)
        )
        for (signal, _), name in zip(stored, names, strict=True)
    ]
    if not digital:
        return signals
    # The STP port carries the stimulus code, so its lines are the low byte when there are any.
    lowest = (
        _FIRST_STP_NUMBER if max(digital.values()) >= _FIRST_STP_NUMBER else _DIGITAL_NUMBERS[0]
    )
    lines = tuple((signals[c], (number - lowest) % 16) for c, number in digital.items())
    return [*signals, with_lines(Signal(_CODE_NAME, -1, 0, (), ch_type="stim"), lines)]


def _infer_type(signal: Signal) -> str:
    """Go by the unit, then by the first telling word: users put the name before the amplifier."""
    unit = mne_unit(signal.unit)
    if unit == "V" and (word := _TYPE_WORDS.search(signal.name.lower())):
        return str(word.lastgroup)
    return {"S": "gsr", "degC": "temperature"}.get(unit, "misc")


def _as_trigger(recording: Recording, signal: Signal, threshold: float | None) -> Signal:
    if threshold is None:
        threshold = midlevel(recording, signal)
    return replace(
        signal, ch_type="stim", threshold=threshold, unit="dimensionless", original_unit=""
    )


def _markers(rawio: Any, signals: Sequence[Signal]) -> Iterator[Mark]:
    times, _, labels = rawio.get_event_timestamps(event_channel_index=0)
    arrays = rawio.raw_annotations["blocks"][0]["segments"][0]["events"][0]["__array_annotations__"]
    keys = ("type_codes", "type_names", "channel_ids", "created", "pair_durations")
    columns = [rawio.rescale_event_timestamp(times), labels, *(arrays[key] for key in keys)]
    for time, text, code, type_name, channel_id, created, duration in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        ch_names = (signals[int(channel_id)].name,) if channel_id else ()
        extras = {"type": code, "created": created or None}
        yield Mark(0, time, duration, text.strip() or type_name, ch_names, extras)
