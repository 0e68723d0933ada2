from datetime import datetime

import neo
import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

from mne_physio import read_raw
from neo_physio import AG50xIO, FormatError, FormatWarning

from ...builders.carstens import random_positions, write_pos
from ...support import channel_data, check_compliance, cut, real


def names(reader):
    return list(reader.header["signal_channels"]["name"])


def test_real_ag501_equals_its_text_export():
    reader = neo.io.get_io(real("ema/ag501.pos"))
    expected = np.loadtxt(real("ema/ag501.txt")).reshape(-1, 16, 7)[:, :, :6]
    assert_allclose(np.transpose(channel_data(reader)), expected.reshape(-1, 96), atol=0.00502)
    assert names(reader)[:7] == [
        "Ch1_x",
        "Ch1_y",
        "Ch1_z",
        "Ch1_phi",
        "Ch1_theta",
        "Ch1_rms",
        "Ch2_x",
    ]
    block = reader.read_block()
    assert block.rec_datetime == datetime(2016, 11, 21, 17, 54, 58, 502000)
    assert reader.get_signal_sampling_rate() == 250
    assert block.annotations["calcpos.version"] == "v2.3-r3359"
    assert block.annotations["head_corrected"] is True
    check_compliance(reader)


def test_real_ag500_has_unit_vectors_not_angles():
    reader = AG50xIO(real("ema/ag500.pos"))
    assert names(reader)[3:7] == ["Ch1_ox", "Ch1_oy", "Ch1_oz", "Ch1_rms"]
    values = np.reshape(channel_data(reader), (12, 7, 20))
    assert_allclose(np.linalg.norm(values[:, 3:6], axis=1), 1, atol=1e-3)
    assert reader.get_signal_sampling_rate() == 200
    assert "Ch1_phi" in names(AG50xIO(real("ema/ag500.pos"), orientation="angles"))
    check_compliance(reader)


@pytest.mark.parametrize(
    ("version", "n_sensors", "rate"), [(0, 12, 200), (2, 8, 1250), (3, 24, 1250)]
)
def test_header_versions(tmp_path, version, n_sensors, rate):
    values = random_positions(30, n_sensors)
    path = write_pos(
        tmp_path / "0001.pos", values, version, 1250, ["name=x", "segments=y"], header_size=403
    )
    reader = AG50xIO(path, sensor_names={2: "lip"})
    assert_array_equal(np.transpose(channel_data(reader)), values[:, :, :6].reshape(30, -1))
    assert reader.get_signal_sampling_rate() == rate
    assert names(reader)[9] == "lip_phi"
    assert len(reader.read_block().segments) == 1
    with pytest.warns(FormatWarning, match="29 whole frames"):
        AG50xIO(cut(path, -5))


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
@pytest.mark.parametrize(("folder", "container"), [("pos", "WAV"), ("wav", "WAVEX")])
def test_companion_audio(tmp_path, subtype, folder, container):
    for name in ("pos", "wav"):
        (tmp_path / name).mkdir()
    wav = tmp_path / folder / "0001.wav"
    soundfile.write(
        wav, np.random.default_rng(0).uniform(-1, 1, (999, 2)), 48_000, subtype, format=container
    )
    reader = AG50xIO(write_pos(tmp_path / "pos" / "0001.pos", random_positions(5, 1)))
    assert names(reader)[-2:] == ["audio_1", "audio_2"]
    assert reader.get_signal_sampling_rate(1) == 48_000
    assert_array_equal(np.transpose(channel_data(reader, scaled=True)[-2:]), soundfile.read(wav)[0])


def test_audio_that_is_cut_short_or_of_an_unknown_kind(tmp_path):
    path, wav = write_pos(tmp_path / "a.pos", random_positions(5, 1)), tmp_path / "a.wav"
    soundfile.write(wav, np.zeros(960), 48_000, "PCM_16")
    cut(wav, -200)
    with pytest.warns(FormatWarning, match="cut short. 860 are kept"):
        assert len(channel_data(AG50xIO(path))[-1]) == 860
    soundfile.write(wav, np.zeros(960), 48_000, "ULAW")
    with pytest.warns(FormatWarning, match="not supported"):
        assert len(names(AG50xIO(path))) == 6


def test_broken_audio_costs_only_the_audio(tmp_path):
    (tmp_path / "a.wav").write_bytes(b"RIFF")
    with pytest.warns(FormatWarning, match="audio is left out"):
        assert len(names(AG50xIO(write_pos(tmp_path / "a.pos", random_positions(5, 1))))) == 6


@pytest.mark.parametrize(
    "content",
    [
        b"trial_date Monday, 1 Jan 2020\r\nnum_pos_samples 50\r\ndata_start"
        + bytes(range(256)) * 9,
        b"FidNz\t0.0\t9.07\t-2.35\r\nFp1 -2.9 8.4 1.2\r\n" * 60,
        np.random.default_rng(0).bytes(4000),
    ],
    ids=["Axona", "BESA", "noise"],
)
def test_other_pos_files_are_refused(tmp_path, content):
    (tmp_path / "other.pos").write_bytes(content[: 336 * 6])
    with pytest.raises(FormatError, match="not an AG500 or AG501"):
        AG50xIO(tmp_path / "other.pos")


def test_axona_folder_keeps_its_candidates_first(tmp_path):
    for name in ("a.set", "a.pos", "b.pos", "c.pos"):
        (tmp_path / name).write_text("trial_date Monday\n")
    assert neo.io.list_candidate_ios(tmp_path) == [neo.io.AxonaIO, AG50xIO]
    assert neo.rawio.get_rawio(tmp_path) is neo.rawio.AxonaRawIO


def test_amplitudes_are_not_positions(tmp_path):
    with pytest.raises(FormatError, match="amplitudes"):
        AG50xIO(write_pos(tmp_path / "a.amp", random_positions(9, 8)))


@pytest.mark.filterwarnings("error")
def test_damaged_floats_draw_no_warning_from_numpy(tmp_path):
    path = write_pos(tmp_path / "a.pos", np.ones((9, 8, 7)))
    signalling_nan, largest = b"\1\0\x80\x7f", b"\xff\xff\x7f\x7f"
    path.write_bytes(path.read_bytes()[: -8 * 28] + signalling_nan * 28 + largest * 28)
    assert np.isnan(read_raw(path, verbose="error").get_data()[0, -1])
    io = AG50xIO(path)
    assert np.isnan(io.read_block().segments[0].analogsignals[0][-1, 0])
    assert np.isnan(io.read_block(lazy=True).segments[0].analogsignals[0].load()[-1, 0])
