"""Reading a table that a person has edited, whether it was saved as text or as a workbook."""

from pathlib import Path

from neo_physio import FormatError

from .._delimited import AreNames, Sheet, below_names, read_bytes, text_table
from .workbook import workbook_table

_ZIP, _OLD_WORKBOOK = b"PK\3\4", b"\xd0\xcf\x11\xe0"


def read_sheet(path: Path, are_names: AreNames, needed: str) -> Sheet:
    """Read a table from the first row that ``are_names`` accepts. ``needed`` describes that row."""
    data = read_bytes(path)
    if data.startswith(_OLD_WORKBOOK):
        raise FormatError(
            f"{path} is an .xls workbook, or has a password. Save it as .xlsx or CSV."
        )
    read_cells = workbook_table if data.startswith(_ZIP) else text_table
    return below_names(path, read_cells(path, data, are_names), are_names, needed)
