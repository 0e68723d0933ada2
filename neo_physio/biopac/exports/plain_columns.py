"""The columns of a table that lacks the program's line of names.

Right above the numbers may stand a line of names, or one of names and one of units. The line of
names gives the width, because the rows may have empty cells.
"""

import re

from ..._bytes.source import Source
from ..._errors import warn
from ..._text.table.head import (
    FirstRow,
    Head,
    filled_cells,
    find_first_row,
    has_no_value,
    is_number,
    is_word,
    quoted,
)
from ..._text.table.layout import cells
from ..._text.units import DIMENSIONLESS, known_unit
from .columns import ROWS_PROBED, Columns
from .counts import has_worded_counts
from .preamble import stated_channels

_UNIT_IN_NAME = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]+)[)\]]")
_ONE_NUMBER_WITH_COMMA = re.compile(r"-?\d+(,\d+)?(e[-+]?\d+)?", re.IGNORECASE)


def find_plain_columns(source: Source, head: Head) -> Columns | None:
    """Find rows of numbers, with any lines of names and of units right above them."""
    count_line, n_channels = stated_channels(head) or (-1, 0)
    start = count_line + 1 + 2 * n_channels
    if (row := find_first_row(head, start)) is None:
        return None
    above = head.filled(start, row.line)
    row = _with_checked_separator(source, head, row, above)
    if above and has_worded_counts(filled_cells(head[above[-1]], row.separator)):
        row = row._replace(line=above.pop())
    while above and all(map(has_no_value, cells(head[above[-1]], row.separator))):
        row = row._replace(line=above.pop())

    lines = _label_lines(head, above, row) or _label_lines(head, _worded_rows(head, row), row)
    if not lines:
        blank = [""] * _width_of_rows(head, row)
        _doubt_first_row(source, head, row)
        return Columns(row.line, row.line, row.separator, blank, blank)
    labels = [_labels(head[line], row) for line in lines]
    if _are_title_and_names(labels, row):
        warn(
            f"{source.path}: {quoted(labels[1])} is read as names, and the line above is not used: "
            f"{quoted(labels[0])}. If the first line is a title, delete it. If the second has "
            "units, put them in brackets."
        )
        del labels[0]
    _doubt_labels(source, labels, row)
    width = max(row.width, *map(len, labels))
    labels = [texts + [""] * (width - len(texts)) for texts in labels]
    names, units = _names_and_units(labels[0])
    if len(labels) == 2:
        # Where the line of units has none, one in the name still holds.
        pairs = zip(labels[1], units, strict=True)
        units = [in_name if in_name and below in ("", "-") else below for below, in_name in pairs]
        names = labels[0]
    return Columns(lines[0], lines[-1] + 1, row.separator, names, units)


def _with_checked_separator(
    source: Source, head: Head, row: FirstRow, above: list[int]
) -> FirstRow:
    """Settle what the first row alone leaves open."""
    lines = [head[index].strip() for index in head.filled(row.line, row.line + ROWS_PROBED)]
    names = head[above[-1]] if above else ""
    if row.separator not in head[row.line]:  # its other cells may be left out
        marks = (mark for mark in "\t;|," if mark in names and any(mark in one for one in lines))
        return row._replace(separator=next(marks, row.separator))
    if row.separator != "," or not all(map(_ONE_NUMBER_WITH_COMMA.fullmatch, lines)):
        return row
    if len(filled_cells(names, ",")) == 2:
        return row
    # No program writes a whole number as -0 or as 07.
    if any(re.search(r"^-0,|,0\d", line) for line in lines):
        return FirstRow(row.line, "\t", 1)
    warn(
        f"{source.path}: rows such as {lines[0]!r} are read as two whole numbers. If each is one "
        "number with a decimal comma, replace the commas by points."
    )
    return row


def _worded_rows(head: Head, row: FirstRow) -> list[int]:
    """Return the first lines if they have words where later rows have none, as ``ECG 730`` has."""
    *first, later = head.filled(row.line, row.line + ROWS_PROBED)[:3]
    n_words = sum(map(is_word, cells(head[later], row.separator)))
    worded = []
    for line in first:
        if sum(map(is_word, cells(head[line], row.separator))) <= n_words:
            break
        worded.append(line)
    if len(worded) == 2 and not _are_units(head, worded, row):
        return worded[:1]
    return worded


def _label_lines(head: Head, above: list[int], row: FirstRow) -> list[int]:
    """Return the lines of names and of units, or that of names alone, or none."""
    if len(above) > 1 and _are_names(head[above[-2]], row) and _are_units(head, above, row):
        return above[-2:]
    return above[-1:] if above and _are_names(head[above[-1]], row) else []


