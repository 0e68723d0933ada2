"""Handing MNE's own code a Raw that differs from ours in its Info alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from mne.io.constants import FIFF

# MNE multiplies channels of these types by a thousand or a million, and calls them mV or µV.
_TAKEN_FOR_VOLTS = ("eeg", "seeg", "dbs", "ecog", "eog", "emg", "ecg", "bio", "resp")


@contextmanager
def stand_in(raw: Any) -> Iterator[Any]:
    """Yield a shallow copy with an Info of its own."""
    other = object.__new__(type(raw))
    vars(other).update(vars(raw), info=raw.info.copy())
    try:
        yield other
    finally:
        # With MNE's private _data, collecting the copy would delete the Raw's memory map.
        vars(other).pop("_data", None)


@contextmanager
def true_to_units(raw: Any, also: tuple[str, ...] = ()) -> Iterator[Any]:
    """Yield the Raw, but with misc for the channels that MNE would wrongly scale as voltages."""
    kinds = zip(raw.info["chs"], raw.info.get_channel_types(), strict=True)
    wrong = [
        index
        for index, (entry, kind) in enumerate(kinds)
        if kind in also or (kind in _TAKEN_FOR_VOLTS and entry["unit"] != FIFF.FIFF_UNIT_V)
    ]
    if not wrong:
        yield raw
        return
    with stand_in(raw) as other:
        for index in wrong:
            other.info["chs"][index].update(kind=FIFF.FIFFV_MISC_CH, coil_type=FIFF.FIFFV_COIL_NONE)
        yield other
