"""The options that name, choose and type a recording's channels, whatever its format."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import get_args

from .._options import ChannelOptions, ChannelTypes, Upsample, check_choice
from .channels import Channel
from .electrodes import inferred_types
from .model import Recording
from .names import matching
from .units import with_unit


def select(recording: Recording, options: ChannelOptions) -> Recording:
    """Rename and choose channels and give them units and types, in the file's order."""
    upsample = options.get("upsample", "linear")
    check_choice("upsample", upsample, get_args(Upsample))
    if rename := options.get("rename"):
        recording = _renamed(recording, rename)
    channels = recording.channels
    excluded = matching(channels, options.get("exclude"), "exclude", strict=False)
    included = matching(channels, options.get("include"), "include") or {c.name for c in channels}
    kept = (included | {c.name for c in channels if c.requested}) - excluded
    chosen = [channel for channel in channels if channel.name in kept]
    if units := _by_name(channels, chosen, options.get("ch_units"), "ch_units"):
        channels = tuple(with_unit(c, units[c.name]) if c.name in units else c for c in channels)
    stated = _by_name(channels, chosen, options.get("ch_types"), "ch_types")
    types = stated
    if options.get("infer_types"):
        types = inferred_types(replace(recording, channels=channels)) | stated
    typed = [
        replace(
            c,
            ch_type=types.get(c.name, c.ch_type),
            is_typed_by_user=c.name in stated,
            excluded=c.name in excluded,
            upsample=upsample,
        )
        for c in channels
    ]
    # As with MNE's pick, the events of a channel go with it.
    marks = tuple(mark for mark in recording.marks if kept.issuperset(mark.ch_names))
    return with_channels(replace(recording, marks=marks), typed, kept)


def with_channels(recording: Recording, channels: Sequence[Channel], kept: set[str]) -> Recording:
    """Give a recording these channels, of which the named ones are chosen."""
    chosen = tuple(channel for channel in channels if channel.name in kept)
    if recording.channels and not chosen:
        raise ValueError("include and exclude leave no channels.")
    return replace(recording, channels=chosen, all_channels=tuple(channels))


def _renamed(recording: Recording, rename: Mapping[str, str]) -> Recording:
    old = [channel.name for channel in recording.channels]
    if unknown := [name for name in rename if name not in old]:
        raise ValueError(f"rename: no channel is called {unknown[0]!r}. The channels are {old}.")
    new = [rename.get(name, name) for name in old]
    if len(set(new)) < len(new) or not all(isinstance(name, str) and name for name in new):
        raise ValueError(f"rename must leave each channel a name of its own, unlike {new}.")
    marks = tuple(
        mark._replace(ch_names=tuple(rename.get(name, name) for name in mark.ch_names))
        for mark in recording.marks
    )
    channels = tuple(channel.renamed(rename) for channel in recording.channels)
    return replace(recording, channels=channels, marks=marks)


def _by_name(
    channels: Sequence[Channel], chosen: Sequence[Channel], given: ChannelTypes, argument: str
) -> dict[str, str]:
    """Spread an argument that has one value for all channels, one for each, or some by name."""
    names = [channel.name for channel in chosen if not channel.combines]
    if given is None:
        return {}
    if isinstance(given, str):
        return dict.fromkeys(names, given)
    if isinstance(given, Mapping):
        return {
            name: value
            for key, value in given.items()
            for name in matching(channels, [key], argument)
        }
    if len(given) not in (len(names), len(chosen)):
        raise ValueError(f"{argument} has {len(given)} entries for the channels {names}.")
    return dict(zip((channel.name for channel in chosen), given, strict=False))
