"""The 4-bit audio of ``.Ann`` files. That it is OKI/Dialogic ADPCM is plausible but unconfirmed."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._bytes.samples import DecodedTable
from ..._bytes.source import Source
from ..._limits import MAX_ADPCM_BYTES

# The codec's 49 step sizes grow by a tenth each, from 16 to 1552.
_STEPS = (16 * 1.1 ** np.arange(49)).astype(np.int64)
_STEP_CHANGES = np.array([-1, -1, -1, -1, 2, 4, 6, 8])
ZERO_LEVEL = 2048


def decode_oki(codes: NDArray[np.uint8]) -> NDArray[np.uint16]:
    """Decode 4-bit codes to twelve bits centred on 2048, as ``.Mnn`` files have them."""
    magnitudes = (codes & 7).astype(np.int64)
    indexes = _clipped_sums(_STEP_CHANGES[magnitudes], 0, len(_STEPS) - 1)[:-1]
    sizes = (2 * magnitudes + 1) * _STEPS[indexes] >> 3
    levels = _clipped_sums(np.where(codes & 8, -sizes, sizes), ZERO_LEVEL, 2 * ZERO_LEVEL - 1)
    return levels[1:].astype(np.uint16)


def _clipped_sums(changes: NDArray[np.int64], start: int, top: int) -> NDArray[np.int64]:
    """Return the start and each running sum, which sticks at 0 and at the top."""

    def add(total: int, change: int) -> int:
        total += change
        return 0 if total < 0 else top if total > top else total

    sums = itertools.accumulate(changes.tolist(), add, initial=start)
    return np.fromiter(sums, np.int64, len(changes) + 1)


@dataclass(frozen=True)
class NibbleTable(DecodedTable):
    """One column: the codes of an ``.Ann`` file, or the sound that they would be as OKI ADPCM."""

    source: Source
    n_rows: int
    as_sound: bool

    def decode(self) -> NDArray[Any]:
        """Unpack the file, high nibble first. Each decoded sample depends on all before it."""
        packed = np.frombuffer(self.source.read_all(MAX_ADPCM_BYTES), np.uint8)
        codes = np.stack([packed >> 4, packed & 15], axis=1).ravel()
        return (decode_oki(codes) if self.as_sound else codes)[:, None]
