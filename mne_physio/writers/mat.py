"""MATLAB files, in the layout of Neo's own writer."""

from pathlib import Path

import neo

from .neo_block import make_block
from .request import Outputs, Request

_MATLAB_BYTES = 2**31


def outputs(request: Request) -> Outputs:
    """One file that holds a struct ``block``."""
    recording = request.recording
    n_samples = sum(
        s.sizes[segment] for s in recording.stored_channels for segment in recording.segments
    )
    if 8 * n_samples >= _MATLAB_BYTES:
        raise ValueError("A MATLAB 5 file holds 2 GB at most. Convert to nix, or use --include.")

    def write(path: Path) -> None:
        neo.io.NeoMatlabIO(str(path)).write_block(make_block(recording))

    return {request.path(".mat"): write}
