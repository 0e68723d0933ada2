"""The time of day of each row."""

import numpy as np
import pandas as pd
import pytest

from mne_physio import convert, read_dataframe
from neo_physio import sample_path

from ...builders.acq import Acq, Channel, Marker, noise
from ...support import real

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_it_shows_what_the_programs_own_labels_say():
    table = read_dataframe(real("acq/student-lab-spanish-r137.acq"), clock=True, conditions=True)
    assert list(table.columns[-2:]) == ["clock", "condition"]
    for label, part in table.groupby("condition", observed=True):
        assert f" {part['clock'].iloc[0]:%Y %H:%M:%S.%f}"[:-3] in label
        assert (part["clock"].diff().iloc[1:] == pd.Timedelta(1, "ms")).all()


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("lessons/big5-ecg-L05", "2018-03-23T21:27:42.734000"),
        ("lessons/heart-rate-L05", "2019-09-02T08:53:58.511000+00:00"),
        ("exports/dated.txt", "2024-11-12T11:03:42.061000"),
    ],
)
def test_a_zone_only_where_the_file_tells_one(name, first):
    assert read_dataframe(real(name), clock=True)["clock"].iloc[0].isoformat() == first


@pytest.mark.parametrize("to", ["csv", "tsv", "parquet"])
def test_the_tables_have_it_too(tmp_path, to):
    path = real("lessons/heart-rate-L05")
    expected = read_dataframe(path, clock=True)["clock"].tolist()
    found = []
    for table in convert(path, to, tmp_path, clock=True, split="appends")[0].outputs[1::2]:
        frame = (
            pd.read_parquet(table)
            if to == "parquet"
            else pd.read_csv(table, sep=None, engine="python")
        )
        found += pd.to_datetime(frame["clock"], format="ISO8601").tolist()
    assert found == expected


def test_it_is_empty_where_the_time_is_unknown(tmp_path):
    with pytest.warns(RuntimeWarning, match="does not tell its date"):
        assert read_dataframe(sample_path("ag100"), clock=True)["clock"].isna().all()
    start = 1_600_000_000_000
    markers = [
        Marker(0, "a", "apnd", created=start),
        Marker(10, "b", "apnd"),
        Marker(20, "c", "apnd", created=start + 60_000),
    ]
    path = Acq([Channel(noise(30))], markers).write(tmp_path / "a.acq")
    with pytest.warns(RuntimeWarning, match="when 1 of its acquisitions began"):
        (result,) = convert(path, "csv", tmp_path, clock=True)
    clock = pd.read_csv(result.outputs[-1])["clock"]
    assert np.flatnonzero(clock.isna()).tolist() == list(range(10, 20))
    assert clock[20] == "2020-09-13T12:27:40.000000+00:00"


@pytest.mark.parametrize(
    ("to", "anonymize", "said"), [("csv", True, "anonymize"), ("edf", False, "only to csv")]
)
def test_refusals(tmp_path, to, anonymize, said):
    with pytest.raises(ValueError, match=said):
        convert(sample_path("acq"), to, tmp_path, clock=True, anonymize=anonymize)
