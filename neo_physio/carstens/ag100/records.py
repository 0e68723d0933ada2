"""The CFG and TIM files of an AG100 study, which hold packed Turbo Pascal records."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from ..._bytes.layout import Layout
from ..._bytes.source import Source
from ..._errors import warn


class _CfgFields(NamedTuple):
    """The names are those of the vendor's document."""

    ceinstellwerte: Annotated[bytes, 0, "3s"]
    cOffset: Annotated[bytes, 3, "30s"]
    crmin: Annotated[bytes, 33, "120s"]
    cMessPeriode: Annotated[int, 153, "B"]
    ckanalanzahl: Annotated[int, 154, "B"]
    citt_steps: Annotated[int, 155, "B"]
    cF_Shift: Annotated[int, 156, "B"]
    cPanX: Annotated[int, 157, "h"]
    cPanY: Annotated[int, 159, "h"]
    cScale: Annotated[int, 161, "h"]
    cPotenz_K: Annotated[float, 163, "d"]
    cR_cen: Annotated[float, 171, "d"]
    cR_max: Annotated[float, 179, "d"]
    cYS: Annotated[float, 187, "d"]
    cPotenz_S: Annotated[float, 195, "d"]
    cPotenz_N: Annotated[float, 203, "d"]
    cDrv: Annotated[bytes, 211, "21p"]
    cDatenDir: Annotated[bytes, 232, "21p"]
    cKommentar: Annotated[bytes, 253, "c"]


class _TimFields(NamedTuple):
    number: Annotated[int, 0, "H"]
    n_frames: Annotated[int, 2, "H"]
    hour: Annotated[int, 4, "H"]
    minute: Annotated[int, 6, "H"]
    second: Annotated[int, 8, "H"]
    hundredths: Annotated[int, 10, "H"]


_CFG = Layout(_CfgFields)
# Left flat, row by row, because NIX stores no matrices.
_CFG_ARRAYS = {"ceinstellwerte": ("u1", int), "cOffset": ("<i2", int), "crmin": ("<f8", float)}
_TIM = Layout(_TimFields)
_MAX_TIM_BYTES = 1 << 20
_HUNDREDTHS_A_DAY = 8_640_000


class Timing(NamedTuple):
    """A sweep's TIM record. The start is in hundredths of a second from the first midnight."""

    n_frames: int
    start: int | None

    @property
    def time_of_day(self) -> str:
        """The start as the clock showed it."""
        seconds, hundredths = divmod((self.start or 0) % _HUNDREDTHS_A_DAY, 100)
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{hundredths:02}"


def read_cfg(source: Source, encoding: str) -> dict[str, Any]:
    """Return every field of the configuration, or none if the file is too short."""
    with source.open() as file:
        data = file.read(0, _CFG.size)
    if len(data) < _CFG.size:
        problem = f"it is shorter than the record's {_CFG.size} bytes"
        source.damage("configuration", len(data), problem, "It is not used.")
        return {}
    fields: dict[str, Any] = _CFG.unpack(data)._asdict()
    for name, value in fields.items():
        if name in _CFG_ARRAYS:
            stored, plain = _CFG_ARRAYS[name]
            fields[name] = np.frombuffer(value, stored).astype(plain)
        elif isinstance(value, bytes):
            fields[name] = value.decode(encoding, errors="replace").replace("\0", "")
    return fields


def read_tim(source: Source) -> dict[int, Timing]:
    """Return the timing of each sweep by its number."""
    data = source.read_all(_MAX_TIM_BYTES)
    whole = len(data) - len(data) % _TIM.size
    if whole < len(data):
        source.damage("timing record", whole, "it is cut short", "That sweep has no start time.")
    timings: dict[int, Timing] = {}
    latest, repeated, impossible = 0, set(), []
    for offset in range(0, whole, _TIM.size):
        number, n_frames, hour, minute, second, hundredths = _TIM.unpack(data, "<", offset)
        if not number:
            continue  # an unused record
        start = None
        if hour < 24 and minute < 60 and second < 60 and hundredths < 100:
            clock = ((hour * 60 + minute) * 60 + second) * 100 + hundredths
            # There is no date: a clock that goes back has passed midnight.
            start = latest = latest + (clock - latest) % _HUNDREDTHS_A_DAY
        else:
            impossible.append(offset)
        if number in timings:
            repeated.add(number)
        timings[number] = Timing(n_frames, start)
    if impossible:
        problem = f"{len(impossible)} records have no possible time of day"
        source.damage("timing record", impossible[0], problem, "Those sweeps have no start time.")
    if repeated:
        warn(f"{source.path}: sweeps {sorted(repeated)[:20]} recur; their last record counts.")
    return timings
