"""A mend for ``mne.Epochs(raw)`` on annotations that have ``extras``, as ours do.

MNE makes a row of metadata for each annotation that it keeps, but an event for each that is
not bad. Where the two differ, it fails, or gives epochs the rows of other annotations. So we hand
it the events, and add the rows ourselves. Once MNE is mended, every call goes to it untouched.
"""

import functools
import inspect
import re
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import mne
import numpy as np

from ...recording.events import BOUNDARIES

_MARK = "_is_mended_by_mne_physio"
_MAKERS = ("BIOPAC", "Carstens", "AliveCor")
# The types of BIOPAC's markers that nobody else would choose as a word.
_OWN_TYPES = re.compile(r"|apnd|defl|usr\d")


def mend_epochs() -> None:
    """Wrap ``mne.Epochs``, unless that is done already."""
    original = mne.Epochs.__init__
    if getattr(original, _MARK, False):
        return

    @functools.wraps(original)
    def init(self: Any, *args: Any, **kwargs: Any) -> None:
        call = inspect.signature(original).bind(self, *args, **kwargs).arguments
        if call.get("events") is None and _has_our_extras(call["raw"]) and has_fault(original):
            _from_annotations(original, **call)
        else:
            original(self, *args, **kwargs)

    setattr(init, _MARK, True)
    mne.Epochs.__init__ = init


def _has_our_extras(raw: Any) -> bool:
    """Tell whether a Raw has extras, and is ours or was saved from one of ours."""
    if not isinstance(raw, mne.io.BaseRaw) or not any(raw.annotations.extras):
        return False
    if hasattr(raw, "crop_by_conditions") or (raw.info["device_info"] or {}).get("type") in _MAKERS:
        return True
    return any(map(_are_ours, raw.annotations.description, raw.annotations.extras))


def _are_ours(description: str, extras: dict[str, Any]) -> bool:
    if {"type", "created"} <= extras.keys() or {"sweep", "time_of_day"} <= extras.keys():
        return True
    # Anonymizing leaves one key of each pair.
    if extras.keys() == {"type"}:
        return bool(_OWN_TYPES.fullmatch(str(extras["type"])))
    if extras.keys() == {"sweep"}:
        return description == f"sweep {extras['sweep']}"
    return extras.keys() == {"pause"} and description in BOUNDARIES


@functools.cache
def has_fault(init: Callable[..., None]) -> bool:
    """Try whether MNE gives an epoch the extras of another annotation, or fails."""
    raw = mne.io.RawArray(np.zeros((1, 500)), mne.create_info(1, 100, "eeg"), verbose="error")
    extras = [{"place": place} for place in range(3)]
    raw.set_annotations(mne.Annotations([1, 2, 3], 0, ["BAD", "a", "b"], extras=extras))
    for event_id, places in [(None, [1, 2]), ("b", [2]), ({"b": 2}, [2]), (2, [2])]:
        epochs = object.__new__(mne.Epochs)
        try:
            init(epochs, raw, event_id=event_id, verbose="error")
        except (ValueError, IndexError):
            return True
        if epochs.metadata is not None and epochs.metadata["place"].tolist() != places:
            return True
    return False


def _from_annotations(init: Callable[..., None], self: Any, raw: Any, **arguments: Any) -> None:
    events, numbers = mne.events_from_annotations(raw, verbose="error")
    wanted = arguments.get("event_id")
    wanted = [wanted] if isinstance(wanted, str) else wanted
    is_by_name = isinstance(wanted, list | tuple | set)
    missing = set(wanted or ()) - set(numbers) if is_by_name else set()
    on_missing = arguments.get("on_missing", "raise")
    if not len(events) or (missing and on_missing == "raise"):
        init(self, raw, **arguments)  # which has the words for it
        return
    if missing and on_missing == "warn":
        _warn(f"No matching annotations found for event_id(s) {missing}")
    if isinstance(wanted, dict) and any(numbers.get(k, n) != n for k, n in wanted.items()):
        _warn(
            f"MNE numbers the annotations {numbers}, so event_id={wanted} gives other events than "
            "it names. Pass a list of names."
        )
    event_id: Any = numbers if wanted is None else wanted
    if is_by_name:
        event_id = {name: numbers[name] for name in event_id if name in numbers}
    given = arguments.pop("metadata", None)
    init(self, raw, **arguments | {"events": events, "event_id": event_id})

    # The place among the annotations of each event, and of each that event_id chose.
    usable = np.flatnonzero(np.isin(raw.annotations.description, list(numbers)))
    chosen = usable[np.isin(events[:, 2], list(self.event_id.values()))]
    verbose = arguments.get("verbose")
    with nullcontext() if verbose is None else mne.use_log_level(verbose):
        self.metadata = _metadata(raw, given, usable[self.selection], [usable, chosen])
    if is_by_name:  # as MNE does
        self.annotations.delete(~np.isin(self.annotations.description, list(event_id)))


def _metadata(raw: Any, given: Any, places: Any, possible_rows: list[Any]) -> Any:
    """Return the caller's rows and the extras, for the annotations at these places."""
    import pandas as pd

    extras = pd.DataFrame(list(raw.annotations.extras)).iloc[places].reset_index(drop=True)
    if given is None:
        return extras
    if not isinstance(given, pd.DataFrame):
        raise TypeError(f"metadata must be a DataFrame, not {type(given).__name__}.")
    possible_rows = [*possible_rows, np.arange(len(raw.annotations))]
    rows = next((rows for rows in possible_rows if len(rows) == len(given)), None)
    if rows is None:
        raise ValueError(
            f"metadata must have the same number of rows ({len(given)}) as there are events "
            f"({len(possible_rows[0])}), or as event_id chooses ({len(possible_rows[1])})."
        )
    own = given.iloc[np.searchsorted(rows, places)].reset_index(drop=True)
    extras = extras.rename(columns={name: f"annotation_{name}" for name in own.columns})
    return pd.concat([own, extras.drop(columns=own.columns, errors="ignore")], axis=1)


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=4)
