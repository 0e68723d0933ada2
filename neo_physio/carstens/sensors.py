"""Names of sensors, and the arguments that both articulograph readers share."""

import os
from collections.abc import Mapping
from typing import Literal

from .._bytes.files import StrPath, not_found

# MNE's readers pass on their True and False, which name no place.
Audio = StrPath | bool | None
Orientation = Literal["auto", "angles", "vector"]
SensorNames = Mapping[int, str] | None

# Of the AG100.
MAX_SENSORS = 15
# Neo keeps 64 characters of a channel's name, and the suffix needs some.
_MAX_NAME_LENGTH = 56


def name_sensors(n_sensors: int, chosen: SensorNames) -> list[str]:
    """Return ``Ch1``, ``Ch2`` and so on, except where the user has a name for the sensor."""
    chosen = chosen or {}
    if unknown := [number for number in chosen if number not in range(1, n_sensors + 1)]:
        raise ValueError(f"sensor_names has {unknown}, but the sensors are 1 to {n_sensors}.")
    names = [chosen.get(number, f"Ch{number}") for number in range(1, n_sensors + 1)]
    if len(set(names)) < len(names) or not all(0 < len(name) <= _MAX_NAME_LENGTH for name in names):
        raise ValueError(
            f"Sensors need distinct names of 1 to {_MAX_NAME_LENGTH} characters: {names}."
        )
    return names


def named_path(audio: Audio) -> str | None:
    """Return the absolute path that ``audio`` or ``textgrid`` names, if it names one."""
    if not isinstance(audio, str | os.PathLike):
        return None
    if not os.path.exists(audio):  # noqa: PTH110
        raise not_found(audio)
    return os.path.abspath(audio)  # noqa: PTH100
