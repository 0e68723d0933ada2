"""MATLAB files in the layout of Neo's own writer, with names and text that Octave reads too."""

import re
from pathlib import Path
from typing import Any

import neo
import scipy.io

from ..publishing.publish import Outputs
from .neo_block import make_block
from .parts import part_by_part
from .request import Request

_MATLAB_BYTES = 2**31
_FIELD_LENGTH = 31


@part_by_part
def plan(request: Request) -> Outputs:
    """One file that holds a struct ``block``."""
    recording = request.recording
    if 8 * recording.n_samples >= _MATLAB_BYTES:
        raise ValueError("A MATLAB 5 file holds 2 GB at most. Convert to nix, or use --include.")

    def write(path: Path) -> None:
        struct = _struct(neo.io.NeoMatlabIO(str(path)), make_block(recording))
        try:
            from .mat_text import save_with_utf16

            save_with_utf16(path, "block", struct)
        except (ImportError, AttributeError, TypeError):  # SciPy's private names have changed
            scipy.io.savemat(path, {"block": struct}, oned_as="row")

    return {request.path(".mat"): write}


def _struct(io: Any, item: Any) -> dict[str, Any]:
    struct: dict[str, Any] = io.create_struct_from_obj(item)
    for name in ("segments", "analogsignals", "irregularlysampledsignals", "events"):
        if name in struct:
            struct[name] = [_struct(io, child) for child in getattr(item, name)]
    fields: dict[str, Any] = {}
    for key, value in struct["annotations"].items():
        name = re.sub(r"\W", "_", key, flags=re.ASCII)[:_FIELD_LENGTH]
        taken = name in fields or (name != key and name in struct["annotations"])
        fields[f"{name[: _FIELD_LENGTH - 5]}_{len(fields)}" if taken else name] = value
    return struct | {"annotations": fields}
