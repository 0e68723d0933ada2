"""The ways in which Neo's readers differ, their known faults, and the commands on their files."""

import json
import shutil
import struct
from datetime import UTC, datetime

import mne
import neo
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from neo.rawio.bci2000rawio import BCI2000RawIO
from numpy.testing import assert_allclose

from mne_physio import convert, file_info, find_runs, read_dataframe, read_raw, read_raw_neo
from mne_physio.cli import main
from neo_physio import FormatError

from ...builders.sessions import beside, train, validator_report, write_bold
from ...builders.stand_in import StandIn
from ...support import needs, parsed, real


def annotations(raw):
    return [(round(a["onset"], 6), a["description"]) for a in raw.annotations]


@pytest.mark.parametrize(
    "way",
    [
        {"takes": np.ndarray},
        {"takes": slice},
        {"takes": ()},
        {"takes": "ignores"},
        {"streamless": 2},
    ],
)
def test_ways_of_choosing_channels(way):
    raw, expected = read_raw_neo(StandIn(**way)), np.arange(1000) / 100 + [[0], [1000], [2000]]
    assert_allclose(raw.get_data(), expected)
    assert_allclose(raw.get_data([2, 0], 5, 50), expected[[2, 0], 5:50])


def test_only_real_pauses_get_a_boundary():
    rawio = StandIn(starts=(0, 10.000001, 20.25), events=[("tone", [5, 10, 12.000001, 21.25], "")])
    raw = read_raw_neo(rawio)
    assert_allclose(raw.get_data(0, 990, 2010)[0], np.r_[990:2000, 2025:2035] / 100)
    assert annotations(raw) == [
        (5, "tone"),
        (10, "tone"),
        (12, "tone"),
        (20, "BAD boundary"),
        (20, "EDGE boundary"),
        (21, "tone"),
    ]
    assert raw.annotations.extras[3] == {"pause": pytest.approx(0.25, abs=1e-5)}
    assert "BAD boundary" in read_raw_neo(rawio, segments=[1, 0]).annotations.description


@pytest.mark.parametrize("to", ["edf", "bids"])
def test_a_real_pause_is_reported(tmp_path, to):
    with pytest.warns(RuntimeWarning, match="0.025 s of pause"):
        assert convert(real("neo/paused.ns3"), to, tmp_path)[0].status == "converted"


def test_signals_that_begin_long_after_their_segment():
    raw = read_raw_neo(StandIn(late=60, events=[("tone", [62], "")]))
    assert raw.n_times == 1000
    assert annotations(raw) == [(2, "tone")]
    assert raw.get_data(0)[0, 200] == 62
    with pytest.warns(RuntimeWarning, match="another clock"):
        read_raw_neo(StandIn(late=3, events=[("tone", [4, 9], "")]))
    with pytest.warns(RuntimeWarning, match="another clock"):  # its correction is not of the clock
        read_raw_neo(named("TdtRawIO", late=3, events=[("tone", [4, 9], "")]))


def test_event_channels_that_share_a_label():
    events = [
        ("left", [1], "1"),
        ("right", [2], "1"),
        ("note", [3], "go"),
        ("x", [4], ""),
        ("x", [5], ""),
    ]
    assert list(read_raw_neo(StandIn(events=events)).annotations.description) == [
        "left/1",
        "right/1",
        "go",
        "x-0",
        "x-1",
    ]


def test_real_axograph():
    path = real("neo/axograph.axgx")
    signals = [
        s
        for segment in neo.io.AxographIO(str(path)).read_block().segments
        for s in segment.analogsignals
    ]
    assert_allclose(
        read_raw(path).get_data([3, 0]),
        np.hstack([s.magnitude for s in signals]).T[[3, 0]],
        rtol=1e-5,
        atol=1e-17,
    )


