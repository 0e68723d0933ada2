"""The reader options that every command takes."""

import functools
import re
from collections.abc import Callable
from typing import Any

import click

Command = Callable[..., None]


def _names(context: click.Context, parameter: click.Parameter, values: tuple[str, ...]) -> Any:
    """One value may be a regular expression, as in Python."""
    return values[0] if len(values) == 1 else list(values) or None


def _pairs(key_type: Callable[[str], Any]) -> Callable[..., Any]:
    def parse(context: click.Context, parameter: click.Parameter, values: tuple[str, ...]) -> Any:
        try:
            pairs = (value.rsplit("=", 1) for value in values)
            return {key_type(key): name for key, name in pairs} or None
        except ValueError:
            raise click.BadParameter(f"the form is {parameter.metavar}") from None

    return parse


_REPEATED: dict[str, Any] = {"multiple": True, "metavar": "NAME", "callback": _names}
# By the name of the readers' argument: the flag, its help, and what else click needs.
_OPTIONS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "include": ("--include", "Read this channel. Repeat it, or give one regex.", _REPEATED),
    "exclude": ("--exclude", "Leave this channel out. Repeat it, or give one regex.", _REPEATED),
    "ch_types": (
        "--ch-type",
        "Set a channel's MNE type.",
        {"multiple": True, "metavar": "NAME=TYPE", "callback": _pairs(str)},
    ),
    "on_damage": (
        "--on-damage",
        "Read what is intact, or refuse.",
        {"type": click.Choice(["warn", "raise"])},
    ),
    "upsample": (
        "--upsample",
        "How to fill slower channels.",
        {"type": click.Choice(["linear", "hold"])},
    ),
    "encoding": ("--encoding", "AcqKnowledge, AG100: the encoding of text.", {}),
    "stim_channel": ("--stim-channel", "AcqKnowledge: an analog trigger.", _REPEATED),
    "stim_threshold": ("--stim-threshold", "AcqKnowledge: the level of a pulse.", {"type": float}),
    "snapshot": ("--snapshot", "AcqKnowledge: which snapshot to read.", {"type": int}),
    "max_threads": (
        "--max-threads",
        "AcqKnowledge: the most threads to use.",
        {"type": click.IntRange(1)},
    ),
    "sampling_rate": ("--sampling-rate", "Carstens: the rate of positions in Hz.", {"type": float}),
    "sensor_names": (
        "--sensor-name",
        "Carstens: name a sensor.",
        {"multiple": True, "metavar": "NUMBER=NAME", "callback": _pairs(int)},
    ),
    "audio": ("--audio", "Carstens: add the sound.", {"is_flag": True, "default": None}),
    "sweep": (
        "--sweep",
        "AG100: read this sweep. Repeat it for more.",
        {"multiple": True, "type": int},
    ),
    "n_sensors": ("--n-sensors", "AG100: the number of sensors in use.", {"type": int}),
    "audio_codec": ("--audio-codec", "AG100: decode .Ann files.", {"type": click.Choice(["oki"])}),
    "orientation": (
        "--orientation",
        "AG500/501: how it is stored.",
        {"type": click.Choice(["auto", "angles", "vector"])},
    ),
}


def reader_options(command: Command) -> Command:
    """Add the flags to a command, which receives those that were given as ``options``."""

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        values = {name: arguments.pop(name) for name in _OPTIONS}
        command(**arguments, options={k: v for k, v in values.items() if v not in (None, ())})

    decorated: Command = with_options
    for name, (flag, text, settings) in reversed(_OPTIONS.items()):
        decorated = click.option(flag, name, help=text, **settings)(decorated)
    return decorated


def in_flags(message: str) -> str:
    """Turn advice such as ``on_damage="warn"`` into the flag that does the same."""
    pattern = rf'\b({"|".join(_OPTIONS)})=(?:"(\w+)"|(?=[ .,]))'
    return re.sub(pattern, lambda m: f"{_OPTIONS[m[1]][0]} {m[2] or ''}".strip(), message)
