"""A mend for ``mne.Epochs(raw)`` on annotations that have ``extras``, as ours do.

MNE 1.13 makes a row of metadata for each annotation that it keeps, but an event for each that is
not bad, and fails when the two differ in number. Only after that failure are the events and their
rows handed to it. So a call that succeeds is never touched, and nor is any once MNE is mended.
"""

import functools
import inspect
import warnings
from typing import Any

import mne
import numpy as np

# MNE's own message, and pandas' when the caller gave metadata too.
_FAILURES = ("metadata must have the same number of rows", "Length mismatch")
_OUR_EXTRAS = ("type", "sweep")


def mend_epochs(raw_class: type) -> None:
    """Mend it for Raws of this class, and for those that were saved from one."""
    original = mne.Epochs.__init__

    @functools.wraps(original)
    def init(self: Any, raw: Any, events: Any = None, *args: Any, **kwargs: Any) -> None:
        try:
            return original(self, raw, events, *args, **kwargs)  # type: ignore[no-any-return]
        except ValueError as error:
            if events is not None or not str(error).startswith(_FAILURES):
                raise
            saved = any(key in extras for extras in raw.annotations.extras for key in _OUR_EXTRAS)
            if not (saved or isinstance(raw, raw_class)):
                raise
        call = inspect.signature(original).bind(self, raw, events, *args, **kwargs)
        _from_annotations(original, **call.arguments)

    mne.Epochs.__init__ = init


def _from_annotations(init: Any, self: Any, raw: Any, **arguments: Any) -> None:
    import pandas as pd

    events, numbers = mne.events_from_annotations(raw, verbose="error")
    descriptions = raw.annotations.description
    rows = pd.DataFrame(list(raw.annotations.extras))[np.isin(descriptions, list(numbers))]
    wanted = arguments.get("event_id")
    by_name = isinstance(wanted, str | list | tuple | set)
    if by_name:
        names = np.atleast_1d(wanted if isinstance(wanted, str) else list(wanted)).tolist()  # type: ignore[arg-type]
        numbers = {name: numbers[name] for name in names if name in numbers}
    elif isinstance(wanted, dict):
        _warn_of_other_numbers(wanted, numbers)
    if (given := arguments.pop("metadata", None)) is not None:
        chosen = np.isin(events[:, 2], list(numbers.values()))
        index = rows.index if len(given) != chosen.sum() else rows.index[chosen]
        rows = pd.concat([given.set_axis(index).reindex(rows.index), rows], axis=1)

    event_id = numbers if by_name or wanted is None else wanted
    init(self, raw, **arguments | {"events": events, "event_id": event_id})
    self.metadata = rows.iloc[self.selection]
    if by_name:  # as MNE does
        self.annotations.delete(~np.isin(self.annotations.description, list(numbers)))


def _warn_of_other_numbers(wanted: dict[str, int], numbers: dict[str, int]) -> None:
    if any(numbers.get(name, number) != number for name, number in wanted.items()):
        warnings.warn(
            f"MNE numbers the annotations {numbers}, so event_id={wanted} gives other events than "
            "it names. Pass a list of names.",
            RuntimeWarning,
            stacklevel=4,
        )
