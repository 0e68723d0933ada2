"""MNE's units, and the channel types that units and names imply."""

import re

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
