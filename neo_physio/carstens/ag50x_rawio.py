"""RawIO for the position files of the Carstens AG500 and AG501. Source: real files."""

import contextlib
from datetime import datetime
from typing import Any, ClassVar, Literal

from .._model import Channel, Contents, Span
from .._rawio import PhysioRawIO, check_rate
from .._samples import Column, ColumnReader
from .._source import File, OnDamage, Source, first_bytes, name_of
from .._text import annotation_key
from .._units import DIMENSIONLESS
from .posfile import (
    PROBE_BYTES,
    SIGNATURE,
    VALUES_A_SENSOR,
    PosFile,
    holds_amplitudes,
    holds_unit_vectors,
    looks_like_ag500,
    read_pos_file,
)
from .sensors import Audio, SensorNames, audio_path, name_sensors
from .wavfile import find_wav, read_wav

Orientation = Literal["auto", "angles", "vector"]

_POSITION = {"x": "mm", "y": "mm", "z": "mm"}
# A sensor's values in order. With angles there is a seventh, of no known meaning.
_VALUES = {
    "angles": _POSITION | {"phi": "deg", "theta": "deg", "rms": DIMENSIONLESS},
    "vector": _POSITION | dict.fromkeys(["ox", "oy", "oz", "rms"], DIMENSIONLESS),
}
_MAX_HEADER_KEYS = 1000


class AG50xRawIO(PhysioRawIO):
    """Low-level reader of Carstens AG500 and AG501 ``.pos`` files, with their ``.wav``.

    Parameters
    ----------
    filename : path-like or file object
        The position file.
    sampling_rate : float or None
        The rate in Hz. The default is the header's, or 200 for the headerless AG500.
    sensor_names : dict or None
        Names by sensor number, such as ``{1: "tongue_tip"}``.
    orientation : {"auto", "angles", "vector"}
        Whether orientation is stored as ``phi`` and ``theta``, or as a unit vector ``ox``,
        ``oy``, ``oz``. By default the first frames decide.
    on_damage : {"warn", "raise"}
        Whether to read the intact part of a damaged file, with a warning, or to refuse it.
    audio : path-like or None
        The ``.wav`` file, or a folder that holds one of the same stem. By default it is looked
        for beside the file and in a folder ``wav``.
    """

    name = "Carstens AG500/AG501"
    description = "Reads Carstens AG500 and AG501 position files"
    extensions: ClassVar[list[str]] = ["pos"]

    def __init__(
        self,
        filename: File,
        *,
        sampling_rate: float | None = None,
        sensor_names: SensorNames = None,
        orientation: Orientation = "auto",
        on_damage: OnDamage = "warn",
        audio: Audio = None,
    ) -> None:
        PhysioRawIO.__init__(self, filename, on_damage)
        if orientation not in ("auto", *_VALUES):
            raise ValueError(
                f'orientation must be "auto", "angles" or "vector", not {orientation!r}.'
            )
        self.sampling_rate = check_rate(sampling_rate)
        self.sensor_names = sensor_names
        self.orientation = orientation
        self.audio = audio_path(audio)

    @classmethod
    def recognizes(cls, filename: File) -> bool:
        """Tell whether a file has the AG501's header, or is a ``.pos`` of plausible floats."""
        name = name_of(filename)
        may_be_ag500 = name.lower().removesuffix(".gz").endswith(".pos") or name.startswith("<")
        if not may_be_ag500 and first_bytes(filename, len(SIGNATURE)) != SIGNATURE:
            return False
        head = first_bytes(filename, PROBE_BYTES)
        is_ours = head.startswith(SIGNATURE) or looks_like_ag500(head)
        return is_ours and not holds_amplitudes(name, head)

    def _read_contents(self) -> Contents:
        source = self._source()
        pos = read_pos_file(source)
        rate = self.sampling_rate or pos.rate
        if rate is None:
            raise source.error(
                "header", 0, "it gives no SamplingFrequencyHz", "Pass sampling_rate=."
            )
        orientation = self.orientation
        if orientation == "auto":
            orientation = "vector" if holds_unit_vectors(pos) else "angles"

        channels, columns, files = [], [], [*self._files()]
        for sensor, name in enumerate(name_sensors(pos.n_sensors, self.sensor_names)):
            for slot, (suffix, unit) in enumerate(_VALUES[orientation].items()):
                channels.append(Channel(f"{name}_{suffix}", rate, "float32", unit, kind="Sensors"))
                columns.append(Column(pos.table, sensor * VALUES_A_SENSOR + slot))
        duration = pos.table.n_rows / rate
        path = find_wav(self.filename, self.audio) if files or self.audio else None
        if path and (wav := read_wav(Source.at(path, self.on_damage, allow_empty=True))):
            for number in range(wav.n_channels):
                name = "audio" if wav.n_channels == 1 else f"audio_{number + 1}"
                channels.append(
                    Channel(name, wav.rate, wav.dtype, DIMENSIONLESS, wav.gain, wav.offset, "Audio")
                )
                columns.append(Column(wav.table, number))
            duration = max(duration, wav.table.n_rows / wav.rate)
            files.append(path)

        date = _recorded(pos)
        annotations = {
            "model": "AG500" if pos.version is None else "AG501",
            "header_version": pos.version or 0,
            "header_text": pos.header_text,
            "sampling_rate": rate,
            "sampling_rate_source": "argument"
            if self.sampling_rate
            else "header"
            if pos.version
            else "AG500",
            "orientation": orientation,
            "head_corrected": any(key.startswith("normpos.") for key in pos.header),
            **date,
        }
        for key, value in list(pos.header.items())[:_MAX_HEADER_KEYS]:
            annotations[annotation_key(key, annotations)] = value
        span = Span(0.0, duration, annotations=date)
        return Contents(channels, [span], ColumnReader([columns]), annotations, tuple(files))


def _recorded(pos: PosFile) -> dict[str, Any]:
    # An unreadable date is still there as the text of its key.
    with contextlib.suppress(KeyError, ValueError):
        return {"rec_datetime": datetime.fromisoformat(pos.header["recorded"])}
    return {}
