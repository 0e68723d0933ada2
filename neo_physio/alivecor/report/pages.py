"""The text and the straight lines of a PDF's pages, through pypdf and within limits."""

import contextlib
import io
import logging
import re
import threading
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ... import _limits
from ..._bytes.source import Source
from ..._errors import FormatError
from .shapes import Floats
from .streams import character_map, count_entries, entry, passes_checksum, resolved

PDF_SIGNATURE = b"%PDF-"
_NUMBER = rb"[-+]?[\d.]{1,20}\s{1,4}"
# pypdf takes seconds over the operators of a trace, so runs of those are read here in one go.
_LINES = re.compile(rb"(?<!\S)(?:%b%b[ml]\s{1,4}(?:S\s{1,4})?){1,4096}" % (_NUMBER, _NUMBER))
_LINE_TO = re.compile(rb" l\s")
_STAND_IN = b"Lines"
_TO_NUMBERS = bytes.maketrans(b"mlS", b"01 ")
_DEEPEST_FORM = 8
_LOG_LEVEL_LOCK = threading.RLock()


class Page(NamedTuple):
    """What a page shows."""

    number: int
    text: str
    # A row for each straight line in the order of drawing: x and y of its start, and of its end.
    lines: Floats
    has_damaged_font: bool


@dataclass
class _Drawing:
    """What has been drawn on a page so far."""

    page_number: int
    texts: list[str] = field(default_factory=list)
    # Rows of x, y, and 1 if a line leads to the point.
    points: list[Floats] = field(default_factory=lambda: [np.empty((0, 3))])
    has_damaged_font: bool = False


