"""What precedes the rows of a text export.

In order: the graph's name, two dates, ``0.5 msec/sample``, ``4 channels``, a name and a unit for
each, the column line (``sec CH1 CH40``) and a line of counts. All but the column line can be
missing, and so can the time column. The words may be translated, so it is their form that counts.
"""

import codecs
import contextlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from ..._code_pages import choose_encoding
from ..._limits import MAX_CHANNELS
from ..._source import Source
from ..._table.layout import PADDING, TableLayout, cells
from ..._text import decode, wide_encoding

HEAD_BYTES = 1 << 17
_SECONDS = {
    r"s|se[cgk]\w*": 1.0,
    r"m(s|se[cgk]\w*)|mill?i[- ]?se[cgk]\w*": 1e-3,
    r"[uµμ](s|se[cgk]\w*)|mi[ck]ro[- ]?se[cgk]\w*": 1e-6,
    r"mins?|minut\w*": 60.0,
    r"h|hrs?|hours?": 3600.0,
}
_LINE = re.compile(r"([^\r\n]*)(\r*\n|\r|\Z)")
_INTERVAL = re.compile(r"(\d*[.,]?\d+(?:e[-+]?\d+)?)\W*?(\w+) ?/ ?(\w+)", re.IGNORECASE)
_N_CHANNELS = re.compile(r"(\d{1,4})\W*[^\W\d][^\d]*")
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d(?:[.,]\d+)?)")
_COLUMN = re.compile(r"(?:CH|CAN|K)(\d{1,3})", re.IGNORECASE)
_COUNT = re.compile(r"(\d{1,12})(?:[.,]0+)?(?: ?[^\W\d]{3,})?")
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?E\+\d+", re.IGNORECASE)
_NUMBER = re.compile(r"[-+\u2212]?[.,]?\d")
_SEPARATORS = "\t;,|"
NO_COLUMN_LINE = (
    "Bare numbers tell neither rate nor units. Export the graph again with its header, "
    'or put a line such as "sec,CH1,CH2" above the numbers.'
)


@dataclass(frozen=True)
class Header(TableLayout):
    """A header, and how the rows after it are written."""

    # The seconds that a unit of the time column lasts, if its name tells.
    time_unit: float | None
    numbers: list[int]
    units: list[str]
    interval: float | None
    annotations: dict[str, object]


def seconds_in(unit: str) -> float | None:
    """Return how long a unit of time lasts."""
    return next((s for words, s in _SECONDS.items() if re.fullmatch(words, unit.lower())), None)


class _Head:
    """The first lines of a file."""

    def __init__(self, data: bytes, encoding: str | None) -> None:
        self.codec = wide_encoding(data) or "latin-1"
        self._matches = list(_LINE.finditer(data.decode(self.codec, errors="replace")))
        self._encoding = encoding or "utf-8"

    def __len__(self) -> int:
        return len(self._matches)

    def __getitem__(self, index: int) -> str:
        line = self._matches[index][1]
        if self.codec == "latin-1":
            line = decode(line.encode("latin-1"), self._encoding)
        return line.lstrip("\ufeff")

    def bare(self, index: int) -> str:
        """Return a line without what a spreadsheet puts around it."""
        return self[index].strip(PADDING)

    def filled(self, start: int) -> int:
        """Return the first line from here on that is not blank."""
        return next((i for i in range(start, len(self)) if self.bare(i)), len(self) - 1)

    def offset(self, index: int) -> int:
        """Return the byte at which a line begins."""
        match = self._matches[index]
        return len(match.string[: match.start()].encode(self.codec, errors="replace"))

    def ending(self, index: int) -> str:
        return self._matches[index][2][-1:] or "\n"


def _find_interval(head: _Head) -> tuple[int, float, int, int] | None:
    """Return the line and value of the sample interval, then the line and number of channels."""
    for index in range(min(len(head) - 1, 20)):
        if match := _INTERVAL.fullmatch(head.bare(index)[:80]):
            value, above = float(match[1].replace(",", ".")), seconds_in(match[2])
            below = None if above else seconds_in(match[3])
            interval = value * above if above else below / value if below and value else None
            following = head.filled(index + 1)
            count = _N_CHANNELS.fullmatch(head.bare(following)[:80])
            if interval is not None and count:
                return index, interval, following, int(count[1])
    return None


def _column_line(line: str, n_channels: int | None) -> tuple[str, str, list[str]] | None:
    """Return a column line's separator, the name of its time column if any, and the other names."""
    separator = next((s for s in _SEPARATORS if s in line), " " if " " in line.strip() else "")
    names = re.split(r'[\s;,|"]+', re.sub(r"(?i)\bCH (?=\d)", "CH", line).strip(PADDING))
    time = "" if _COLUMN.fullmatch(names[0]) else names.pop(0)
    if not names or not all(map(_COLUMN.fullmatch, names)):
        return None
    fits = len(names) == n_channels if n_channels else not time or seconds_in(time)
    return (separator or "\t", time, names) if fits and len(names) <= MAX_CHANNELS else None


def kind_of_text(data: bytes) -> str:
    """Tell from its first bytes whether a file has an export's "header" or only its "columns"."""
    head = _Head(data[:4096], None)
    if _find_interval(head):
        return "header"
    lines = (head[index] for index in range(min(len(head), 20)))
    return "columns" if any(_column_line(line, None) for line in lines) else ""


