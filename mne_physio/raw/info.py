"""A recording's channels and dates as MNE's Info."""

from collections.abc import Mapping, Sequence
from datetime import UTC
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from ..recording.channels import Channel
from ..recording.model import Recording
from ..recording.upsample import Floats

FIFF_UNITS = {
    "V": FIFF.FIFF_UNIT_V,
    "S": FIFF.FIFF_UNIT_S,
    "degC": FIFF.FIFF_UNIT_CEL,
    "m": FIFF.FIFF_UNIT_M,
}
# FIF keeps a date as an int32 of seconds.
_FIF_YEARS = range(1902, 2038)


def check_types(channels: Sequence[Channel]) -> None:
    """Refuse a channel type that MNE does not have."""
    known = mne.io.get_channel_type_constants(include_defaults=True)
    if unknown := sorted({channel.ch_type for channel in channels} - set(known)):
        raise ValueError(f"ch_types: {unknown} are not among MNE's types {sorted(known)}.")


def make_info(recording: Recording, channels: Sequence[Channel], rate: float) -> Any:
    """Describe channels that are in MNE's units already."""
    info = mne.create_info([c.name for c in channels], rate, [c.ch_type for c in channels])
    for entry, channel in zip(info["chs"], channels, strict=True):
        if channel.unit in FIFF_UNITS or channel.ch_type in ("misc", "stim"):
            entry["unit"] = FIFF_UNITS.get(channel.unit, FIFF.FIFF_UNIT_NONE)
    info["bads"] = [channel.name for channel in channels if channel.damaged]
    start = recording.start
    with info._unlock():
        info.update(recording.info)
        if start is not None and start.tzinfo and start.tzinfo is not UTC:
            info["utc_offset"] = start.isoformat()[-6:]
    if start is not None and start.year in _FIF_YEARS:
        info.set_meas_date(recording.start_utc)
    return info


def make_evoked(
    recording: Recording, values: Mapping[Channel, Floats], comment: str, verbose: Any
) -> Any:
    """Make an Evoked of channels of one rate, each with its values in MNE's units."""
    info = make_info(recording, list(values), next(iter(values)).rate)
    return mne.EvokedArray(np.array(list(values.values())), info, comment=comment, verbose=verbose)
