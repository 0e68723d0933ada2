"""Wherever a plain RawArray works, our Raw works and gives the same."""

import matplotlib.pyplot as plt
import mne
import numpy as np
import pytest

from mne_physio import read_raw, read_raw_neo
from neo_physio import sample_path

from ...builders import carstens, exports
from ...builders.acq import Acq, Channel, Marker, noise
from ...support import real
from .twins import FUNCTIONS, METHODS, NO_CALL, assert_same, twin_of

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::FutureWarning")
PUBLIC = [name for name in dir(mne.io.BaseRaw) if not name.startswith("_")]


@pytest.fixture(scope="module", params=["acq", "export", "atc", "ag100", "ag50x", "neo"])
def reader(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    channels = [
        Channel(noise(2000), "EEG a"),
        Channel(noise(250, seed=1), "EDA", "uS", 8),
        Channel(noise(1000, "float64"), "Pressure", "mmHg", 2),
        Channel((np.arange(2000) // 500 % 2 * 20).astype("int16"), "Line", "V", number=28),
    ]
    markers = [
        Marker(0, "Segment 1", "apnd", created=1_600_000_000_000),
        Marker(900, "mark", channel=2),
    ]
    if request.param == "neo":
        path = real("neo/five-sweeps.abf")
        return lambda **options: read_raw_neo(path, segments=[0, 1], **options).crop(0.9, 1.15)
    path = {
        "acq": lambda: Acq(channels, markers, journal="notes").write(folder / "a.acq"),
        "export": lambda: exports.write_text(
            folder / "a.txt",
            [c._replace(name=c.name.replace("é", "e")[:16]) for c in exports.columns(2000)],
        ),
        "atc": lambda: sample_path("atc"),
        "ag100": lambda: sample_path("ag100"),
        "ag50x": lambda: carstens.write_pos(folder / "a.pos", carstens.random_positions(500, 1)),
    }[request.param]()
    return lambda **options: read_raw(path, **options)


def test_every_public_name_has_a_call_or_a_reason():
    assert [name for name in PUBLIC if name not in METHODS | NO_CALL] == []


@pytest.mark.parametrize("name", [*(name for name in METHODS if name in PUBLIC), *FUNCTIONS])
def test_same_as_a_raw_array(reader, name, tmp_path):
    def call(raw, folder):
        (tmp_path / folder).mkdir()
        return (METHODS | FUNCTIONS)[name](raw, tmp_path / folder)

    try:
        expected = call(twin_of(reader()), "twin")
        assert_same(call(reader(), "lazy"), expected)
        assert_same(call(reader(preload=True), "loaded"), expected)
    finally:
        plt.close("all")


def test_spectra_need_no_picks(reader):
    raw = reader()
    kinds = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    wanted = [n for n in kinds if kinds[n] == "eeg"] or [n for n in kinds if kinds[n] != "stim"]
    assert_same(raw.compute_psd(), twin_of(raw).compute_psd(picks=wanted))
    assert raw.compute_tfr("morlet", [raw.info["sfreq"] / 4]).ch_names == wanted
    lines = [line for ax in raw.plot_psd(show=False).axes for line in ax.lines]
    assert sum(len(line.get_xdata()) > 2 for line in lines) == len(wanted)
    report = mne.Report()
    report.add_raw(raw, "raw", psd=True, butterfly=False)
    assert len(report) == 2
    plt.close("all")
