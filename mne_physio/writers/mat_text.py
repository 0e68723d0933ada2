"""Writing MATLAB's text as UTF-16. Without this, Octave cuts short all text that is not ASCII.

SciPy has no public way, so ``mat.py`` does without this module if it fails.
"""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.io.matlab import _mio5


def save_with_utf16(path: Path, name: str, value: object) -> None:
    """Write one variable."""
    with path.open("wb") as file:
        writer = _mio5.MatFile5Writer(file, unicode_strings=True, oned_as="row")
        writer.write_file_header()
        _Variables(writer).write_top(value, name.encode(), False)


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
