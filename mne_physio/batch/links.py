"""Links that a search of a folder passes over, and that may cost it a recording."""

import contextlib
import os
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..formats.table import has_our_extension, recordings_among


def warn_of_links(links: Sequence[Path], found: Sequence[Path], searched: Sequence[Path]) -> None:
    """Name each that leads nowhere, or to recordings that are neither found nor in ``searched``."""
    if not links:
        return
    known = {os.path.realpath(path) for path in found}
    seen = {os.path.realpath(path) for path in searched}
    for link in links:
        if os.path.isdir(link):  # noqa: PTH112 (Path raises where it has no permission)
            if all(os.path.realpath(path) in known for path in _recordings_below(link, seen)):
                continue
            problem = "is a link to a folder with recordings. Name it as an input to have them read"
        elif has_our_extension(link) and not os.path.exists(link):  # noqa: PTH110
            problem = "is a link that leads nowhere. Fetch its file, or mend the link"
        else:
            continue
        warnings.warn(f"{link} is passed over: it {problem}.", RuntimeWarning, stacklevel=2)


def _recordings_below(top: Path, seen: set[str]) -> Iterator[Path]:
    """Follow further links too, but enter no folder twice."""
    for name, subfolders, files in os.walk(top, followlinks=True):
        if (real := os.path.realpath(name)) in seen:
            subfolders.clear()
            continue
        seen.add(real)
        subfolders[:] = [folder for folder in subfolders if not folder.startswith(".")]
        with contextlib.suppress(OSError):
            yield from recordings_among(Path(name), files)
