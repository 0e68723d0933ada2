"""Naming channels, and finding those that a user means."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence

from .._options import Names
from .channels import Channel


def unique_names(names: Sequence[str], reserved: Sequence[str] = ()) -> list[str]:
    """Name the nameless, and number those that share a name as MNE does."""
    names = [name or f"Channel {index}" for index, name in enumerate(names)]
    counts = Counter([*names, *reserved])
    taken, unique = set(counts), []
    for name in names:
        if counts[name] > 1:
            name = next(new for n in range(len(taken) + 1) if (new := f"{name}-{n}") not in taken)
            taken.add(name)
        unique.append(name)
    return unique


def matching(
    channels: Sequence[Channel], wanted: Names, argument: str, *, strict: bool = True
) -> set[str]:
    """Return the names meant by a list of names, or by one name or regular expression."""
    names = [channel.name for channel in channels]
    # A channel answers to the file's name for it first, and then to the user's.
    called = {name: name for name in names} | {c.file_name: c.name for c in channels if c.file_name}
    found: set[str] = set()
    for item in [wanted] if isinstance(wanted, str) else wanted if wanted is not None else []:
        # A name that the file repeats stands for all its channels.
        hits = [item] if item in called else matches(rf"{re.escape(item)}-\d+$", list(called))
        if not hits and isinstance(wanted, str):
            hits = matches(item, list(called))
        if not hits:
            message = f"{argument}: no channel matches {item!r}. The channels are {names}."
            if strict:
                raise ValueError(message)
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        found.update(called[hit] for hit in hits)
    return found


def matches(pattern: str, names: Sequence[str]) -> list[str]:
    """Return the names that begin as a regular expression says."""
    try:
        return [name for name in names if re.match(pattern, name)]
    except re.error:
        return []  # meant as a name
