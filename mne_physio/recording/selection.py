"""The options that choose and type a recording's channels, whatever its format."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from .channels import Channel
from .code import Code
from .model import Recording, Upsample
from .names import Names, matching
from .triggers import as_trigger

ChannelTypes = str | Sequence[str] | Mapping[str, str] | None


def select(
    recording: Recording,
    *,
    include: Names = None,
    exclude: Names = (),
    ch_types: ChannelTypes = None,
    stim_channel: Names = None,
    stim_threshold: float | None = None,
    upsample: Upsample = "linear",
) -> Recording:
    """Apply the options. The file's order is kept."""
    if upsample not in ("linear", "hold"):
        raise ValueError(f'upsample must be "linear" or "hold", not {upsample!r}.')
    channels = recording.channels
    triggers = matching(channels, stim_channel, "stim_channel")
    excluded = matching(channels, exclude, "exclude", strict=False)
    kept = (matching(channels, include, "include") or {c.name for c in channels}) - excluded
    types = _types_by_name(channels, [c for c in channels if c.name in kept], ch_types)

    chosen: list[Channel] = []
    for channel in (channel for channel in channels if channel.name in kept):
        channel = replace(channel, ch_type=types.get(channel.name, channel.ch_type))
        if isinstance(channel, Code):
            lost = excluded | {name for name, kind in types.items() if kind != "stim"}
            if lines := [line for line in channel.lines if line.channel.name not in lost]:
                chosen.append(channel.of(lines))
        elif channel.name in triggers and channel.ch_type != "stim":
            chosen.append(as_trigger(recording, channel, stim_threshold))
        else:
            chosen.append(channel)
    if channels and not chosen:
        raise ValueError("include and exclude leave no channels.")
    # As with MNE's pick, the events of a channel go with it.
    marks = tuple(mark for mark in recording.marks if kept.issuperset(mark.ch_names))
    return replace(recording, channels=tuple(chosen), marks=marks, upsample=upsample)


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
