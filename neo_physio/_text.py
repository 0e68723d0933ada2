"""Decoding of text stored in files."""

import codecs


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


def decode_document(data: bytes, legacy_encoding: str) -> str:
    """Decode a text file that an editor or a spreadsheet may have saved again."""
    if encoding := wide_encoding(data):
        text = data.decode(encoding, errors="replace").removeprefix("\ufeff")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode(legacy_encoding, errors="replace")
    dos_end_of_file = "\x1a"
    return unify_newlines(text.partition(dos_end_of_file)[0].replace("\0", ""))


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
