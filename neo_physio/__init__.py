"""Neo readers for BIOPAC AcqKnowledge, AliveCor ATC and Carstens articulograph files."""

from ._bundled import sample_path
from ._errors import FormatError, FormatWarning
from ._neo.registration import register as _register
from ._text.decoding import decode_text
from ._text.units import known_unit
from ._version import __version__ as __version__
from .alivecor.io import AliveCorIO, AliveCorReportIO
from .alivecor.rawio import AliveCorRawIO
from .alivecor.report.rawio import AliveCorReportRawIO
from .biopac.exports.rawio import BiopacExportRawIO
from .biopac.io import BiopacExportIO, BiopacIO
from .biopac.rawio import BiopacRawIO
from .carstens.ag50x.rawio import AG50xRawIO
from .carstens.ag100.rawio import AG100RawIO
from .carstens.io import AG100IO, AG50xIO

__all__ = [
    "AG100IO",
    "AG50xIO",
    "AG50xRawIO",
    "AG100RawIO",
    "AliveCorIO",
    "AliveCorRawIO",
    "AliveCorReportIO",
    "AliveCorReportRawIO",
    "BiopacExportIO",
    "BiopacExportRawIO",
    "BiopacIO",
    "BiopacRawIO",
    "FormatError",
    "FormatWarning",
    "decode_text",
    "known_unit",
    "sample_path",
]

_register(
    [
        (BiopacRawIO, BiopacIO),
        (AliveCorRawIO, AliveCorIO),
        (AG50xRawIO, AG50xIO),
        (AG100RawIO, AG100IO),
        (BiopacExportRawIO, BiopacExportIO),
        (AliveCorReportRawIO, AliveCorReportIO),
    ]
)
