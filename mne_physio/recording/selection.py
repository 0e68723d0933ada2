"""The options that name, choose and type a recording's channels, whatever its format."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from .channels import Channel
from .code import Code
from .model import Recording, Upsample
from .names import Names, matching
from .triggers import as_trigger, code_marks

ChannelTypes = str | Sequence[str] | Mapping[str, str] | None
Renames = Mapping[str, str] | None


def select(
    recording: Recording,
    *,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    rename: Renames = None,
    stim_channel: Names = None,
    stim_threshold: float | None = None,
    active_low: bool | Names = False,
    stim_events: bool = False,
    upsample: Upsample = "linear",
) -> Recording:
    """Apply the options. The file's order is kept."""
    if upsample not in ("linear", "hold"):
        raise ValueError(f'upsample must be "linear" or "hold", not {upsample!r}.')
    recording = _renamed(recording, rename) if rename else recording
    channels = recording.channels
    names = {channel.name for channel in channels}
    triggers = matching(channels, stim_channel, "stim_channel")
    excluded = matching(channels, exclude, "exclude", strict=False)
    included = matching(channels, include, "include") or names
    kept = (included | {c.name for c in channels if c.role in recording.asked_for}) - excluded
    types = _types_by_name(channels, [c for c in channels if c.name in kept], ch_types)
    low = names if active_low is True else matching(channels, active_low or None, "active_low")
    recording = replace(
        recording,
        upsample=upsample,
        stim_threshold=stim_threshold,
        active_low=frozenset(low),
        excluded=frozenset(excluded),
    )

    typed: list[Channel] = []
    for channel in channels:
        if channel.name in types:
            channel = replace(channel, ch_type=types[channel.name])
        if isinstance(channel, Code):
            lost = excluded | {name for name, kind in types.items() if kind != "stim"}
            lines = [
                line._replace(active_low=not low.isdisjoint([line.channel.name, channel.name]))
                for line in channel.lines
                if line.channel.name not in lost
            ]
            typed += [channel.of(lines)] if lines else []
        elif channel.name in triggers - excluded and channel.ch_type != "stim":
            typed.append(as_trigger(recording, channel))
        else:
            typed.append(channel)
    chosen = tuple(channel for channel in typed if channel.name in kept)
    if channels and not chosen:
        raise ValueError("include and exclude leave no channels.")
    recording = replace(recording, channels=chosen, unchosen_too=tuple(typed))
    # As with MNE's pick, the events of a channel go with it.
    marks = [mark for mark in recording.marks if kept.issuperset(mark.ch_names)]
    return replace(recording, marks=(*marks, *(code_marks(recording) if stim_events else ())))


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


def _types_by_name(
    channels: Sequence[Channel], chosen: Sequence[Channel], ch_types: ChannelTypes
) -> dict[str, str]:
    names = [channel.name for channel in chosen if not channel.parts]
    if ch_types is None:
        return {}
    if isinstance(ch_types, str):
        return dict.fromkeys(names, ch_types)
    if isinstance(ch_types, Mapping):
        return {
            name: kind
            for key, kind in ch_types.items()
            for name in matching(channels, [key], "ch_types")
        }
    if len(ch_types) not in (len(names), len(chosen)):
        raise ValueError(f"ch_types has {len(ch_types)} entries for the channels {names}.")
    return dict(zip((channel.name for channel in chosen), ch_types, strict=False))
