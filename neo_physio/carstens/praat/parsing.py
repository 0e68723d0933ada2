"""The long, the short and the chronological text form of Praat's TextGrids.

In all three, only texts in quotes, free-standing numbers and flags such as ``<exists>`` count.
Everything else is a remark, and so is the rest of a line after ``!``.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..._bytes.source import Source
from ..._errors import FormatError, warn
from ..._limits import (
    MAX_LABEL_CHARACTERS,
    MAX_TEXTGRID_BYTES,
    MAX_TEXTGRID_ENTRIES,
    MAX_TEXTGRID_TIERS,
)
from ..._text.decoding import decode_text

# Remarks are passed over in runs, since a step of Python for each would be slow.
_TOKEN = re.compile(
    r"""(?:[\s=]++|![^\n]*+|(?!["<]|[-+]?\.?\d)[^\s=]++)*+"""
    r"""("[^"]*+(?:""[^"]*+)*+"|\S++|\Z)"""
)
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_CHRONOLOGICAL = "Praat chronological TextGrid text file"
_SAVE_AS_TEXT = 'In Praat, choose "Save as text file".'


@dataclass
class Tier:
    """The entries of a tier that have a label. A point stops where it starts."""

    name: str
    has_intervals: bool
    starts: list[float] = field(default_factory=list)
    stops: list[float] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)


class _Tokens:
    """The values of a TextGrid, one after the other."""

    def __init__(self, source: Source, text: str) -> None:
        self._source, self._text, self._n_entries = source, text, 0
        self._matches: Iterator[re.Match[str]] = _TOKEN.finditer(text)
        self._next = next(self._matches)

    def peek(self) -> str:
        """Return the next value as it is written, or nothing at the end."""
        return self._next[1]

    def skip(self) -> None:
        self._next = next(self._matches, self._next)

    def text(self) -> str:
        token = self._next[1]
        if len(token) < 2 or token[0] != '"' or token[-1] != '"':
            raise self._unexpected("a text in quotes")
        self.skip()
        return token[1:-1].replace('""', '"')

    def number(self) -> float:
        token = self._next[1]
        # Praat too reads a number up to where it stops being one, but "0,5" is not 0.
        match = _NUMBER.match(token)
        if not match or re.match(r"[,./]\d", token[match.end() :]):
            raise self._unexpected("a number")
        if not math.isfinite(value := float(match[0])):
            raise self._unexpected("a number")
        self.skip()
        return value

    def count(self, what: str, most: int) -> int:
        value = self.number()
        if not 0 <= value <= most:
            raise self.error(f"it counts {value:.0f} {what}, and the limit is {most}")
        return int(value)

    def read_entry(self, tier: Tier) -> None:
        """Add the next interval or point to a tier, if it has a label."""
        self._n_entries += 1
        if self._n_entries > MAX_TEXTGRID_ENTRIES:
            raise self.error(f"it has more entries than the limit of {MAX_TEXTGRID_ENTRIES}")
        start = self.number()
        stop = self.number() if tier.has_intervals else start
        if stop < start:
            raise self.error(f"an interval from {start:g} s ends before that, at {stop:g} s")
        if label := self.text().strip():
            tier.starts.append(start)
            tier.stops.append(stop)
            tier.labels.append(label)

    @property
    def line(self) -> int:
        """The line of the next value."""
        return self._text.count("\n", 0, self._next.start(1)) + 1

    def error(self, problem: str) -> FormatError:
        return FormatError(f"{self._source.path}: line {self.line}: {problem}. {_SAVE_AS_TEXT}")

    def _unexpected(self, due: str) -> FormatError:
        found = f"it has {self.peek()[:40]}" if self.peek() else "it is cut short"
        return self.error(f"{found} where a TextGrid has {due}")


def parse_textgrid(source: Source) -> tuple[float, list[Tier]]:
    """Return the time at which a TextGrid ends, and its tiers."""
    data = source.read_all(MAX_TEXTGRID_BYTES)
    if data.startswith(b"ooBinaryFile"):
        raise source.error("header", 0, "it is in Praat's binary form", _SAVE_AS_TEXT)
    text = decode_text(data, source.path)
    # Praat asks only that the first line has this word, in quotes or not.
    first_line, newline, rest = text.lstrip(" \t").partition("\n")
    if "ooTextFile" in first_line and '"ooTextFile' not in first_line:
        text = f'"ooTextFile"{newline}{rest}'
    tokens = _Tokens(source, text)
    form = tokens.text()
    if form == _CHRONOLOGICAL:
        end, tiers = _in_order_of_time(tokens)
    elif form.startswith("ooTextFile") and tokens.text().startswith("TextGrid"):
        end, tiers = _tier_by_tier(tokens)
    else:
        raise tokens.error("this is no TextGrid")
    if tokens.peek():
        warn(
            f"{source.path}: from line {tokens.line} on it has more than it counts. As in Praat, "
            "that is not used."
        )
    # NumPy gives every label the width of the longest.
    labels = [label for tier in tiers for label in tier.labels]
    if len(labels) * max(map(len, labels), default=0) > MAX_LABEL_CHARACTERS:
        problem = (
            f"its {len(labels)} labels times the {max(map(len, labels))} characters of the longest "
            f"are over the limit of {MAX_LABEL_CHARACTERS}"
        )
        raise source.error("labels", 0, problem, "Shorten that label.")
    return end, tiers


def _tier_by_tier(tokens: _Tokens) -> tuple[float, list[Tier]]:
    _, end = tokens.number(), tokens.number()
    flag, tiers = tokens.peek(), []
    if flag.startswith("<"):
        tokens.skip()
    n_tiers = 0 if flag == "<absent>" else tokens.count("tiers", MAX_TEXTGRID_TIERS)
    for _ in range(n_tiers):
        tiers.append(_empty_tier(tokens))
        for _ in range(tokens.count("entries in a tier", MAX_TEXTGRID_ENTRIES)):
            tokens.read_entry(tiers[-1])
    return end, tiers


def _in_order_of_time(tokens: _Tokens) -> tuple[float, list[Tier]]:
    _, end = tokens.number(), tokens.number()
    tiers = [_empty_tier(tokens) for _ in range(tokens.count("tiers", MAX_TEXTGRID_TIERS))]
    while tokens.peek():
        number = tokens.number()
        if not (number.is_integer() and 1 <= number <= len(tiers)):
            raise tokens.error(f"an entry is of tier {number:g}, but there are {len(tiers)}")
        tokens.read_entry(tiers[int(number) - 1])
    return end, tiers


def _empty_tier(tokens: _Tokens) -> Tier:
    kind = tokens.text()
    if not kind.startswith(("IntervalTier", "TextTier")):
        raise tokens.error(f"{kind[:40]!r} is no kind of tier")
    name, _start, _end = tokens.text(), tokens.number(), tokens.number()
    return Tier(name.strip(), kind.startswith("IntervalTier"))
