"""Spectra by default of what there is. MNE's default is EEG and MEG, and an error without them."""

import contextlib
import functools
from typing import Any

import mne

from ..info import picked_names
from .stand_in import true_to_units


def default_picks(info: Any) -> list[int] | None:
    """Return all channels but stim and bad ones, or None if MNE's own default finds any."""
    kinds = zip(info["ch_names"], info.get_channel_types(), strict=True)
    good = {i: kind for i, (name, kind) in enumerate(kinds) if name not in info["bads"]}
    with contextlib.suppress(ValueError):  # there is no EEG or MEG at all
        if set(good.values()) & set(info.get_channel_types(only_data_chs=True)):
            return None
    return [index for index, kind in good.items() if kind != "stim"]


class Spectrum(mne.time_frequency.Spectrum):
    """MNE's Spectrum, whose plot needs no ``picks``."""

    @functools.wraps(mne.time_frequency.Spectrum.plot)
    def plot(self, *, picks: Any = None, **kwargs: Any) -> Any:  # noqa: D102
        picks = picked_names(
            self.info, (default_picks(self.info) or "data") if picks is None else picks
        )
        # MNE's plot fails on resp, and leaves out the other two.
        with true_to_units(self, also=("resp", "gsr", "temperature")) as spectrum:
            return mne.time_frequency.Spectrum.plot(spectrum, picks=picks, **kwargs)
