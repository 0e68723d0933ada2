"""A table's columns, and the three that fMRI tools look up by name and by position."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Floats
from ..._text import one_line
from ...recording.channels import Channel
from ...recording.model import Recording
from ...recording.names import unique_names
from ...recording.reading import Reading
from ...recording.timeline import Timeline
from ...triggers.trigger import Trigger, trigger_source

TIMESTAMP = "timestamp"
# For each column: MNE's type, and the amplifiers and mere words that tell it in a channel's name.
_STANDARD = {
    "cardiac": ("ecg", r"ecg|ekg|ppg|pulse100|tsd20[03]", r"puls|pleth|cardi|bvp"),
    "respiratory": ("resp", r"rsp|tsd2[02]1|ss5l", r"resp(?![a-z])|respira|breath|atmung"),
}
# A rate that was calculated from a signal is not that signal.
_DERIVED = r"\brate\b"
_OTHER_THINGS = r"(?<![a-z])(p?(et)?c?o2|gas\b|capno|shock|stim|trig|ttl|sync|scanner|laser|tms)"


@dataclass(frozen=True, kw_only=True, eq=False)
class Onsets(Channel):
    """1 in each sample in which a pulse begins."""

    samples: NDArray[np.int64]

    def fill(self, reading: Reading, first: int, out: Floats) -> None:
        """Mark the pulses."""
        out[:] = 0
        out[self.samples[(first <= self.samples) & (self.samples < first + len(out))] - first] = 1


class Standard(NamedTuple):
    """What the standard columns of a run are made of."""

    # The column for each stored channel that is one.
    columns: dict[str, str]
    trigger_name: str = ""
    # The trigger's pulses, in seconds from time zero.
    pulses: Floats | None = None


def standard_columns(recording: Recording, trigger: Trigger | None) -> Standard:
    """Choose the channels, and warn of a column that none is known to be."""
    channels = recording.stored_channels
    found: dict[str, str] = {}
    trigger_name = trigger_source(recording, trigger.name) if trigger else ""
    for column in _STANDARD:
        free = [c for c in channels if c.name not in {*found, trigger_name}]
        ranks = {c.name: rank for c in free if (rank := _rank(c, column))}
        if ranks:
            found[max(ranks, key=ranks.__getitem__)] = column
        else:
            recording.warn(
                f"no channel is known to be {column}, so that column is missing. If one of "
                f"{[c.name for c in free if c.ch_type != 'stim']} is, pass --rename "
                f'"NAME={column}".'
            )
    # A line that toggles or is held would be misread as pulses.
    if not trigger or trigger.mode == "pulse":
        found |= {c.name: "trigger" for c in channels if c.name == (trigger_name or "trigger")}
    return Standard(found, trigger_name)


def _rank(channel: Channel, column: str) -> int:
    """Return how surely a channel is this column; 0 if nothing says so."""
    (ch_type, amplifiers, words), name = _STANDARD[column], channel.name.lower()
    if channel.name in (*_STANDARD, "trigger"):
        return 5 if channel.name == column else 0
    if channel.is_typed_by_user and channel.ch_type == ch_type:
        return 4
    is_derived = channel.unit in ("1/min", "Hz", "percent") or re.search(_DERIVED, name)
    if channel.ch_type not in (ch_type, "misc") or is_derived:
        return 0
    if re.search(f"(?<![a-z])({amplifiers})", name) or channel.ch_type == "ecg":
        return 3
    if re.search(_OTHER_THINGS, name):
        return 0
    if channel.ch_type == ch_type:
        return 2
    return 1 if re.search(f"(?<![a-z])({words})", name) else 0


def table_columns(
    timeline: Timeline, start_time: float, standard: Standard, reserved: Sequence[str]
) -> dict[str, Channel]:
    """Name a table's columns, in their order: the standard ones, and then the file's."""
    by_name = {channel.name: channel for channel in timeline.channels}
    columns = {
        column: by_name[name] for name, column in standard.columns.items() if name in by_name
    }
    if standard.pulses is not None and "trigger" not in columns:
        samples = np.floor(((standard.pulses - start_time) * timeline.rate).round(4)).astype(int)
        sizes = (timeline.n_times,) * (timeline.segments[0] + 1)
        columns["trigger"] = Onsets(
            name=standard.trigger_name, rate=timeline.rate, sizes=sizes, samples=samples
        )
    others = [channel for name, channel in by_name.items() if name not in standard.columns]
    names = unique_names(
        [one_line(c.name) for c in others], [*reserved, *standard.columns.values(), *columns]
    )
    return columns | dict(zip(names, others, strict=True))
