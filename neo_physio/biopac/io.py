"""Neo IO for BIOPAC AcqKnowledge files and their exports."""

from .._neo.io import PhysioIO
from .exports.rawio import BiopacExportRawIO
from .rawio import BiopacRawIO


class BiopacIO(BiopacRawIO, PhysioIO):
    """Read a BIOPAC AcqKnowledge file as a Block of signals, events and epochs.

    Parameters
    ----------
    filename : path-like or file object
        The file, under any name.
    **options
        The keyword arguments of :class:`BiopacRawIO`.
    """


class BiopacExportIO(BiopacExportRawIO, PhysioIO):
    """Read a text or MATLAB export of AcqKnowledge or Student Lab as a Block of signals.

    Parameters
    ----------
    filename : path-like or file object
        The export, under any name.
    **options
        The keyword arguments of :class:`BiopacExportRawIO`.
    """
