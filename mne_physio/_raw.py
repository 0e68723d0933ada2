"""The one adapter from a Recording to an MNE Raw."""

from contextlib import nullcontext
from datetime import UTC
from typing import Any, Self

import mne
import numpy as np
from mne.io.constants import FIFF

from ._channels import in_mne_units
from ._mne_private import TimelineRaw, fit_for_fif, original_units, set_utc_offset
from ._recording import Recording, Signal, StrPath, anonymous_event
from ._timeline import Timeline, Upsample, annotation_marks

Preload = bool | StrPath
Verbose = bool | str | int | None

_FIFF_UNITS = {
    "V": FIFF.FIFF_UNIT_V,
    "S": FIFF.FIFF_UNIT_S,
    "degC": FIFF.FIFF_UNIT_CEL,
    "m": FIFF.FIFF_UNIT_M,
}
# FIF keeps a date as an int32 of seconds.
_FIF_YEARS = range(1902, 2038)


def mne_timeline(recording: Recording, upsample: Upsample) -> Timeline:
    """Put all channels on one clock, in MNE's units."""
    positions = bool(recording.plane)
    signals = [in_mne_units(signal, positions=positions) for signal in recording.signals]
    return Timeline(recording, signals, upsample)


class RawPhysio(TimelineRaw):
    """What the ``read_raw_*`` functions return: a lazy :class:`mne.io.BaseRaw`."""

    def __init__(
        self,
        recording: Recording,
        *,
        upsample: Upsample = "linear",
        preload: Preload = False,
        verbose: Verbose = None,
    ) -> None:
        timeline = mne_timeline(recording, upsample)
        marks = annotation_marks(recording, timeline, timeline.padding())
        with nullcontext() if verbose is None else mne.use_log_level(verbose):
            info = make_info(recording, timeline.signals, timeline.rate)
            annotations = mne.Annotations(
                onset=[mark.onset for mark in marks],
                duration=[mark.duration for mark in marks],
                description=[mark.description for mark in marks],
                ch_names=[mark.ch_names for mark in marks],
                extras=[mark.extras for mark in marks],
            )
            super().__init__(info, timeline, recording.files[0], annotations, preload)

    @property
    def ch_units(self) -> dict[str, str]:
        """The unit of each channel's values: V, S, degC, m, or else the file's own text."""
        symbols = {code: symbol for symbol, code in _FIFF_UNITS.items()}
        original = original_units(self)
        return {
            ch["ch_name"]: symbols.get(ch["unit"]) or original.get(ch["ch_name"], "")
            for ch in self.info["chs"]
        }

    def anonymize(
        self, daysback: int | None = None, keep_his: Any = False, verbose: Verbose = None
    ) -> Self:
        """Anonymize as :meth:`mne.io.Raw.anonymize` does, and take the dates out of annotations.

        Parameters
        ----------
        daysback, keep_his, verbose
            As in MNE.

        Returns
        -------
        RawPhysio
            The instance, changed in place.
        """
        super().anonymize(daysback=daysback, keep_his=keep_his, verbose=verbose)
        annotations = self.annotations
        pairs = zip(annotations.description, annotations.extras, strict=True)
        cleaned = [anonymous_event(str(description), extras) for description, extras in pairs]
        annotations.description = np.array([d for d, _ in cleaned], annotations.description.dtype)
        annotations.extras = [extras for _, extras in cleaned]
        return self

    def save(self, fname: StrPath, *args: Any, **kwargs: Any) -> Any:
        """Save as :meth:`mne.io.Raw.save` does, keeping names and texts that are not ASCII.

        Parameters
        ----------
        fname, *args, **kwargs
            As in MNE.

        Returns
        -------
        list of Path
            The files written.
        """
        with fit_for_fif(self) as stand_in:
            return TimelineRaw.save(stand_in, fname, *args, **kwargs)


def make_info(recording: Recording, signals: tuple[Signal, ...], rate: float) -> Any:
    """Describe channels that are in MNE's units already."""
    info = mne.create_info([s.name for s in signals], rate, [s.ch_type for s in signals])
    for channel, signal in zip(info["chs"], signals, strict=True):
        if signal.unit in _FIFF_UNITS or signal.ch_type in ("misc", "stim"):
            channel["unit"] = _FIFF_UNITS.get(signal.unit, FIFF.FIFF_UNIT_NONE)
    info["bads"] = [signal.name for signal in signals if signal.damaged]
    for key, value in recording.info.items():
        info[key] = value
    start = recording.start
    if start is not None and start.year in _FIF_YEARS:
        info.set_meas_date(recording.start_utc)
        if start.tzinfo and start.tzinfo is not UTC:
            set_utc_offset(info, start.isoformat()[-6:])
    return info
