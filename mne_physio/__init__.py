"""MNE-Python readers for BIOPAC AcqKnowledge, AliveCor ATC and Carstens articulograph files."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._acq import read_raw_acq
    from ._atc import read_evokeds_atc, read_raw_atc
    from ._carstens import read_raw_ag50x, read_raw_ag100
    from ._describe import file_info, list_events
    from ._formats import read_raw
    from .export._batch import convert
    from .export._plot import plot

__all__ = [
    "convert",
    "file_info",
    "list_events",
    "plot",
    "read_evokeds_atc",
    "read_raw",
    "read_raw_acq",
    "read_raw_ag50x",
    "read_raw_ag100",
    "read_raw_atc",
]

# Imported on first use, so that the command's --help does not wait for MNE.
_MODULES = {
    "read_raw": "_formats",
    "read_raw_acq": "_acq",
    "read_raw_atc": "_atc",
    "read_evokeds_atc": "_atc",
    "read_raw_ag100": "_carstens",
    "read_raw_ag50x": "_carstens",
    "file_info": "_describe",
    "list_events": "_describe",
    "plot": "export._plot",
    "convert": "export._batch",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