def read_header(source: Source, encoding: str | None) -> Header:
    """Read all that precedes the rows."""
    with source.open() as file:
        data = file.read(0, HEAD_BYTES)
    head = _Head(data, encoding or _legacy_encoding(data, source.path))
    stated = _find_interval(head)
    interval_line, interval, channels_line, n_channels = stated or (0, None, -1, 0)
    for line in range(channels_line + 1 + n_channels, len(head) if stated else min(len(head), 20)):
        if line > channels_line + 2 * n_channels and (
            found := _column_line(head[line], n_channels)
        ):
            break
    else:
        what = f"the {n_channels} channels" if stated else "the columns"
        problem = f"no line names {what} as an AcqKnowledge export does"
        raise source.error("header", 0, problem, NO_COLUMN_LINE)
    separator, time, names = found
    numbers = [int(re.sub(r"\D", "", name)) for name in names]
    units, annotations = [""] * len(names), {}
    if interval is not None:
        if not 1e-9 <= interval <= 1e6:
            raise source.error("header", 0, f"{interval} s is no sample interval")
        texts = [_field(head[i], separator) for i in range(channels_line + 1, line)]
        names, units = _names_and_units(source, texts, n_channels)
        annotations = _annotations([_field(head[i], separator) for i in range(interval_line)])

    first = head.filled(line + 1)
    later = (cells(head[i], separator) for i in range(first + 1, min(first + 200, len(head) - 1)))
    counts = _counts(head[first], later, separator, len(names), bool(time), source.size)
    first = min(first + 1, len(head) - 1) if counts is not None else first
    return Header(
        codec=head.codec,
        newline=head.ending(line),
        separator=separator,
        data_offset=head.offset(first),
        data_line=first + 1,
        time_column=bool(time),
        time_unit=seconds_in(time),
        numbers=numbers,
        names=names,
        units=units,
        counts=counts or None,
        interval=interval,
        annotations=annotations,
    )


def _legacy_encoding(data: bytes, path: str) -> str | None:
    """Return the code page of a header that is not Unicode."""
    with contextlib.suppress(UnicodeDecodeError):
        codecs.getincrementaldecoder("utf-8")().decode(data)
        return None
    if wide_encoding(data):
        return None
    lines = (line for line in data.splitlines() if not re.match(rb"-?\d[\d.,E-]*[\t,; ]-?\d", line))
    encoding = choose_encoding(lines, "cp1252", path)
    return None if encoding == "cp1252" else encoding


def _field(line: str, separator: str) -> str:
    """Return a line of free text. A spreadsheet pads it, and quotes it or splits it at commas."""
    if separator != " " and line.lstrip().startswith('"'):
        return ", ".join(filter(None, cells(line, separator)))
    return re.sub("\t ?", ", ", line.strip(" \t\xa0").rstrip(f'{separator}" \t'))


def _names_and_units(source: Source, texts: list[str], count: int) -> tuple[list[str], list[str]]:
    """Tell blank lines that were added from those that stand for an empty name or unit."""
    candidates = [texts, list(filter(None, texts))]
    if not any(texts[::2]):
        candidates.append(texts[1::2])
    if not any(texts[2 * count :]):
        candidates.append(texts[: 2 * count])
    for lines in candidates:
        if len(lines) == 2 * count:
            return lines[::2], lines[1::2]
    problem = f"it has {len(texts)} lines for the names and units of {count} channels"
    raise source.error("header", 0, problem, "Each channel needs one line for either.")


def _annotations(lines: list[str]) -> dict[str, object]:
    found: dict[str, object] = {}
    if name := next((line for line in lines if line and not _DATE.search(line)), None):
        found["graph_name"] = name
    dated = [match for line in lines if (match := _DATE.search(line))]
    # The first of two dates is when the graph was made.
    if len(dated) > 1 or (dated and dated[0].string.lower().startswith("recording")):
        with contextlib.suppress(ValueError):
            found["rec_datetime"] = datetime.fromisoformat("T".join(dated[-1].groups()))
    return found


def _counts(
    line: str, later: Iterable[list[str]], separator: str, n: int, timed: bool, file_size: int
) -> list[int] | None:
    """Return the channels' counts, if this is their line and not the first row."""
    found = cells(line, separator)
    texts = re.findall(r"\S+(?: [^\W\d]+)?", line) if separator == " " else [*filter(None, found)]
    matches = [_COUNT.fullmatch(text) for text in texts]
    scientific = sum(bool(_SCIENTIFIC.fullmatch(text)) for text in texts)
    if scientific and scientific + sum(map(bool, matches)) == len(texts) == n:
        are_counts = not found[0] if timed else _unlike_samples(_numbers(texts), later)
        return [] if are_counts else None  # a spreadsheet may have rounded them
    counts = [int(match[1]) for match in matches if match]
    if len(counts) != n or len(matches) != n:
        return None
    worded = not texts[0][-1].isdigit()
    if timed:
        return counts if worded or separator == " " or not _NUMBER.match(found[0]) else None
    # Without a time column, only their size tells counts from samples that are whole numbers.
    fit_the_file = file_size / (30 * n + 200) < max(counts) < file_size
    return counts if worded or fit_the_file or _unlike_samples(counts, later) else None


def _numbers(texts: list[str]) -> list[float]:
    try:
        return [float(text.replace(",", ".")) for text in texts if text]
    except ValueError:
        return []


def _unlike_samples(counts: Sequence[float], later: Iterable[list[str]]) -> bool:
    """Tell the counts of a file whose rows were cut down: they tower over the rows that follow."""
    rows = [row for row in map(_numbers, later) if len(row) == len(counts)]
    if not rows or min(counts) < 1 or max(counts) < len(rows):
        return False
    columns = zip(counts, zip(*rows, strict=True), strict=True)
    towering = [count > 10 * max(map(abs, column)) for count, column in columns]
    return all(towering) or (any(towering) and min(counts) > 0.99 * max(counts))
