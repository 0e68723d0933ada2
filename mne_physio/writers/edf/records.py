"""EDF's data records: how long they last, and the annotations in each."""

import bisect
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ...recording.model import Mark
from .scales import FIELD

_RECORD_BYTES = 61_440.0
# The most that the times and separators of one annotation take.
_ANNOTATION_BYTES = 50
_SHORTEST_RECORD = Fraction(1, 10)
_LONGEST_RECORD = 3600


def choose_records(
    rates: Sequence[float], seconds: float, marks: list[Mark]
) -> tuple[Fraction, int]:
    """Choose a record of up to a second that holds whole samples of each rate, and pads least."""
    periods = {Fraction(1 / rate).limit_denominator(10**7) for rate in rates}
    common = Fraction(
        math.lcm(*(p.numerator for p in periods)), math.gcd(*(p.denominator for p in periods))
    )
    # The header holds the duration as a decimal.
    unit = common * (common * 10**6).denominator
    multiples = [unit * n for n in range(1, min(max(int(1 / unit), 32), 10**5) + 1)]
    fitting = [r for r in multiples if len(repr(float(r))) <= FIELD]
    fitting = [record for record in fitting if record <= 1] or fitting[:1]
    if not fitting or fitting[0] > _LONGEST_RECORD:
        listed = ", ".join(f"{rate:g}" for rate in sorted(set(rates)))
        raise ValueError(f"EDF cannot state the rates {listed} Hz exactly. Convert to fif or nix.")

    def count(record: Fraction) -> int:
        return math.ceil(round(seconds / record, 6))

    onsets = np.array([mark.onset for mark in marks]).clip(0)
    lengths = [_ANNOTATION_BYTES + len(mark.description.encode()) for mark in marks]

    def size(record: Fraction) -> float:
        """Allow for the busiest record, and for the padding that each channel may get."""
        busiest = np.bincount((onsets / float(record)).astype(int), lengths).max(initial=0)
        padding = (_ANNOTATION_BYTES + 30) * len(rates)
        return 2 * sum(rates) * float(record) + _ANNOTATION_BYTES + padding + float(busiest)

    # Where the rates allow no record within the limit, the shortest comes nearest.
    fitting = fitting[: max(bisect.bisect_right(fitting, _RECORD_BYTES, key=size), 1)]
    long_enough = [record for record in fitting if record >= min(_SHORTEST_RECORD, fitting[-1] / 4)]
    record = min(long_enough, key=lambda record: (count(record) * record, -record))
    return record, count(record)


def annotation_bytes(
    marks: Sequence[Mark], first: Fraction, record: Fraction, count: int
) -> list[bytes]:
    """Return each record's start time and events.

    Times are exact, because readers would take a rounding error for a gap.
    """
    texts = [f"{_seconds(first + index * record, 6)}\x14\x14\0" for index in range(count)]
    for mark in sorted(marks, key=lambda mark: mark.onset):
        duration = f"\x15{_seconds(mark.duration, 12)[1:]}" if mark.duration else ""
        index = min(max(int(mark.onset / record), 0), count - 1)
        texts[index] += f"{_seconds(first + mark.onset, 12)}{duration}\x14{mark.description}\x14\0"
    return [text.encode() for text in texts]


def _seconds(time: float | Fraction, decimals: int) -> str:
    return f"{float(time):+.{decimals}f}".rstrip("0").rstrip(".")
