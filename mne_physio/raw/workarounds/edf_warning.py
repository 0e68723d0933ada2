"""A warning for MNE's export to EDF, which before version 1.13 labels every channel as µV."""

import warnings
from pathlib import Path
from typing import Any

import mne

from ..._options import StrPath

# The types whose values MNE does turn into µV, and stim, which gets no unit.
_LABELLED_RIGHTLY = ("eeg", "ecog", "seeg", "eog", "ecg", "emg", "bio", "dbs", "stim")
_MENDED_IN = (1, 13)


def warn_of_microvolts(raw: Any, fname: StrPath, fmt: str) -> None:
    """Warn if this MNE is about to label values as µV that are none."""
    fmt = Path(fname).suffix[1:] if fmt == "auto" else fmt
    version = tuple(int(number) for number in mne.__version__.split(".")[:2])
    if str(fmt).lower() not in ("edf", "bdf") or version >= _MENDED_IN:
        return
    channels = zip(raw.ch_units.items(), raw.get_channel_types(), strict=True)
    wrong = [
        f"{name} ({unit or 'no unit'})"
        for (name, unit), kind in channels
        if kind not in _LABELLED_RIGHTLY
    ]
    if wrong:
        warnings.warn(
            f"MNE {mne.__version__} labels every channel as µV in EDF, which is wrong for "
            f'{", ".join(wrong)}. Use mne_physio.convert(fname, "edf", out), or MNE 1.13.',
            RuntimeWarning,
            stacklevel=3,
        )