def _labels(line: str, row: FirstRow) -> list[str]:
    found = filled_cells(line, row.separator)
    if row.separator == " " and len(found) != row.width:
        return re.split(r"\s{2,}|\t", line.strip())
    return found


def _are_names(line: str, row: FirstRow) -> bool:
    """Tell names from a title, which a spreadsheet pads with empty cells."""
    labels = _labels(line, row)
    if row.separator == " ":
        return len(labels) == row.width
    n_named = sum(map(bool, labels))
    return len(cells(line, row.separator)) >= row.width and 2 * n_named >= row.width


def _are_units(head: Head, above: list[int], row: FirstRow) -> bool:
    """Tell units below names from names below a title."""
    upper, lower = (_labels(head[line], row) for line in above[-2:])
    if any(map(is_number, lower)) or (row.separator == " " and len(lower) != row.width):
        return False
    if _has_known_unit(lower):
        return True
    # Without a unit that we know, all else must be as in a table that has no title.
    is_second_line = len(above) == 2 and above[1] == above[0] + 1
    if not is_second_line or any(map(is_number, upper)) or any(_names_and_units(lower)[1]):
        return False
    n_upper, n_lower = (len(cells(head[line], row.separator)) for line in above)
    return len(upper) >= len(lower) and (n_upper == n_lower or len(upper) == row.width)


def _are_title_and_names(labels: list[list[str]], row: FirstRow) -> bool:
    """Tell ``ECG,EDA`` below ``Subject,P07`` from unknown units, which repeat or begin small."""
    if len(labels) < 2:
        return False
    lower = labels[1]
    are_distinct = len(set(lower)) == len(lower) >= row.width
    return are_distinct and all(
        text[:1].isupper() and known_unit(text) == DIMENSIONLESS for text in lower
    )


def _has_known_unit(texts: list[str]) -> bool:
    """Look for units. One letter, such as C or N, could be a name, unless there are many."""
    bare = [text.strip("()[]") for text in texts if text]
    known = [text for text in bare if text == "-" or known_unit(text) != DIMENSIONLESS]
    return any(len(text) > 1 for text in known) or 2 * len(known) >= len(bare)


def _width_of_rows(head: Head, row: FirstRow) -> int:
    """Count the columns of a table without names. The last ones may be empty at first."""
    n_cells = len(cells(head[row.line], row.separator))
    lines = head.filled(row.line, len(head)) if n_cells > row.width else []
    later = (filled_cells(head[line], row.separator) for line in lines)
    return max(
        [row.width, *(len(one) for one in later if len(one) <= n_cells and is_number(one[-1]))]
    )


def _names_and_units(labels: list[str]) -> tuple[list[str], list[str]]:
    """Split labels such as ``ECG (mV)``."""
    split = [m.groups() if (m := _UNIT_IN_NAME.fullmatch(one)) else (one, "") for one in labels]
    # One letter is more often a side or a lead than a unit, and so is the V beside "EOG (H)".
    lettered = {name for name, unit in split if len(unit) == 1 and unit not in "Vs%"}
    names, units = [], []
    for label, (name, unit) in zip(labels, split, strict=True):
        is_unit = known_unit(unit) != DIMENSIONLESS and (len(unit) > 1 or name not in lettered)
        names.append(name if is_unit else label)
        units.append(unit if is_unit else "")
    return names, units


def _doubt_labels(source: Source, labels: list[list[str]], row: FirstRow) -> None:
    """Warn where the lines above the numbers could be something else."""
    names, *units = labels
    if not units and any(map(is_number, names)):
        warn(
            f"{source.path}: the line with {quoted(names)} mixes words and numbers, and is read "
            "as the channels' names. If it is a damaged row, correct it."
        )
    # Any title of so many words would pass for names.
    if units and not _has_known_unit(units[0]) and (len(names) == 1 or row.separator == " "):
        warn(
            f"{source.path}: {quoted(names)} is read as names, and {quoted(units[0])} as their "
            "units. If the first line is a title, delete it."
        )


def _doubt_first_row(source: Source, head: Head, row: FirstRow) -> None:
    """Warn of a first row such as ``0,1,2``, which is how pandas names columns by default."""
    first = [cell for cell in cells(head[row.line], row.separator) if cell]
    counting = [str(number) for number in range(len(first) + 1)]
    if len(first) < 2 or first not in (counting[:-1], counting[1:]):
        return
    later = head.filled(row.line + 1, row.line + ROWS_PROBED)
    if all(head[line] != head[row.line] for line in later):
        warn(
            f"{source.path}: its first line, {head[row.line][:40]!r}, is read as samples. If it "
            "numbers the columns, delete it or write names there."
        )
