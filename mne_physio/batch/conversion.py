"""What became of one recording, and of a batch that was interrupted."""

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from ..fmri.placement import MatchRow


class _Outcome(NamedTuple):
    source: Path
    status: Literal["converted", "skipped", "failed", "planned"]
    outputs: tuple[Path, ...] = ()
    error: str = ""
    warnings: tuple[Warning, ...] = ()


class Conversion(_Outcome):
    """What ``convert`` made of one recording: a named tuple of the first five attributes.

    Attributes
    ----------
    source : Path
        The recording.
    status : {"converted", "skipped", "failed", "planned"}
        A dry run gives "planned".
    outputs : tuple of Path
        Its files.
    error : str
        Why it failed.
    warnings : tuple of Warning
        What was said about it.
    matches : tuple of dict
        With ``datatype="func"``, the rows that :func:`find_runs` gives for a dataset, and one
        without a ``start`` for each run that was not placed.
    columns : dict
        With ``datatype="func"``, the channel behind ``cardiac``, ``respiratory`` and ``trigger``.
    kept : tuple of str
        With ``datatype="func"``, the runs whose files ``skip_existing`` left as they were. If the
        conversion failed because files exist, the runs that have theirs.
    parts : tuple of tuple
        With ``runs=`` and without ``datatype="func"``, each part's label, start and stop, in
        seconds of the recording.
    notes : tuple of str
        Advice on using the outputs, which the command prints once.
    """

    matches: tuple["MatchRow", ...] = ()
    columns: Mapping[str, str] = MappingProxyType({})
    kept: tuple[str, ...] = ()
    parts: tuple[tuple[str, float, float], ...] = ()
    notes: tuple[str, ...] = ()


class Unfinished(NamedTuple):
    """How far a batch had come at Ctrl-C.

    It travels on the interrupt itself, since Python would not exit for a subclass as it should.
    """

    results: list[Conversion]
    n_not_reached: int

    def attach_to(self, interrupt: KeyboardInterrupt) -> None:
        """Let an interrupt carry it."""
        vars(interrupt)["_unfinished"] = self

    @staticmethod
    def of(interrupt: KeyboardInterrupt) -> "Unfinished | None":
        """Return what an interrupt carries. One that came before any work has nothing."""
        return vars(interrupt).get("_unfinished")
