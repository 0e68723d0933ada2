"""What EDF keeps of a channel's values, as pyEDFlib and MNE read them."""

import shutil
import warnings
from pathlib import Path

import mne
import numpy as np
import pyedflib
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_physio import convert
from neo_physio import sample_path

from ...builders.acq import Acq, Channel


def written(tmp_path, channel):
    (result,) = convert(Acq([channel]).write(tmp_path / "a.acq"), "edf", tmp_path)
    with pyedflib.EdfReader(str(result.outputs[0])) as edf:
        return edf.readSignal(0, digital=True), edf.readSignal(0), result


@pytest.mark.parametrize(
    ("gain", "offset"), [(10 / 32768, 0), (3.1e-4, 0.0123), (-0.37, 120.5), (1e-13, 0)]
)
@pytest.mark.parametrize("reach", [0, 900, 32767])
def test_counts_are_kept(tmp_path, gain, offset, reach):
    counts = np.random.default_rng(0).integers(-reach, reach + 1, 600_000).astype("int16")
    digital, physical, _ = written(tmp_path, Channel(counts, "x", "Volts", 1, gain, offset))
    assert_allclose(physical, counts * gain + offset, rtol=0, atol=0.51 * abs(gain))
    # Two digits cannot state so small a scale at its very ends.
    if (gain, reach) != (1e-13, 32767):
        assert_array_equal(digital, counts)


@pytest.mark.parametrize("size", [1e-15, 1e-9, 1e-5, 1, 1e6])
def test_floats_of_any_size(tmp_path, size):
    values = size * np.sin(np.arange(1000) / 9)
    _, physical, result = written(tmp_path, Channel(values, "x", "Volts"))
    assert_allclose(physical, values, rtol=0, atol=size * 2e-5)
    assert_allclose(
        mne.io.read_raw_edf(result.outputs[0]).get_data()[0], values, rtol=0, atol=size * 2e-5
    )


def test_a_ripple_that_the_header_cannot_frame(tmp_path):
    with pytest.warns(RuntimeWarning, match="varies by only 2e-09"):
        written(tmp_path, Channel(5 + 1e-9 * np.sin(np.arange(1000) / 9), "x", "Volts"))


def edf_warnings(path, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        (result,) = convert(path, "edf", path.with_name("out"), overwrite=True, **options)
    assert result.status == "converted"
    return [str(warning) for warning in result.warnings]


def test_a_channel_without_a_unit(tmp_path):
    (path := tmp_path / "a.csv").write_text("Pulse,EDA (uS),Code\n" + "1.5,2,0\n2.5,3,1\n" * 20)
    options = {"sampling_rate": 10, "ch_types": {"Code": "stim"}}
    (warning,) = edf_warnings(path, **options)
    assert "no unit is known for Pulse, and MNE" in warning
    assert edf_warnings(path, ch_units={"Pulse": "mV"}, **options) == []


def test_but_an_articulograph_has_such_channels_by_nature(tmp_path):
    assert edf_warnings(Path(shutil.copy(sample_path("ag50x"), tmp_path))) == []


@pytest.mark.parametrize(
    ("name", "unit", "words"),
    [
        ("心跳率", "BPM", "the name '心跳率' as '___'"),
        ("VO2", "ml/min/kg", "the unit 'ml/min/kg' as 'ml/min/k'"),
        ("Z", "kΩ*s", "the unit 'kΩ*s' as 'k_*s'"),
        ("Débit → a very long name", "µV*s/min", None),
    ],
)
def test_text_that_edf_cannot_hold(tmp_path, name, unit, words):
    path = Acq([Channel(np.arange(2000, dtype="int16"), name, unit)]).write(tmp_path / "a.acq")
    assert [words in one for one in edf_warnings(path)] == ([True] if words else [])
