"""The ``mne-physio`` command."""

from .commands import main

__all__ = ["main"]
