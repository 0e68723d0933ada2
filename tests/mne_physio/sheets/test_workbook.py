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


@pytest.mark.parametrize(
    ("second_row", "merged"),
    [(2, ["A1:A2", "B1:B2", "C1:C2"]), (3, ["A2:A3"]), (3, ["A2:A3", "B2:B3", "C2:C3"])],
)
def test_a_row_that_only_continues_merged_cells_is_none(book, tmp_path, second_row, merged):
    rows = [[*NAMES, "notes"], ["a", 1, 2, "calm"], ["b", 3, 4]]
    rows.insert(second_row - 1, [None, None, None, "more"])
    sheet = fill(book.active, *rows)
    for cells in merged:
        sheet.merge_cells(cells)
    assert [(row.run, row.start) for row in read(book, tmp_path)] == [("a", 1), ("b", 3)]


def test_but_one_with_times_of_its_own_is(book, tmp_path):
    fill(book.active, NAMES, ["a", 1, 2], [None, 3, 4]).merge_cells("A2:A3")
    assert [(row.run, row.start) for row in read(book, tmp_path)] == [("a", 1), ("a", 3)]


def test_names_under_a_header_of_two_rows(book, tmp_path):
    sheet = fill(book.active, ["file", "run", "Age"], [None, None, "years"], ["a.acq", 1, 30])
    for cells in ("A1:A2", "B1:B2"):
        sheet.merge_cells(cells)
    assert [row.entities for row in read(book, tmp_path, read_name_table)] == [{"run": "1"}]


def with_formulas(folder, *rows):
    """XlsxWriter stores 0 for each formula, unless it is given the result."""
    with needs("xlsxwriter").Workbook(folder / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            for place, cell in enumerate(row):
                if isinstance(cell, tuple):
                    sheet.write_formula(number, place, cell[0], value=cell[1])
                else:
                    sheet.write(number, place, cell)
    return folder / "a.xlsx"


@pytest.mark.parametrize("row", [["a", "=5", 9], ["a", 1, "=B2+1"], ["=D2", 1, 2]])
def test_formulas_that_all_hold_0_were_never_worked_out(tmp_path, row):
    with pytest.raises(ValueError, match=r"row 2: the formula under \w+ has no stored result"):
        read_run_table(with_formulas(tmp_path, ["run", "start", "End"], row))


def test_nor_do_they_name_a_subject(tmp_path):
    with pytest.raises(ValueError, match="row 2: the formula under subject"):
        read_name_table(with_formulas(tmp_path, ["file", "subject"], ["a.acq", "=LEFT(A2)"]))


@pytest.mark.parametrize("row", [["a", 0, 2, "=C2-B2"], ["a", "=1-1", ("=B2+2", 2), 2]])
def test_formulas_that_are_not_needed_or_were_worked_out(tmp_path, row):
    (found,) = read_run_table(with_formulas(tmp_path, [*NAMES, "duration"], row)).rows
    assert (found.start, found.stop) == (0, 2)
