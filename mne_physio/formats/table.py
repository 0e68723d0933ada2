"""The table of formats, and choosing among them."""

import errno
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from neo_physio import FormatError

from ..recording.model import Recording, StrPath
from . import acq, atc, carstens
from .opening import Format, keywords

if TYPE_CHECKING:
    from ..raw.raw import RawPhysio

# The AG100 is last because only names tell it.
FORMATS = (acq.GRAPH, atc.ATC, carstens.AG50X, carstens.AG100)


def recognize(fname: StrPath) -> Format | None:
    """Return the format that a path's content shows, if any."""
    return next((known for known in FORMATS if known.rawio.recognizes(fname)), None)


def identify(fname: StrPath) -> Format:
    """Choose a format by content, then by name."""
    path = Path(fname)
    if found := recognize(path):
        return found
    if not path.exists():
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(fname))
    if path.is_dir():
        raise FormatError(f"{path} is a folder, not a recording. Pass a file inside it.")
    for known in FORMATS:
        if path.suffix[1:].lower() in known.rawio.extensions:
            return known
    if path.is_file() and not path.stat().st_size:
        raise FormatError(f"{path} is empty. Check that it was copied whole.")
    names = ", ".join(known.rawio.name for known in FORMATS)
    raise FormatError(f"{path} is in none of the formats read here ({names}). Try mne.io.read_raw.")


def open_recording(
    fname: StrPath, options: dict[str, Any], *, any_audio: bool = False
) -> Recording:
    """Open a file with those reader options that its format has: a batch can mix formats."""
    check_options(options)
    known = identify(fname)
    accepted = _option_names(known)
    if unused := sorted(set(options) - accepted):
        message = f"{fname}: ignoring {', '.join(unused)}, which {known.rawio.name} does not have."
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    given = {key: value for key, value in options.items() if key in accepted}
    return known.open(fname, {"audio": None, **given} if any_audio else given)


def check_options(options: dict[str, Any]) -> None:
    """Refuse a misspelt option."""
    if unknown := set(options).difference(*map(_option_names, FORMATS)):
        raise TypeError(f"No reader has the options {sorted(unknown)}.")


def _option_names(known: Format) -> set[str]:
    return {"upsample", *keywords(known.read_raw)} - {"preload", "verbose"}


def read_raw(fname: StrPath, **options: Any) -> "RawPhysio":
    """Read a recording in any of the formats, chosen by content and then by name.

    Parameters
    ----------
    fname : path-like
        The recording.
    **options
        Keyword arguments of the format's own function, such as ``preload``, ``include``,
        ``exclude``, ``ch_types``, ``on_damage`` and ``verbose``.

    Returns
    -------
    mne.io.BaseRaw

    Raises
    ------
    neo_physio.FormatError
        If the file is in none of the formats, has no samples, or is too damaged to read.
    """
    return identify(fname).read_raw(fname, **options)
