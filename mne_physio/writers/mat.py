"""MATLAB files in the layout of Neo's own writer, with names and text that Octave reads too."""

import re
from pathlib import Path
from typing import Any

import neo
import numpy as np

# SciPy has no public way to write text as UTF-16.
from scipy.io.matlab import _mio5

from .neo_block import make_block
from .request import Outputs, Request

_MATLAB_BYTES = 2**31
_FIELD_LENGTH = 31


def outputs(request: Request) -> Outputs:
    """One file that holds a struct ``block``."""
    recording = request.recording
    if 8 * recording.n_samples >= _MATLAB_BYTES:
        raise ValueError("A MATLAB 5 file holds 2 GB at most. Convert to nix, or use --include.")

    def write(path: Path) -> None:
        struct = _struct(neo.io.NeoMatlabIO(str(path)), make_block(recording))
        with path.open("wb") as file:
            writer = _mio5.MatFile5Writer(file, unicode_strings=True, oned_as="row")
            writer.write_file_header()
            _Variables(writer).write_top(struct, b"block", False)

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


class _Variables(_mio5.VarWriter5):
    """Writes text as MATLAB does. Octave counts SciPy's UTF-8 in bytes, and so cuts it short."""

    def write_char(self, arr: Any, codec: str = "ascii") -> None:
        texts = [str(text) for text in arr.ravel().tolist()]
        if all(map(str.isascii, texts)):
            super().write_char(arr, codec)
        elif len(texts) > 1:  # Octave has no matrices of such text
            self.write_cells(np.array(texts, dtype=object).reshape(-1, 1))
        elif max(texts[0]) > "\uffff":  # SciPy could not read it back from UTF-16
            super().write_char(arr, codec)
        else:
            units = np.frombuffer(texts[0].encode("utf-16", "replace"), np.uint16)[1:]
            self.write_header((1, len(units)), _mio5.mxCHAR_CLASS)
            self.write_element(units, mdtype=17)  # miUTF16
