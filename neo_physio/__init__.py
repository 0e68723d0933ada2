"""Neo readers for BIOPAC AcqKnowledge, AliveCor ATC and Carstens articulograph files."""

from ._bundled import sample_path
from ._errors import FormatError, FormatWarning
from ._registration import register as _register
from .biopac.io import BiopacIO
from .biopac.rawio import BiopacRawIO

__all__ = [
    "BiopacIO",
    "BiopacRawIO",
    "FormatError",
    "FormatWarning",
    "sample_path",
]

_register(
    [
        (BiopacRawIO, BiopacIO),
    ]
)
