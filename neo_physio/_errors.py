"""The error and the warning of every reader."""

import sys
import warnings
from types import FrameType

from neo.core import NeoReadWriteError


class FormatError(NeoReadWriteError, ValueError):
    """A file is not in the expected format, or is too damaged to read.

    The message names the file, the section, the byte offset and what to try.
    """


class FormatWarning(RuntimeWarning):
    """A file was read, but part of it is lost or something had to be assumed."""


def warn(message: str) -> None:
    """Emit a FormatWarning that points at the user's line rather than ours."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("neo", "mne")):
        frame = frame.f_back
        level += 1
    warnings.warn(message, FormatWarning, stacklevel=level)
