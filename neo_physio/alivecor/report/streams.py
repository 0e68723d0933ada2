"""What pypdf does not tell of a PDF's streams: whether they are intact, and what fonts cost."""

import contextlib
import re
import zlib
from typing import Any

from ..._limits import MAX_PDF_STREAM_BYTES

_RANGES = re.compile(rb"beginbfrange(.*?)(?:endbfrange|\Z)", re.DOTALL)
_RANGE = re.compile(rb"<([\da-fA-F]{1,16})>\s*<([\da-fA-F]{1,16})>\s*(?:<[^<>]*>|\[[^\[\]]*\])")
_ENTRIES_OF_ANY_FONT = 256


def entry(parent: Any, key: str) -> Any:
    """Return an entry of a PDF's dictionary, or an empty dict if it has none or it is null."""
    return resolved(parent.get(key)) if isinstance(parent, dict) else {}


def resolved(item: Any) -> Any:
    """Follow a reference. To a PDF, null is the same as nothing: both give an empty dict."""
    from pypdf.generic import is_null_or_none

    return {} if is_null_or_none(item) else item.get_object()


def passes_checksum(stream: Any) -> bool:
    """Check a deflated stream, since pypdf returns what it can of a damaged one."""
    from pypdf.generic import StreamObject

    if entry(stream, "/Filter") not in ("/FlateDecode", ["/FlateDecode"]):
        return True
    if not (deflated := StreamObject.get_data(stream)).strip():
        return True  # some programs write an empty stream without deflating it
    inflater = zlib.decompressobj()
    with contextlib.suppress(zlib.error):
        inflater.decompress(deflated, MAX_PDF_STREAM_BYTES + 1)
    return inflater.eof


def character_map(font: Any) -> Any:
    """Return the stream that says which letter each of a font's codes is, or None."""
    stream = entry(font, "/ToUnicode")
    return stream if hasattr(stream, "get_data") else None


def count_entries(font: Any) -> int:
    """Estimate the entries that pypdf makes of a font. A range of a few bytes can be 65,536."""
    count = _ENTRIES_OF_ANY_FONT + len(entry(entry(font, "/Encoding"), "/Differences"))
    if (stream := character_map(font)) is not None:
        data = stream.get_data()
        ranges = (found for block in _RANGES.findall(data) for found in _RANGE.findall(block))
        count += len(data) // 4 + sum(abs(int(last, 16) - int(first, 16)) for first, last in ranges)
    elif entry(font, "/Subtype") == "/Type1":  # pypdf then looks into the font's own program
        programs = (entry(entry(font, "/FontDescriptor"), k) for k in ("/FontFile", "/FontFile3"))
        count += sum(len(program.get_data()) // 16 for program in programs if program)
    for descendant in entry(font, "/DescendantFonts"):
        count += _ENTRIES_OF_ANY_FONT + _count_widths(entry(descendant.get_object(), "/W"))
    return count


def _count_widths(widths: Any) -> int:
    """Count an array of "first code, list of widths" and "first code, last code, width"."""
    items, count, place = [item.get_object() for item in widths], 0, 0
    while place + 1 < len(items):
        first, second = items[place : place + 2]
        is_list = isinstance(second, list)
        count += 1 + (len(second) if is_list else abs(int(second) - int(first)))
        place += 2 if is_list else 3
    return count
