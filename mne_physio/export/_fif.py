"""FIF, through MNE's own writer, which streams."""

from pathlib import Path

from .._mne_private import sparing_times
from .._raw import RawPhysio
from ._request import Outputs, Request


def fif_outputs(request: Request) -> Outputs:
    """One file, which MNE splits at 2 GB."""
    recording = request.recording
    wide = any(signal.dtype in ("float64", "int32", "int64") for signal in recording.signals)

    def write(path: Path) -> None:
        raw = RawPhysio(recording, upsample=request.upsample, verbose="error")
        with sparing_times(raw):
            raw.save(path, fmt="double" if wide else "single", verbose="error")

    return {request.path("_raw.fif"): write}
