import pickle
from datetime import UTC, datetime

import bioread
import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_physio import read_raw, read_raw_acq
from neo_physio import FormatError

from ...builders.acq import Acq, Channel, Marker, noise
from ...support import no_format_warnings, real, real_names

FACTORS = {"mV": 1e-3, "micro V": 1e-6, "microsiemens": 1e-6, "microsiemen": 1e-6, "μsiemens": 1e-6}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.acq"


def line(number, high, name="Line", count=100, **options):
    samples = np.zeros(count, "int16")
    samples[high] = 16384
    return Channel(samples, name, "Volts", gain=10 / 32768, number=number, **options)


@pytest.mark.parametrize("name", real_names("acq/*.acq", without=["no-samples-r108.acq"]))
def test_every_stored_sample_is_at_its_true_time(name):
    with no_format_warnings():
        raw = read_raw_acq(real(name))
    for row, channel in zip(raw.get_data(), bioread.read(str(real(name))).channels, strict=False):
        step = round(raw.info["sfreq"] / channel.samples_per_second)
        factor = FACTORS.get(channel.units, 1)
        assert_allclose(
            row[::step][: len(channel.data)], channel.data * factor, 1e-12, 1e-14 * factor
        )


def test_real_physio_recording():
    raw = read_raw_acq(real("acq/physio-5.0.1.acq"))
    assert not raw.preload
    assert raw.get_channel_types() == ["gsr", "ecg", "resp", "gsr"]
    assert (raw.info["sfreq"], raw.n_times) == (2000, 123787)
    assert raw.info["meas_date"] == datetime(2016, 2, 2, 16, 30, 56, 276000, UTC)
    assert len(raw.annotations) == 10
    breath = raw.annotations[1]
    assert (breath["onset"], breath["description"], breath["ch_names"]) == (
        4.309,
        "Breathe In",
        ("RESP - RSP100C",),
    )
    assert breath["extras"] == {"type": "rein", "created": "2016-02-02T16:44:39.680+00:00"}
    slow = read_raw_acq(real("acq/physio-5.0.1.acq"), include=["RESP - RSP100C"])
    assert (slow.info["sfreq"], slow.n_times) == (2000 / 512, 241)


def test_real_triggers():
    events = mne.find_events(read_raw_acq(real("acq/digital-trigger-r132.acq")))
    pulses = bioread.read(str(real("acq/digital-trigger-r132.acq"))).channels[3].data
    assert_array_equal(events[:, 0], np.flatnonzero(np.diff(pulses) > 0) + 1)
    assert list(events[:, 2]) == [1 << (34 - 28)] * 5
    renamed = read_raw_acq(real("acq/renamed-digital-lines-r38.acq"))
    assert renamed.get_channel_types() == ["gsr", "ecg", "emg", "resp"] + ["stim"] * 7
    assert list(renamed.annotations.description) == ["Segment 1"] + ["Marker"] * 6


def test_real_short_channel_is_padded_and_marked():
    raw = read_raw_acq(real("acq/unequal-lengths-r38.acq"))
    assert (raw.info["sfreq"], raw.n_times) == (500, 1000)
    bad = raw.annotations[1]
    assert (bad["description"], bad["ch_names"]) == ("BAD_padding", ("Eyeblink - ERS100C",))
    assert_allclose([bad["onset"], bad["duration"]], [958 / 500, 42 / 500])
    assert len(set(raw.get_data()[0, 957:])) == 1


@pytest.mark.parametrize("name", ["acq/no-samples-r108.acq", "acq/template-r138.gtl"])
def test_real_templates_are_refused(name):
    with pytest.raises(FormatError, match="no samples"):
        read_raw(real(name))


def test_no_channels(path):
    with pytest.raises(FormatError, match="no channels"):
        read_raw_acq(Acq([]).write(path))


@pytest.mark.parametrize(
    ("name", "unit", "kind", "shown_unit", "value"),
    [
        ("EKG - ERS100C", "mV", "ecg", "V", 0.05),
        ("ECG - EEG100C", "micro V", "ecg", "V", 5e-5),
        ("Fz - EEG100C", "µV", "eeg", "V", 5e-5),
        ("Zygomaticus, BN-EMG2", "mV", "emg", "V", 0.05),
        ("EDA - GSR100C", "microsiemens", "gsr", "S", 5e-5),
        ("EDA", "Volts", "misc", "V", 50),
        ("RESP - RSP100C", "Volts", "resp", "V", 50),
        ("Response box", "Volts", "misc", "V", 50),
        ("Respiration Rate", "BPM", "misc", "BPM", 50),
        ("SKT100C", "deg F", "temperature", "degC", 10),
        ("Skin", "C", "temperature", "degC", 50),
        ("Pressure", "mmHg", "misc", "mmHg", 50),
        ("Stretch", "mm", "misc", "mm", 50),
        ("Odd", "9**9**9**9", "misc", "9**9**9**9", 50),
    ],
)
def test_types_and_units(path, name, unit, kind, shown_unit, value):
    raw = read_raw_acq(Acq([Channel(np.full(9, 200, "int16"), name, unit)]).write(path))
    assert raw.get_channel_types() == [kind]
    assert raw.rename_channels({name: "new"}).ch_units == {"new": shown_unit}
    assert_allclose(raw.get_data(), value)


