"""Neo IOs for Carstens articulographs."""

from .._neo.io import PhysioIO
from .ag50x.rawio import AG50xRawIO
from .ag100.rawio import AG100RawIO


class AG100IO(AG100RawIO, PhysioIO):
    """Read a Carstens AG100 study as a Block with one Segment for each sweep.

    Parameters
    ----------
    filename : path-like
        Any file of the study, its stem, or its folder.
    **options
        The keyword arguments of :class:`AG100RawIO`.
    """


class AG50xIO(AG50xRawIO, PhysioIO):
    """Read a Carstens AG500 or AG501 position file, and its audio, as a Block.

    Parameters
    ----------
    filename : path-like or file object
        The position file.
    **options
        The keyword arguments of :class:`AG50xRawIO`.
    """
