"""The audio of ``.Mnn`` files: twelve bits in a word whose upper four are zero."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._bytes.samples import BinaryTable
from ..._bytes.source import Source
from .adpcm import ZERO_LEVEL

_LARGEST = 2 * ZERO_LEVEL - 1


class _MutedTable(BinaryTable):
    def rows(self, start: int, stop: int) -> Iterable[tuple[int, NDArray[Any]]]:
        for first, words in super().rows(start, stop):
            yield first, np.where(words > _LARGEST, np.uint16(ZERO_LEVEL), words)


def open_words(source: Source) -> tuple[BinaryTable, bool]:
    """Return the sound, and whether it has words that cannot be samples."""
    table = BinaryTable.filling(source, 0, "<u2", 1)
    for first, words in table.rows(0, table.n_rows):
        if words.max() > _LARGEST:
            source.damage(
                "audio",
                2 * (first + int(np.argmax(words > _LARGEST))),
                f"it has words above {_LARGEST}, which twelve bits cannot be",
                "Those are read as silence, and the others may be wrong too.",
            )
            return _MutedTable(source, 0, table.dtype, 1, table.n_rows), True
    return table, False
