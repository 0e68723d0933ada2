"""A whole AG100 study."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._bytes.files import OnDamage
from ..._bytes.source import Source
from ..._errors import FormatError, warn
from ..._limits import MAX_TEXT_BYTES
from ..._text.decoding import decode_text
from ..sensors import MAX_SENSORS
from .files import StudyFiles
from .records import Timing, read_cfg, read_tim
from .sweeps import BANK_SIZE, Sweep, open_sweep

# A metre a second at 100 Hz. The tongue tip reaches about half that speed.
_FURTHEST_STEP_MM = 10
_FRAMES_CHECKED = 4096


@dataclass(frozen=True)
class Study:
    """The sweeps in order of number, with what the other files say of them."""

    sweeps: list[Sweep]
    timings: dict[int, Timing]
    n_sensors: int
    cfg: dict[str, Any]
    protocol: str


def read_study(
    files: StudyFiles,
    n_sensors: int | None,
    on_damage: OnDamage,
    encoding: str,
    *,
    decode_audio: bool,
) -> Study:
    """Read everything but the samples, and report what is missing or damaged."""
    if not files.sweep_numbers:
        raise FormatError(f"{files.main}: the study has no samples. Is {files.stem}.001 beside it?")
    sources = {
        extension: Source.at(files.paths[extension], on_damage, allow_empty=True)
        for extension in ("cfg", "tim", "prt")
        if extension in files.paths
    }
    cfg = read_cfg(sources["cfg"], encoding) if "cfg" in sources else {}
    timings = read_tim(sources["tim"]) if "tim" in sources else {}
    protocol = (
        decode_text(sources["prt"].read_all(MAX_TEXT_BYTES), encoding=encoding)
        if "prt" in sources
        else ""
    )
    if n_sensors is None and 1 <= cfg.get("ckanalanzahl", 0) <= MAX_SENSORS:
        n_sensors = cfg["ckanalanzahl"]
        _check_unused_banks(files, cfg["ckanalanzahl"])

    sweeps: list[Sweep] = []
    for number in files.sweep_numbers:
        # One table is enough to tell the rate.
        want_times = not any(
            s.times_ms is not None and len(s.times_ms) > 1 and not s.only_table for s in sweeps
        )
        slots = n_sensors or MAX_SENSORS
        sweeps.append(
            open_sweep(
                files, number, slots, on_damage, decode_audio=decode_audio, want_times=want_times
            )
        )
    if empty := [sweep.number for sweep in sweeps if not sweep.n_frames]:
        if len(empty) == len(sweeps):
            raise FormatError(f"{files.main}: the study has no samples that can be read.")
        Source(files.main, 0, on_damage).damage(
            "study", 0, f"sweeps {empty} are empty", "They are left out."
        )
        sweeps = [sweep for sweep in sweeps if sweep.n_frames]
    if not {"cfg", "tim"} & set(sources):
        _check_layout(sweeps, n_sensors or 1)
    if not all(sweep.only_table for sweep in sweeps):
        for sweep in (sweep for sweep in sweeps if sweep.only_table):
            timing = timings.get(sweep.number)
            sweep.whole = timing is not None and timing.n_frames == sweep.n_frames
    if n_sensors is None:
        n_sensors = max(sensor for sweep in sweeps for sensor, _ in sweep.columns)
        warn(
            f"{files.main}: no CFG file tells how many sensors were in use, so all {n_sensors} "
            "slots are read, and unused ones hold invalid values. Pass n_sensors= to say."
        )
    _check_against_tim(files, sources.get("tim"), sweeps, timings)
    _check_missing_files(files, sweeps, n_sensors, on_damage)
    return Study(sweeps, timings, n_sensors, cfg, protocol)


def _check_unused_banks(files: StudyFiles, n_sensors: int) -> None:
    last_bank = max((int(e[0]) for e in files.paths if e[0].isdigit()), default=0)
    if last_bank * BANK_SIZE >= n_sensors:
        warn(
            f"{files.main}: the CFG file says {n_sensors} sensors, but there are files for up to "
            f"{(last_bank + 1) * BANK_SIZE}. Pass n_sensors= to read them."
        )


def _check_layout(sweeps: list[Sweep], n_sensors: int) -> None:
    """Warn of positions that leap, looking only at slots that are known to be in use."""
    for sweep in sweeps:
        for (sensor, axis), column in sweep.columns.items():
            if axis == "t" or sensor > n_sensors or sweep.only_table or not sweep.source:
                continue
            steps_mm = np.abs(np.diff(column.values(_FRAMES_CHECKED))) / 100
            if len(steps_mm) and np.mean(steps_mm > _FURTHEST_STEP_MM) > 0.1:
                warn(
                    f"{sweep.source.path}: sensor {sensor} jumps by up to {steps_mm.max():g} mm "
                    "between frames, further than an articulator moves. With no TIM or CFG file "
                    "beside it, it is probably in another layout than the vendor's, and its "
                    "values are then wrong."
                )
                return


def _check_against_tim(
    files: StudyFiles, tim: Source | None, sweeps: list[Sweep], timings: dict[int, Timing]
) -> None:
    if tim is None:
        warn(f"{files.main}: there is no TIM file, so the sweeps have no start times.")
        return
    if unlisted := [sweep.number for sweep in sweeps if sweep.number not in timings]:
        warn(f"{tim.path} does not list sweeps {unlisted}, so they have no start times.")
    if absent := sorted(set(timings) - set(files.sweep_numbers)):
        warn(f"{tim.path} lists sweeps {absent[:99]}, whose files are missing.")
    for sweep in sweeps:
        timing = timings.get(sweep.number)
        # The count is a 16-bit word.
        if timing and sweep.source and timing.n_frames != sweep.n_frames % 65536:
            problem = f"it has {sweep.n_frames} frames, but the TIM file counts {timing.n_frames}"
            sweep.source.damage(
                f"sweep {sweep.number}", sweep.source.size, problem, "Its whole frames are kept."
            )


def _check_missing_files(
    files: StudyFiles, sweeps: list[Sweep], n_sensors: int, on_damage: OnDamage
) -> None:
    def lacking(axes: str) -> list[int]:
        keys = [(sensor, axis) for sensor in range(1, n_sensors + 1) for axis in axes]
        return [sweep.number for sweep in sweeps if any(key not in sweep.columns for key in keys)]

    if numbers := lacking("xy"):
        problem = f"sweeps {numbers} lack the positions of some of the {n_sensors} sensors"
        Source(files.main, 0, on_damage).damage("study", 0, problem, "The other sensors are read.")
    if numbers := lacking("t"):
        warn(f"{files.main}: tilt files are missing for sweeps {numbers}.")
    silent = [sweep.number for sweep in sweeps if not sweep.n_audio_samples]
    if 0 < len(silent) < len(sweeps):
        warn(f"{files.main}: audio files are missing for sweeps {silent}.")
    if any(sweep.decoded for sweep in sweeps):
        warn(f"{files.main}: the audio is decoded as OKI ADPCM, but that codec is unconfirmed.")
