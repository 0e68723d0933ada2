"""The table of formats, and opening a file in whichever it has."""

import errno
import functools
import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import neo

from neo_physio import FormatError

from .._options import File, NeoOptions, Preload, ReaderOptions, Verbose
from ..recording.model import Recording
from . import acq, atc, carstens
from .choosing import by_content, by_content_or_extension, by_extension, by_shape, extension_of
from .foreign.describe import describe
from .foreign.readers import mne_advice, neo_readers, open_rawio
from .opening import TEXT_SUFFIXES, Format, refuse_other_options, selected, to_raw

if TYPE_CHECKING:
    from ..raw.raw import RawPhysio

# The AG100 is last because only names tell it.
FORMATS = (acq.GRAPH, atc.ATC, carstens.AG50X, acq.EXPORT, atc.REPORT, carstens.AG100)


def _open_foreign(fname: Any, options: ReaderOptions) -> Recording:
    path = Path(fname).absolute()
    recording = describe(open_rawio(path))
    files = tuple(dict.fromkeys([str(path), *recording.files]))
    return selected(replace(recording, name=str(fname), files=files), options, stim=options)


# For a file that is named and is none of ours. No search looks for these.
FOREIGN = Format(
    neo.rawio.baserawio.BaseRawIO, _open_foreign, describe, NeoOptions, title="that Neo reads"
)


# What is cut from the name of a recording of ours, beside its format's own extensions.
_COMMON_EXTENSIONS = (*TEXT_SUFFIXES, "mat", "pdf", "gtl", "dat", "asc", "bin")
_ONE_FILE = tuple(known for known in FORMATS if not known.is_many_files)


def recognize(fname: File) -> Format | None:
    """Return the format that a file's content shows, if any."""
    return by_content(fname, FORMATS)


def recordings_among(folder: Path, names: list[str]) -> dict[Path, Format | None]:
    """Return the files that content shows to be ours, and those that only have our extension."""
    found: dict[Path, Format | None] = {}
    for known in FORMATS:
        if known.is_many_files:
            found |= dict.fromkeys(known.rawio.recordings_in(folder), known)
    for path in (folder / name for name in names):
        if shown := by_content(path, _ONE_FILE):
            if not shown.rawio.is_template(path):
                found[path] = shown
        elif has_our_extension(path, _ONE_FILE) and path.is_file():
            found[path] = None
    return {path: known for path, known in found.items() if not path.name.startswith(".")}


def has_our_extension(path: Path, among: Sequence[Format] = FORMATS) -> bool:
    """Tell whether a file's name ends as only a recording's does."""
    return any(extension_of(path) in known.rawio.extensions for known in among)


def identify(fname: File) -> Format:
    """Return the format of a file that the user has named, or say why it has none."""
    if hasattr(fname, "seek") or not isinstance(fname, str | os.PathLike):
        # The reader of graphs has the words for an object that is closed, or open as text.
        return recognize(fname) or by_shape(fname, FORMATS) or acq.GRAPH
    path = Path(fname)
    if found := by_content_or_extension(path, FORMATS) if path.is_file() else recognize(path):
        return found
    if not path.exists():
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(fname))
    if path.is_dir():
        advice = " In Python, mne_physio.read_raw_neo may open it." if neo_readers(path) else ""
        raise FormatError(f"{path} is a folder, not a recording. Pass a file inside it.{advice}")
    if found := by_extension(path, FORMATS):
        return found
    if path.is_file() and not path.stat().st_size:
        raise FormatError(f"{path} is empty. Check that it was copied whole.")
    # The text headers of Neo's formats can have rows of numbers too.
    extension = extension_of(path)
    may_be_table = extension in _COMMON_EXTENSIONS or extension not in _neo_extensions()
    if may_be_table and (found := by_shape(path, FORMATS)):
        return found
    if extension in TEXT_SUFFIXES:
        advice = " It has no rows of numbers, as an export would."
    elif neo_readers(path):
        return FOREIGN
    else:
        advice = mne_advice(path)
    names = ", ".join(known.name for known in FORMATS)
    raise FormatError(
        f"{path} is in none of the formats read here ({names}), nor in Neo's.{advice}"
    )


def stem_of(path: Path, known: Format | None) -> str:
    """Return an input's name as its outputs begin. Only a known extension is cut.

    ``known`` is the format that its content shows. A lesson such as ``A.One-L05`` has no extension.
    """
    name, extension = re.sub(r"(?i)(?<=.)\.gz$", "", path.name), extension_of(path)
    is_known = known.is_many_files if known else extension in _neo_extensions()
    if is_known or by_extension(path, _ONE_FILE) or extension in _COMMON_EXTENSIONS:
        name = Path(name).stem
    return name.strip(".") or "recording"


@functools.cache
def _neo_extensions() -> set[str]:
    theirs = (r for r in neo.rawio.rawiolist if not r.__module__.startswith("neo_physio"))
    return {extension.lower() for reader in theirs for extension in reader.extensions} - {""}


def open_recording(fname: File, options: ReaderOptions, known: Format | None = None) -> Recording:
    """Open a file, and warn of options that its format lacks: a batch can mix formats."""
    check_options(options)
    known = known or identify(fname)
    if unused := sorted(known.lacks(options)):
        message = (
            f"{fname}: ignoring {', '.join(unused)}, which the format {known.name} does not have."
        )
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return known.open(fname, options)


def check_options(options: ReaderOptions) -> None:
    """Refuse a misspelt option."""
    if unknown := set(options) - set(ReaderOptions.__annotations__):
        raise TypeError(f"No reader has the options {sorted(unknown)}.")


def read_raw(
    fname: File,
    *,
    preload: Preload = False,
    verbose: Verbose = None,
    **options: Unpack[ReaderOptions],
) -> "RawPhysio":
    """Read a recording in any of the formats, chosen by content and then by name.

    Parameters
    ----------
    fname : path-like or file object
        The recording.
    preload, verbose
        As in :func:`read_raw_acq`.
    **options
        Keyword arguments of the format's own function, such as ``include``, ``exclude``,
        ``ch_types`` and ``on_damage``.

    Returns
    -------
    mne.io.BaseRaw

    Raises
    ------
    neo_physio.FormatError
        If the file is in none of the formats, has no samples, or is too damaged to read.
    """
    check_options(options)
    known = identify(fname)
    refuse_other_options(options, known)
    return to_raw(known.open(fname, options), fname, options, preload, verbose)
