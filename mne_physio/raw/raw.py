"""The one adapter from a Recording to an MNE Raw."""

import functools
import inspect
import pickle
import warnings
from collections.abc import Callable, Mapping
from contextlib import ExitStack, nullcontext
from pathlib import Path
from typing import Any, Self

import mne
import numpy as np
from mne.io import BaseRaw

from .._options import Preload, StrPath, Verbose
from ..recording.conditions import conditions_of, to_last_sample
from ..recording.events import annotation_marks
from ..recording.model import DATED_EXTRAS, Recording
from ..recording.units import mne_timeline
from .browser import plot_scaled
from .conditions import condition_samples
from .info import FIFF_UNITS, make_info, original_units, picked_names, set_locked
from .workarounds.edf_warning import warn_of_microvolts
from .workarounds.epochs import mend_epochs
from .workarounds.fif_text import fit_for_fif
from .workarounds.spectra import Spectrum, default_picks
from .workarounds.stand_in import stand_in, true_to_units
from .workarounds.time_axis import SPARING, TimeAxis, sparing_times

# What our readers set, and MNE cannot merge with the None of a Raw that lacks it.
_DESCRIPTIVE = ("description", "device_info", "line_freq", "utc_offset")


def _picking(method: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a method whose default ``picks`` would be an error without EEG or MEG."""

    @functools.wraps(method)
    def wrapper(self: "RawPhysio", *args: Any, **kwargs: Any) -> Any:
        call = inspect.signature(method).bind(self, *args, **kwargs)
        if call.arguments.get("picks") is None and (picks := default_picks(self.info)):
            call.arguments["picks"] = picks
        result = method(*call.args, **call.kwargs)
        if type(result) is mne.time_frequency.Spectrum and default_picks(result.info):
            result.__class__ = Spectrum
        return result

    return wrapper


class _Discard:
    def write(self, data: bytes) -> None:
        pass


class _FileStamps:
    """Pickles as the present state of a recording's files.

    MNE's ``preload="auto"`` keys its cache by the first file, and by a pickle of ``_raw_extras``.
    """

    def __init__(self, files: tuple[str, ...], *stamps: object) -> None:
        self.files = files

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        found = (Path(file).stat() for file in self.files if Path(file).exists())
        return _FileStamps, (self.files, *((one.st_size, one.st_mtime_ns) for one in found))


class RawPhysio(BaseRaw):
    """What the ``read_raw_*`` functions return: a lazy :class:`mne.io.BaseRaw`.

    Use it in type annotations and with ``isinstance``. Only those functions make one.
    """

    # _raw_extras, _orig_units, _init_kwargs and _read_segment_file are what MNE asks of a reader.
    # MNE tells a Raw by its direct bases, so there can be no class between this and BaseRaw.
    _extra_attributes = ("ch_units",)

    def __init__(
        self,
        recording: Recording,
        *,
        extras: bool = True,
        preload: Preload = False,
        verbose: Verbose = None,
        arguments: Mapping[str, object] | None = None,
    ) -> None:
        timeline = mne_timeline(recording)
        marks = [to_last_sample(m, timeline.rate) for m in annotation_marks(recording, timeline)]
        anonymous = {mark.description: mark.anonymous for mark in marks if mark.anonymous}
        own = {
            "timeline": timeline,
            "anonymous": anonymous,
            "conditions": conditions_of(recording),
            "files": _FileStamps(recording.files),
        }
        if extras:
            mend_epochs()
        with nullcontext() if verbose is None else mne.use_log_level(verbose), sparing_times():
            super().__init__(
                make_info(recording, timeline.channels, timeline.rate),
                preload=preload,
                last_samps=[timeline.n_times - 1],
                filenames=[recording.files[0] if recording.files else None],
                raw_extras=[own],
            )
            annotations = mne.Annotations(
                onset=[mark.onset for mark in marks],
                duration=[mark.duration for mark in marks],
                description=[mark.description for mark in marks],
                ch_names=[mark.ch_names for mark in marks],
                extras=[mark.extras for mark in marks] if extras else None,
            )
            self.set_annotations(annotations, emit_warning=False)
        self._orig_units = original_units(recording.channels, timeline.channels)
        self._init_kwargs = dict(arguments or {})

    def __getstate__(self) -> dict[str, Any]:
        """Let go of a source that cannot be pickled, once the samples are loaded."""
        state = dict(vars(self))
        if self.preload and None in self.filenames:
            try:
                pickle.dump(self._raw_extras, _Discard())
            except Exception:
                state["_raw_extras"] = [extras | {"timeline": None} for extras in self._raw_extras]
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Mend ``mne.Epochs`` in another process too."""
        self.__dict__ = state
        if any(self.annotations.extras):
            mend_epochs()

    @property
    def times(self) -> Any:
        """Time points."""
        return TimeAxis(self.n_times, self.info["sfreq"]) if SPARING.get() else super().times

    # Through these two, each get_data() of a window would take memory for the whole file's times.
    time_as_index = sparing_times()(BaseRaw.time_as_index)
    if hasattr(BaseRaw, "_handle_tmin_tmax"):
        _handle_tmin_tmax = sparing_times()(BaseRaw._handle_tmin_tmax)

    def _read_segment_file(
        self, data: Any, idx: Any, fi: int, start: int, stop: int, cals: Any, mult: Any
    ) -> None:
        timeline = self._raw_extras[fi]["timeline"]
        if timeline is None:
            raise RuntimeError("This copy has no file to read again. Pass preload=True.")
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
        texts = {name: getattr(unit, "text", unit) for name, unit in self._orig_units.items()}
        return {
            ch["ch_name"]: symbols.get(ch["unit"]) or texts.get(ch["ch_name"], "")
            for ch in self.info["chs"]
        }

    def crop_by_conditions(self) -> dict[str, Self]:
        """Cut out each condition, and leave this Raw as it is.

        The conditions are those whose labels were passed in ``conditions``. Without labels, they
        are the acquisitions of a lesson, or the sweeps of a study.

        Returns
        -------
        dict of RawPhysio
            A copy for each condition, by its label and in the order of the recording. A label that
            comes again gets a number, as in ``Rest-2``. After cropping, a condition has the samples
            that are left of it.
        """
        rate = self.info["sfreq"]
        return {
            label: self.copy().crop(samples[0] / rate, samples[-1] / rate)
            for label, samples in condition_samples(self).items()
        }

    def set_channel_types(self, mapping: Mapping[str, str], **kwargs: Any) -> Self:
        """Set types as :meth:`mne.io.Raw.set_channel_types` does, but leave the units alone.

        The values stay as they are, so another unit would be a wrong one.

        Parameters
        ----------
        mapping, **kwargs
            As in MNE.

        Returns
        -------
        RawPhysio
            The instance, changed in place.
        """
        for name in (name for name, kind in mapping.items() if kind == "stim"):
            stored = self._orig_units.get(name, "V")
            if self.ch_units.get(name) == "V" != stored:
                advice = f'To keep codes, read it with ch_types={{"{name}": "stim"}}.'
                message = f"{name!r} was converted from {stored} to V. {advice}"
                warnings.warn(message, RuntimeWarning, stacklevel=2)
        units = [{key: ch[key] for key in ("unit", "unit_mul")} for ch in self.info["chs"]]
        try:
            super().set_channel_types(mapping, **kwargs | {"on_unit_change": "ignore"})
        finally:
            for channel, unit in zip(self.info["chs"], units, strict=True):
                channel.update(unit)
        return self

    @functools.wraps(BaseRaw.plot)
    def plot(self, *args: Any, **kwargs: Any) -> Any:  # noqa: D102
        return plot_scaled(self, *args, **kwargs)

    compute_psd = _picking(BaseRaw.compute_psd)
    compute_tfr = _picking(BaseRaw.compute_tfr)

    @functools.wraps(BaseRaw.describe)
    def describe(self, data_frame: bool = False) -> Any:  # noqa: D102
        with nullcontext(self) if data_frame else true_to_units(self) as raw:
            return BaseRaw.describe(raw, data_frame)

    @functools.wraps(BaseRaw.export)
    def export(self, fname: StrPath, fmt: str = "auto", *args: Any, **kwargs: Any) -> Any:  # noqa: D102
        with true_to_units(self) as raw, stand_in(raw) as nameless:
            warn_of_microvolts(raw, fname, fmt)
            # EEGLAB files would lose STI 014, which MNE takes to repeat a file's annotations.
            nameless.filenames = [None] * len(raw.filenames)
            return BaseRaw.export(nameless, fname, fmt, *args, **kwargs)

    @functools.wraps(BaseRaw.to_data_frame)
    def to_data_frame(self, picks: Any = None, *args: Any, **kwargs: Any) -> Any:  # noqa: D102
        picks = picked_names(self.info, picks)  # while types are the user's
        with true_to_units(self) as raw:
            return BaseRaw.to_data_frame(raw, picks, *args, **kwargs)

    @functools.wraps(BaseRaw.add_channels)
    def add_channels(self, add_list: Any, force_update_info: bool = False) -> Any:  # noqa: D102
        with ExitStack() as stack:
            if isinstance(add_list, list | tuple) and all(isinstance(r, BaseRaw) for r in add_list):
                add_list = [stack.enter_context(stand_in(raw)) for raw in add_list]
                infos = [raw.info for raw in [self, *add_list]]
                for key in _DESCRIPTIVE:
                    known = next((info[key] for info in infos if info[key] is not None), None)
                    for info in (info for info in infos if info[key] is None):
                        set_locked(info, {key: known})
            return super().add_channels(add_list, force_update_info)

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
        self._raw_extras: list[dict[str, Any]] = [_anonymous(one) for one in self._raw_extras]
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
        with fit_for_fif(self) as other:
            return BaseRaw.save(other, fname, *args, **kwargs)


def _anonymous(own: dict[str, Any]) -> dict[str, Any]:
    """Return what we keep in ``_raw_extras``, without the labels that have dates."""
    if "conditions" not in own:
        return own
    clean = own["anonymous"]
    conditions = [one._replace(label=clean.get(one.label, one.label)) for one in own["conditions"]]
    return own | {"anonymous": {}, "conditions": conditions}
