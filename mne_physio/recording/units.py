"""MNE's units, and the channel types that units and names imply."""

import re
from dataclasses import replace

from neo_physio import known_unit

from .channels import Channel
from .model import Recording
from .timeline import Timeline

# A Neo unit: MNE's unit, and the factor and offset that lead there.
TO_MNE = {
    "V": ("V", 1.0, 0.0),
    "mV": ("V", 1e-3, 0.0),
    "uV": ("V", 1e-6, 0.0),
    "nV": ("V", 1e-9, 0.0),
    "kV": ("V", 1e3, 0.0),
    "S": ("S", 1.0, 0.0),
    "mS": ("S", 1e-3, 0.0),
    "uS": ("S", 1e-6, 0.0),
    "nS": ("S", 1e-9, 0.0),
    "degC": ("degC", 1.0, 0.0),
    "degF": ("degC", 5 / 9, -160 / 9),
    "K": ("degC", 1.0, -273.15),
}
# The types whose values MNE takes for volts, siemens or degrees.
_TYPES_WITH_UNIT = ("eeg", "ecg", "eog", "emg", "bio", "seeg", "ecog", "dbs", "gsr", "temperature")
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


def in_mne_units(channel: Channel) -> Channel:
    """Convert a channel, if MNE has a unit for what it measures. Codes keep their values."""
    if channel.ch_type == "stim":
        return channel
    if channel.role == "position" and channel.unit == "mm":
        return channel.scaled("m", 1e-3)
    return channel.scaled(*TO_MNE[channel.unit]) if channel.unit in TO_MNE else channel


def mne_timeline(recording: Recording) -> Timeline:
    """Put all channels on one clock, in MNE's units."""
    return Timeline(recording, [in_mne_units(channel) for channel in recording.channels])


def infer_type(name: str, unit: str) -> str:
    """Infer a type from the unit, and then from the name.

    The first telling word counts, because users put their own name before the amplifier's.
    """
    quantity = TO_MNE[unit][0] if unit in TO_MNE else ""
    if quantity == "V" and (word := _TYPE_WORDS.search(name.lower())):
        return str(word.lastgroup)
    return {"S": "gsr", "degC": "temperature"}.get(quantity, "misc")


def with_unit(channel: Channel, text: str) -> Channel:
    """Return a channel as if its file had stated this unit. Its values stay as they are."""
    if not isinstance(text, str):
        raise ValueError(f'ch_units: a unit is a text such as "uV", unlike {text!r}.')
    name, ch_type = channel.file_name or channel.name, channel.ch_type
    unit = text if text in TO_MNE else known_unit(text, name)
    if ch_type == infer_type(name, channel.unit):
        ch_type = infer_type(name, unit)
    return replace(channel, unit=unit, original_unit=text, ch_type=ch_type)


def warn_of_types_without_unit(recording: Recording) -> None:
    """Warn where MNE would take bare numbers for volts. Microvolts would be a million times off."""
    bare = [
        channel
        for channel in recording.channels
        if channel.unit == "dimensionless" and channel.ch_type in _TYPES_WITH_UNIT
    ]
    if bare:
        listed = ", ".join(f"{channel.name} ({channel.ch_type})" for channel in bare)
        example = {"gsr": "uS", "temperature": "degC"}.get(bare[0].ch_type, "uV")
        recording.warn(
            f"no unit is known for {listed}, so MNE takes the values for volts, siemens or °C. "
            f'State the unit, as in ch_units={{"{bare[0].name}": "{example}"}}.'
        )
