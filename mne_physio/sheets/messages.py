"""Warnings about a table."""

import warnings


def warn(message: str | RuntimeWarning) -> None:
    """Report what is doubtful or unused in a table."""
    warnings.warn(message, RuntimeWarning, stacklevel=2)
