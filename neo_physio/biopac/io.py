"""Neo IO for BIOPAC AcqKnowledge files."""

from typing import Any

from .._io import PhysioIO
from .._source import StrPath
from .rawio import BiopacRawIO


class BiopacIO(BiopacRawIO, PhysioIO):
    """Read a BIOPAC AcqKnowledge file as a Block of signals, events and epochs.

    Parameters
    ----------
    filename : path-like
        The file, under any name.
    **options
        The keyword arguments of :class:`BiopacRawIO`.
    """

    def __init__(self, filename: StrPath, **options: Any) -> None:
        BiopacRawIO.__init__(self, filename, **options)
        self._open()
