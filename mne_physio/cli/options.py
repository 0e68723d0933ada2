"""The reader options that every command takes."""

import functools
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import click

from .._options import ReaderOptions
from .help_text import GroupedHelp

Command = Callable[..., None]
_SOUND = re.compile(r"\.(wav|[am]\d\d)", re.IGNORECASE)
_RECORDING = re.compile(r"\.(pos|acq|atc|[012d]\d\d)", re.IGNORECASE)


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
# By the key of ReaderOptions: the flag, its help, and what else click needs. Two flags share the
# key conditions, so one has another here.
_OPTIONS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "include": (
        "--include",
        "Read only this channel. Repeat it for more, or give one regular expression.",
        _REPEATED,
    ),
    "exclude": (
        "--exclude",
        "Leave this channel out. Repeat it for more, or give one regular expression.",
        _REPEATED,
    ),
    "ch_types": (
        "--ch-type",
        "Say what kind of signal a channel is, as in Pulse=ecg. By default its name and unit tell.",
        {"multiple": True, "metavar": "NAME=TYPE", "callback": _pairs(str)},
    ),
    "ch_units": (
        "--ch-unit",
        "Say which unit a channel's values are in, as in EEG=uV. By default the file tells.",
        {"multiple": True, "metavar": "NAME=UNIT", "callback": _pairs(str)},
    ),
    "rename": (
        "--rename",
        "Give a channel another name.",
        {"multiple": True, "metavar": "OLD=NEW", "callback": _pairs(str)},
    ),
    "infer_types": (
        "--infer-types",
        "Also know ECG leads, muscles and EEG electrodes by their names.",
        {"is_flag": True, "default": None},
    ),
    "conditions": (
        "--conditions",
        "Treat each stretch between pauses as a condition, named by its label.",
        {"is_flag": True, "default": None},
    ),
    "condition_labels": (
        "--condition",
        "Begin a condition at each marker with this label. Repeat it for more, or give one "
        "regular expression.",
        _REPEATED | {"metavar": "LABEL"},
    ),
    "extras": (
        "--no-extras",
        "FIF: leave out the details of markers, such as their type. Use this for a colleague "
        "who has MNE but not this package.",
        {"flag_value": False, "default": None},
    ),
    "on_damage": (
        "--on-damage",
        "Read the intact part of a damaged file (warn), or refuse the file (raise).  "
        "[default: warn, but raise for AliveCor]",
        {"type": click.Choice(["warn", "raise"])},
    ),
    "upsample": (
        "--upsample",
        "Fill in a slower channel with straight lines (linear), or by repeating its values "
        "(hold).  [default: linear]",
        {"type": click.Choice(["linear", "hold"])},
    ),
    "encoding": (
        "--encoding",
        "How the file's text is encoded, such as cp1250. Try this if names look garbled.  "
        "[default: detected; cp437 for the AG100]",
        {"metavar": "NAME"},
    ),
    "stim_channel": (
        "--stim-channel",
        "Find pulses in this analog channel, such as a photodiode's.",
        _REPEATED,
    ),
    "stim_threshold": (
        "--stim-threshold",
        "The level above which an analog trigger is on, in its own unit.  [default: halfway "
        "up its pulses]",
        {"type": float},
    ),
    "active_low": (
        "--active-low",
        "The triggers rest high, and drop when active. If only one does, write --active-low=NAME.",
        {"is_flag": True, "default": None},
    ),
    "stim_events": (
        "--stim-events",
        "Make an event of each stimulus code on the digital lines or analog triggers.",
        {"is_flag": True, "default": None},
    ),
    "snapshot": (
        "--snapshot",
        "Which copy of the samples to read, if a compressed file has several.  [default: the "
        "first that fits]",
        {"type": int},
    ),
    "max_threads": (
        "--max-threads",
        "The most threads to read with.  [default: one for each processor, up to 4]",
        {"type": click.IntRange(1)},
    ),
    "sampling_rate": (
        "--sampling-rate",
        "The samples a second of a table, an export or an articulograph file.  [default: "
        "from the file]",
        {"type": float, "metavar": "HZ"},
    ),
    "sensor_names": (
        "--sensor-name",
        "Name a sensor, as in 1=tongue_tip.",
        {"multiple": True, "metavar": "NUMBER=NAME", "callback": _pairs(int)},
    ),
    "audio": (
        "--audio",
        "Add the sound. If it is kept elsewhere, write --audio=PATH.",
        {"is_flag": True, "default": None},
    ),
    "textgrid": (
        "--textgrid",
        "Add the labels of a Praat TextGrid. If it is kept elsewhere, write --textgrid=PATH.",
        {"is_flag": True, "default": None},
    ),
    "sweep": (
        "--sweep",
        "AG100: read only this sweep. Repeat it for more.  [default: all]",
        {"multiple": True, "type": int},
    ),
    "n_sensors": (
        "--n-sensors",
        "The number of sensors.  [default: from the file; 12 for the AG500]",
        {"type": int},
    ),
    "audio_codec": (
        "--audio-codec",
        "AG100: decode the sound in .Ann files this way, which is unconfirmed.  [default: "
        "not decoded]",
        {"type": click.Choice(["oki"])},
    ),
    "orientation": (
        "--orientation",
        "AG500, AG501: whether a sensor's direction is stored as angles or as a vector.  "
        "[default: auto]",
        {"type": click.Choice(["auto", "angles", "vector"])},
    ),
}
_OTHER_ARGUMENTS = (
    "split",
    "trigger",
    "trigger_mode",
    "align",
    "runs",
    "names",
    "datatype",
    "dataset",
    "subject",
    "session",
    "recording",
)

