"""The Raw behaves as MNE's own do, lazy or loaded."""

import gc
import shutil
import tracemalloc
from importlib.metadata import version

import matplotlib.pyplot as plt
import mne
import numpy as np
import pyedflib
import pytest
from mne.utils import check_version
from numpy.testing import assert_allclose, assert_array_equal

import mne_physio
import neo_physio
from mne_physio import read_raw
from neo_physio import FormatError, sample_path

from ...builders.acq import Acq, Channel, Marker, noise
from ...support import real, run_python


@pytest.fixture(scope="module", params=["plain", "compressed", "atc", "ag100"])
def path(request, tmp_path_factory):
    if request.param in ("atc", "ag100"):
        return sample_path(request.param)
    channels = [
        Channel(noise(4000), "EEG a"),
        Channel(noise(500, seed=1), "EEG b", divider=8),
        Channel(noise(1900, "float64"), "ECG", divider=2),
        Channel((np.arange(4000) // 500 % 2 * 20).astype("int16"), "Line", "V", number=28),
    ]
    built = Acq(
        channels, [Marker(900, "mark", channel=2)], compressed=request.param == "compressed"
    )
    return built.write(tmp_path_factory.mktemp("raw") / "file.acq")


def test_memory_map_save_and_reload(path, tmp_path):
    lazy, mapped = read_raw(path), read_raw(path, preload=tmp_path / "samples.dat")
    assert not isinstance(lazy, mne.io.RawArray)
    for raw in (lazy, mapped):
        raw.save(tmp_path / "saved_raw.fif", fmt="double", overwrite=True)
        saved = mne.io.read_raw_fif(tmp_path / "saved_raw.fif")
        assert_array_equal(saved.get_data(), lazy.get_data())
        assert saved.get_channel_types() == lazy.get_channel_types()
        assert list(saved.annotations.description) == list(lazy.annotations.description)
        assert list(saved.annotations.extras) == list(lazy.annotations.extras)
    gc.collect()
    assert (tmp_path / "samples.dat").stat().st_size == lazy.get_data().nbytes


@pytest.mark.parametrize("name", ["physio-5.0.1", "time-of-day-r133", "student-lab-spanish-r137"])
@pytest.mark.parametrize("preload", [False, True])
def test_plot_shows_every_channel(name, preload):
    raw = read_raw(real(f"acq/{name}.acq"), preload=preload)
    values = raw.get_data()
    figure = raw.plot(show=False, duration=raw.duration, clipping=None)
    shown = dict(
        zip(figure.mne.picks, (np.ptp(t.get_ydata()) for t in figure.mne.traces), strict=True)
    )
    figure.mne.inst.annotations.append(1, 1, "drawn in the browser")
    plt.close(figure)
    assert all(0.1 < shown[index] < 1.5 for index in np.flatnonzero(np.ptp(values, axis=1))), shown
    assert "drawn in the browser" in raw.annotations.description
    assert_array_equal(raw.get_data(), values)


@pytest.mark.parametrize("window", [{"start": 1000, "stop": 2000}, {"tmin": 1, "tmax": 2}])
def test_a_window_needs_no_whole_time_axis(tmp_path, window):
    path = Acq([Channel(noise(2_000_000))]).write(tmp_path / "long.acq")
    raw = read_raw(path)
    twin = mne.io.RawArray(raw.get_data(), raw.info)
    tracemalloc.start()
    try:
        values, index = raw.get_data(**window), raw.time_as_index([0.0126, 3], use_rounding=True)
        used = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert used < twin.times.nbytes / 10
    assert_array_equal(values, twin.get_data(**window))
    assert_array_equal(index, twin.time_as_index([0.0126, 3], use_rounding=True))
    assert_array_equal(raw.times, twin.times, strict=True)


def test_given_scalings_win():
    raw = read_raw(sample_path("acq"))
    figure = raw.plot(show=False, scalings={"gsr": 3.0})
    plt.close(figure)
    assert figure.mne.scalings["gsr"] == 3
    assert figure.mne.scalings["resp"] != mne.defaults.DEFAULTS["scalings_plot_raw"]["resp"]


@pytest.mark.parametrize("when", ["at reading", "later"])
def test_a_type_never_changes_a_unit(when, capsys, tmp_path):
    path, types = real("acq/time-of-day-r133.acq"), {"abp": "bio"}
    raw = (
        read_raw(path, ch_types=types)
        if when == "at reading"
        else read_raw(path).set_channel_types(types)
    )
    values = raw.pick(["abp"]).get_data()[0]
    assert raw.ch_units == {"abp": "mmHg"}
    assert raw.get_channel_types() == ["bio"]
    raw.describe()
    assert capsys.readouterr().out.split()[-1] == f"{values.max():.2f}"
    assert_array_equal(raw.to_data_frame("bio")["abp"], values)
    raw.export(tmp_path / "a.edf", verbose="error")
    with pyedflib.EdfReader(str(tmp_path / "a.edf")) as edf:
        # MNE 1.10 writes "uV" beside any values, scaled or not.
        assert edf.getPhysicalDimension(0) == ("uV" if mne.__version__.startswith("1.10") else "")
        assert_allclose(edf.readSignal(0)[: len(values)], values, atol=0.01)


def test_positions_stay_in_metres(tmp_path):
    raw = read_raw(sample_path("ag100"), include="Ch1_x").set_channel_types({"Ch1_x": "eeg"})
    assert raw.rename_channels({"Ch1_x": "x"}).copy().ch_units == {"x": "m"}
    saved = mne.io.read_raw_fif(read_raw(sample_path("ag100")).save(tmp_path / "a_raw.fif")[0])
    assert len(saved.set_channel_types({"Ch1_x": "misc"}).describe(data_frame=True)) == len(
        saved.ch_names
    )


def test_what_mne_asks_of_a_reader():
    raw = read_raw(real("acq/time-of-day-r133.acq"), exclude="abp", preload=True)
    assert read_raw(**raw._init_kwargs).ch_names == raw.ch_names
    plain = mne.io.BaseRaw(mne.create_info(1, 1), last_samps=[1])
    added = set(dir(raw)) - set(dir(plain)) - {"_data", "__slotnames__", "__setstate__"}
    assert added == {*raw._extra_attributes, "crop_by_conditions"}
    assert set(raw._orig_units.values()) <= set(mne._fiff.meas_info._get_valid_units())
    assert read_raw(sample_path("acq"))._orig_units["EDA - GSR100C"] == "µS"


def test_versions():
    assert mne_physio.__version__ == neo_physio.__version__ == version("mne-physio")


def test_save_keeps_text_that_is_not_ascii(tmp_path):
    names = ["Débit", "Debit", "EDA — μS & more", "心電図", "脳波図"]
    Acq([Channel(noise(99), name) for name in names], [Marker(5, "π &amp; é", channel=3)]).write(
        tmp_path / "a.acq"
    )
    raw = read_raw(tmp_path / "a.acq")
    raw.info["bads"] = ["心電図"]
    raw.save(tmp_path / "a_raw.fif")
    for one in (raw, mne.io.read_raw_fif(tmp_path / "a_raw.fif")):
        assert one.ch_names == names
        assert one.info["bads"] == ["心電図"]
        assert one.annotations.description[0] == "π &amp; é"
        assert one.annotations.ch_names[0] == (names[2],)
    assert {type(name) for name in raw.ch_names} == {str}


@pytest.mark.parametrize("name", ["FILE.ACQ", "Lesson-L01", "données brutes 心.acq", "wrong.atc"])
def test_content_decides_whatever_the_name(tmp_path, name):
    copy = shutil.copyfile(sample_path("acq"), tmp_path / name)
    copy.chmod(0o444)
    tmp_path.chmod(0o555)
    try:
        assert_array_equal(read_raw(str(copy)).get_data(), read_raw(sample_path("acq")).get_data())
        assert list(tmp_path.iterdir()) == [copy]
    finally:
        tmp_path.chmod(0o755)


def test_locale_and_time_zone_change_nothing():
    code = """
import mne_physio, neo_physio
for kind in ("acq", "atc", "ag100"):
    raw = mne_physio.read_raw(neo_physio.sample_path(kind), verbose=False)
    print(ascii([raw.info["meas_date"], raw.info["description"], list(raw.annotations), raw.get_data().sum()]))
"""
    plain = run_python(code, TZ="UTC0")
    assert plain == run_python(
        code, TZ="XXX-13:45", LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0"
    )
    assert "datetime(2024, 1, 1, 10, 0" in plain


def test_read_raw_refuses_clearly(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_raw(tmp_path / "missing.acq")
    with pytest.raises(FormatError, match="folder"):
        read_raw(tmp_path)
    for name, content, message in [
        ("empty", b"", "empty"),
        ("notes.txt", b"hello" * 20, "none of the formats"),
        ("notes.acq", b"hello" * 20, "not an AcqKnowledge file"),
    ]:
        (tmp_path / name).write_bytes(content)
        with pytest.raises(FormatError, match=message):
            read_raw(tmp_path / name)


@pytest.mark.skipif(not check_version("mne", "1.13"), reason='preload="auto" came with MNE 1.13')
def test_the_cache_knows_every_file(tmp_path, monkeypatch):
    monkeypatch.setenv("MNE_CACHE_DIR", str(tmp_path))
    study = shutil.copytree(sample_path("ag100").parent, tmp_path / "study")
    before, lazy = read_raw(study, preload="auto").get_data(), read_raw(study)
    assert read_raw(study, preload="auto").preload is True
    assert len(list(tmp_path.rglob("*.data"))) == 1
    shutil.copyfile(study / "SYNTH.001", study / "SYNTH.002")
    for raw in (read_raw(study, preload="auto"), lazy.load_data(memmap="auto")):
        assert_array_equal(raw.get_data("Ch1_x")[0, 400:], before[0, :400])
