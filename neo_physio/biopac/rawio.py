"""RawIO for BIOPAC AcqKnowledge files.

Sources: BIOPAC's application notes 155 and 156, and real files for version 4 and later.
"""

from pathlib import Path
from typing import Any, ClassVar

from .._errors import warn
from .._model import Channel, Contents
from .._rawio import PhysioRawIO, check_text_and_threads
from .._source import File, OnDamage, StrPath, first_bytes
from .._units import known_unit
from .fields import header_fields
from .graphfile import GraphFile, read_graph_file
from .headers import SIGNATURE_BYTES, Graph, byte_order
from .segments import make_spans


class BiopacRawIO(PhysioRawIO):
    """Low-level reader of BIOPAC AcqKnowledge and Student Lab files.

    Parameters
    ----------
    filename : path-like or file object
        The file, under any name. It may be gzipped.
    split_segments : bool
        Give one segment for each appended acquisition, instead of one for the file.
    encoding : str or None
        The encoding of text. The default is UTF-8 from version 4 on. Before that it is Western,
        unless the text is clearly Chinese, Japanese, Korean or Cyrillic.
    on_damage : {"warn", "raise"}
        Whether to read the intact part of a damaged file, with a warning, or to refuse it.
    snapshot : int or None
        Which snapshot of a compressed file to read. The default is the first that fits
        the channel headers.
    max_threads : int or None
        The most threads that a large read may use. The default is the environment variable
        ``NEO_PHYSIO_MAX_THREADS``, or else the number of processors, up to four.
    any_axis : bool
        Also read a graph whose horizontal axis is frequency or arbitrary. The annotations
        ``horizontal_axis``, ``axis_unit``, ``axis_first_value`` and ``axis_step`` then describe
        it, and what Neo calls seconds are units of that axis from its first value.
    """

    name = "BIOPAC AcqKnowledge"
    description = "Reads BIOPAC AcqKnowledge and Student Lab files"
    extensions: ClassVar[list[str]] = ["acq"]

    def __init__(
        self,
        filename: File,
        *,
        split_segments: bool = False,
        encoding: str | None = None,
        on_damage: OnDamage = "warn",
        snapshot: int | None = None,
        max_threads: int | None = None,
        any_axis: bool = False,
    ) -> None:
        PhysioRawIO.__init__(self, filename, on_damage)
        check_text_and_threads(encoding, max_threads)
        self.split_segments = split_segments
        self.encoding = encoding
        self.snapshot = snapshot
        self.max_threads = max_threads
        self.any_axis = any_axis

    @classmethod
    def recognizes(cls, filename: File) -> bool:
        """Tell whether a file begins with a graph header."""
        return byte_order(first_bytes(filename, SIGNATURE_BYTES)) is not None

    @classmethod
    def recordings_in(cls, folder: StrPath) -> list[Path]:
        """List the recordings directly inside a folder, leaving out graph templates."""
        return [
            path
            for path in super().recordings_in(folder)
            if ".gtl" not in map(str.lower, path.suffixes)
        ]

    def header_fields(self) -> dict[str, Any]:
        """Decode every header field that BIOPAC's notes define for the file's revision.

        Returns
        -------
        dict
            ``graph``, a dict, and ``channels`` and ``markers``, lists of dicts in the file's
            order. Names are those of application note 156, or of 155 for the classic Macintosh,
            and values are as stored. From version 4 on, which no note covers, there are only the
            fields that real files confirm.
        """
        if not self.is_header_parsed:
            self.parse_header()
        source, graph, places = self._headers
        with source.open() as file:
            return header_fields(file, graph, places)

    def _read_contents(self) -> Contents:
        source = self._source()
        threads = 1 if source.stream else self.max_threads  # a stream is read best in order
        graph_file = read_graph_file(source, self.encoding, self.snapshot, threads, self.any_axis)
        self._headers = source, graph_file.graph, graph_file.places
        spans, samples = make_spans(graph_file, self.split_segments)
        annotations = _block_annotations(graph_file) | spans[0].annotations
        annotations.pop("append_times", None)
        if offset := annotations.get("first_time_offset"):
            warn(
                f"{source.path}: its header starts the time axis at {offset:g} s. Times here start "
                "at zero all the same; the annotation first_time_offset has the difference."
            )
        return Contents(_channels(graph_file), spans, samples, annotations, self._files())


def _channels(graph_file: GraphFile) -> list[Channel]:
    return [
        Channel(
            name=header.name,
            rate=1000 / graph_file.graph.tick_ms / header.divider,
            dtype=graph_file.dtypes[index],
            unit=known_unit(header.unit, header.name),
            gain=header.gain,
            offset=header.offset,
            annotations={
                "hardware_numbers": header.hardware_number,
                "descriptions": header.description,
                "original_units": header.unit,
                "damaged": index in graph_file.damaged,
            },
        )
        for index, header in enumerate(graph_file.channels)
    ]


def _block_annotations(graph_file: GraphFile) -> dict[str, Any]:
    graph, samples = graph_file.graph, graph_file.samples
    lost = sum(max(c.count - samples.size(0, i), 0) for i, c in enumerate(graph_file.channels))
    annotations = {
        "revision": graph.revision,
        "program_version": graph.program_version,
        **graph_file.program,
        "dialect": graph.dialect.value,
        "encoding": graph.encoding,
        "compressed": graph.compressed,
        "snapshot": graph_file.snapshot,
        "lost_samples": lost or None,
        "base_sampling_rate": 1000 / graph.tick_ms,
        "horizontal_axis": graph.axis,
        **_axis_annotations(graph),
        "journal": graph_file.journal.text,
        "journal_html": graph_file.journal.html or None,
        "history": graph_file.history[0],
        "history_xml": graph_file.history[1] or None,
    }
    return {key: value for key, value in annotations.items() if value is not None}


def _axis_annotations(graph: Graph) -> dict[str, Any]:
    first = graph.first_time_ms / 1000
    if graph.axis == "time":
        return {"first_time_offset": first or None}
    if graph.axis == "time of day":
        return {"time_of_day": first}
    step = graph.tick_ms / 1000
    return {"axis_unit": graph.axis_unit, "axis_first_value": first, "axis_step": step}
