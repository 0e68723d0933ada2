"""RawIO for Carstens AG100 studies.

Source: the vendor's "Articulograph AG100 - Data file structure". No real file has been seen.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, Literal

from .._errors import FormatError
from .._model import Channel, Contents, Span
from .._rawio import PhysioRawIO, check_rate
from .._samples import Column, ColumnReader
from .._source import File, OnDamage, StrPath, is_object, name_of
from .._units import DIMENSIONLESS
from .adpcm import ZERO_LEVEL
from .sensors import Audio, SensorNames, audio_path, name_sensors
from .study import Study, read_study
from .study_files import find_study, studies_in
from .study_rate import AUDIO_RATE, at_rate, choose_rate
from .study_records import MAX_SENSORS


class AG100RawIO(PhysioRawIO):
    """Low-level reader of Carstens AG100 studies, with one segment for each sweep.

    It follows the vendor's document and has met no real file.

    Parameters
    ----------
    filename : path-like
        Any file of the study, its stem, or its folder.
    sampling_rate : float or None
        The rate of the positions in Hz. The default is worked out from the study, and the
        annotation ``sampling_rate_source`` says how.
    n_sensors : int or None
        The number of sensors in use. The default is what the CFG file says.
    sensor_names : dict or None
        Names by sensor number, such as ``{1: "tongue_tip"}``.
    audio_codec : {"oki"} or None
        Decode ``.Ann`` files as OKI ADPCM, which is unconfirmed. By default they are given as
        4-bit codes. Either applies only to sweeps without an ``.Mnn`` file.
    encoding : str
        The DOS code page of the protocol.
    on_damage : {"warn", "raise"}
        Whether to read the intact part of a damaged study, with a warning, or to refuse it.
    audio : path-like or None
        A folder that holds the study's ``.Mnn`` or ``.Ann`` files, or one such file. By default
        they are looked for beside the others.
    """

    name = "Carstens AG100"
    description = "Reads Carstens AG100 articulograph studies"
    extensions: ClassVar[list[str]] = ["tim", *(f"{number:03}" for number in range(1, 100))]
    rawmode = "multi-file"

    def __init__(
        self,
        filename: StrPath,
        *,
        sampling_rate: float | None = None,
        n_sensors: int | None = None,
        sensor_names: SensorNames = None,
        audio_codec: Literal["oki"] | None = None,
        encoding: str = "cp437",
        on_damage: OnDamage = "warn",
        audio: Audio = None,
    ) -> None:
        PhysioRawIO.__init__(self, filename, on_damage)
        if self._borrowed:
            raise TypeError("An AG100 study is many files, so it needs a path, not a file object.")
        if n_sensors is not None and n_sensors not in range(1, MAX_SENSORS + 1):
            raise ValueError(f"n_sensors must be from 1 to {MAX_SENSORS}, not {n_sensors}.")
        if audio_codec not in (None, "oki"):
            raise ValueError(f'audio_codec must be "oki" or None, not {audio_codec!r}.')
        self.sampling_rate = check_rate(sampling_rate)
        self.n_sensors = n_sensors
        self.sensor_names = sensor_names
        self.audio_codec = audio_codec
        self.encoding = encoding
        self.audio = audio_path(audio)

    @classmethod
    def recognizes(cls, filename: File) -> bool:
        """Tell whether a path leads to a study. Its files have no signature, so names decide."""
        if is_object(filename):
            return False
        path = Path(name_of(filename))
        try:
            return bool(path.is_dir() and cls.recordings_in(path)) or find_study(path).convincing
        except (FormatError, OSError):
            return False

    @classmethod
    def recordings_in(cls, folder: StrPath) -> list[Path]:
        """List one file of each study directly inside a folder."""
        return [Path(study.main) for study in studies_in(folder).values() if study.convincing]

    def _read_contents(self) -> Contents:
        files = find_study(self.filename)
        if self.audio:
            files = files.with_audio(self.audio)
        decode_audio = self.audio_codec is not None
        study = read_study(
            files, self.n_sensors, self.on_damage, self.encoding, decode_audio=decode_audio
        )
        period = study.cfg.get("cMessPeriode", 0)
        rate, rate_source = choose_rate(files.main, self.sampling_rate, study.sweeps, period)
        study = replace(study, sweeps=at_rate(study.sweeps, rate, rate_source))
        found = _channels(study, name_sensors(study.n_sensors, self.sensor_names), rate)
        annotations = {
            "name": files.stem,
            "sampling_rate": rate,
            "sampling_rate_source": rate_source,
            "n_sensors": study.n_sensors,
            "protocol": study.protocol,
            **study.cfg,
        }
        if any(sweep.decoded for sweep in study.sweeps):
            annotations["audio_codec"] = self.audio_codec
        samples = ColumnReader(list(zip(*(columns for _, columns in found), strict=True)))
        paths = tuple(dict.fromkeys([files.main, *files.paths.values()]))
        return Contents(
            [channel for channel, _ in found], _spans(study, rate), samples, annotations, paths
        )


def _channels(
    study: Study, names: list[str], rate: float
) -> list[tuple[Channel, list[Column | None]]]:
    """Return each channel that some sweep has, with its column in every sweep."""
    found = []
    for sensor, name in enumerate(names, 1):
        for axis, channel in [
            ("x", Channel(f"{name}_x", rate, "uint16", "mm", 0.01, kind="Positions")),
            ("y", Channel(f"{name}_y", rate, "uint16", "mm", 0.01, kind="Positions")),
            ("t", Channel(f"{name}_tilt", rate, "uint8", DIMENSIONLESS, kind="Tilt")),
        ]:
            found.append((channel, [sweep.columns.get((sensor, axis)) for sweep in study.sweeps]))
    damaged = {"damaged": any(sweep.sound_damaged for sweep in study.sweeps)}
    sound = Channel(
        "audio", AUDIO_RATE, "uint16", DIMENSIONLESS, 1 / ZERO_LEVEL, -1.0, "Audio", damaged
    )
    codes = Channel(
        "undecoded_codes", AUDIO_RATE, "uint8", DIMENSIONLESS, kind="Undecoded 4-bit codes"
    )
    found.append((sound, [sweep.sound for sweep in study.sweeps]))
    found.append((codes, [sweep.codes for sweep in study.sweeps]))
    return [(channel, columns) for channel, columns in found if any(columns)]


def _spans(study: Study, rate: float) -> list[Span]:
    """Time the sweeps from the earliest. One without a start time follows the one before."""
    timings = [study.timings.get(sweep.number) for sweep in study.sweeps]
    earliest = min((t.start for t in timings if t and t.start is not None), default=0)
    spans: list[Span] = []
    for sweep, timing in zip(study.sweeps, timings, strict=True):
        annotations: dict[str, Any] = {"name": f"Sweep {sweep.number}", "sweep": sweep.number}
        t_start = spans[-1].t_stop if spans else 0.0
        if timing and timing.start is not None:
            t_start = (timing.start - earliest) / 100
            annotations["time_of_day"] = timing.time_of_day
        frames = max(column.table.n_rows for column in sweep.columns.values())
        duration = max(frames / rate, sweep.n_audio_samples / AUDIO_RATE)
        spans.append(Span(t_start, t_start + duration, annotations=annotations))
    return spans
