"""RawIO for BIOPAC AcqKnowledge files.

Sources: BIOPAC's application notes 155 and 156, and real files for version 4 and later.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from .._bytes.files import File, OnDamage, StrPath
from .._neo.rawio import PhysioRawIO, check_text_and_threads

if TYPE_CHECKING:
    from .._neo.contents import Contents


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
        self._open()

    @classmethod
    def recognizes(cls, filename: File) -> bool:
        """Tell whether a file begins with a graph header."""
        from .._bytes.source import first_bytes
        from .headers import SIGNATURE_BYTES, byte_order

        return byte_order(first_bytes(filename, SIGNATURE_BYTES)) is not None

    @classmethod
    def is_template(cls, filename: StrPath) -> bool:
        """Tell whether a file is named as a graph template."""
        return ".gtl" in map(str.lower, Path(filename).suffixes)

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
        from .fields import header_fields

        if not self.is_header_parsed:
            self.parse_header()
        source, graph, places = self._headers
        with source.open() as file:
            return header_fields(file, graph, places)

    def _read_contents(self) -> "Contents":
        from .contents import graph_contents
        from .graphfile import read_graph_file

        source = self._source()
        threads = source.threads(self.max_threads)
        graph_file = read_graph_file(source, self.encoding, self.snapshot, threads, self.any_axis)
        self._headers = source, graph_file.graph, graph_file.places
        return graph_contents(graph_file, source.path, self.split_segments, self._files())
