"""Either kind of export as channels and annotations."""

import contextlib
import re

from ..._bytes.files import File
from ..._bytes.source import Source, first_bytes
from ..._errors import FormatError
from ..._neo.contents import Contents, SegmentContents, Signal
from ..._text.decoding import wide_encoding
from ..._text.table.head import HEAD_BYTES, Head, find_first_row
from ..._text.units import known_unit
from .header import kind_of_text
from .matfile import SIGNATURE, has_variables, read_mat_export
from .textfile import read_text_export


def kind_of_export(filename: File) -> str:
    """Tell whether a file is a "MATLAB" export, or text with a "header" or only "columns"."""
    head = first_bytes(filename, 4096)
    if not head.startswith(SIGNATURE):
        return kind_of_text(head)
    with contextlib.suppress(FormatError, OSError):
        if has_variables(Source.of(filename, "raise")):
            return "MATLAB"
    return ""


def is_table(filename: File) -> bool:
    """Tell whether a file is text with rows of numbers."""
    data = first_bytes(filename, HEAD_BYTES)
    is_text = wide_encoding(data) or not re.search(rb"[\0-\x08]", data.rstrip(b"\0"))
    return bool(is_text and find_first_row(Head(data)))


def export_contents(
    source: Source,
    encoding: str | None,
    sampling_rate: float | None,
    max_threads: int | None,
    files: tuple[str, ...],
) -> Contents:
    """Read all of an export but its samples."""
    with source.open() as file:
        is_mat = file.read(0, len(SIGNATURE)) == SIGNATURE
    if is_mat:
        export = read_mat_export(source, sampling_rate)
    else:
        export = read_text_export(source, encoding, sampling_rate, source.threads(max_threads))
    rate, samples = export.rate, export.samples
    described = zip(export.names, export.units, export.numbers, strict=True)
    channels = [
        Signal(
            name,
            rate,
            "float64",
            known_unit(unit, name),
            annotations={
                "hardware_numbers": number,
                "original_units": unit,
                "damaged": index in export.damaged,
            },
        )
        for index, (name, unit, number) in enumerate(described)
    ]
    n_rows = max(samples.size(0, index) for index in range(len(channels)))
    date = {k: v for k, v in export.annotations.items() if k == "rec_datetime"}
    segment = SegmentContents(export.t_start, export.t_start + n_rows / rate, annotations=date)
    annotations = export.annotations | {"sampling_rate": rate}
    return Contents(channels, [segment], samples, annotations, files)
