"""The one adapter from a Recording to an MNE Raw."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, Self

import mne
import numpy as np
from mne.io import BaseRaw

from ..recording.events import annotation_marks
from ..recording.model import DATED_EXTRAS, Recording, StrPath
from ..recording.units import mne_timeline
from .fif_text import fit_for_fif
from .info import FIFF_UNITS, make_info


class _TimeAxis:
    """Has the length and the single values of ``raw.times``, without its memory."""

    def __init__(self, n_times: int, rate: float) -> None:
        self._samples, self._rate = range(n_times), rate

    def __len__(self) -> int:
        return len(self._samples)

    def __getitem__(self, index: int) -> float:
        return self._samples[index] / self._rate


class RawPhysio(BaseRaw):
    """What the ``read_raw_*`` functions return: a lazy :class:`mne.io.BaseRaw`."""

    _spare_times = False

    def __init__(
        self, recording: Recording, *, preload: bool | StrPath = False, verbose: Any = None
    ) -> None:
        timeline = mne_timeline(recording)
        marks = annotation_marks(recording, timeline)
        anonymous = {mark.description: mark.anonymous for mark in marks if mark.anonymous}
        with nullcontext() if verbose is None else mne.use_log_level(verbose), sparing_times(self):
            super().__init__(
                make_info(recording, timeline.channels, timeline.rate),
                preload=preload,
                last_samps=[timeline.n_times - 1],
                filenames=[recording.files[0] if recording.files else None],
                raw_extras=[{"timeline": timeline, "anonymous": anonymous}],
            )
            annotations = mne.Annotations(
                onset=[mark.onset for mark in marks],
                duration=[mark.duration for mark in marks],
                description=[mark.description for mark in marks],
                ch_names=[mark.ch_names for mark in marks],
                extras=[mark.extras for mark in marks],
            )
            self.set_annotations(annotations, emit_warning=False)
        # Set afterwards, because the constructor turns every unit outside SI into "n/a".
        self._orig_units = {channel.name: channel.original_unit for channel in timeline.channels}

    @property
    def times(self) -> Any:
        """Time points."""
        if self._spare_times:
            return _TimeAxis(self.n_times, self.info["sfreq"])
        return super().times

    def _read_segment_file(
        self, data: Any, idx: Any, fi: int, start: int, stop: int, cals: Any, mult: Any
    ) -> None:
        timeline = self._raw_extras[fi]["timeline"]
        picks = np.arange(len(timeline.channels))[idx].tolist()
        if mult is None:
            timeline.read_into(np.asarray(data), picks, start)
            if (cals != 1).any():
                data *= cals
        else:
            needed = np.empty((len(picks), stop - start))
            timeline.read_into(needed, picks, start)
            data[:] = mult @ needed

    @property
    def ch_units(self) -> dict[str, str]:
        """The unit of each channel's values: V, S, degC, m, or else the file's own text."""
        symbols = {code: symbol for symbol, code in FIFF_UNITS.items()}
        return {
            ch["ch_name"]: symbols.get(ch["unit"]) or self._orig_units.get(ch["ch_name"], "")
            for ch in self.info["chs"]
        }

    def anonymize(
        self, daysback: int | None = None, keep_his: Any = False, verbose: Any = None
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
        clean = {k: v for one in self._raw_extras for k, v in one.get("anonymous", {}).items()}
        self._raw_extras: list[dict[str, Any]] = [e | {"anonymous": {}} for e in self._raw_extras]
        texts = [clean.get(text, text) for text in annotations.description.tolist()]
        annotations.description = np.array(texts, annotations.description.dtype)
        annotations.extras = [
            {key: value for key, value in extras.items() if key not in DATED_EXTRAS}
            for extras in annotations.extras
        ]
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
            return BaseRaw.save(stand_in, fname, *args, **kwargs)


@contextmanager
def sparing_times(raw: RawPhysio) -> Iterator[None]:
    """Keep MNE from building a whole time axis where it wants only its length or an end."""
    raw._spare_times = True
    try:
        yield
    finally:
        del raw._spare_times
