"""The ``mne-physio`` command."""

from ._commands import main

__all__ = ["main"]
