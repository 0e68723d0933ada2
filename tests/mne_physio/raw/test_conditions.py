"""Cutting a Raw into its conditions, and what its export says of units."""

import pickle
import warnings

import mne
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mne_physio import read_raw
from neo_physio import sample_path

from ...builders.acq import Acq, Channel, Marker, noise
from ...support import real


def lengths(raw):
    return {label: part.n_times for label, part in raw.crop_by_conditions().items()}


@pytest.mark.parametrize("options", [{}, {"conditions": True}, {"extras": False, "preload": True}])
def test_a_real_lesson(options):
    raw = read_raw(real("lessons/heart-rate-L05"), **options)
    assert lengths(raw) == {"Supine": 22_870, "Seated": 37_710}
    parts = raw.crop_by_conditions().values()
    assert_array_equal(np.hstack([part.get_data() for part in parts]), raw.get_data())
    assert lengths(pickle.loads(pickle.dumps(raw.copy().crop(20, 30)))) == {
        "Supine": 2870,
        "Seated": 7131,
    }
    assert lengths(raw.copy().crop(25).crop(1, 2)) == {"Seated": 1001}
    assert lengths(raw.copy().crop(20).resample(100)) == {"Supine": 287, "Seated": 3771}
    joined = mne.concatenate_raws([raw.copy().crop(30, 31), raw.copy().crop(22, 23)])
    assert lengths(joined) == {"Seated": 1001, "Supine": 870, "Seated-2": 131}


def test_sweeps():
    parts = read_raw(sample_path("ag100")).crop_by_conditions()
    assert list(parts) == ["sweep 1", "sweep 2"]
    assert_array_equal(
        parts["sweep 2"].get_data(), read_raw(sample_path("ag100"), sweep=2).get_data()
    )


def test_labels_that_repeat_or_have_dates(tmp_path):
    markers = [
        Marker(tick, text, "apnd") for tick, text in [(0, "Rest"), (10, "Task"), (30, "Rest")]
    ]
    raw = read_raw(Acq([Channel(noise(100))], markers).write(tmp_path / "a.acq"))
    assert lengths(raw) == {"Rest": 10, "Task": 20, "Rest-2": 70}
    assert list(lengths(raw.crop(raw.times[20]))) == ["Task", "Rest-2"]
    dated = read_raw(real("acq/student-lab-spanish-r137.acq")).anonymize()
    assert list(lengths(dated)) == ["Segmento 1", "Segmento 2"]


@pytest.mark.parametrize(
    ("unit", "version", "n_warnings"),
    [("mmHg", "1.12.1", 1), ("mV", "1.10.0", 0), ("mmHg", "1.13.0", 0)],
)
def test_edf_from_an_mne_that_calls_everything_microvolts(
    tmp_path, monkeypatch, unit, version, n_warnings
):
    raw = read_raw(Acq([Channel(noise(1000), "ECG", unit)]).write(tmp_path / "a.acq"))
    monkeypatch.setattr(mne, "__version__", version)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        raw.export(tmp_path / "a.edf")
    assert sum("wrong for ECG (mmHg)" in str(warning.message) for warning in caught) == n_warnings
