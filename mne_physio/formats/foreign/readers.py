"""Finding the reader of Neo's that opens a path."""

import errno
import os
import re
from pathlib import Path
from typing import Any

import neo
from neo.rawio.bci2000rawio import BCI2000RawIO

from neo_physio import FormatError

from ...recording.rawio import RawIO
from .samples import naming_errors

_READ_BY_MNE = re.compile(
    r".*\.(edf|bdf|gdf|[av]hdr|ns\d|fif(\.gz)?|set|cnt|mff|nxe|snirf|sqd|con|ds|cdt|nedf|lay|asc)",
    re.IGNORECASE,
)


def neo_readers(path: Path) -> list[Any]:
    """Return Neo's own readers for the extension of a file, or for those in a folder."""
    found = neo.rawio.get_rawio(path, exclusive_rawio=False)
    if path.suffix.lower() == ".dat" and BCI2000RawIO not in found:  # Neo does not list it
        found.append(BCI2000RawIO)
    return [reader for reader in found if not reader.__module__.startswith("neo_physio")]


def mne_advice(path: Path) -> str:
    """Point to MNE, if it has a reader of its own for such a name."""
    return (
        " MNE has a reader for it: try mne.io.read_raw."
        if _READ_BY_MNE.fullmatch(path.name)
        else ""
    )


def parsed_rawio(rawio: Any) -> RawIO:
    """Have a reader parse its header, unless it has."""
    if not isinstance(rawio, neo.rawio.baserawio.BaseRawIO):
        raise TypeError(f"source must be a path or a Neo RawIO, not {type(rawio).__name__}.")
    reader: RawIO = rawio
    if not reader.header:
        with naming_errors(type(reader), reader.source_name()):
            reader.parse_header()
    return reader


def open_rawio(path: Path) -> RawIO:
    """Return the first reader that opens a path, and prefer one that finds signals in it."""
    if not path.exists():
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path))
    errors, without_signals, cause = [], [], None
    for reader in neo_readers(path):
        if reader is neo.rawio.RawBinarySignalRawIO:  # it opens anything, at a made-up rate
            errors.append(f"bare samples need a {reader.__name__} that you describe them to")
        elif reader.rawmode.endswith("dir") != path.is_dir():
            errors.append(f"Neo's {reader.__name__} needs the whole folder, in read_raw_neo")
        else:
            try:
                with naming_errors(reader, path):
                    rawio = parsed_rawio(reader(str(path)))
            except FormatError as error:
                errors.append(str(error).removeprefix(f"{path}: "))
                cause = error.__cause__
                continue
            if len(rawio.header["signal_channels"]):
                return rawio
            without_signals.append(rawio)
    if without_signals:
        return without_signals[0]
    if path.is_dir():
        raise FormatError(
            f"{path}: none of Neo's readers opens this folder. Name a file in it, or pass the "
            "reader itself, as in read_raw_neo(neo.rawio.NeuralynxRawIO(folder))."
        ) from cause
    reasons = "; ".join(errors) or "Neo has no RawIO for it"
    raise FormatError(f"{path}: {reasons}.{mne_advice(path)}") from cause
