"""A recording as a DataFrame."""

import numpy as np
import pytest

from mne_physio import read_dataframe

from ...support import needs, real


@pytest.mark.parametrize(("units", "factor", "unit"), [("file", 1, "mV"), ("mne", 1e-3, "V")])
def test_it_has_bioreads_values_at_their_times(units, factor, unit):
    path = real("lessons/heart-rate-L05")
    theirs = needs("bioread").read(str(path)).named_channels["ECG"]
    table = read_dataframe(path, units=units)
    np.testing.assert_allclose(table["ECG"], theirs.data * factor, atol=1e-12)
    np.testing.assert_allclose(table.index, np.arange(len(table)) / theirs.samples_per_second)
    assert table.attrs["units"]["ECG"] == unit
