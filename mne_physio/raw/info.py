"""A recording's channels and dates as MNE's Info."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from .._arrays import Floats
from ..recording.channels import Channel
from ..recording.model import Recording

# Not metres: MNE has no name for them, and fails wherever it needs one.
FIFF_UNITS = {
    "V": FIFF.FIFF_UNIT_V,
    "S": FIFF.FIFF_UNIT_S,
    "degC": FIFF.FIFF_UNIT_CEL,
}
_SYMBOLS = {"degC": "°C", "uS": "µS"}
# FIF keeps a date as an int32 of seconds.
_FIF_YEARS = range(1902, 2038)


class OriginalUnit(str):
    """A unit as MNE accepts it in ``_orig_units``, which it carries through picking and renaming.

    For what is not SI that is "n/a", so ``text`` has the unit of the values.
    """

    text: str


def original_units(stored: Sequence[Channel], converted: Sequence[Channel]) -> dict[str, str]:
    """Return the units of channels before and after their conversion to MNE's."""
    # Only a Raw tells which units MNE accepts. This one's channels are numbered, because MNE 1.10
    # fails on the units of a Raw that has STI 014 and no file.
    symbols = {str(n): _SYMBOLS.get(c.unit, c.unit) for n, c in enumerate(stored)}
    info, zeros = mne.create_info(list(symbols), 1), np.zeros((len(stored), 1))
    accepted = mne.io.BaseRaw(info, zeros, orig_units=symbols, verbose="error")._orig_units
    units: dict[str, str] = {}
    for number, before, after in zip(symbols, stored, converted, strict=True):
        units[before.name] = unit = OriginalUnit(accepted[number])
        unit.text = after.unit if after.unit != before.unit else after.original_unit
    return units


def set_locked(info: Any, entries: Mapping[str, object]) -> None:
    """Set entries that MNE lets only readers set. Without this, ``utc_offset`` would be lost."""
    with getattr(info, "_unlock", nullcontext)():
        info.update(entries)


def picked_names(info: Any, picks: Any) -> list[str]:
    """Return the channels that MNE's ``picks`` means. None means all."""
    empty = mne.EvokedArray(np.zeros((info["nchan"], 1)), info, verbose="error")
    return list(empty.pick("all" if picks is None else picks, verbose="error").ch_names)


def check_types(channels: Sequence[Channel]) -> None:
    """Refuse a channel type that MNE does not have."""
    known = mne.io.get_channel_type_constants(include_defaults=True)
    if unknown := sorted({channel.ch_type for channel in channels} - set(known)):
        raise ValueError(f"ch_types: {unknown} are not among MNE's types {sorted(known)}.")


def make_info(recording: Recording, channels: Sequence[Channel], rate: float) -> Any:
    """Describe channels that are in MNE's units already."""
    info = mne.create_info([c.name for c in channels], rate, [c.ch_type for c in channels])
    for entry, channel in zip(info["chs"], channels, strict=True):
        entry["unit"] = FIFF_UNITS.get(channel.unit, FIFF.FIFF_UNIT_NONE)
    info["bads"] = [channel.name for channel in channels if channel.damaged]
    start = recording.start
    set_locked(info, recording.info)
    if start is not None and start.year in _FIF_YEARS:
        info.set_meas_date(recording.start_utc)
    return info


def make_evoked(
    recording: Recording, values: Mapping[Channel, Floats], comment: str, verbose: Any
) -> Any:
    """Make an Evoked of channels of one rate, each with its values in MNE's units."""
    info = make_info(recording, list(values), next(iter(values)).rate)
    return mne.EvokedArray(np.array(list(values.values())), info, comment=comment, verbose=verbose)
