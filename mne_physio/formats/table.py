"""The table of formats, and choosing among them."""

import errno
import os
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


def _suffix(fname: File) -> str:
    return str(fname).lower().removesuffix(".gz").rpartition(".")[2]


def recognize(fname: File, among: Sequence[Format] = FORMATS) -> Format | None:
    """Return the format that a file's content shows, if any."""
    suffix = _suffix(fname)
    # What the name suggests is tried first, which mostly saves opening the file again.
    likeliest = sorted(among, key=lambda k: k.is_many_files or suffix not in k.rawio.extensions)
    return next((known for known in likeliest if known.rawio.recognizes(fname)), None)


def identify(fname: File) -> Format:
    """Choose a format by content, then by name."""
    if found := recognize(fname):
        return found
    names = ", ".join(known.rawio.name for known in FORMATS)
    if hasattr(fname, "seek") or not isinstance(fname, str | os.PathLike):
        return acq.GRAPH  # its reader has the words for an object that is closed, or open as text
    path = Path(fname)
    if not path.exists():
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(fname))
    if path.is_dir():
        advice = " In Python, mne_physio.read_raw_neo may open it." * bool(neo_readers(path))
        raise FormatError(f"{path} is a folder, not a recording. Pass a file inside it.{advice}")
    for known in FORMATS:
        if _suffix(path) in (*known.rawio.extensions, *known.refuses):
            return known
    if path.is_file() and not path.stat().st_size:
        raise FormatError(f"{path} is empty. Check that it was copied whole.")
    advice = mne_advice(path)
    if _suffix(path) in TEXT_SUFFIXES and carstens.is_bare_export(path):
        advice = (
            " It could be a Carstens export without its line of names. If so, read it in Python "
            "with mne_physio.read_raw_ag50x, or add that line: Ch1_X, Ch1_Y, and so on."
        )
    elif _suffix(path) in TEXT_SUFFIXES:
        advice = (
            " An AcqKnowledge export needs its header, or above its numbers a line such as "
            '"sec,CH1,CH2": bare numbers tell no rate.'
        )
    elif neo_readers(path):
        return FOREIGN
    raise FormatError(
        f"{path} is in none of the formats read here ({names}), nor in Neo's.{advice}"
    )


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
