"""Tables that were saved as workbooks."""

from datetime import time

import pytest

from mne_physio.sheets.name_table import read_name_table
from mne_physio.sheets.run_table import read_run_table
from neo_physio import FormatError

from ...support import needs

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
NAMES = ["run", "start", "stop"]


@pytest.fixture
def book():
    return needs("openpyxl").Workbook()


def fill(sheet, *rows):
    for row in rows:
        sheet.append(row)
    return sheet


def read(book, folder, reader=read_run_table):
    book.save(folder / "a.xlsx")
    return reader(folder / "a.xlsx").rows


def test_a_time_keeps_the_seconds_that_its_format_hides(book, tmp_path):
    sheet = fill(book.active, NAMES, ["a", time(0, 1, 30), time(0, 3)])
    for cell in sheet[2][1:]:
        cell.number_format = "h:mm"
    assert [(row.start, row.stop) for row in read(book, tmp_path)] == [(90, 180)]


@pytest.mark.parametrize("cells", [["A1048576", "XFD9"], [f"IV{row}" for row in range(1, 2000)]])
def test_cells_that_are_only_formatted_do_not_count(book, tmp_path, cells):
    sheet = fill(book.active, NAMES, ["a", 1, 2])
    for cell in cells:
        sheet[cell].number_format = "0.00"
    assert [row.run for row in read(book, tmp_path)] == ["a"]


def test_filled_cells_do(book, tmp_path, monkeypatch):
    monkeypatch.setattr("mne_physio.sheets.workbook.MAX_WORKBOOK_CELLS", 5)
    fill(book.active, NAMES, ["a", 1, 2])
    with pytest.raises(FormatError, match="5 filled cells"):
        read(book, tmp_path)


@pytest.mark.parametrize(
    ("visible", "run"), [([NAMES, ["new", 1, 2]], "new"), ([["Notes"]], "old")]
)
def test_a_hidden_sheet_does_not_win(book, tmp_path, visible, run):
    fill(book.active, NAMES, ["old", 1, 2]).sheet_state = "hidden"
    book.active = fill(book.create_sheet(), *visible)
    assert [row.run for row in read(book, tmp_path)] == [run]


def test_a_merged_cell_holds_its_value_in_every_row(book, tmp_path):
    rows = [["a.acq", "x", 1, 2, "pre"], [None, "y", 3, 4], ["b.acq", "x", 5, 6], [None, "y", 7, 8]]
    sheet = fill(book.active, ["file", "label", "start", "stop", "session"], *rows)
    for cells in ("A2:A3", "A4:A9", "E2:E4"):
        sheet.merge_cells(cells)
    assert [row.file for row in read(book, tmp_path)] == ["a.acq", "a.acq", "b.acq", "b.acq"]
    sessions = [row.entities.get("ses") for row in read(book, tmp_path, read_name_table)]
    assert sessions == ["pre", "pre", "pre", None]


@pytest.mark.parametrize(
    "content", [b"\xd0\xcf\x11\xe0\xa1\xb1", b"\x09\x04\x06\0", b"<html>", b"<?xml version"]
)
def test_an_old_workbook_is_named_as_such(tmp_path, content):
    (tmp_path / "a.xls").write_bytes(content + bytes(600))
    with pytest.raises(FormatError, match=r"is an \.xls workbook"):
        read_run_table(tmp_path / "a.xls")


def test_but_text_under_that_name_is_read(tmp_path):
    (tmp_path / "a.xls").write_text("run\tstart\na\t1\n")
    assert [row.run for row in read_run_table(tmp_path / "a.xls").rows] == ["a"]


def test_merged_cells_beside_the_table_hold_nothing(book, tmp_path):
    fill(book.active, NAMES, ["a", 1, 2], ["b", 3, 4]).merge_cells("F2:F3")
    assert [row.run for row in read(book, tmp_path)] == ["a", "b"]
