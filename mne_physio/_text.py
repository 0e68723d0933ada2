"""Keeping text from a file harmless wherever it is shown or written."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

_LINE_BREAKS = re.compile("[\t\n\r\v\f\x85\u2028\u2029]+")
# Controls, overrides of writing direction, and the surrogates of undecodable file names.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def one_line(text: str) -> str:
    """Turn tabs and line breaks into spaces, and spell out other control characters."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], _LINE_BREAKS.sub(" ", text))


def cell(text: str) -> str:
    """Make text a table cell that no spreadsheet takes for a formula."""
    text = one_line(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def safe_row(values: Iterable[Any]) -> list[Any]:
    """Make the text in a row safe for a table."""
    return [cell(value) if isinstance(value, str) else value for value in values]


def label(text: str) -> str:
    """Make text a label that Matplotlib does not take for mathematics."""
    return one_line(text).replace("$", r"\$")


def unit_symbol(unit: str) -> str:
    """Write a unit as it is printed."""
    return {"uV": "µV", "uS": "µS", "us": "µs", "degC": "°C", "degF": "°F"}.get(unit, unit)


def to_ascii(text: str) -> str:
    """Drop accents, and replace what else ASCII lacks."""
    letters = unicodedata.normalize("NFKD", text).translate({ord("μ"): "u", ord("—"): "-"})
    return "".join(c if c.isascii() else "_" for c in letters if not unicodedata.combining(c))


def describe_error(error: BaseException) -> str:
    """Say what went wrong, naming the kind of error where its text alone would not do."""
    expected = isinstance(error, OSError | ValueError | ImportError) and str(error)
    return str(error) if expected else f"{type(error).__name__}: {error}"


def naming(path: object, message: str) -> str:
    """Put a file's path before a message, unless the message has it."""
    # The system's errors quote a path, which doubles the backslashes of Windows.
    is_named = str(path) in message or repr(str(path)) in message
    return message if is_named else f"{path}: {message}"
