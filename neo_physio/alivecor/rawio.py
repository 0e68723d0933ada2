"""RawIO for AliveCor ATC files.

Sources: AliveCor's ATC File Format Specification 1.7, and real files where they differ from it.
"""

from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import NDArray

from .._bytes.files import File, OnDamage
from .._neo.rawio import PhysioRawIO

if TYPE_CHECKING:
    from .._neo.contents import Contents


class AliveCorRawIO(PhysioRawIO):
    """Low-level reader of AliveCor (Kardia) ATC electrocardiograms.

    Average and median beats are block annotations in mV, such as ``average_beat_II``, because
    they are no part of the recording.

    Parameters
    ----------
    filename : path-like or file object
        The file, under any name. It may be gzipped.
    on_damage : {"raise", "warn"}
        Whether to refuse a damaged file, or to read what is readable, with a warning.
    """

    name = "AliveCor ATC"
    description = "Reads AliveCor (Kardia) ATC electrocardiograms"
    extensions: ClassVar[list[str]] = ["atc"]

    def __init__(self, filename: File, *, on_damage: OnDamage = "raise") -> None:
        PhysioRawIO.__init__(self, filename, on_damage)
        self._open()

    @classmethod
    def recognizes(cls, filename: File) -> bool:
        """Tell whether a file begins with the ATC signature."""
        from .._bytes.source import first_bytes
        from .blocks import SIGNATURE

        return first_bytes(filename, len(SIGNATURE)) == SIGNATURE

    def get_acceleration(self) -> tuple[NDArray[np.float64], NDArray[np.float32]]:
        """Read the acceleration, which has timestamps instead of a rate.

        Returns
        -------
        times : ndarray, shape (n,)
            Seconds from the start of the recording. Empty if the file has no acceleration.
        values : ndarray, shape (n, 3)
            X, y and z in standard gravities.
        """
        return self._samples.acceleration()

    def _read_contents(self) -> "Contents":
        from .atcfile import read_atc_file
        from .contents import atc_contents

        atc = read_atc_file(self._source())
        self._samples = atc.samples
        return atc_contents(atc, self._files())
