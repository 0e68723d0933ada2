"""Slow channels on the clock of the fastest."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_physio import read_raw_acq

from ...builders.acq import Acq, Channel, noise


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.acq"


@pytest.mark.parametrize("dividers", [(1, 4), (1, 512), (2, 3), (3, 7)])
def test_upsampling(path, dividers):
    fast, slow = (Channel(noise(210_000 // d, seed=d), str(d), "Volts", d) for d in dividers)
    Acq([fast, slow]).write(path)
    raw = read_raw_acq(path)
    ticks, stored = (
        np.arange(raw.n_times) * fast.divider,
        np.arange(len(slow.samples)) * slow.divider,
    )
    assert_allclose(raw.get_data()[1], np.interp(ticks, stored, slow.values), atol=1e-9)
    held = slow.values[np.minimum(ticks // slow.divider, len(stored) - 1)]
    assert_array_equal(read_raw_acq(path, upsample="hold").get_data()[1], held)
    assert len(raw.annotations) == 0


def test_slow_channel_does_not_lengthen_the_recording_or_spread_nan(path):
    slow = Channel(np.array([1.0, np.nan, 3.0]), "slow", "V", 8)
    raw = read_raw_acq(Acq([Channel(noise(18)), slow]).write(path))
    assert raw.n_times == 18
    assert_array_equal(raw.get_data()[1, ::8], slow.samples)
