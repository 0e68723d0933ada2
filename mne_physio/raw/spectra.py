"""Spectra by default of what there is. MNE's default is EEG and MEG, and an error without them."""

import functools
from typing import Any

import mne
from mne._fiff.pick import _picks_to_idx

from .stand_in import true_to_units


def default_picks(info: Any) -> list[int] | None:
    """Return all channels but stim and bad ones, or None if MNE's own default finds any."""
    if len(_picks_to_idx(info, None, "data", allow_empty=True)):
        return None
    kinds = zip(info["ch_names"], info.get_channel_types(), strict=True)
    return [
        i for i, (name, kind) in enumerate(kinds) if kind != "stim" and name not in info["bads"]
    ]


class Spectrum(mne.time_frequency.Spectrum):
    """MNE's Spectrum, whose plot needs no ``picks``."""

    @functools.wraps(mne.time_frequency.Spectrum.plot)
    def plot(self, *, picks: Any = None, **kwargs: Any) -> Any:  # noqa: D102
        picks = _picks_to_idx(
            self.info, default_picks(self.info) if picks is None else picks, "data", exclude=()
        )
        # MNE's plot fails on resp, and leaves out the other two.
        with true_to_units(self, also=("resp", "gsr", "temperature")) as spectrum:
            return mne.time_frequency.Spectrum.plot(spectrum, picks=picks, **kwargs)
