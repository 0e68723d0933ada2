"""What either kind of export holds."""

from typing import NamedTuple

from ..._bytes.samples import SampleReader


class Export(NamedTuple):
    """Channels of one rate. A hardware number is -1 where it is unknown."""

    names: list[str]
    units: list[str]
    numbers: list[int]
    rate: float
    # Later than zero if a selection was exported.
    t_start: float
    samples: SampleReader
    annotations: dict[str, object]
    damaged: set[int]
