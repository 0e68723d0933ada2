"""Naming, typing and choosing channels."""

import pytest

from mne_physio import read_raw_acq

from ...builders.acq import Acq, Channel, Marker, line, noise


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.acq"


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


def test_rename(path):
    Acq(
        [Channel(noise(100), "ECG"), line(28, 3, "a"), line(29, 5, "b")],
        [Marker(1, "x", channel=1)],
    ).write(path)
    raw = read_raw_acq(
        path, rename={"ECG": "heart", "a": "TTL"}, exclude=["TTL"], ch_types={"ECG": "bio"}
    )
    assert raw.ch_names == ["heart", "b", "STI 014"]
    assert raw.get_channel_types()[0] == "bio"
    assert raw.annotations.ch_names[0] == ("heart",)
    assert set(raw.get_data()[-1]) == {0, 2}
    for rename, message in [({"nope": "x"}, "no channel is called"), ({"a": "b"}, "of its own")]:
        with pytest.raises(ValueError, match=message):
            read_raw_acq(path, rename=rename)
