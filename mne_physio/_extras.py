"""Optional dependencies."""

import importlib
from typing import Any


def require(module: str, extra: str) -> Any:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        message = f'This needs {module}. Install it with: pip install "mne-physio[{extra}]"'
        raise ImportError(message) from error