@pytest.mark.parametrize("orientation", ["MULTIPLEXED", "VECTORIZED"])
def test_brainvision_against_mne(tmp_path, orientation):
    (tmp_path / "a.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=a.eeg\nMarkerFile=a.vmrk\n"
        f"DataFormat=BINARY\nDataOrientation={orientation}\nNumberOfChannels=3\nSamplingInterval=10000\n"
        "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\nCh1=Fz,,1\nCh2=Cz,,0.5,\nCh3=Pz,,2,mV\n"
    )
    (tmp_path / "a.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Common Infos]\nDataFile=a.eeg\n[Marker Infos]\n"
        "Mk1=Stimulus,S  1,11,1,0\nMk2=Bad Interval,Userdefined,21,30,0\n"
    )
    np.arange(300, dtype="<f4").tofile(tmp_path / "a.eeg")
    try:
        parsed(neo.rawio.BrainVisionRawIO, str(tmp_path / "a.vhdr"))
    except neo.NeoReadWriteError:
        pytest.skip("this Neo reads no vectorized files")
    ours, theirs = read_raw(tmp_path / "a.vhdr"), mne.io.read_raw(tmp_path / "a.vhdr")
    assert_allclose(ours.get_data([2, 1, 0]), theirs.get_data([2, 1, 0]))
    assert annotations(ours) == [(0.1, "S  1"), (0.2, "Bad Interval/Userdefined")]
    assert_allclose(ours.annotations.duration, theirs.annotations.duration)


def test_edf_starts_at_its_fraction_of_a_second(tmp_path):
    edfio, start = needs("edfio"), datetime(2020, 1, 2, 3, 4, 5, 250_000, UTC)
    signal = edfio.EdfSignal(np.arange(100.0), 100, physical_range=(0, 99), digital_range=(0, 99))
    edfio.Edf(
        [signal],
        recording=edfio.Recording(startdate=start.date()),
        starttime=start.time(),
        annotations=[],
    ).write(tmp_path / "a.edf")
    rawio = parsed(neo.rawio.EDFRawIO, str(tmp_path / "a.edf"))
    raw = read_raw_neo(rawio)
    assert raw.info["meas_date"] == start
    assert raw.get_data()[0].tolist() == list(range(100))


def test_bci2000_is_refused():
    path = real("neo/bci2000.dat")
    try:
        parsed(BCI2000RawIO, str(path))
        reason = "misreads the gains"
    except TypeError:  # Neo's reader uses a data type that NumPy 2.5 no longer has
        reason = "BCI2000RawIO.*'a64' not understood"
    with pytest.raises(FormatError, match=reason):
        read_raw(path)


def test_neuroscope_field_potentials(tmp_path):
    (tmp_path / "a.xml").write_text(
        "<parameters><acquisitionSystem><nBits>16</nBits><nChannels>1</nChannels><samplingRate>20000</samplingRate>"
        "<voltageRange>20</voltageRange><amplification>1000</amplification></acquisitionSystem>"
        "<fieldPotentials><lfpSamplingRate>1250</lfpSamplingRate></fieldPotentials>"
        "<anatomicalDescription><channelGroups/></anatomicalDescription></parameters>"
    )
    np.zeros(2500, "<i2").tofile(tmp_path / "a.lfp")
    assert read_raw(tmp_path / "a.lfp").duration == 2


@pytest.mark.parametrize("second", [1000, 5000])
def test_neuroexplorer_fragments(tmp_path, recwarn, second):
    header = struct.pack("<4si256sdiii", b"NEX1", 104, b"", 1000.0, 0, second + 1000, 1).ljust(
        544, b"\0"
    )
    entity = struct.pack(
        "<ii64sii4i4di", 5, 100, b"AD01", 752, 2, 0, 0, 0, 0, 0, 0, 100.0, 1.0, 200
    ).ljust(208, b"\0")
    (tmp_path / "a.nex").write_bytes(
        header + entity + struct.pack("<4i", 0, second, 0, 100) + bytes(400)
    )
    assert read_raw(tmp_path / "a.nex").n_times == 200
    assert any("joins the fragments" in str(w.message) for w in recwarn) == (second > 1000)


def named(name, **options):
    return type(name, (StandIn,), {})(**options)


