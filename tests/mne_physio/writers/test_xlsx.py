"""Excel workbooks, read back by another library."""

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
