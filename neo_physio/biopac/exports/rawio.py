"""RawIO for the text and MATLAB exports of AcqKnowledge. Source: real exports."""

import contextlib
from typing import ClassVar

from ..._errors import FormatError
from ..._model import Channel, Contents, Span
from ..._rawio import PhysioRawIO, check_rate, check_text_and_threads
from ..._source import File, OnDamage, Source, first_bytes
from ..._units import known_unit
from .header import kind_of_text
from .matfile import SIGNATURE, has_variables, read_mat_export
from .textfile import read_text_export


class BiopacExportRawIO(PhysioRawIO):
    """Low-level reader of the text and MATLAB files that AcqKnowledge and Student Lab export.

    Parameters
    ----------
    filename : path-like or file object
        The export, under any name. It may be gzipped.
    sampling_rate : float or None
        The rate in Hz. The default is the header's or, without one, that of the time column.
    encoding : str or None
        The encoding of names and units. The default is what a byte-order mark says, or else
        UTF-8, or the code page that the text shows, as for a graph.
    on_damage : {"warn", "raise"}
        Whether to read the intact part of a damaged file, with a warning, or to refuse it.
    max_threads : int or None
        As in :class:`BiopacRawIO`.
    """

    name = "BIOPAC export"
    description = "Reads the text and MATLAB exports of BIOPAC AcqKnowledge and Student Lab"
    # Only content tells: .txt, .csv and .mat belong to everybody.
    extensions: ClassVar[list[str]] = []

    def __init__(
        self,
        filename: File,
        *,
        sampling_rate: float | None = None,
        encoding: str | None = None,
        on_damage: OnDamage = "warn",
        max_threads: int | None = None,
    ) -> None:
        PhysioRawIO.__init__(self, filename, on_damage)
        check_text_and_threads(encoding, max_threads)
        self.sampling_rate = check_rate(sampling_rate)
        self.encoding = encoding
        self.max_threads = max_threads

    @classmethod
    def recognizes(cls, filename: File) -> bool:
        """Tell whether a file has an export's header, its column line, or its variables."""
        return bool(_kind(filename))

    @classmethod
    def _outranks_neo(cls, filename: File) -> bool:
        return _kind(filename) in ("header", "MATLAB")

    def _read_contents(self) -> Contents:
        source = self._source()
        with source.open() as file:
            is_mat = file.read(0, len(SIGNATURE)) == SIGNATURE
        if is_mat:
            export = read_mat_export(source, self.sampling_rate)
        else:
            threads = 1 if source.stream else self.max_threads
            export = read_text_export(source, self.encoding, self.sampling_rate, threads)
        rate, samples = export.rate, export.samples
        described = zip(export.names, export.units, export.numbers, strict=True)
        channels = [
            Channel(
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
        span = Span(export.t_start, export.t_start + n_rows / rate, annotations=date)
        annotations = export.annotations | {"sampling_rate": rate}
        return Contents(channels, [span], samples, annotations, self._files())


def _kind(filename: File) -> str:
    head = first_bytes(filename, 4096)
    if not head.startswith(SIGNATURE):
        return kind_of_text(head)
    with contextlib.suppress(FormatError, OSError):
        return "MATLAB" * has_variables(Source.of(filename, "raise"))
    return ""
