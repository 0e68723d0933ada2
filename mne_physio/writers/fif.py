"""FIF, through MNE's own writer, which streams."""

from pathlib import Path

from ..raw.raw import RawPhysio
from ..raw.time_axis import sparing_times
from .parts import part_by_part
from .request import Outputs, Request


@part_by_part
def plan(request: Request) -> Outputs:
    """One file, which MNE splits at 2 GB."""
    recording = request.recording
    wide = any(channel.dtype in ("float64", "int32", "int64") for channel in recording.channels)

    def write(path: Path) -> None:
        raw = RawPhysio(recording, verbose="error")
        with sparing_times():
            raw.save(path, fmt="double" if wide else "single", verbose="error")

    return {request.path("_raw.fif"): write}
