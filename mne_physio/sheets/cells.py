"""Reading a table that a person has edited, whether it was saved as text or as a workbook."""

import re
from pathlib import Path

from neo_physio import FormatError

from .._delimited import AreNames, Sheet, below_names, read_bytes, text_table
from .workbook import workbook_table

_ZIP, _OLD_WORKBOOK = b"PK\3\4", b"\xd0\xcf\x11\xe0"
# Markup, or the first record of the oldest workbooks.
_NOT_PLAIN_TEXT = re.compile(rb"(?:\xef\xbb\xbf)?\s*<|\t[\0\2\4\x08]")


def read_sheet(path: Path, are_names: AreNames, needed: str) -> Sheet:
    """Read a table from the first row that ``are_names`` accepts. ``needed`` describes that row."""
    data, is_old = read_bytes(path), path.suffix.lower() == ".xls"
    if data.startswith(_ZIP):
        return below_names(path, workbook_table(path, data, are_names), are_names, needed)
    # Some programs call plain text .xls, and others HTML.
    if data.startswith(_OLD_WORKBOOK) or (is_old and _NOT_PLAIN_TEXT.match(data)):
        what = "is an .xls workbook" if is_old else "has a password, or is an .xls workbook"
        raise FormatError(f"{path} {what}, which cannot be read. Save it as .xlsx or CSV.")
    return below_names(path, text_table(path, data, are_names), are_names, needed)
