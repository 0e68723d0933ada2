"""A report as channels, beats and annotations."""

import contextlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._bytes.files import File
from ..._bytes.samples import ColumnReader, HeldTable, SampleColumn
from ..._bytes.source import Source, first_bytes
from ..._errors import FormatError, warn
from ..._neo.contents import Contents, Events, SegmentContents, Signal
from .page_order import check_one_recording, is_order_shown
from .pages import PDF_SIGNATURE, Page, Pdf, refusal
from .samples import COUNTS_A_MV, RATE, CheckError, read_traces
from .words import (
    annotations_in,
    date_in,
    durations_in,
    has_label_of_finding,
    is_of_report,
    scale_in,
)

_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF")
# The traces begin after a cover, if not at once, and take thousands of lines a page.
_PAGES_PROBED, _FEWEST_LINES = 3, 1000


def is_report(filename: File) -> bool:
    """Tell whether one of a PDF's first pages has a trace, with a Kardia report's words."""
    if first_bytes(filename, len(PDF_SIGNATURE)) != PDF_SIGNATURE:
        return False
    with contextlib.suppress(FormatError, OSError):
        pdf = Pdf(Source.of(filename, "raise"))
        probed = range(min(pdf.n_pages, _PAGES_PROBED))
        return any(_is_page_of_traces(pdf, index) for index in probed)
    return False


def _is_page_of_traces(pdf: Pdf, index: int) -> bool:
    # A damaged report must be recognised, or a search of its folder would pass it over.
    with contextlib.suppress(FormatError):
        if pdf.may_have_lines(index, _FEWEST_LINES):
            page = pdf.page(index)
            is_ours = is_of_report(page.text) or (page.has_damaged_font and scale_in(page.text))
            return len(page.lines) >= _FEWEST_LINES and bool(is_ours)
    return False


def report_contents(source: Source, files: tuple[str, ...]) -> Contents:
    """Read and check a report."""
    pages = _pages(source)
    traces = [page for page in pages if scale_in(page.text)]
    has_words = _are_words_intact(source, pages)
    counts_by_page, beats = _checked_samples(source, traces)
    if not is_order_shown(traces, counts_by_page):
        warn(
            f"{source.path}: the order of its pages is unchecked: they have no numbers, and their "
            "rows do not clearly join. Compare it with the original report."
        )
    counts = np.vstack(counts_by_page)
    annotations: dict[str, Any] = {"sampling_rate": RATE, "resolution_nv": 500}
    dated = {}
    if has_words:
        annotations |= annotations_in(traces[0].text)
        if "finding" not in annotations and has_label_of_finding(traces[0].text):
            warn(f"{source.path}: the app's finding could not be read. Look it up in the report.")
        texts, n_first = [page.text for page in pages], traces[0].number
        if date := date_in(texts[:n_first], texts[n_first:], source.path):
            dated = {"rec_datetime": date}
    channels = [
        Signal(lead, RATE, "int16", "mV", 1 / COUNTS_A_MV, 0.0, "ECG", {"damaged": False})
        for lead in _LEADS[: counts.shape[1]]
    ]
    table = HeldTable(source, counts, _counts)
    samples = ColumnReader([[SampleColumn(table, number) for number in range(len(channels))]])
    # A tick tells no kind of beat.
    codes = {"type_codes": np.zeros(len(beats), np.int64)}
    events = Events("Beats", np.array(beats) / RATE, np.array(["unknown"] * len(beats), str), codes)
    _warn_of_other_rate(source, events.times, annotations.get("heart_rate"))
    segment = SegmentContents(0.0, len(counts) / RATE, (events,), dated)
    return Contents(channels, [segment], samples, annotations | dated, files)


def _counts(source: Source) -> NDArray[np.int16]:
    traces = [page for page in _pages(source) if scale_in(page.text)]
    return np.vstack(_checked_samples(source, traces)[0])


def _pages(source: Source) -> list[Page]:
    pdf = Pdf(source)
    return [pdf.page(index) for index in range(pdf.n_pages)]


def _are_words_intact(source: Source, pages: list[Page]) -> bool:
    """Report a damaged font. One that has no checksum shows in the letters of the finding."""
    for page in pages:
        finding = annotations_in(page.text).get("finding", "") if scale_in(page.text) else ""
        if page.has_damaged_font or not finding.isprintable() or "\ufffd" in finding:
            problem = "a font is damaged, which garbles the text"
            outcome = "The finding, the filter and the date are left out."
            source.damage(f"page {page.number}", 0, problem, outcome)
            return False
    return True


def _checked_samples(
    source: Source, traces: list[Page]
) -> tuple[list[NDArray[np.int16]], list[int]]:
    try:
        if not traces:
            raise CheckError(
                "no page has an ECG drawn as lines, with its scale. A scan holds no samples"
            )
        check_one_recording(traces)
        counts_by_page, beats = read_traces(traces)
        seconds, printed = sum(map(len, counts_by_page)) / RATE, durations_in(traces[0].text)
        if not printed:
            raise CheckError(f"its trace lasts {seconds:g} s, but it states no duration")
        if not any(abs(seconds - duration) < 1 for duration in printed):
            raise CheckError(f"its trace lasts {seconds:g} s, but it states {min(printed)} s")
    except CheckError as error:
        raise refusal(source, str(error)) from None
    return counts_by_page, beats


def _warn_of_other_rate(source: Source, beats: NDArray[np.float64], printed: float | None) -> None:
    if printed and len(beats) > 2:
        rates = [60 / average(np.diff(beats)) for average in (np.mean, np.median)]
        if all(abs(rate - printed) > 2 for rate in rates):
            warn(
                f"{source.path}: its beats come {rates[0]:.0f} times a minute, but it states "
                f"{printed:g}."
            )
