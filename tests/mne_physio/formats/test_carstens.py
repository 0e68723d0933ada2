import gzip
import io
import pickle

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

from mne_physio import read_raw, read_raw_ag50x, read_raw_ag100
from neo_physio import FormatError, FormatWarning

from ...builders.carstens import random_positions, random_sweep, write_pos, write_study
from ...support import real

SWEEPS = [random_sweep(1, 100, 2, audio_samples=6400), random_sweep(3, 50, 2, audio_samples=3328)]


def in_metres(sweep):
    return (sweep.values * [1e-5, 1e-5, 1]).reshape(len(sweep.values), -1).T


def test_sweeps_are_joined(tmp_path):
    raw = read_raw(write_study(tmp_path, SWEEPS).parent)
    assert raw.info["sfreq"] == 250
    assert raw.ch_units["Ch1_x"] == "m"
    assert raw.ch_units["Ch1_tilt"] == ""
    assert_allclose(raw.get_data(), np.hstack([in_metres(sweep) for sweep in SWEEPS]))
    assert [(a["onset"], a["duration"], a["description"]) for a in raw.annotations] == [
        (0, 0.4, "sweep 1"),
        (0.4, 0, "BAD boundary"),
        (0.4, 0, "EDGE boundary"),
        (0.4, 0.2, "sweep 3"),
    ]


def test_one_sweep_by_its_number(tmp_path):
    path = write_study(tmp_path, SWEEPS)
    raw = read_raw_ag100(path, sweep=3)
    assert_allclose(raw.get_data(), in_metres(SWEEPS[1]))
    assert list(raw.annotations.description) == ["sweep 3"]
    with pytest.raises(ValueError, match=r"has sweeps \[1, 3\]"):
        read_raw_ag100(path, sweep=2)


def test_audio(tmp_path):
    raw = read_raw_ag100(write_study(tmp_path, SWEEPS), audio=True)
    assert raw.info["sfreq"] == 16_000
    assert raw.ch_names[-1] == "audio"
    assert_array_equal(
        raw.get_data("audio")[0], np.concatenate([s.audio for s in SWEEPS]) / 2048 - 1
    )
    assert_allclose(raw.get_data()[:-1, 6400:9600:64], in_metres(SWEEPS[1]))


def test_codes_are_never_sound(tmp_path):
    path = write_study(tmp_path, [random_sweep(1, 4, 1)])
    (tmp_path / "TEST.A01").write_bytes(bytes(128))
    assert read_raw_ag100(path).ch_names == ["Ch1_x", "Ch1_y", "Ch1_tilt"]
    with pytest.raises(FormatError, match='audio_codec="oki"'):
        read_raw_ag100(path, audio=True)


def test_real_ag501_in_metres_and_degrees():
    raw = read_raw_ag50x(real("ema/ag501.pos"), include="Ch1_")
    assert_allclose(
        raw.get_data()[:, 0] * [1e3, 1e3, 1e3, 1, 1, 1],
        [23.91, 38.92, 3.87, -80.57, 78.29, 4.86],
        atol=0.005,
    )
    assert list(raw.ch_units.values()) == ["m", "m", "m", "deg", "deg", ""]


def test_ag50x_audio_at_a_rate_that_is_no_multiple(tmp_path):
    values = random_positions(250, 1)
    path = write_pos(tmp_path / "a.pos", values)
    with pytest.warns(FormatWarning, match="no audio"):
        read_raw_ag50x(path, audio=True)
    soundfile.write(tmp_path / "a.wav", np.zeros(44_100), 44_100)
    assert read_raw_ag50x(path).info["sfreq"] == 250
    raw = read_raw_ag50x(path, audio=True)
    assert raw.n_times == 44_100
    assert len(raw.annotations) == 0
    assert_allclose(
        raw.get_data("Ch1_phi")[0],
        np.interp(raw.times, np.arange(250) / 250, values[:, 0, 3]),
        atol=1e-9,
    )


def test_audio_from_elsewhere(tmp_path):
    path = write_pos(tmp_path / "a.pos", random_positions(250, 1))
    (tmp_path / "head").mkdir()
    for name, level in [("a.wav", 0), ("head/a.wav", 0.5), ("other.wav", 0.25)]:
        soundfile.write(tmp_path / name, np.full(8000, level, float), 8000)
    for place, level in [(tmp_path / "head", 0.5), (str(tmp_path / "other.wav"), 0.25)]:
        raw = read_raw_ag50x(path, audio=place, include="Ch1_x")
        assert raw.ch_names == ["Ch1_x", "audio"]
        assert set(raw.get_data()[1]) == {level}
    (tmp_path / "head/a.wav").unlink()
    for place in ("head", "missing.wav"):
        with pytest.raises(FileNotFoundError, match=place):
            read_raw_ag50x(path, audio=tmp_path / place)


def test_audio_of_a_study_from_elsewhere(tmp_path):
    path, sound = write_study(tmp_path / "study", SWEEPS), tmp_path / "sound"
    expected = read_raw_ag100(path, audio=True).get_data()
    sound.mkdir()
    with pytest.raises(FormatError, match="no audio of the study"):
        read_raw_ag100(path, audio=sound)
    for file in path.parent.glob("*.M0?"):
        file.rename(sound / file.name.lower())
    assert_array_equal(read_raw_ag100(path, audio=sound).get_data(), expected)


@pytest.mark.parametrize("name", ["a.amp", "a.pos", "a.AMP.gz"])
@pytest.mark.parametrize("n_frames", [591, 588, 7])
def test_real_amplitudes_are_refused(tmp_path, name, n_frames):
    data = real("ema/ag500.amp").read_bytes()[: n_frames * 288]
    (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith("gz") else data)
    for read, source in [
        (read_raw, tmp_path / name),
        (read_raw_ag50x, tmp_path / name),
        (read_raw_ag50x, io.BytesIO(data)),
    ]:
        with pytest.raises(FormatError, match="amplitudes"):
            read(source)


def test_amplitudes_with_a_header_are_refused_under_any_name(tmp_path):
    path = write_pos(tmp_path / "a.pos", random_positions(9, 2), keys=["Calf_Channel_0=[1 2]"])
    with pytest.raises(FormatError, match="amplitudes"):
        read_raw(path)


def test_a_copy_does_not_read_a_changed_export(tmp_path):
    (path := tmp_path / "a.txt").write_bytes(text := real("ema/ag500-export.txt").read_bytes())
    copy = pickle.loads(pickle.dumps(read_raw(path, sampling_rate=200)))
    path.write_bytes(text.replace(b"-40.6", b"-41.6"))
    with pytest.raises(FormatError, match="has changed"):
        copy.get_data()