# Flags that may have a value. Click would take the file that follows a bare one for that.
_VALUES: dict[str, dict[str, Any]] = {"audio": {}, "textgrid": {}, "active_low": _REPEATED}


class ReaderCommand(GroupedHelp):
    """Hands the value of ``--audio=PATH`` or ``--active-low=NAME`` to a hidden twin of the flag."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Rename those flags."""
        flags, renamed = [_OPTIONS[name][0] for name in _VALUES], list(args)
        for index, argument in enumerate(args[: args.index("--") if "--" in args else None]):
            flag, equals, value = argument.partition("=")
            if flag in flags and (equals or _is_value(flag, args[index + 1 :])):
                renamed[index] = f"{flag}-value{equals}{value}"
        return super().parse_args(ctx, renamed)


def _is_value(flag: str, later: list[str]) -> bool:
    """Tell whether the word after a flag is that flag's value, and not a recording to read."""
    if not later or later[0].startswith("-"):
        return False
    path = Path(later[0])
    if flag == "--textgrid":
        return path.suffix.lower() == ".textgrid"
    if flag != "--audio":
        return not os.path.exists(path) and not re.search(r"\.\w{2,3}$", path.name)  # noqa: PTH110
    if not path.is_dir():
        return path.suffix.lower() == ".wav"
    # Only a folder with sound of its own is searched, and only up to its first recording.
    return any(_SOUND.fullmatch(file.suffix) for file in path.iterdir()) and not any(
        _RECORDING.fullmatch(file.suffix) for file in path.rglob("*")
    )


def reader_options(command: Command) -> Command:
    """Add the flags to a command, which receives those that were given as ``options``."""

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        values = {name: arguments.pop(name) for name in _OPTIONS}
        values |= {name: value for name in _VALUES if (value := arguments.pop(f"{name}_value"))}
        if labels := values.pop("condition_labels"):
            if values["conditions"]:
                raise click.UsageError("Choose one of --conditions and --condition.")
            values["conditions"] = labels
        given = {name: value for name, value in values.items() if value not in (None, ())}
        command(**arguments, options=cast(ReaderOptions, given))

    decorated: Command = with_options
    for name, (flag, text, settings) in reversed(_OPTIONS.items()):
        decorated = click.option(flag, name, help=text, **settings)(decorated)
    for name, settings in _VALUES.items():
        twin = click.option(f"{_OPTIONS[name][0]}-value", hidden=True, **settings)
        decorated = twin(decorated)
    return decorated


def in_flags(message: str) -> str:
    """Turn advice such as ``on_damage="warn"`` into the flag that does the same."""
    flags = {name: flag for name, (flag, *_) in _OPTIONS.items()}
    flags |= {name: f"--{name.replace('_', '-')}" for name in _OTHER_ARGUMENTS}
    flags |= {
        "active_low": "--active-low=NAME",
        "audio": "--audio=PATH",
        "textgrid": "--textgrid=PATH",
    }
    message = message.replace("extras=False", "--no-extras")
    message = re.sub(r'ch_(type|unit)s=\{"(.*?)": "(\w+)"\}', r'--ch-\1 "\2=\3"', message)
    pattern = rf'(?<![\w-])({"|".join(flags)})=(?:"(\w+)"|(?=[ .,:]|$))'
    return re.sub(pattern, lambda m: f"{flags[m[1]]} {m[2] or ''}".strip(), message)
