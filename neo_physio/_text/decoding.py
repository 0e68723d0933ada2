"""Decoding of text stored in files."""

import codecs

from .._errors import warn

_DOS_END_OF_FILE = "\x1a"


def decode(data: bytes, encoding: str, *, maybe_cut: bool = False) -> str:
    """Decode text up to its first NUL, without dropping what does not decode.

    ``maybe_cut`` says that the text filled its field, so its last character may be partial.
    """
    data = data.partition(b"\0")[0]
    try:
        if maybe_cut:
            return codecs.getincrementaldecoder(encoding)().decode(data)
        return data.decode(encoding)
    except UnicodeDecodeError:
        # Files converted from old versions keep Western text where UTF-8 is due.
        fallback = "cp1252" if codecs.lookup(encoding).name == "utf-8" else encoding
        return data.decode(fallback, errors="replace")


def wide_encoding(data: bytes) -> str | None:
    """Tell UTF-16 and UTF-32 by their mark, or the former by its zeros."""
    for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if data.startswith("\ufeff".encode(name)):
            return name
    if data[:200].count(0) <= len(data[:200]) // 3:
        return None
    return "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"


def decode_text(data: bytes, name: str = "", encoding: str | None = None) -> str:
    """Decode a text file that an editor or a spreadsheet may have saved, as the readers do.

    Parameters
    ----------
    data : bytes
        The whole file.
    name : str
        What a warning calls the file.
    encoding : str or None
        The code page, if the text is not Unicode. By default the text itself shows it, and a
        warning says if it does not.

    Returns
    -------
    str
        The text, with lines that end in a newline alone.
    """
    found = unicode_encoding(data) or encoding or _legacy_encoding(data, name)
    text = data.decode(found, errors="replace").removeprefix("\ufeff")
    return unify_newlines(text.partition(_DOS_END_OF_FILE)[0].replace("\0", ""))


def unicode_encoding(data: bytes, *, maybe_cut: bool = False) -> str | None:
    """Return the form of Unicode that a file is in, if any. ``maybe_cut`` is for its beginning."""
    if wide := wide_encoding(data):
        return wide
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data, final=not maybe_cut)
    except UnicodeDecodeError:
        # The mark settles it, even if a later byte is damaged.
        return "utf-8" if data.startswith(codecs.BOM_UTF8) else None
    return "utf-8"


def _legacy_encoding(data: bytes, name: str) -> str:
    """Return the likeliest code page of a file that is not Unicode, and warn if in doubt."""
    from .code_pages import candidates

    found = candidates(data.splitlines(), "cp1252")
    likeliest = found.encodings[0] if found.encodings else "cp1252"
    if not found.is_clear:
        warn(
            f"{name}: it is not Unicode, and its text does not clearly show its code page. It is "
            f"read as {likeliest}, so check its names and labels. If they are garbled, save it as "
            "UTF-8."
        )
    return likeliest


def unify_newlines(text: str) -> str:
    """Turn DOS and classic Macintosh line ends into newlines."""
    return text.replace("\r\n", "\n").replace("\r", "\n")


def annotation_key(text: str, taken: dict[str, object]) -> str:
    """Make a free key of text from a file, in a form that Neo's writers accept."""
    matlab_field_length = 31
    key = "".join(c if c.isascii() and (c.isalnum() or c in "._-") else "_" for c in text)
    if not key[:1].isalpha() or key in _NEO_ARGUMENTS:
        key = f"key_{key}"
    key = key[:matlab_field_length]
    return key if key not in taken else f"{key[:24]}_{len(taken)}"


# Annotations reach Neo's constructors as keyword arguments.
_NEO_ARGUMENTS = frozenset(
    {"self", "name", "description", "index", "segments", "coordinates", "nix_name", "neo_name"}
    | {"file_origin", "file_datetime", "rec_datetime"}
)
