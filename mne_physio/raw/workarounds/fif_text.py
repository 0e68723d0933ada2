"""Text that survives MNE's FIF writer, which expects ASCII."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..._text import to_ascii
from .stand_in import stand_in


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
    with stand_in(raw) as other:
        info = other.info
        for index, name in enumerate(info["ch_names"]):
            if not name.isascii():
                info["ch_names"][index] = info["chs"][index]["ch_name"] = _FifName(name)
        if info["description"]:
            info["description"] = _fif_escaped([info["description"]])[0]
        descriptions = [str(text) for text in raw.annotations.description]
        escaped = _fif_escaped(descriptions)
        if escaped is not descriptions:
            annotations = raw.annotations.copy()
            annotations.description = np.array(escaped)
            # Private, since set_annotations would shift the events of a cropped Raw without a date.
            other._annotations = annotations
        yield other
