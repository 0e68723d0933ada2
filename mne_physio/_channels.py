"""Naming, choosing and typing channels, and converting their units to MNE's."""

import re
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from mne.io import get_channel_type_constants

from ._recording import Signal

Names = str | Sequence[str] | None
ChannelTypes = str | Sequence[str] | Mapping[str, str] | None

# A Neo unit: MNE's unit, and the factor and offset that lead there.
_TO_MNE = {
    "V": ("V", 1.0, 0.0),
    "mV": ("V", 1e-3, 0.0),
    "uV": ("V", 1e-6, 0.0),
    "S": ("S", 1.0, 0.0),
    "mS": ("S", 1e-3, 0.0),
    "uS": ("S", 1e-6, 0.0),
    "nS": ("S", 1e-9, 0.0),
    "degC": ("degC", 1.0, 0.0),
    "degF": ("degC", 5 / 9, -160 / 9),
    "K": ("degC", 1.0, -273.15),
}
_POSITIONS_TO_MNE = {"mm": ("m", 1e-3, 0.0)}


def mne_unit(unit: str) -> str:
    """Return the unit that MNE gives a quantity, or nothing if it has no say."""
    return _TO_MNE[unit][0] if unit in _TO_MNE else ""


def in_mne_units(signal: Signal, *, positions: bool) -> Signal:
    """Fold the conversion into the channel's gain and offset."""
    conversion = _TO_MNE.get(signal.unit) or (positions and _POSITIONS_TO_MNE.get(signal.unit))
    if not conversion:
        return signal
    unit, factor, shift = conversion
    return replace(
        signal, unit=unit, gain=signal.gain * factor, offset=signal.offset * factor + shift
    )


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
    signals: Sequence[Signal], wanted: Names, argument: str, *, strict: bool = True
) -> set[str]:
    """Return the names meant by a list of names, or by one name or regular expression."""
    names = [signal.name for signal in signals]
    found: set[str] = set()
    for item in [wanted] if isinstance(wanted, str) else wanted if wanted is not None else []:
        # A name that the file repeats stands for all its channels.
        hits = [item] if item in names else _matches(rf"{re.escape(item)}-\d+$", names)
        if not hits and isinstance(wanted, str):
            hits = _matches(item, names)
        if not hits:
            message = f"{argument}: no channel matches {item!r}. The channels are {names}."
            if strict:
                raise ValueError(message)
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        found.update(hits)
    return found


def _matches(pattern: str, names: list[str]) -> list[str]:
    try:
        return [name for name in names if re.match(pattern, name)]
    except re.error:
        return []  # meant as a name


def choose(
    signals: Sequence[Signal], include: Names, exclude: Names, ch_types: ChannelTypes
) -> tuple[Signal, ...]:
    """Apply the three arguments that every reader has. The file's order is kept."""
    included = matching(signals, include, "include") or {signal.name for signal in signals}
    excluded = matching(signals, exclude, "exclude", strict=False)
    kept = included - excluded
    chosen = [signal for signal in signals if signal.name in kept]
    types = _types_by_name(signals, chosen, ch_types)

    result = []
    for signal in chosen:
        lines = tuple(
            (line, bit)
            for line, bit in signal.lines
            if line.name not in excluded and types.get(line.name, "stim") == "stim"
        )
        if lines or not signal.lines:
            signal = replace(signal, ch_type=types.get(signal.name, signal.ch_type))
            result.append(with_lines(signal, lines) if lines else signal)
    if signals and not result:
        raise ValueError("include and exclude leave no channels.")
    return tuple(result)


def with_lines(code: Signal, lines: tuple[tuple[Signal, int], ...]) -> Signal:
    """Make a stimulus code of digital lines: it runs at the rate of the fastest."""
    fastest = max((line for line, _ in lines), key=lambda line: (line.rate, line.sizes))
    return replace(code, lines=lines, rate=fastest.rate, sizes=fastest.sizes)


def _types_by_name(
    signals: Sequence[Signal], chosen: Sequence[Signal], ch_types: ChannelTypes
) -> dict[str, str]:
    if ch_types is None:
        return {}
    names = [signal.name for signal in chosen if not signal.lines]
    if isinstance(ch_types, str):
        types = dict.fromkeys(names, ch_types)
    elif isinstance(ch_types, Mapping):
        types = {
            name: kind
            for key, kind in ch_types.items()
            for name in matching(signals, [key], "ch_types")
        }
    elif len(ch_types) in (len(names), len(chosen)):
        types = dict(zip((signal.name for signal in chosen), ch_types, strict=False))
    else:
        raise ValueError(f"ch_types has {len(ch_types)} entries for the channels {names}.")
    known = get_channel_type_constants(include_defaults=True)
    if unknown := sorted(set(types.values()) - set(known)):
        raise ValueError(f"ch_types: {unknown} are not among MNE's types {sorted(known)}.")
    return types
