"""FIF, through MNE's own writer, which streams."""

from pathlib import Path

from .._mne_private import save_in_bounded_memory
from .._raw import RawPhysio
from ._request import Outputs, Request


def fif_outputs(request: Request) -> Outputs:
    """One file, which MNE splits at 2 GB."""
    recording = request.recording
    wide = any(signal.dtype in ("float64", "int32", "int64") for signal in recording.signals)

    def write(path: Path) -> None:
        raw = RawPhysio(recording, upsample=request.upsample, verbose="error")
        save_in_bounded_memory(raw, path, "double" if wide else "single")

    return {request.path("_raw.fif"): write}
