"""RawIO for AliveCor ATC files.

Sources: AliveCor's ATC File Format Specification 1.7, and real files where they differ from it.
"""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from .._model import Channel, Contents, Events, Span
from .._rawio import PhysioRawIO
from .._source import File, OnDamage, first_bytes
from .atcfile import LEADS, read_atc_file
from .blocks import SIGNATURE

_BEAT_TYPES = dict(
    enumerate(["unknown", "normal", "ventricular", "atrial", "fusion", "junctional", "paced"])
)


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

    @classmethod
    def recognizes(cls, filename: File) -> bool:
        """Tell whether a file begins with the ATC signature."""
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

    def _read_contents(self) -> Contents:
        atc = read_atc_file(self._source())
        self._samples = atc.samples
        channels, t_stop = [], 0.0
        if atc.ecg_format is not None:
            rate, gain, _ = atc.ecg_format
            channels = [
                Channel(
                    LEADS[block.name[3]],
                    rate,
                    "int16",
                    "mV",
                    gain,
                    0.0,
                    "ECG",
                    {"damaged": damaged},
                )
                for block, damaged in zip(atc.samples.leads, atc.damaged, strict=True)
            ]
            t_stop = max((block.size // 2 for block in atc.samples.leads), default=0) / rate
        if atc.samples.acceleration_block is not None:
            times = self.get_acceleration()[0]
            # A lone sample at time zero still needs a segment of some length.
            t_stop = max(t_stop, float(times[-1])) or float(np.finfo(float).eps)
        labels = [_BEAT_TYPES.get(code) or f"type {code}" for code in atc.beat_types.tolist()]
        codes = {"type_codes": atc.beat_types.astype(np.int64)}
        beats = Events("Beats", atc.beat_times, np.array(labels, dtype=str), codes)
        date = {key: atc.annotations[key] for key in ("rec_datetime",) if key in atc.annotations}
        span = Span(0.0, t_stop, (beats,), date)
        return Contents(channels, [span], atc.samples, atc.annotations, self._files())
