import pickle
import warnings
from datetime import UTC, datetime

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_physio import read_evokeds_atc, read_raw, read_raw_atc
from neo_physio import FormatError, FormatWarning

from ...builders import atc
from ...builders.acq import noise
from ...support import real


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.atc"


def test_real_recording():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        raw = read_raw_atc(real("atc/1_lead.atc"))
    assert raw.ch_names == ["I"]
    assert raw.get_channel_types() == ["ecg"]
    assert raw.n_times == 9000
    assert_allclose(raw.get_data()[0, :2], [0x03E3 * 500e-9, 0x041F * 500e-9])
    assert raw.info["meas_date"] == datetime(2016, 6, 1, 22, 15, 25, 777000, UTC)
    assert raw.info["utc_offset"] == "-04:00"
    assert raw.info["line_freq"] == 60
    assert raw.info["device_info"]["model"] == "19kHz 200Hz/mV"
    events, names = mne.events_from_annotations(raw)
    assert len(events) == 51 - 2
    assert list(events[:3, 0]) == [3, 202, 398]
    assert list(names) == ["normal"]
    assert mne.Epochs(raw, events, tmin=-0.2, tmax=0.4, picks="ecg").get_data().shape[1:] == (
        1,
        181,
    )


def test_real_failed_checksum_is_a_bad_channel():
    with pytest.raises(FormatError, match="checksum"):
        read_raw_atc(real("atc/broken_checksum.atc"))
    with pytest.warns(FormatWarning):
        assert read_raw_atc(real("atc/broken_checksum.atc"), on_damage="warn").info["bads"] == ["I"]


def test_real_average_beats():
    (evoked,) = read_evokeds_atc(real("atc/6_lead_ab.atc"))
    assert evoked.comment == "average"
    assert evoked.ch_names == ["I", "II"]
    assert evoked.data.shape == (2, 450)
    assert_allclose(evoked.data[:, 0], [-20 * 500e-9, 24 * 500e-9])
    assert read_evokeds_atc(real("atc/1_lead.atc")) == []


def test_median_beats_and_beats_of_unequal_length(path):
    templates = [
        atc.lead("V1", [2, 4], "med"),
        atc.lead("I", [6, 8], "med"),
        atc.lead("II", [1, 2, 3], "med"),
    ]
    atc.write(path, [atc.fmt(), atc.lead("I", noise(9)), atc.lead("I", [5], "avg"), *templates])
    found = [(evoked.comment, evoked.ch_names) for evoked in read_evokeds_atc(path)]
    assert found == [("average", ["I"]), ("median", ["I", "V1"]), ("median", ["II"])]
    assert_allclose(read_evokeds_atc(path, include=["V1"])[0].data, [[1e-6, 2e-6]])


def test_acceleration_on_the_ecg_clock(path):
    ticks = np.array([0, 130, 400, 500])
    block = atc.acceleration(ticks, np.outer(ticks, [1, 2, -1]) / 1000, tick_rate=1000)
    raw = read_raw_atc(atc.write(path, [atc.fmt(), atc.lead("I", noise(600)), block]))
    assert raw.get_channel_types() == ["ecg", "misc", "misc", "misc"]
    assert raw.ch_units["acc_y"] == "g"
    assert_allclose(raw.get_data("acc_y")[0], 2 * np.minimum(raw.times, 0.5), atol=1e-7)
    assert raw.annotations.description[0] == "BAD_padding"
    assert raw.annotations.ch_names[0] == ("acc_x", "acc_y", "acc_z")


def test_acceleration_alone(path):
    values = np.arange(30).reshape(10, 3)
    raw = read_raw_atc(atc.write(path, [atc.acceleration(np.arange(10) * 20_000, values)]))
    assert raw.info["sfreq"] == 50
    assert_allclose(raw.get_data(), values.T)


def test_short_lead_is_padded_and_marked(path):
    raw = read_raw_atc(
        atc.write(path, [atc.fmt(), atc.lead("I", noise(600)), atc.lead("II", noise(300))])
    )
    bad = raw.annotations[0]
    assert bad["onset"] == 1
    assert bad["duration"] == 1
    assert bad["description"] == "BAD_padding"
    assert bad["ch_names"] == ("II",)


@pytest.mark.parametrize(
    "device_data", ["SN=SECRET-serial,BAT=5", "SECRET-27.47,153.02"], ids=["serial", "location"]
)
def test_anonymize(path, tmp_path, device_data):
    info = atc.info(
        "2016-06-01T18:15:25-04:00", "SECRET-uuid", "SECRET-phone", device_data=device_data
    )
    atc.write(path, [info, atc.fmt(), atc.lead("I", noise(99)), atc.acceleration([0], [[1, 2, 3]])])
    raw = read_raw_atc(path)
    assert raw.info["device_info"].get("serial") == (
        "SECRET-serial" if "SN" in device_data else None
    )
    raw.anonymize().save(tmp_path / "anonymous_raw.fif")
    assert b"SECRET" not in pickle.dumps(raw) + (tmp_path / "anonymous_raw.fif").read_bytes()


def test_acceleration_that_outlasts_the_ecg(path):
    block = atc.acceleration(np.arange(200) * 20_000, np.arange(600).reshape(200, 3))
    raw = read_raw_atc(atc.write(path, [atc.fmt(), atc.lead("I", noise(600)), block]))
    assert raw.n_times == 1200
    assert raw.get_data("acc_z")[0, -1] == 599
    (bad,) = raw.annotations
    assert bad["onset"] == 2
    assert bad["duration"] == 2
    assert bad["ch_names"] == ("I",)


@pytest.mark.parametrize(
    ("block", "words"),
    [(("ecg ", b"\1\0\2"), "half a sample"), (("ann ", b"\1\1\0\0" + bytes(7)), "part of an item")],
)
def test_a_block_with_a_spare_byte_is_reported(tmp_path, block, words):
    path = atc.write(tmp_path / "a.atc", [atc.fmt(), atc.lead("II", noise(9)), atc.block(*block)])
    with pytest.warns(FormatWarning, match=words):
        read_raw(path, on_damage="warn")
