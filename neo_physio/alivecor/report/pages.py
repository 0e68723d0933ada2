"""The text and the straight lines of a PDF's pages, through pypdf and within limits."""

import contextlib
import io
import re
import unicodedata
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError
from ..._limits import (
    MAX_PAGE_BYTES,
    MAX_PAGE_TEXT_BYTES,
    MAX_PDF_BYTES,
    MAX_PDF_LINES,
    MAX_PDF_PAGES,
)
from ..._source import Source

PDF_SIGNATURE = b"%PDF-"
_NUMBER = rb"[-+]?[\d.]{1,20}\s{1,4}"
# pypdf takes seconds over the operators of a trace, so runs of those are read here in one go.
_LINES = re.compile(rb"(?<!\S)(?:%b%b[ml]\s{1,4}(?:S\s{1,4})?){1,4096}" % (_NUMBER, _NUMBER))
_LINE_TO = re.compile(rb" l\s")
_STAND_IN = b"Lines"
_TO_NUMBERS = bytes.maketrans(b"mlS", b"01 ")


class Page(NamedTuple):
    """What a page shows."""

    number: int
    text: str
    # A row for each straight line in the order of drawing: x and y of its start, and of its end.
    segments: NDArray[np.float64]


class Pdf:
    """An open PDF."""

    def __init__(self, source: Source) -> None:
        self.source, self._n_lines = source, 0
        data = source.read_all(MAX_PDF_BYTES)
        if PDF_SIGNATURE not in data[:1024]:
            raise refusal(source, "this is not a PDF file")
        import pypdf

        with self._guarded():
            self._reader = pypdf.PdfReader(io.BytesIO(data))
            if self._reader.is_encrypted:
                raise refusal(source, "it has a password", "Export it again without one.")
            tree: Any = self._reader.root_object["/Pages"]
            if tree["/Count"] > MAX_PDF_PAGES or len(self._reader.pages) > MAX_PDF_PAGES:
                raise refusal(source, f"it has more pages than the limit of {MAX_PDF_PAGES}")
            self.n_pages = len(self._reader.pages)

    def n_lines(self, index: int) -> int:
        """Tell quickly about how many straight lines a page has."""
        with self._guarded():
            return len(_LINE_TO.findall(self._content(index)))

    def page(self, index: int) -> Page:
        """Read a page. That uses it up."""
        from pypdf.generic import ContentStream, NameObject

        runs: list[bytes] = []

        def set_aside(run: re.Match[bytes]) -> bytes:
            runs.append(run[0])
            return b"%d %b\n" % (len(runs) - 1, _STAND_IN)

        with self._guarded():
            rest = _LINES.sub(set_aside, self._content(index))
            if len(rest) > MAX_PAGE_TEXT_BYTES:
                raise refusal(
                    self.source, f"page {index + 1} has more drawing operations than the limit"
                )
            page, stream = self._reader.pages[index], ContentStream(None, self._reader, "bytes")
            stream.set_data(rest)
            segments = _segments(stream.operations, runs)
            self._n_lines += len(segments)
            if self._n_lines > MAX_PDF_LINES:
                raise refusal(self.source, f"it has more lines than the limit of {MAX_PDF_LINES}")
            # A form could hold any amount of text, and no report has one.
            stream.operations = [step for step in stream.operations if step[1] != b"Do"]
            page[NameObject("/Contents")] = stream
            return Page(index + 1, unicodedata.normalize("NFKC", page.extract_text()), segments)

    def _content(self, index: int) -> bytes:
        found = self._reader.pages[index].get("/Contents")
        found, content = found.get_object() if found is not None else [], b""
        for stream in found if isinstance(found, list) else [found]:
            content += stream.get_object().get_data()[: MAX_PAGE_BYTES + 1] + b"\n"
            if len(content) > MAX_PAGE_BYTES:
                raise refusal(
                    self.source, f"page {index + 1} is over the limit of {MAX_PAGE_BYTES} bytes"
                )
            if not _passes_checksum(stream.get_object()):
                raise refusal(self.source, f"page {index + 1} is damaged: its checksum fails")
        return content

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        """Bound what any stream inflates to, and give pypdf's errors, of all kinds, our form."""
        import pypdf

        try:
            with pypdf.apply_configuration(zlib_maximum_output_length=MAX_PAGE_BYTES):
                yield
        except FormatError:
            raise
        except Exception as error:
            if isinstance(error, pypdf.errors.DependencyError):  # which only decrypting needs
                raise refusal(
                    self.source, "it has a password", "Export it again without one."
                ) from error
            raise refusal(
                self.source, f"it is damaged or over a limit ({type(error).__name__})"
            ) from error


def _passes_checksum(stream: Any) -> bool:
    """Check a deflated stream, since pypdf returns what it can of a damaged one."""
    from pypdf.generic import StreamObject

    if stream.get("/Filter") not in ("/FlateDecode", ["/FlateDecode"]):
        return True
    inflater = zlib.decompressobj()
    with contextlib.suppress(zlib.error):
        inflater.decompress(StreamObject.get_data(stream), MAX_PAGE_BYTES + 1)
    return inflater.eof


def _segments(operations: list[tuple[Any, bytes]], runs: list[bytes]) -> NDArray[np.float64]:
    matrix, saved, found = np.eye(3), [], [np.empty((0, 3))]
    with np.errstate(all="ignore"):
        for operands, operator in operations:
            if operator == b"q":
                saved.append(matrix)
            elif operator == b"Q" and saved:
                matrix = saved.pop()
            elif operator == b"cm":
                matrix = (
                    np.column_stack([np.array(operands, float).reshape(3, 2), [0, 0, 1]]) @ matrix
                )
            elif operator == _STAND_IN:
                points = np.array(
                    runs[int(operands[-1])].translate(_TO_NUMBERS).split(), float
                ).reshape(-1, 3)
                points[:, :2] = points[:, :2] @ matrix[:2, :2] + matrix[2, :2]
                found.append(points)
    points = np.vstack(found)
    segments: NDArray[np.float64] = np.hstack([points[:-1, :2], points[1:, :2]])[points[1:, 2] == 1]
    return segments[(np.abs(segments) < 1e6).all(axis=1)]


def refusal(
    source: Source,
    problem: str,
    advice: str = "Use the PDF as the Kardia app exports it, or the ATC file.",
) -> FormatError:
    """Make the error for a PDF that gives no values."""
    return FormatError(f"{source.path} cannot be read as a Kardia report: {problem}. {advice}")
