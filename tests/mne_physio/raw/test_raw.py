"""The Raw behaves as MNE's own do, lazy or loaded."""

import gc
import pickle
import shutil

import matplotlib.pyplot as plt
import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_physio import read_raw
from neo_physio import FormatError, sample_path

from ...builders.acq import Acq, Channel, Marker, noise
from ...support import run_python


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


def project(raw):
    vector = {
        "nrow": 1,
        "ncol": 2,
        "row_names": None,
        "col_names": raw.ch_names[:2],
        "data": np.array([[0.6, 0.8]]),
    }
    return raw.add_proj(mne.Projection(data=vector, desc="test")).apply_proj()


def epoch(raw):
    events = mne.make_fixed_length_events(raw, duration=0.5)
    return mne.Epochs(raw, events, tmin=0, tmax=0.2, baseline=None, picks="all")


OPERATIONS = {
    "pick": lambda raw: raw.pick([4, 1]),
    "reorder": lambda raw: raw.reorder_channels(raw.ch_names[::-1]),
    "crop": lambda raw: raw.crop(0.503, 2.9).crop(0.1),
    "project": project,
    "concatenate": lambda raw: mne.concatenate_raws([raw.copy().crop(1, 2), raw]),
    "epochs": epoch,
    "filter": lambda raw: raw.load_data().filter(None, 40, picks=raw.ch_names[:2]),
    "pickle": lambda raw: pickle.loads(pickle.dumps(raw)),
}


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("preload", [False, True])
def test_equals_a_raw_array(path, operation, preload):
    loaded = read_raw(path, preload=True)
    reference = mne.io.RawArray(loaded.get_data(), loaded.info).set_annotations(loaded.annotations)
    found = OPERATIONS[operation](read_raw(path, preload=preload)).get_data()
    assert found.size
    assert_allclose(found, OPERATIONS[operation](reference).get_data(), rtol=1e-12, atol=1e-14)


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


def test_plot(path):
    raw = read_raw(path)
    figure = raw.plot(show=False)
    assert len(figure.mne.traces) == len(raw.ch_names)
    plt.close(figure)


def test_save_keeps_text_that_is_not_ascii(tmp_path):
    names = ["Débit", "Debit", "EDA — μS & more", "心電図", "脳波図"]
    Acq([Channel(noise(99), name) for name in names], [Marker(5, "π &amp; é", channel=3)]).write(
        tmp_path / "a.acq"
    )
    raw = read_raw(tmp_path / "a.acq")
    raw.info["bads"] = ["心電図"]
    raw.save(tmp_path / "a_raw.fif")
    for one in (raw, mne.io.read_raw_fif(tmp_path / "a_raw.fif")):
        assert (one.ch_names, one.info["bads"]) == (names, ["心電図"])
        assert (one.annotations.description[0], one.annotations.ch_names[0]) == (
            "π &amp; é",
            (names[2],),
        )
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
