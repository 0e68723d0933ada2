"""Keeping MNE from building a whole time axis where it wants only its length or an end."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Not kept on the Raw, since another thread may want its real times meanwhile.
SPARING = ContextVar("sparing", default=False)


class TimeAxis:
    """Has the length and the single values of ``raw.times``, without its memory."""

    def __init__(self, n_times: int, rate: float) -> None:
        self.size, self._rate = int(n_times), rate

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, index: int) -> float:
        return range(self.size)[index] / self._rate


@contextmanager
def sparing_times() -> Iterator[None]:
    """Have our Raws give this thread a TimeAxis for their times."""
    token = SPARING.set(True)
    try:
        yield
    finally:
        SPARING.reset(token)
