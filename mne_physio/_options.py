"""The readers' options, in small groups. Each function takes the group that it uses.

A public function gathers its keywords into one of these dicts, and a command its flags. They are
explained to users in ``read_raw_acq`` and its siblings. One that is absent has its default.
"""

import os
from collections.abc import Mapping, Sequence
from typing import IO, Literal, TypedDict

StrPath = str | os.PathLike[str]
File = StrPath | IO[bytes]
Names = str | Sequence[str] | None
ChannelTypes = str | Sequence[str] | Mapping[str, str] | None
ChannelUnits = ChannelTypes
Renames = Mapping[str, str] | None
Upsample = Literal["linear", "hold"]
OnDamage = Literal["warn", "raise"]
Units = Literal["mne", "file"]
TriggerMode = Literal["pulse", "toggle", "held", "start"]
Align = Literal["first", "last"] | None
Preload = bool | StrPath
Verbose = bool | str | int | None


class ChannelOptions(TypedDict, total=False):
    """Naming, typing and choosing channels, and marking conditions: see ``opening.selected``."""

    include: Names
    exclude: Names
    ch_types: ChannelTypes
    ch_units: ChannelUnits
    rename: Renames
    upsample: Upsample
    infer_types: bool
    conditions: bool | Names


class LevelOptions(TypedDict, total=False):
    """When a trigger counts as on: see ``triggers.stim``."""

    stim_threshold: float | None
    active_low: bool | Names


class StimOptions(LevelOptions, total=False):
    """Making stim channels and their events: see ``triggers.stim.with_stim``."""

    stim_channel: Names
    stim_events: bool


class CommonOptions(ChannelOptions, LevelOptions, total=False):
    """What every format takes. Any channel can be a ``trigger=``, hence the levels."""

    on_damage: OnDamage
    # Whether MNE's annotations have extras.
    extras: bool


class _BiopacOptions(CommonOptions, StimOptions, total=False):
    encoding: str | None
    max_threads: int | None


class GraphOptions(_BiopacOptions, total=False):
    """For an AcqKnowledge graph."""

    snapshot: int | None


class ExportOptions(_BiopacOptions, total=False):
    """For an export of AcqKnowledge."""

    sampling_rate: float | None


class NeoOptions(CommonOptions, StimOptions, total=False):
    """For the formats of Neo's own readers."""


class ArticulographOptions(CommonOptions, total=False):
    """What the Carstens formats share."""

    # None takes the sound if there is any.
    audio: bool | StrPath | None
    sampling_rate: float | None
    n_sensors: int | None
    sensor_names: Mapping[int, str] | None
    textgrid: bool | StrPath


class AG100Options(ArticulographOptions, total=False):
    """For an AG100 study."""

    sweep: int | Sequence[int] | None
    audio_codec: Literal["oki"] | None
    encoding: str | None


class AG50xOptions(ArticulographOptions, total=False):
    """For the positions of an AG500 or AG501."""

    orientation: Literal["auto", "angles", "vector"]


class ReaderOptions(GraphOptions, ExportOptions, AG100Options, AG50xOptions, total=False):
    """The options of all formats, for the functions that take any."""


def check_choice(name: str, value: object, allowed: Sequence[str | None]) -> None:
    """Refuse a value that is none of an argument's choices."""
    if value not in allowed:
        listed = ", ".join(filter(None, allowed))
        raise ValueError(f"{name} must be one of {listed}, not {value!r}.")
