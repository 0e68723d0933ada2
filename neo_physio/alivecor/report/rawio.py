"""RawIO for the Kardia app's PDF reports. Source: real reports from iOS and Android."""

from typing import TYPE_CHECKING, ClassVar

from ..._bytes.files import File, OnDamage
from ..._neo.rawio import PhysioRawIO

if TYPE_CHECKING:
    from ..._neo.contents import Contents


class AliveCorReportRawIO(PhysioRawIO):
    """Low-level reader of the electrocardiogram in a PDF report of AliveCor's Kardia app.

    The report holds every sample of the app's filtered signal. The block's annotations include
    the app's ``finding`` and ``filter``. The name, birth date, sex and notes are never read out.

    Parameters
    ----------
    filename : path-like or file object
        The report, under any name.
    on_damage : {"raise", "warn"}
        With "warn", a report with a damaged font gives its samples, without its words. One that
        fails a check of its samples is refused with either.
    """

    name = "AliveCor report"
    description = "Reads the electrocardiograms in PDF reports of AliveCor's Kardia app"
    # Only content tells: .pdf belongs to everybody.
    extensions: ClassVar[list[str]] = []

    def __init__(self, filename: File, *, on_damage: OnDamage = "raise") -> None:
        PhysioRawIO.__init__(self, filename, on_damage)
        self._open()

    @classmethod
    def recognizes(cls, filename: File) -> bool:
        """Tell whether a file is a PDF with a trace and a Kardia report's words."""
        from .contents import is_report

        return is_report(filename)

    def _read_contents(self) -> "Contents":
        from .contents import report_contents

        return report_contents(self._source(), self._files())
