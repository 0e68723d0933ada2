"""An ATC file as channels, beats and annotations."""

import numpy as np

from .._neo.contents import Contents, Events, SegmentContents, Signal
from .atcfile import LEADS, AtcFile

_BEAT_TYPES = dict(
    enumerate(["unknown", "normal", "ventricular", "atrial", "fusion", "junctional", "paced"])
)


def atc_contents(atc: AtcFile, files: tuple[str, ...]) -> Contents:
    """Describe an ATC file."""
    channels, t_stop = [], 0.0
    if atc.ecg_format is not None:
        rate, gain, _ = atc.ecg_format
        channels = [
            Signal(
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
        times = atc.samples.acceleration()[0]
        # A lone sample at time zero still needs a segment of some length.
        t_stop = max(t_stop, float(times[-1])) or float(np.finfo(float).eps)
    labels = [_BEAT_TYPES.get(code) or f"type {code}" for code in atc.beat_types.tolist()]
    codes = {"type_codes": atc.beat_types.astype(np.int64)}
    beats = Events("Beats", atc.beat_times, np.array(labels, dtype=str), codes)
    date = {key: atc.annotations[key] for key in ("rec_datetime",) if key in atc.annotations}
    segment = SegmentContents(0.0, t_stop, (beats,), date)
    return Contents(channels, [segment], atc.samples, atc.annotations, files)
