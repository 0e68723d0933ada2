"""Names and units in EDF's short fields of ASCII, and warnings of what is lost there."""

from collections.abc import Sequence

from ..._text import one_line, to_ascii
from ...recording.channels import Channel
from ...recording.model import Recording
from .scales import FIELD

_LABEL = 16


def labels_of(names: Sequence[str]) -> list[str]:
    """Shorten names, and number those that would then be the same."""
    taken = ["EDF Annotations"]
    for name in names:
        text = plain = one_line(to_ascii(name))[:_LABEL].strip()
        number = 0
        while text in taken:
            number += 1
            text = f"{plain[: _LABEL - len(str(number)) - 1]}-{number}"
        taken.append(text)
    return taken[1:]


def unit_of(channel: Channel) -> str:
    """Return a channel's unit as EDF can hold it."""
    return one_line(to_ascii(channel.unit_text))[:FIELD]


def warn_of_missing_units(recording: Recording) -> None:
    """Warn of bare numbers. Codes have no unit, and nor has an articulograph's sound or error."""
    if recording.format.startswith("Carstens"):
        return
    bare = [c.name for c in recording.stored_channels if not c.unit_text and c.ch_type != "stim"]
    if bare:
        recording.warn(
            f"no unit is known for {', '.join(bare)}, and MNE reads such a channel of EDF as volts "
            f'of EEG. State the unit, as in ch_units={{"{bare[0]}": "uV"}}.'
        )


def warn_of_lost_text(recording: Recording) -> None:
    """Warn of letters that ASCII lacks, and of units that are cut. A short name is still clear."""
    lost = []
    channels = recording.stored_channels
    for channel, label in zip(channels, labels_of([c.name for c in channels]), strict=True):
        unit = channel.unit_text
        if _loses_letters(channel.name):
            lost.append(f"the name {channel.name!r} as {label!r}")
        if _loses_letters(unit) or len(one_line(to_ascii(unit))) > FIELD:
            lost.append(f"the unit {unit!r} as {unit_of(channel)!r}")
    if lost:
        recording.warn(
            f"EDF has only plain Latin letters, and {FIELD} characters for a unit, so it gets "
            f"{', '.join(dict.fromkeys(lost))}. Give others in rename= or ch_units=."
        )


def _loses_letters(text: str) -> bool:
    return any(letter.isalpha() and "_" in to_ascii(letter) for letter in text)
