"""The journal, and the XML after it: the history of transformations, and the program."""

import html
import re
from typing import Annotated, NamedTuple
from xml.etree import ElementTree

from .._bytes.layout import Layout
from .._bytes.source import OpenFile
from .._limits import MAX_JOURNAL_BYTES, MAX_XML_BYTES
from .._text.decoding import decode, unify_newlines
from .headers import Dialect, Graph
from .marker_block import LARGEST_HEADER
from .signatures import JOURNAL_TAG, find_snapshot_section, snapshot_section_at


class _WindowsJournalFields(NamedTuple):
    tag: Annotated[bytes, 0, "4s"]
    length: Annotated[int, 6, "i"]


class _ModernJournalFields(NamedTuple):
    length: Annotated[int, 0, "i"]
    settings_length: Annotated[int, 6, "i"]


class _HtmlFields(NamedTuple):
    length: Annotated[int, 4, "i"]
    length_with_nul: Annotated[int, 8, "i"]


_WINDOWS_HEADER = Layout(_WindowsJournalFields)
_MODERN_HEADER = Layout(_ModernJournalFields)
_HTML_HEADER = Layout(_HtmlFields)
_EMPTY_MODERN_BYTES = 6
_WINDOWS_GAP_BYTES = 8
_WINDOWS_TAG = re.compile(re.escape(JOURNAL_TAG))
_HISTORY = re.compile(rb"PXML.{4}(?:<[?!][^<>]{0,80}>\s{0,4}){0,2}<(?:!DOCTYPE )?ackHistory", re.S)
_PROGRAM = re.compile(rb'<ack app="([^"<>]{1,80})" version="([^"<>]{1,40})"')
# As in "L05 - Electrocardiography (ECG) I (4.1.0 Feb 12 2015)".
_LESSON_TITLE = re.compile(r"L\d\d - .{1,200} \((\d(?:\.\d{1,2}){1,2}) \w{3} +\d\d? \d{4}\)\s*$")
_FIRST_REVISION_TO_NAME_IT = 133
_XML_WITHIN_BYTES = 1 << 23
_LOST = "The journal is lost; the signals are not affected."


class Journal(NamedTuple):
    """A journal's text, and where the next section begins if that is known."""

    text: str = ""
    html: str = ""
    end: int | None = None
    # On Windows, where its text ends.
    text_end: int | None = None


def read_journal(file: OpenFile, graph: Graph, start: int, n_markers: int) -> Journal:
    """Read the journal that follows markers ending at ``start``."""
    if graph.dialect is Dialect.MODERN:
        return _read_modern(file, graph, start)
    if graph.dialect is Dialect.MACINTOSH or start == file.size:
        return Journal()
    # Some revisions put the markers' types and times in between.
    offset = file.find(_WINDOWS_TAG, start, LARGEST_HEADER + 28 * n_markers)
    if offset is None:
        file.source.damage("journal", start, "it is cut off, or has no tag", _LOST)
        return Journal()
    length = _WINDOWS_HEADER.unpack(file.read(offset, _WINDOWS_HEADER.size)).length
    begin = offset + _WINDOWS_HEADER.size
    if not 0 <= length <= min(file.size - begin, MAX_JOURNAL_BYTES):
        file.source.damage("journal", offset, _bad_length(length), _LOST)
        return Journal()
    data, following = file.read(begin, length), file.read(begin + length, 1)
    end = begin + length + _WINDOWS_GAP_BYTES
    if following and not snapshot_section_at(file, graph, end):
        takes_in_more = data.partition(b"\0")[2].strip(b"\0")
        stops_in_text = graph.revision >= 41 and following >= b" "
        if takes_in_more or stops_in_text:
            outcome = "Its text may be incomplete; the signals are not affected."
            file.source.damage("journal", offset, _bad_length(length), outcome)
    return Journal(unify_newlines(decode(data, graph.encoding)), "", end, begin + length)


def _bad_length(length: int) -> str:
    return f"it is cut short, or its length ({length}) is wrong or over the limit"


