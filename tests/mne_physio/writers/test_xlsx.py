"""Excel workbooks, read back by another library."""

import re
import zipfile
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from mne_physio import convert, read_dataframe

from ...builders.acq import Acq, Channel, Marker
from ...support import needs, real


def test_a_real_lesson(tmp_path):
    path, options = real("lessons/big5-emg-L01"), {"clock": True, "conditions": True}
    (result,) = convert(path, "xlsx", tmp_path, **options)
    sheets, table = pd.read_excel(result.outputs[0], None), read_dataframe(path, **options)
    assert list(sheets) == ["Data", "Events", "Recording"]
    found = sheets["Data"]
    assert list(found) == ["time (s)", "EMG (mV)", "EMG 積分 (mV-s)", "clock", "condition"]
    np.testing.assert_allclose(found.iloc[:, :3], table.reset_index().iloc[:, :3], rtol=1e-15)
    assert found["condition"].tolist() == table["condition"].tolist()
    assert found["clock"].tolist() == table["clock"].tolist()
    assert found["clock"][0] == datetime(2018, 3, 23, 20, 28, 58, 890_000)
    assert {"前臂1", "前臂2"} < set(sheets["Events"]["description"])
    assert [path.name for path in tmp_path.iterdir()] == ["big5-emg-L01.xlsx"]


def test_cells_of_every_kind_over_several_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(needs("mne_physio.writers.xlsx"), "ROWS_A_SHEET", 4)
    texts = ["=1+1", "https://example.org", "<r><t>a & b</r>", "007"]
    values = np.array([1.5, np.nan, np.inf, 4, 5, 6])
    markers = [Marker(tick, text) for tick, text in enumerate(texts)]
    path = Acq([Channel(values, "=A1", "mV")], markers, journal="Anna").write(tmp_path / "a.acq")
    with pytest.warns(RuntimeWarning, match="go on over 2 sheets"):
        (result,) = convert(path, "xlsx", tmp_path, anonymize=True)
    book = needs("openpyxl").load_workbook(result.outputs[0])

    def column(titles, letter):
        return [cell.value for title in titles for cell in book[title][letter]]

    assert column(["Data", "Data 2"], "B") == ["=A1 (mV)", 1.5, None, "inf", "=A1 (mV)", 4, 5, 6]
    written = [text.strip() for text in column(["Events", "Events 2"], "C")]
    assert [text for text in written if text != "description"] == texts
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not [
        cell for cell in cells if cell.data_type == "f" or cell.hyperlink or cell.value == "Anna"
    ]


def markup(path):
    """Return a workbook's first sheet, without the spelling of numbers and the styles' numbers."""
    with zipfile.ZipFile(path) as book:
        text = book.read("xl/worksheets/sheet1.xml").decode()
    text = re.sub(r"<v>(.*?)</v>", lambda number: f"<v>{float(number[1]):.13g}</v>", text)
    return re.sub(r' s="\d+"', ' s=""', text)


@pytest.mark.filterwarnings("ignore:.*column clock is empty")
@pytest.mark.parametrize("has_orjson", [True, False])
@pytest.mark.parametrize("options", [{}, {"clock": True}, {"clock": True, "conditions": "[^S]"}])
def test_the_markup_is_xlsxwriters_own(tmp_path, monkeypatch, options, has_orjson):
    xlsxwriter = needs("xlsxwriter")
    monkeypatch.setattr("mne_physio.writers.xlsx_rows._BLOCK_VALUES", 200)
    if not has_orjson:
        monkeypatch.setattr("mne_physio.writers.text.orjson", None)
    labels = ["a & <b>", "_x0041_", "x\ufffey", "x<v>nan</v>", '"é"', "<r>outer space"]
    markers = [Marker(0, "Start", "apnd", created=10**12), Marker(20, "Second", "apnd")]
    markers += [Marker(3 + 4 * place, label) for place, label in enumerate(labels)]
    values = np.linspace(-1e-9, 1e17, 30)
    values[[5, 6, 7, 8, 29]] = np.nan, np.inf, -np.inf, 0, np.nan
    channels = [Channel(np.roll(values, n // 20), f"C{n}", "mV") for n in range(28)]
    path = Acq(channels, markers).write(tmp_path / "a.acq")
    (result,) = convert(path, "xlsx", tmp_path, **options)

    table = read_dataframe(path, **options).reset_index()
    with xlsxwriter.Workbook(tmp_path / "own.xlsx", {"constant_memory": True}) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        as_date = book.add_format({"num_format": "yyyy-mm-dd"})
        sheet.freeze_panes(1, 0)
        for column, name in enumerate(table):
            title = {"time": "time (s)"}.get(name, f"{name} (mV)" if name[0] == "C" else name)
            sheet.set_column(column, column, 24 if name == "clock" else 12)
            sheet.write_string(0, column, title, bold)
        for row, cells in enumerate(table.itertuples(index=False), 1):
            for column, cell in enumerate(cells):
                if pd.isna(cell):
                    continue
                if isinstance(cell, datetime):
                    sheet.write_datetime(row, column, cell.replace(tzinfo=None), as_date)
                elif isinstance(cell, str) or np.isinf(cell):
                    sheet.write_string(row, column, str(cell).replace("<r>", " <r>"))
                else:
                    sheet.write_number(row, column, cell)
    assert markup(result.outputs[0]) == markup(tmp_path / "own.xlsx")


@pytest.mark.parametrize(
    "text", [" a", "a ", "a\xa0", "_x0041_x0042_", "\uffff", "x" * 40_000], ids=range(6)
)
def test_and_so_is_that_of_any_label(tmp_path, text):
    with needs("xlsxwriter").Workbook(tmp_path / "own.xlsx", {"constant_memory": True}) as book:
        book.add_worksheet().write_string(0, 0, text)
    own = needs("mne_physio.writers.xlsx_rows")._text_cell(text).decode()
    assert f'<row r="1"><c r="A1{own}</row>' in markup(tmp_path / "own.xlsx")


def test_only_a_sheet_that_may_be_huge_has_zip64(tmp_path, monkeypatch):
    path = Acq([Channel(np.full(2000, -1.2345678901234567e-100))]).write(tmp_path / "a.acq")

    def with_zip64():
        (output,) = convert(path, "xlsx", tmp_path, overwrite=True)[0].outputs
        with zipfile.ZipFile(output) as book:
            content, entries = output.read_bytes(), book.infolist()
        # ZIP64 puts an extra field into an entry's own header, which has that field's length here.
        large = [one.filename for one in entries if content[one.header_offset + 28]]
        return large, max(one.file_size for one in entries)

    large, size = with_zip64()
    assert large == []
    monkeypatch.setattr("mne_physio.writers.xlsx._LARGEST_PLAIN_ENTRY", size)
    assert with_zip64() == (["xl/worksheets/sheet1.xml"], size)
