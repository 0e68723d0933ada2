"""The only module that uses MNE's private names."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from mne.io import BaseRaw

from ._text import to_ascii
from ._timeline import Timeline


class _TimeAxis:
    """Has the length and the single values of ``raw.times``, without its memory."""

    def __init__(self, n_times: int, rate: float) -> None:
        self._samples, self._rate = range(n_times), rate

    def __len__(self) -> int:
        return len(self._samples)

    def __getitem__(self, index: int) -> float:
        return self._samples[index] / self._rate


class TimelineRaw(BaseRaw):
    """A lazy Raw whose samples come from a Timeline."""

    _spare_times = False

    def __init__(
        self, info: Any, timeline: Timeline, filename: str, annotations: Any, preload: Any
    ) -> None:
        with sparing_times(self):
            super().__init__(
                info,
                preload=preload,
                last_samps=[timeline.n_times - 1],
                filenames=[filename],
                raw_extras=[{"timeline": timeline}],
            )
            self.set_annotations(annotations, emit_warning=False)
        # Set afterwards, because the constructor turns every unit outside SI into "n/a".
        self._orig_units = {signal.name: signal.original_unit for signal in timeline.signals}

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
        picks = np.arange(len(timeline.signals))[idx].tolist()
        if mult is None:
            timeline.read_into(np.asarray(data), picks, start)
            if (cals != 1).any():
                data *= cals
        else:
            needed = np.empty((len(picks), stop - start))
            timeline.read_into(needed, picks, start)
            data[:] = mult @ needed


@contextmanager
def sparing_times(raw: TimelineRaw) -> Iterator[None]:
    """Keep MNE from building a whole time axis where it wants only its length or an end."""
    raw._spare_times = True
    try:
        yield
    finally:
        del raw._spare_times


def original_units(raw: Any) -> dict[str, str]:
    """Return the file's unit texts, which MNE carries through picking and renaming."""
    return dict(raw._orig_units)


def set_utc_offset(info: Any, offset: str) -> None:
    """Set an entry that MNE lets only readers set."""
    with info._unlock():
        info["utc_offset"] = offset


def _fif_escaped(texts: list[str]) -> list[str]:
    """Escape what Latin-1 lacks in the six-digit form, the only one that MNE reads back."""
    if all(ord(character) < 256 for text in texts for character in text):
        return texts
    return [
        "".join(c if ord(c) < 256 and c != "&" else f"&#{ord(c):06d};" for c in t) for t in texts
    ]


class _FifName(str):
    """A name that MNE can save: its slice goes in an ASCII field, its ``str`` in an extension."""

    def __getitem__(self, key: Any) -> str:
        return to_ascii("".join(self))[key]

    def __str__(self) -> str:
        return _fif_escaped(["".join(self)])[0]


@contextmanager
def fit_for_fif(raw: Any) -> Iterator[Any]:
    """Yield a stand-in for a Raw whose text survives MNE's FIF writer, which expects ASCII."""
    stand_in = copy.copy(raw)
    try:
        stand_in.info = info = raw.info.copy()
        with info._unlock(update_redundant=True):
            for channel in info["chs"]:
                if not channel["ch_name"].isascii():
                    channel["ch_name"] = _FifName(channel["ch_name"])
            if info["description"]:
                info["description"] = _fif_escaped([info["description"]])[0]
        descriptions = [str(text) for text in raw.annotations.description]
        escaped = _fif_escaped(descriptions)
        if escaped is not descriptions:
            stand_in._annotations = raw.annotations.copy()
            stand_in._annotations.description = np.array(escaped)
        yield stand_in
    finally:
        # A Raw deletes its memory-mapped file when it is collected.
        vars(stand_in).pop("_data", None)
