"""A channel as an EDF signal: one pass finds its scale and what EDF cannot hold."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Floats
from ...recording.channels import Channel
from ...recording.model import Mark, Recording
from ...recording.reading import BLOCK_VALUES
from ...recording.timeline import Timeline
from ...triggers.pulses import true_stretches
from .scales import LARGEST, Scale, over_range, own_counts

_PROBES = 1 << 16
_FEW_LEVELS = 256


class EdfChannel(NamedTuple):
    """How to write a channel."""

    scale: Scale
    # What stands in for the values that EDF cannot hold, and where those are.
    stand_in: float
    marks: list[Mark]


def read_on_time(timeline: Timeline, delay: float, start: int, stop: int) -> Floats:
    """Read a window of channels that begin late, since EDF's signals all begin together."""
    if not (late := delay * timeline.rate):
        return timeline.read(start, stop)
    first = max(start - math.ceil(late) - 1, 0)
    block, ticks = timeline.read(first, stop), np.arange(first, stop)
    for channel, values in zip(timeline.channels, block, strict=True):
        shift = round(late + 0.5) if channel.ch_type == "stim" else late
        values[:] = np.interp(ticks - shift, ticks, values)
    return block[:, start - first :]


def survey(recording: Recording, timeline: Timeline, delay: float) -> Iterator[EdfChannel]:
    """Yield an EdfChannel for each channel of a timeline."""
    count, step = len(timeline.channels), max(BLOCK_VALUES // len(timeline.channels), 1)
    lows, highs = np.full(count, np.inf), np.full(count, -np.inf)
    unfit: list[list[NDArray[np.int64]]] = [[] for _ in range(count)]
    probes, stride = [], max(timeline.n_times // _PROBES, 1)
    for start in range(0, timeline.n_times, step):
        block = read_on_time(timeline, delay, start, min(start + step, timeline.n_times))
        least, most = block.min(axis=1), block.max(axis=1)
        for row in np.flatnonzero(~((least > -LARGEST) & (most < LARGEST))).tolist():
            fits = np.abs(block[row]) < LARGEST
            unfit[row].append(start + true_stretches(~fits))
            usable = block[row, fits]
            least[row], most[row] = usable.min(initial=np.inf), usable.max(initial=-np.inf)
        lows, highs = np.minimum(lows, least), np.maximum(highs, most)
        probes.append(block[:, ::stride].copy())
    for row, channel in enumerate(timeline.channels):
        low, high = (float(lows[row]), float(highs[row])) if lows[row] <= highs[row] else (0.0, 0.0)
        is_interpolated = bool(delay) and channel.ch_type != "stim"
        scale = (None if is_interpolated else own_counts(channel, low, high)) or _requantized(
            recording, channel, low, high
        )
        if not unfit[row]:
            yield EdfChannel(scale, low, [])
            continue
        values = np.hstack([probe[row] for probe in probes])
        values = values[np.abs(values) < LARGEST]
        median = float(np.median(values)) if len(values) else low
        yield EdfChannel(scale, median, _unfit_marks(recording, channel, np.vstack(unfit[row])))


def _requantized(recording: Recording, channel: Channel, low: float, high: float) -> Scale:
    scale = over_range(low, high)
    if 1e-12 * abs(high) < high - low < _FEW_LEVELS * scale.gain:
        recording.warn(
            f"{channel.name!r} varies by only {high - low:.2g} around {high:.6g}, of which EDF "
            f"keeps {round((high - low) / scale.gain) + 1} levels. Convert to nix or csv to keep "
            "all."
        )
    return scale


def _unfit_marks(
    recording: Recording, channel: Channel, stretches: NDArray[np.int64]
) -> list[Mark]:
    recording.warn(
        f"{np.diff(stretches).sum()} values of {channel.name!r} are NaN or too large for "
        "EDF. They are written as the channel's median, under BAD_value annotations."
    )
    edges, counts = np.unique(stretches, return_counts=True)  # where blocks meet, stretches join
    seconds = edges[counts == 1].reshape(-1, 2) / channel.rate
    return [
        Mark(0, start, stop - start, f"BAD_value {channel.name}")
        for start, stop in seconds.tolist()
    ]
