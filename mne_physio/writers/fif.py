"""FIF, through MNE's own writer, which streams."""

from dataclasses import replace
from pathlib import Path

from ..publishing.publish import Outputs
from ..raw.raw import RawPhysio
from ..raw.workarounds.time_axis import sparing_times
from .parts import part_by_part
from .request import Plan, Request

_EXTRAS_NOTE = (
    "The annotations of these files have extras, on which mne.Epochs(raw) can fail in MNE "
    "without this package. For a colleague who has only MNE, pass extras=False."
)


def plan(request: Request) -> Plan:
    """Give the files, with a note if plain MNE could fail on their markers."""
    marks, found = request.recording.marks, _plan_files(request)
    # MNE fails only where it leaves out some annotations: those of another name, or boundaries.
    has_others = len({mark.description for mark in marks}) > 1 or request.recording.breaks
    if request.settings.options.get("extras", True) and has_others and any(m.extras for m in marks):
        return replace(found, notes=(_EXTRAS_NOTE,))
    return found


@part_by_part
def _plan_files(request: Request) -> Outputs:
    """One file, which MNE splits at 2 GB."""
    recording, extras = request.recording, request.settings.options.get("extras", True)
    wide = any(channel.dtype in ("float64", "int32", "int64") for channel in recording.channels)

    def write(path: Path) -> None:
        raw = RawPhysio(recording, extras=extras, verbose="error")
        with sparing_times():
            raw.save(path, fmt="double" if wide else "single", verbose="error")

    return {request.path("_raw.fif"): write}
