"""Stating the unit of a channel's values."""

import json

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mne_physio
from mne_physio import convert, file_info, read_dataframe, read_raw
from neo_physio import sample_path

from ...support import command, needs

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
VALUES = np.arange(400) % 41 - 20.5
STATED = {"sampling_rate": 200, "ch_units": {"EEG": "uV"}}


@pytest.fixture
def table(tmp_path):
    pd.DataFrame({"EEG": VALUES, "Cz": VALUES}).to_csv(tmp_path / "a.txt", index=False)
    return tmp_path / "a.txt"


@pytest.mark.parametrize("kind", ["eeg", "ecg", "gsr", "temperature"])
def test_a_type_that_implies_a_unit(table, kind):
    with pytest.warns(RuntimeWarning, match=rf"no unit is known for EEG \({kind}\)"):
        read_raw(table, sampling_rate=200, ch_types={"EEG": kind})
    read_raw(table, sampling_rate=200, ch_types={"EEG": kind, "Cz": "resp"}, include="Cz")


def test_a_stated_unit_works_as_the_files_own(table):
    raw = read_raw(table, **STATED)
    assert raw.get_channel_types() == ["eeg", "misc"]
    assert raw.ch_units == {"EEG": "V", "Cz": ""}
    assert_allclose(raw.get_data(), [VALUES * 1e-6, VALUES])
    assert file_info(table, **STATED)["channels"][0]["unit"] == "uV"
    assert_allclose(read_dataframe(table, **STATED, units="mne").iloc[:, -2], VALUES * 1e-6)


@pytest.mark.parametrize("units", ["µV", ["microvolts", "uV"], {"EEG": "uV", "top": "uV"}])
def test_it_is_given_as_types_are(table, units):
    raw = read_raw(table, sampling_rate=200, ch_units=units, rename={"Cz": "top"}, infer_types=True)
    assert raw.get_channel_types() == ["eeg", "eeg"]
    assert_allclose(raw.get_data(), [VALUES * 1e-6] * 2)


@pytest.mark.parametrize(
    ("units", "words"),
    [({"x": "uV"}, "ch_units: no channel"), (["V"], "1 entries"), ({"Cz": 1e-6}, "is a text")],
)
def test_mistakes(table, units, words):
    with pytest.raises(ValueError, match=words):
        read_raw(table, sampling_rate=200, ch_units=units)


@pytest.mark.parametrize(
    ("reader", "sample", "factor"),
    [
        ("read_raw_acq", "acq", 1e-3),
        ("read_raw_neo", "acq", 1e-3),
        ("read_raw_atc", "atc", 1e-3),
        ("read_raw_ag100", "ag100", 1e-3),
        ("read_raw_ag50x", "ag50x", 1e-3),
    ],
)
def test_every_reader(reader, sample, factor):
    read = getattr(mne_physio, reader)
    plain = read(sample_path(sample))
    stated = read(sample_path(sample), ch_units={plain.ch_names[0]: "uV"})
    assert_allclose(stated.get_data()[0], plain.get_data()[0] * factor, atol=1e-18)
    assert_allclose(stated.get_data()[1:], plain.get_data()[1:])


def test_it_reaches_the_outputs(table, tmp_path):
    def written(to, ending):
        (result,) = convert(table, to, tmp_path / to, **STATED)
        return next(path for path in result.outputs if path.name.endswith(ending))

    with pytest.warns(RuntimeWarning, match="no unit is known for Cz,"):
        signal = needs("edfio").read_edf(written("edf", ".edf")).signals[0]
    assert signal.physical_dimension == "uV"
    assert_allclose(signal.data, VALUES, atol=1e-3)
    assert_allclose(mne.io.read_raw_fif(written("fif", ".fif")).get_data()[0], VALUES * 1e-6)
    assert_allclose(pd.read_csv(written("csv", "a.csv"))["EEG (V)"], VALUES * 1e-6)
    sidecar = json.loads(written("bids", "physio.json").read_text())
    assert sidecar[sidecar["Columns"][0]]["Units"] == "uV"


def test_the_command_gives_its_advice_as_a_flag(table):
    flags = ["info", table, "--sampling-rate", 200, "--ch-type", "EEG=eeg"]
    assert '--ch-unit "EEG=uV"' in command(*flags).stderr
    assert command(*flags, "--ch-unit", "EEG=uV").stderr == ""
