"""Fonts for the scripts in a recording's names and labels. Matplotlib's own lacks many."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path

import matplotlib
from matplotlib import font_manager

from .._text import one_line
from ..recording.model import Recording


def add_fonts_for(recording: Recording) -> None:
    """Let Matplotlib fall back on installed fonts that have the letters, or warn once.

    The setting stays, because the browser writes new labels as the user scrolls.
    """
    texts = [Path(recording.name).name, *{mark.description for mark in recording.marks}]
    texts += [f"{channel.name} {channel.unit_text}" for channel in recording.channels]
    missing = {letter for text in texts for letter in one_line(text) if not letter.isascii()}
    families = list(matplotlib.rcParams["font.family"])
    for family in families:
        missing -= _letters_in(
            font_manager.findfont(font_manager.FontProperties(family=[family])), missing
        )
    for family, path in _installed_fonts() if missing else ():
        if found := _letters_in(path, missing):
            families.append(family)
            missing -= found
        if not missing:
            break
    matplotlib.rcParams["font.family"] = families
    if missing:
        recording.warn(
            f"no installed font has {''.join(sorted(missing)[:10])}, which the picture shows as "
            "boxes. Install a font for that script, such as one of Noto's (on Debian and Ubuntu, "
            "fonts-noto-cjk or fonts-noto-core)."
        )
        # Matplotlib would say so again for each letter, at each drawing.
        codes = "|".join(str(ord(letter)) for letter in sorted(missing))
        warnings.filterwarnings(
            "ignore", rf"Glyph ({codes}) |Matplotlib currently does not support"
        )


def _installed_fonts() -> Iterator[tuple[str, str]]:
    """Yield the family and the file of each upright font, the plainest first."""
    manager = font_manager.fontManager
    # Matplotlib's list is from when it was first run, and lacks what was installed since.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with contextlib.suppress(OSError, RuntimeError, NotImplementedError):
            manager.addfont(path)
    upright = (font for font in manager.ttflist if font.style == "normal" and font.weight == 400)
    for font in sorted(upright, key=lambda font: ("Sans" not in font.name, font.name)):
        # That font has a box for every letter.
        if not font.name.replace(" ", "").startswith((".", "LastResort")):
            yield font.name, font.fname


def _letters_in(path: str, letters: set[str]) -> set[str]:
    with contextlib.suppress(OSError, RuntimeError):
        font = font_manager.get_font(path)
        return {letter for letter in letters if font.get_char_index(ord(letter))}
    return set()