def _read_modern(file: OpenFile, graph: Graph, start: int) -> Journal:
    length = graph.int32(file, start)
    if start + length != file.size and not snapshot_section_at(file, graph, start + length):
        end = find_snapshot_section(file, graph, start + _EMPTY_MODERN_BYTES, MAX_JOURNAL_BYTES)
        if end is not None:
            outcome = "It is read up to the next section; the signals are not affected."
            file.source.damage("journal", start, _bad_length(length), outcome)
            length = end - start
    if not _EMPTY_MODERN_BYTES <= length <= min(file.size - start, MAX_JOURNAL_BYTES):
        file.source.damage("journal", start, _bad_length(length), _LOST)
        return Journal()
    end = start + length
    if length == _EMPTY_MODERN_BYTES:
        return Journal(end=end)

    data = file.read(start, length)
    settings_end = _EMPTY_MODERN_BYTES + _MODERN_HEADER.unpack(data, graph.order).settings_length
    if _EMPTY_MODERN_BYTES <= settings_end <= length:
        lengths = _HTML_HEADER.unpack(data, graph.order, settings_end + 4)
        begin = settings_end + 4 + _HTML_HEADER.size
        if lengths.length_with_nul == lengths.length + 1 and 0 <= lengths.length <= length - begin:
            markup = decode(data[begin : begin + lengths.length], graph.encoding)
            return Journal(html_to_text(markup), markup, end)
        if graph.revision < 108 or not data[settings_end + 4 :].strip(b"\0"):
            return Journal(unify_newlines(decode(data[settings_end:], graph.encoding)), "", end)
    file.source.damage("journal", start, "the lengths inside it are wrong", _LOST)
    return Journal(end=end)


def html_to_text(markup: str) -> str:
    """Return the text of the rich text that AcqKnowledge writes, a line a paragraph."""
    # Not html.parser, which takes quadratic time over some malformed input.
    pieces = re.split(r"<([^<>]*)>", unify_newlines(markup))
    if len(pieces) == 1:
        return pieces[0]
    lines, line, hidden = [], [], False
    for text, tag in zip(pieces[::2], [*pieces[1::2], "/p"], strict=True):
        if not hidden and (text.strip() or "\n" not in text):
            line.append(html.unescape(re.sub(r"&#\d{10,}", "\ufffd", text)))
        name = (tag.lower().rstrip("/").split() or [""])[0]
        if name in ("head", "style", "/head", "/style"):
            hidden = not name.startswith("/")
        elif name == "br" or (name in ("/p", "/li", "/div", "/tr", "/pre") and any(line)):
            lines.append("".join(line))
            line = []
    return "\n".join(lines).replace("\0", "")


def read_history(file: OpenFile, graph: Graph, start: int) -> tuple[str, str]:
    """Return the transformations applied, a line each, and the XML that they come from."""
    offset = file.find(_HISTORY, start, _XML_WITHIN_BYTES)
    if offset is None:
        return "", ""
    length = graph.int32(file, offset - 4)
    try:
        if not 0 <= length <= min(file.size - offset - 8, MAX_XML_BYTES):
            raise ValueError(_bad_length(length))
        xml = decode(file.read(offset + 8, length), "utf-8")
        if "<!ENTITY" in xml or "<!ATTLIST" in xml:
            raise ValueError("it declares XML entities or defaults, which are never expanded")
        records = ElementTree.fromstring(xml)
    except (ValueError, ElementTree.ParseError) as error:
        outcome = "The history is lost; the signals are not affected."
        file.source.damage("transformation history", offset, str(error), outcome)
        return "", ""
    return "\n".join(_describe(record) for record in records), xml


def read_program(file: OpenFile, graph: Graph, start: int) -> dict[str, str]:
    """Return the name and version of the program that saved the file, if it tells them."""
    if graph.revision < _FIRST_REVISION_TO_NAME_IT:
        return {}
    offset = file.find(_PROGRAM, start, _XML_WITHIN_BYTES)
    if offset is None or not (match := _PROGRAM.match(file.read(offset, 256))):
        return {}
    name, version = (html.unescape(decode(text, "utf-8")) for text in match.groups())
    return {"program": name, "program_version": version}


def program_of_lesson(journal: Journal) -> dict[str, str]:
    """Return the version of Student Lab that a lesson's title names."""
    title = _LESSON_TITLE.match(journal.text.partition("\n")[0])
    return {"program": "Biopac Student Lab", "program_version": title[1]} if title else {}


def _describe(record: ElementTree.Element) -> str:
    when, channel, name = (
        record.findtext(tag, "?") for tag in ("datetimeStamp", "chan", "dataModName")
    )
    settings = ", ".join(f"{item.tag}={item.text or ''}" for item in record.iterfind("Level2/*"))
    return f"{when} channel {channel}: {name} ({settings})"
