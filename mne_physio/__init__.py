"""MNE-Python readers for BIOPAC AcqKnowledge, AliveCor ATC and Carstens articulograph files."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from neo_physio import __version__ as __version__

    from .batch.conversion import Conversion
    from .batch.convert import convert
    from .formats.acq import read_raw_acq
    from .formats.any_neo import read_raw_neo
    from .formats.atc import read_evokeds_atc, read_raw_atc
    from .formats.carstens import read_raw_ag50x, read_raw_ag100
    from .formats.table import read_raw
    from .plots.plot import plot
    from .queries.frame import read_dataframe
    from .queries.info import file_info, list_events
    from .queries.runs import find_runs
    from .raw.raw import RawPhysio

__all__ = [
    "Conversion",
    "RawPhysio",
    "convert",
    "file_info",
    "find_runs",
    "list_events",
    "plot",
    "read_dataframe",
    "read_evokeds_atc",
    "read_raw",
    "read_raw_acq",
    "read_raw_ag50x",
    "read_raw_ag100",
    "read_raw_atc",
    "read_raw_neo",
]

# Imported on first use, so that the command's --help does not wait for MNE.
_MODULES = {
    "Conversion": "batch.conversion",
    "RawPhysio": "raw.raw",
    "convert": "batch.convert",
    "file_info": "queries.info",
    "find_runs": "queries.runs",
    "list_events": "queries.info",
    "plot": "plots.plot",
    "read_dataframe": "queries.frame",
    "read_evokeds_atc": "formats.atc",
    "read_raw": "formats.table",
    "read_raw_acq": "formats.acq",
    "read_raw_ag50x": "formats.carstens",
    "read_raw_ag100": "formats.carstens",
    "read_raw_atc": "formats.atc",
    "read_raw_neo": "formats.any_neo",
}

if not TYPE_CHECKING:  # a type checker would then accept any name

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return _import_module("neo_physio").__version__
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