def test_faults_of_readers_for_which_there_is_no_file():
    bits = named("TdtRawIO", events=[("Tick", [1], "4625196817309499392"), ("Code", [2], "7")])
    assert annotations(read_raw_neo(bits)) == [(1, "16"), (2, "7")]
    for rawio, words in [
        (named("PlexonRawIO"), "zeros"),
        (named("MicromedRawIO", starts=(0, 30)), "pause"),
    ]:
        with pytest.warns(RuntimeWarning, match=words):
            read_raw_neo(rawio)
    glx = parsed(lambda _: named("SpikeGLXRawIO", late=60, events=[("XD0", [2], "ON")]), None)
    glx.header["signal_streams"]["name"] = "nidq"
    assert annotations(read_raw_neo(glx)) == [(2, "ON")]


def test_the_commands_on_real_spike2(tmp_path):
    path = real("neo/skin-conductance.smr")
    for words in (
        ["info"],
        ["events"],
        ["runs", "--trigger", "chan4"],
        ["plot", "--trigger", "chan4", "--duration", "200", "--out", tmp_path / "a.png"],
    ):
        result = CliRunner().invoke(main, [*map(str, words), str(path)])
        assert result.exit_code == 0
        assert "RawIO" not in result.output
    (segment,) = neo.io.Spike2IO(str(path)).read_block().segments
    table = pd.read_csv(convert(path, "csv", tmp_path)[0].outputs[-1])
    assert_allclose(table["gsr (V)"], segment.analogsignals[0].magnitude[:, 0], rtol=1e-6)
    assert_allclose(read_dataframe(path)["gsr"], table["gsr (V)"])
    about = json.loads(
        convert(path, "bids", tmp_path / "bids", trigger="chan4")[0].outputs[-2].read_text()
    )
    assert about["StartTime"] == pytest.approx(-59.16869)
    assert about["Manufacturer"] == "CED"
    assert validator_report(tmp_path / "bids")[0] == []
    assert "no recording" in convert(path.parent, "csv", tmp_path)[0].error


@pytest.mark.parametrize("edges", [1, 2])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_an_event_channel_as_the_scanners_trigger(tmp_path, monkeypatch, edges):
    times = sorted(time + 0.009 * edge for time in train(2.003, 12, 0.5) for edge in range(edges))
    reader = type(
        "Recorder",
        (StandIn,),
        {"__init__": lambda self, name: StandIn.__init__(self, name, events=[("TTL", times, "")])},
    )
    monkeypatch.setattr(neo.rawio, "rawiolist", [*neo.rawio.rawiolist, reader])
    (path := tmp_path / "a.standin").write_text("x")
    write_bold(tmp_path, "sub-07_task-a", 12, 0.5)
    result = beside(path, tmp_path, rename={"c0": "respiratory"})
    about, table = json.loads(result.outputs[-2].read_text()), np.loadtxt(result.outputs[-1])
    assert table[0, 0] - about["StartTime"] == pytest.approx(2.003)
    assert "Manufacturer" not in about
    assert (np.diff(table[:, 1], prepend=0) > 0).sum() == 12
    assert find_runs(path, "TTL")[0]["pulses"] == 12 * edges


def test_no_input_is_replaced(tmp_path):
    smr = shutil.copy(real("neo/blood-pressure.smr"), tmp_path / "a.smr")
    (edf,) = convert(smr, "edf", tmp_path)[0].outputs
    (tmp_path / "b").mkdir()
    other, before = shutil.copy(smr, tmp_path / "b/a.smr"), edf.read_bytes()
    assert "never replaced" in convert(edf, "edf", tmp_path, overwrite=True)[0].error
    shutil.copy(edf, tmp_path / "a_smr.edf")
    results = convert([smr, edf, tmp_path / "a_smr.edf", other], "edf", tmp_path, overwrite=True)
    assert "never replaced" in results[2].error
    assert edf.read_bytes() == (tmp_path / "a_smr.edf").read_bytes() == before
    assert_allclose(read_dataframe(edf).iloc[:60_000, 0], read_dataframe(smr).iloc[:, 0], atol=1e-4)
    assert file_info(smr)["format"] == "Spike2"
