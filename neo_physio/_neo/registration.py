"""Making Neo's look-up functions find our readers, without changing any answer they gave.

The exceptions are files that are surely ours: an export, of which Neo's text reader would make
NaN, and a file without an extension, which Neo takes for AxoGraph's whatever it holds.
"""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import neo
import neo.io
import neo.rawio

from .._bytes.files import File, is_object, name_of
from .rawio import PhysioRawIO

Reader = type[PhysioRawIO]


def register(formats: Sequence[tuple[Reader, Reader]]) -> None:
    """Add each (RawIO, IO) pair to Neo's tables. A second call changes nothing."""
    rawios, ios = [pair[0] for pair in formats], [pair[1] for pair in formats]
    if ios[0] in neo.io.iolist:
        return
    neo.rawio.rawiolist.extend(rawios)
    neo.io.iolist.extend(ios)
    for rawio, io in formats:
        # SpikeInterface, for one, looks readers up by name.
        setattr(neo.rawio, rawio.__name__, rawio)
        setattr(neo.io, io.__name__, io)
        for extension in io.extensions:
            neo.io.io_by_extension.setdefault(extension, []).append(io)
    # The tables alone would let our extensions outvote Neo's in a folder.
    neo.io.list_candidate_ios = neo.list_candidate_ios = _ios_last(neo.io.list_candidate_ios, ios)
    neo.rawio.get_rawio = _rawios_last(neo.rawio.get_rawio, rawios)


def _by_content(path: File, readers: list[Reader]) -> tuple[list[Reader], bool]:
    """Return the readers that know a file, and whether it is surely theirs."""
    # A format of many files is told by their names, some as generic as ".cfg".
    claims = {reader: reader._claim(path) for reader in readers if reader.rawmode == "one-file"}
    sure = [reader for reader, claim in claims.items() if claim == "sure"]
    possible = [reader for reader, claim in claims.items() if claim]
    has_only_content = is_object(path) or bool(possible and not Path(name_of(path)).suffix)
    return sure or possible, bool(sure) or has_only_content


def _ios_last(original: Callable[..., list[Any]], ours: list[Reader]) -> Callable[..., list[Any]]:
    @functools.wraps(original)
    def list_candidate_ios(file_or_folder: File, *args: Any, **kwargs: Any) -> list[Any]:
        recognized, sure = _by_content(file_or_folder, ours)
        if sure:
            return recognized
        try:
            by_name = original(file_or_folder, *args, **kwargs)
        except ValueError:
            if not recognized:
                raise
            by_name = []
        return sorted(dict.fromkeys([*recognized, *by_name]), key=lambda io: io in ours)

    return list_candidate_ios


def _rawios_last(original: Callable[..., Any], ours: list[Reader]) -> Callable[..., Any]:
    @functools.wraps(original)
    def get_rawio(filename_or_dirname: File, exclusive_rawio: bool = True) -> Any:
        path = Path(name_of(filename_or_dirname))
        found, sure = _by_content(filename_or_dirname, ours)
        by_name = [] if sure else original(path, exclusive_rawio=False)
        theirs = [rawio for rawio in by_name if rawio not in ours]
        found = found or [rawio for rawio in by_name if rawio in ours]
        if not exclusive_rawio:
            return theirs + found
        if not theirs:
            return found[0] if len(found) == 1 else None
        # Neo names a reader only when exactly one extension matches exactly one reader.
        files = [file for file in path.iterdir() if file.is_file()] if path.is_dir() else [path]
        claimed = {extension.lower() for extension in theirs[0].extensions}
        matches = [suffix for suffix in {f.suffix[1:] for f in files} if suffix.lower() in claimed]
        return theirs[0] if len(theirs) == len(matches) == 1 else None

    return get_rawio
