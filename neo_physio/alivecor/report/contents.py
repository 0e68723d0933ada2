"""A report as channels, beats and annotations."""

import contextlib

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError, warn
from ..._files import File
from ..._model import Channel, Contents, Events, Span
from ..._samples import Column, ColumnReader, HeldTable
from ..._source import Source, first_bytes
from .pages import PDF_SIGNATURE, Page, Pdf, refusal
from .samples import COUNTS_A_MV, RATE, CheckError, read_traces
from .words import annotations_in, date_in, durations_in, is_of_report, page_number_in, scale_in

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
        return any(
            pdf.n_lines(i) >= _FEWEST_LINES and is_of_report(pdf.page(i).text) for i in probed
        )
    return False


def report_contents(source: Source, files: tuple[str, ...]) -> Contents:
    """Read and check a report."""
    pages, counts, beats = _read(source)
    first = next(page for page in pages if scale_in(page.text))
    annotations = {"sampling_rate": RATE, "resolution_nv": 500, **annotations_in(first.text)}
    date = date_in([page.text for page in pages[: first.number]], source.path)
    dated = {"rec_datetime": date} if date else {}
    channels = [
        Channel(lead, RATE, "int16", "mV", 1 / COUNTS_A_MV, 0.0, "ECG", {"damaged": False})
        for lead in _LEADS[: counts.shape[1]]
    ]
    table = HeldTable(source, counts, _counts)
    samples = ColumnReader([[Column(table, number) for number in range(len(channels))]])
    # A tick tells no kind of beat.
    codes = {"type_codes": np.zeros(len(beats), np.int64)}
    events = Events("Beats", np.array(beats) / RATE, np.array(["unknown"] * len(beats), str), codes)
    _warn_of_other_rate(source, events.times, annotations.get("heart_rate"))
    span = Span(0.0, len(counts) / RATE, (events,), dated)
    return Contents(channels, [span], samples, annotations | dated, files)


def _counts(source: Source) -> NDArray[np.int16]:
    return _read(source)[1]


def _read(source: Source) -> tuple[list[Page], NDArray[np.int16], list[int]]:
    pdf = Pdf(source)
    pages = [pdf.page(index) for index in range(pdf.n_pages)]
    traces = [page for page in pages if scale_in(page.text)]
    try:
        if not traces:
            raise CheckError(
                "no page has an ECG drawn as lines, with its scale. A scan holds no samples"
            )
        counts, beats = read_traces(traces)
        numbers = [number for page in traces if (number := page_number_in(page.text))]
        if len(numbers) == len(traces) and (np.diff(numbers) != 1).any():
            raise CheckError(f"its pages of traces are numbered {numbers}")
        seconds, printed = len(counts) / RATE, durations_in(traces[0].text)
        if not any(abs(seconds - duration) < 1 for duration in printed):
            stated = (
                f"states {min(printed)} s" if printed else "states no duration to check that by"
            )
            raise CheckError(f"its trace lasts {seconds:g} s, but it {stated}")
    except CheckError as error:
        raise refusal(source, str(error)) from None
    return pages, counts, beats


def _warn_of_other_rate(source: Source, beats: NDArray[np.float64], printed: float | None) -> None:
    if printed and len(beats) > 2:
        rates = [60 / average(np.diff(beats)) for average in (np.mean, np.median)]
        if all(abs(rate - printed) > 2 for rate in rates):
            warn(
                f"{source.path}: its beats come {rates[0]:.0f} times a minute, but it states "
                f"{printed:g}."
            )
