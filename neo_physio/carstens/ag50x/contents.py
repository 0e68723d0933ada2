"""The positions of an AG500 or AG501, and their sound, as channels and annotations."""

import contextlib
from datetime import datetime
from typing import Any

from ..._bytes.samples import ColumnReader, SampleColumn
from ..._bytes.source import Source
from ..._errors import warn
from ..._neo.contents import Contents, SegmentContents, Signal
from ..._text.decoding import annotation_key
from ..._text.units import DIMENSIONLESS
from ..sensors import Orientation, SensorNames, name_sensors
from .posfile import VALUES_A_SENSOR, PosFile, holds_unit_vectors
from .wavfile import find_wav, read_wav

_POSITION = {"x": "mm", "y": "mm", "z": "mm"}
# A sensor's values in order. With angles there is a seventh, of no known meaning.
_VALUES = {
    "angles": _POSITION | {"phi": "deg", "theta": "deg", "rms": DIMENSIONLESS},
    "vector": _POSITION | dict.fromkeys(["ox", "oy", "oz", "rms"], DIMENSIONLESS),
}
_MAX_HEADER_KEYS = 1000
_SLACK_SECONDS, _SLACK_SHARE = 0.1, 0.1


def pos_contents(
    source: Source,
    pos: PosFile,
    sampling_rate: float | None,
    sensor_names: SensorNames,
    orientation: Orientation,
    audio: str | None,
    own_files: tuple[str, ...],
) -> Contents:
    """Describe the positions, and look for their sound."""
    rate = sampling_rate or pos.rate
    if rate is None:
        raise source.error("header", 0, "it gives no SamplingFrequencyHz", "Pass sampling_rate=.")
    if orientation == "auto":
        orientation = "vector" if holds_unit_vectors(pos) else "angles"

    dtype = "float64" if pos.is_export else "float32"
    channels, columns, files = [], [], [*own_files]
    for sensor, name in enumerate(name_sensors(pos.n_sensors, sensor_names)):
        for slot, (suffix, unit) in enumerate(_VALUES[orientation].items()):
            channels.append(Signal(f"{name}_{suffix}", rate, dtype, unit, kind="Sensors"))
            columns.append(SampleColumn(pos.table, sensor * VALUES_A_SENSOR + slot))
    duration = pos.table.n_rows / rate
    path = find_wav(source.path, audio) if files or audio else None
    if path and (wav := read_wav(Source.at(path, source.on_damage, allow_empty=True))):
        for number in range(wav.n_channels):
            name = "audio" if wav.n_channels == 1 else f"audio_{number + 1}"
            channels.append(
                Signal(name, wav.rate, wav.dtype, DIMENSIONLESS, wav.gain, wav.offset, "Audio")
            )
            columns.append(SampleColumn(wav.table, number))
        _warn_of_other_length(source.path, duration, wav.table.n_rows / wav.rate, rate)
        duration = max(duration, wav.table.n_rows / wav.rate)
        files.append(path)

    model, rate_source = ("AG500", "AG500") if pos.version is None else ("AG501", "header")
    if pos.is_export:
        model, rate_source = "AG50x", "pos file"
    date = _recorded(pos)
    annotations = {
        "model": model,
        "header_version": pos.version or 0,
        "header_text": pos.header_text,
        "sampling_rate": rate,
        "sampling_rate_source": "argument" if sampling_rate else rate_source,
        "orientation": orientation,
        "head_corrected": any(key.startswith("normpos.") for key in pos.header),
        **date,
    }
    for key, value in list(pos.header.items())[:_MAX_HEADER_KEYS]:
        annotations[annotation_key(key, annotations)] = value
    segment = SegmentContents(0.0, duration, annotations=date)
    return Contents(channels, [segment], ColumnReader([columns]), annotations, tuple(files))


def _warn_of_other_length(path: str, positions: float, sound: float, rate: float) -> None:
    """Frames and sound need not end together, but a wrong rate shows in their lengths."""
    if abs(positions - sound) > _SLACK_SECONDS + _SLACK_SHARE * max(positions, sound):
        warn(
            f"{path}: at {rate:g} Hz its positions last {positions:.4g} s, but its sound "
            f"{sound:.4g} s. Check that they belong together. If the frames were thinned out, "
            "pass their rate in sampling_rate=."
        )


def _recorded(pos: PosFile) -> dict[str, Any]:
    # An unreadable date is still there as the text of its key.
    with contextlib.suppress(KeyError, ValueError):
        return {"rec_datetime": datetime.fromisoformat(pos.header["recorded"])}
    return {}