class Pdf:
    """An open PDF, with one budget for all that is read of it."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._spent: Counter[str] = Counter()
        data = source.read_all(_limits.MAX_PDF_BYTES)
        if PDF_SIGNATURE not in data[:1024]:
            raise refusal(source, "this is not a PDF file")
        import pypdf

        with self._guarded():
            self._reader = pypdf.PdfReader(io.BytesIO(data))
            # An owner's password only forbids changes: such a file opens with an empty one.
            if self._reader.is_encrypted and not self._reader.decrypt(""):
                raise refusal(source, "it has a password", "Export it again without one.")
            tree: Any = self._reader.root_object["/Pages"]
            most = _limits.MAX_PDF_PAGES
            if tree["/Count"] > most or len(self._reader.pages) > most:
                raise refusal(source, f"it has more pages than the limit of {most}")
            self.n_pages = len(self._reader.pages)

    def may_have_lines(self, index: int, count: int) -> bool:
        """Tell quickly whether a page could have so many straight lines."""
        with self._guarded():
            page = self._reader.pages[index]
            objects = entry(entry(page, "/Resources"), "/XObject")
            if any(_is_form(entry(objects, name)) for name in objects):
                return True
            return (
                len(_LINE_TO.findall(self._content(entry(page, "/Contents"), index + 1))) >= count
            )

    def page(self, index: int) -> Page:
        """Read a page, with the forms on it. Stamping a box over a name makes the page a form."""
        drawing = _Drawing(index + 1)
        with self._guarded(), np.errstate(all="ignore"):
            page = self._reader.pages[index]
            self._draw(drawing, entry(page, "/Contents"), entry(page, "/Resources"), np.eye(3), 0)
        points = np.vstack(drawing.points)
        lines = np.hstack([points[:-1, :2], points[1:, :2]])[points[1:, 2] == 1]
        text = unicodedata.normalize("NFKC", "\n".join(drawing.texts))
        return Page(
            index + 1, text, lines[(np.abs(lines) < 1e6).all(axis=1)], drawing.has_damaged_font
        )

    def _draw(
        self, drawing: _Drawing, contents: Any, resources: Any, matrix: Floats, depth: int
    ) -> None:
        stream, polylines = self._parse(self._content(contents, drawing.page_number))
        saved = []
        for operands, operator in stream.operations:
            if operator == b"q":
                saved.append(matrix)
            elif operator == b"Q" and saved:
                matrix = saved.pop()
            elif operator == b"cm":
                matrix = _as_matrix(operands) @ matrix
            elif operator == _STAND_IN:
                numbers = polylines[int(operands[-1])].translate(_TO_NUMBERS).split()
                self._spend("lines", len(numbers) // 3, _limits.MAX_PDF_LINES)
                points = np.array(numbers, float).reshape(-1, 3)
                points[:, :2] = points[:, :2] @ matrix[:2, :2] + matrix[2, :2]
                drawing.points.append(points)
            elif operator == b"Do" and _is_form(
                form := entry(entry(resources, "/XObject"), operands[-1])
            ):
                self._spend("forms", 1, _limits.MAX_PDF_FORMS)
                if depth == _DEEPEST_FORM:
                    raise refusal(self.source, f"its forms nest deeper than the limit of {depth}")
                own = _as_matrix(entry(form, "/Matrix") or [1, 0, 0, 1, 0, 0]) @ matrix
                self._draw(drawing, form, entry(form, "/Resources") or resources, own, depth + 1)
        self._add_text(drawing, stream, resources)

    def _parse(self, content: bytes) -> tuple[Any, list[bytes]]:
        """Return the operations, in which a stand-in has the number of each run of lines."""
        from pypdf.generic import ContentStream

        polylines: list[bytes] = []

        def set_aside(found: re.Match[bytes]) -> bytes:
            polylines.append(found[0])
            return b"%d %b\n" % (len(polylines) - 1, _STAND_IN)

        rest = _LINES.sub(set_aside, content)
        self._spend("bytes of drawing operations", len(rest), _limits.MAX_PDF_OPERATION_BYTES)
        stream = ContentStream(None, self._reader, "bytes")
        stream.set_data(rest)
        return stream, polylines

    def _add_text(self, drawing: _Drawing, stream: Any, resources: Any) -> None:
        """Have pypdf extract the text, from a page that has only this stream and its fonts."""
        from pypdf import PageObject
        from pypdf.generic import DictionaryObject, NameObject

        listed = entry(resources, "/Font")
        fonts = {name: font for name in listed if (font := entry(listed, name))}
        chosen = (operands[0] for operands, operator in stream.operations if operator == b"Tf")
        used = DictionaryObject({name: fonts[name] for name in set(chosen) if name in fonts})
        for font in fonts.values():
            self._spend("font entries", count_entries(font), _limits.MAX_PDF_FONT_ENTRIES)
        for font in used.values():
            if (letters := character_map(font)) is not None and not passes_checksum(letters):
                drawing.has_damaged_font = True
        if used:
            stream.operations = [step for step in stream.operations if step[1] != b"Do"]
            page = PageObject(self._reader)
            page[NameObject("/Resources")] = DictionaryObject({NameObject("/Font"): used})
            page[NameObject("/Contents")] = stream
            drawing.texts.append(page.extract_text())

    def _content(self, contents: Any, page_number: int) -> bytes:
        pieces = []
        for stream in map(resolved, contents) if isinstance(contents, list) else [contents]:
            if hasattr(stream, "get_object"):  # a blank page has none
                pieces.append(stream.get_data())
                self._spend("bytes of content", len(pieces[-1]), _limits.MAX_PDF_CONTENT_BYTES)
                if not passes_checksum(stream):
                    raise refusal(self.source, f"page {page_number} is damaged: its checksum fails")
        return b"\n".join(pieces) + b"\n"

    def _spend(self, what: str, amount: int, limit: int) -> None:
        self._spent[what] += amount
        if self._spent[what] > limit:
            raise refusal(self.source, f"it has more {what} than the limit of {limit}")

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        """Bound what any stream inflates to, and give pypdf's errors, of all kinds, our form."""
        import pypdf

        try:
            most = _limits.MAX_PDF_STREAM_BYTES
            with _without_pypdfs_log(), pypdf.apply_configuration(zlib_maximum_output_length=most):
                yield
        except FormatError:
            raise
        except Exception as error:
            if isinstance(error, pypdf.errors.DependencyError):  # which only decrypting needs
                raise refusal(
                    self.source, "it is encrypted", "Install the package cryptography."
                ) from error
            raise refusal(
                self.source, f"it is damaged or over a limit ({type(error).__name__})"
            ) from error


@contextlib.contextmanager
def _without_pypdfs_log() -> Iterator[None]:
    """Keep back pypdf's remarks on faults that it mends. Those that matter are reported here."""
    logger = logging.getLogger("pypdf")
    with _LOG_LEVEL_LOCK:
        level = logger.level
        logger.setLevel(logging.CRITICAL)
        try:
            yield
        finally:
            logger.setLevel(level)


def _is_form(item: Any) -> bool:
    return bool(entry(item, "/Subtype") == "/Form")


def _as_matrix(numbers: Any) -> Floats:
    return np.column_stack([np.array(numbers, float).reshape(3, 2), [0, 0, 1]])


def refusal(
    source: Source,
    problem: str,
    advice: str = "Use the PDF as the Kardia app exports it, or the ATC file.",
) -> FormatError:
    """Make the error for a PDF that gives no values."""
    return FormatError(f"{source.path} cannot be read as a Kardia report: {problem}. {advice}")
