"""The two levels of an analog trigger, from one pass in bounded memory."""

from typing import NamedTuple

import numpy as np

from .._arrays import Floats
from ..recording.reading import BLOCK_VALUES
from ..recording.timeline import Timeline

_MAX_BINS = 1 << 17
# Gaussian noise stays within this many deviations for longer than anyone records.
_NOISE_REACH = 8
# The narrowest quarter of Gaussian values, and the median step between them, in deviations.
_QUARTER_WIDTH, _MEDIAN_STEP = 0.64, 0.95
_FLICKER_COUNTS = 4
_SAME_HEIGHT = 1.5


class Levels(NamedTuple):
    """Where a channel rests, how noisy it is there, and how far its pulses go, if it has any."""

    rest: float
    noise: float
    height: float = 0.0
    # Whether it also goes far the other way.
    both_ways: bool = False


def find_levels(timeline: Timeline) -> Levels:
    """Survey a timeline's one channel."""
    width = -(-timeline.n_times // _MAX_BINS)
    pieces = []
    for _, (values,) in timeline.blocks(width * max(BLOCK_VALUES // width, 1)):
        values[~np.isfinite(values)] = np.nan
        bins = np.arange(0, len(values), width)
        jumps = np.abs(values[bins] - values[np.minimum(bins + 1, len(values) - 1)])
        extremes = (reduce.reduceat(values, bins) for reduce in (np.fmin, np.fmax))
        pieces.append([values[bins], jumps, *extremes])
    probes, steps, lows, highs = np.hstack(pieces)
    probes = np.sort(probes[np.isfinite(probes)])
    if not len(probes):
        return Levels(0.0, 0.0)

    # It rests where its values are densest. Steps tell noise that is finer than the counts.
    quarter = len(probes) // 4
    widths = probes[quarter:] - probes[: len(probes) - quarter]
    narrowest = np.flatnonzero(widths == widths.min())
    rest = float(probes[narrowest[len(narrowest) // 2] + quarter // 2])
    noise = max(widths.min() / _QUARTER_WIDTH, np.median(np.nan_to_num(steps)) / _MEDIAN_STEP)
    (channel,) = timeline.channels
    # A converter's last bits flicker. Counts that are large are codes, not voltages.
    flicker = _FLICKER_COUNTS * abs(channel.gain) if abs(channel.gain) < 0.01 else 0.0
    reaches = np.nan_to_num(np.where(highs - rest >= rest - lows, highs - rest, lows - rest))
    height = _pulse_height(reaches, max(_NOISE_REACH * noise, flicker))
    opposite, along = (np.sum(sign * reaches > height**2 / 2) for sign in (-height, height))
    return Levels(rest, float(noise), height, bool(opposite > max(along / 3, 2)))


def _pulse_height(reaches: Floats, floor: float) -> float:
    """Return the height of the tallest pulses, passing over spikes: those are few and brief."""
    sizes = np.abs(reaches)
    top = ceiling = sizes.max()
    tallest = 0.0
    for _ in range(8):
        above = sizes > ceiling
        ceiling = sizes[~above].max(initial=0)
        if ceiling <= floor:
            break
        alike = ~above & (sizes > max(ceiling / _SAME_HEIGHT, floor))
        direction = 1 if np.sum(reaches[alike] > 0) >= np.sum(reaches[alike] < 0) else -1
        height = direction * float(np.median(sizes[alike]))
        n_spikes, n_pulses = (
            np.sum(np.diff(mask, prepend=False) & mask) for mask in (above, alike)
        )
        # Crosstalk can be more frequent than the pulses, but is far smaller.
        comparable = ceiling > top / 20 or (n_spikes <= 2 and above.sum() <= 4)
        if tallest and comparable and n_spikes <= n_pulses and 3 * above.sum() <= alike.sum():
            return height
        tallest = tallest or height
        ceiling /= _SAME_HEIGHT
    return tallest
