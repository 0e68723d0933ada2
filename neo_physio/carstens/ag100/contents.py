"""An AG100 study as channels, sweeps and annotations."""

from dataclasses import replace
from typing import Any

from ..._bytes.samples import ColumnReader, SampleColumn
from ..._neo.contents import Contents, SegmentContents, Signal
from ..._text.units import DIMENSIONLESS
from ..sensors import SensorNames, name_sensors
from .adpcm import ZERO_LEVEL
from .files import StudyFiles
from .rate import AUDIO_RATE, at_rate, choose_rate
from .study import Study


def study_contents(
    files: StudyFiles,
    study: Study,
    sampling_rate: float | None,
    sensor_names: SensorNames,
    audio_codec: str | None,
) -> Contents:
    """Describe a study, at the rate that is given or that its files tell."""
    period = study.cfg.get("cMessPeriode", 0)
    rate, rate_source = choose_rate(files.main, sampling_rate, study.sweeps, period)
    study = replace(study, sweeps=at_rate(study.sweeps, rate, rate_source))
    found = _channels(study, name_sensors(study.n_sensors, sensor_names), rate)
    annotations = {
        "name": files.stem,
        "sampling_rate": rate,
        "sampling_rate_source": rate_source,
        "n_sensors": study.n_sensors,
        "protocol": study.protocol,
        **study.cfg,
    }
    if any(sweep.decoded for sweep in study.sweeps):
        annotations["audio_codec"] = audio_codec
    samples = ColumnReader(list(zip(*(columns for _, columns in found), strict=True)))
    paths = tuple(dict.fromkeys([files.main, *files.paths.values()]))
    return Contents(
        [channel for channel, _ in found], _segments(study, rate), samples, annotations, paths
    )


def _channels(
    study: Study, names: list[str], rate: float
) -> list[tuple[Signal, list[SampleColumn | None]]]:
    """Return each channel that some sweep has, with its column in every sweep."""
    found = []
    for sensor, name in enumerate(names, 1):
        for axis, channel in [
            ("x", Signal(f"{name}_x", rate, "uint16", "mm", 0.01, kind="Positions")),
            ("y", Signal(f"{name}_y", rate, "uint16", "mm", 0.01, kind="Positions")),
            ("t", Signal(f"{name}_tilt", rate, "uint8", DIMENSIONLESS, kind="Tilt")),
        ]:
            found.append((channel, [sweep.columns.get((sensor, axis)) for sweep in study.sweeps]))
    damaged = {"damaged": any(sweep.sound_damaged for sweep in study.sweeps)}
    sound = Signal(
        "audio", AUDIO_RATE, "uint16", DIMENSIONLESS, 1 / ZERO_LEVEL, -1.0, "Audio", damaged
    )
    codes = Signal(
        "undecoded_codes", AUDIO_RATE, "uint8", DIMENSIONLESS, kind="Undecoded 4-bit codes"
    )
    found.append((sound, [sweep.sound for sweep in study.sweeps]))
    found.append((codes, [sweep.codes for sweep in study.sweeps]))
    return [(channel, columns) for channel, columns in found if any(columns)]


def _segments(study: Study, rate: float) -> list[SegmentContents]:
    """Time the sweeps from the earliest. One without a start time follows the one before."""
    timings = [study.timings.get(sweep.number) for sweep in study.sweeps]
    earliest = min((t.start for t in timings if t and t.start is not None), default=0)
    segments: list[SegmentContents] = []
    for sweep, timing in zip(study.sweeps, timings, strict=True):
        annotations: dict[str, Any] = {"name": f"Sweep {sweep.number}", "sweep": sweep.number}
        t_start = segments[-1].t_stop if segments else 0.0
        if timing and timing.start is not None:
            t_start = (timing.start - earliest) / 100
            annotations["time_of_day"] = timing.time_of_day
        frames = max(column.table.n_rows for column in sweep.columns.values())
        duration = max(frames / rate, sweep.n_audio_samples / AUDIO_RATE)
        segments.append(SegmentContents(t_start, t_start + duration, annotations=annotations))
    return segments