def test_names_become_unique(path):
    channels = [Channel(noise(100), name) for name in ["A", "A ", "", "A-0", "STI 014"]]
    raw = read_raw_acq(Acq([*channels, line(28, 3)]).write(path))
    assert raw.ch_names == ["A-1", "A-2", "Channel 2", "A-0", "STI 014-0", "Line", "STI 014"]


def test_include_exclude_and_types(path):
    Acq([Channel(noise(9), name) for name in ["ECG (raw)", "EMG", "EMG", "Other"]]).write(path)
    assert read_raw_acq(path, include=["Other", "ECG (raw)"]).ch_names == ["ECG (raw)", "Other"]
    assert read_raw_acq(path, include="ECG (raw)").ch_names == ["ECG (raw)"]
    assert read_raw_acq(path, include=["EMG"]).ch_names == ["EMG-0", "EMG-1"]
    assert read_raw_acq(path, exclude="E.G").ch_names == ["Other"]
    assert read_raw_acq(path, ch_types={"Other": "eog"}).get_channel_types() == [
        "ecg",
        "emg",
        "emg",
        "eog",
    ]
    assert read_raw_acq(path, ch_types="bio").get_channel_types() == ["bio"] * 4
    with pytest.warns(RuntimeWarning, match="no channel matches"):
        read_raw_acq(path, exclude=["nope"])
    for options, message in [
        ({"include": ["nope"]}, "no channel matches 'nope'"),
        ({"exclude": ".*"}, "leave no channels"),
        ({"ch_types": {"Other": "heart"}}, "not among MNE's types"),
        ({"ch_types": ["ecg"]}, "1 entries"),
        ({"upsample": "cubic"}, "upsample must be"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_raw_acq(path, **options)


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


def test_stimulus_codes(path):
    lines = [
        line(28, slice(10, 20), "a"),
        line(30, slice(5, 10), "b", 50, divider=2),
        line(20, slice(60, 70), "c"),
    ]
    Acq([Channel(noise(100)), *lines]).write(path)
    raw = read_raw_acq(path)
    assert mne.find_events(raw).tolist() == [[10, 0, 5], [60, 0, 256]]
    assert set(raw.get_data("b")[0]) == {0, 5}
    assert_array_equal(raw.get_data("STI 014"), raw.get_data()[-1:])
    assert_array_equal(read_raw_acq(path, include=["STI 014"]).get_data(), raw.get_data()[-1:])
    assert mne.find_events(read_raw_acq(path, exclude=["a"])).tolist() == [[10, 0, 4], [60, 0, 256]]
    assert "STI 014" not in read_raw_acq(path, include=["a"]).ch_names
    assert mne.find_events(read_raw_acq(Acq([line(21, slice(4, 8))]).write(path))).tolist() == [
        [4, 0, 2]
    ]


def test_analog_trigger(path):
    samples = noise(100) // 300
    samples[20:30] += 4000
    samples[60:70] += 9000
    Acq([Channel(samples, "Photodiode", gain=0.001, offset=-2)]).write(path)
    raw = read_raw_acq(path, stim_channel="Photodiode")
    assert mne.find_events(raw).tolist() == [[60, 0, 1]]
    raw = read_raw_acq(path, stim_channel=["Photodiode"], stim_threshold=0)
    assert mne.find_events(raw).tolist() == [[20, 0, 1], [60, 0, 1]]


def test_markers_and_appends(path):
    step = np.repeat([0, 1000], 3000).astype("int16")
    markers = [
        Marker(10, "", "flag", 9),
        Marker(50, "", "selb"),
        Marker(90, "", "sele"),
        Marker(3000, "", "apnd"),
    ]
    raw = read_raw_acq(Acq([Channel(step, "ECG")], markers).write(path), preload=True)
    expected = [
        "Flag",
        "Selection begin",
        "Selection end",
        "Append",
        "BAD boundary",
        "EDGE boundary",
    ]
    assert sorted(raw.annotations.description) == sorted(expected)
    assert raw.annotations.duration.max() == 0.04
    assert_allclose(raw.copy().filter(None, 40, picks="ecg").get_data(), raw.get_data(), atol=1e-12)
    epochs = mne.Epochs(raw, [[2950, 0, 1], [4000, 0, 1]], tmin=-0.1, tmax=0.1, preload=True)
    assert epochs.drop_log == (("BAD boundary",), ())


def test_anonymize(path, tmp_path):
    markers = [Marker(0, "Segment 1, 13.09.2020 12:26", "apnd", created=1_600_000_000_000)]
    raw = read_raw_acq(Acq([Channel(noise(99))], markers, journal="Participant P-4711").write(path))
    assert raw.info["description"] == "Participant P-4711"
    raw.anonymize().save(tmp_path / "anonymous_raw.fif")
    assert raw.info["meas_date"].year == 2000
    assert list(raw.annotations.description) == ["Segment 1"]
    for data in (pickle.dumps(raw), (tmp_path / "anonymous_raw.fif").read_bytes()):
        for secret in (b"P-4711", b"2020-09", b"09.2020"):
            assert secret not in data
