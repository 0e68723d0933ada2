"""RawIO for the text and MATLAB exports of AcqKnowledge. Source: real exports."""

from typing import TYPE_CHECKING, ClassVar, Literal

from ..._bytes.files import File, OnDamage
from ..._neo.rawio import PhysioRawIO, check_rate, check_text_and_threads

if TYPE_CHECKING:
    from ..._neo.contents import Contents


class BiopacExportRawIO(PhysioRawIO):
    """Low-level reader of the text and MATLAB files that AcqKnowledge and Student Lab export.

    Parameters
    ----------
    filename : path-like or file object
        The export, under any name, or any table of numbers as text. It may be gzipped.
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
        self._open()

    @classmethod
    def recognizes(cls, filename: File) -> bool:
        """Tell whether a file has an export's header, its column line, or its variables."""
        return bool(cls._claim(filename))

    @classmethod
    def resembles(cls, filename: File) -> bool:
        """Tell whether a file is text with rows of numbers, whatever stands above them."""
        from .contents import is_table

        return is_table(filename)

    @classmethod
    def _claim(cls, filename: File) -> Literal["", "possible", "sure"]:
        from .contents import kind_of_export

        kind = kind_of_export(filename)
        return "possible" if kind == "columns" else "sure" if kind else ""

    def _read_contents(self) -> "Contents":
        from .contents import export_contents

        return export_contents(
            self._source(), self.encoding, self.sampling_rate, self.max_threads, self._files()
        )
