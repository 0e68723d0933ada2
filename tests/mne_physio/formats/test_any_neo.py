"""Any Neo reader as a Raw, against Neo's own Block and against MNE's own readers."""

import os
import pickle
from datetime import UTC, datetime

import mne
import neo
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_physio import read_raw, read_raw_neo
from neo_physio import BiopacRawIO, FormatError, sample_path

from ...builders.acq import Acq, Channel, Marker, noise
from ...support import needs, real, run_python


def test_real_spike2():
    path = real("neo/skin-conductance.smr")
    raw, (segment,) = read_raw_neo(path), neo.io.Spike2IO(str(path)).read_block().segments
    assert raw.preload is False
    assert raw.info["sfreq"] == 100
    assert raw.ch_units == {"gsr": "V"}
    assert_allclose(raw.get_data(), segment.analogsignals[0].rescale("V").magnitude.T, rtol=1e-6)
    for events in segment.events:
        assert_allclose(
            raw.annotations.onset[raw.annotations.description == events.name],
            events.magnitude,
            atol=1e-6,
        )


def test_real_axon():
    path = real("neo/five-sweeps.abf")
    raw, block = read_raw_neo(path), neo.io.AxonIO(str(path)).read_block()
    sweeps = [
        np.hstack([s.rescale("V").magnitude for s in segment.analogsignals]).T
        for segment in block.segments
    ]
    assert_allclose(raw.get_data(), np.hstack(sweeps), rtol=1e-6)
    assert_allclose(raw.annotations.onset[::2], np.arange(1, 5) * 1.0322)
    later = read_raw_neo(neo.rawio.AxonRawIO(str(path)), segments=[3, 1], include="VmRK")
    assert_allclose(later.get_data()[0], np.hstack([sweeps[3][1], sweeps[1][1]]), rtol=1e-6)
    if block.rec_datetime.year == 1900:  # older Neos know only the time of day
        assert raw.info["meas_date"] is None
    else:
        assert raw.info["meas_date"] == block.rec_datetime.replace(tzinfo=UTC)
        assert (later.info["meas_date"] - raw.info["meas_date"]).total_seconds() == 270
    with pytest.raises(ValueError, match="no index 5"):
        read_raw_neo(path, segments=5)


@pytest.mark.parametrize("extension", ["edf", "vhdr"])
def test_equals_mnes_own_reader(tmp_path, extension):
    needs("pybv" if extension == "vhdr" else "edfio")
    values = np.random.default_rng(0).normal(size=(3, 1000)) * 1e-4
    raw = mne.io.RawArray(values, mne.create_info(["EEG Fz", "EEG Cz", "EEG Pz"], 250, "eeg"))
    raw.set_meas_date(datetime(2020, 1, 2, 3, 4, 5, tzinfo=UTC))
    raw.set_annotations(mne.Annotations([0, 1, 2.5], [0, 0.5, 0], ["a", "b", "c"]))
    raw.export(tmp_path / f"a.{extension}", verbose="error")
    ours, theirs = (read(tmp_path / f"a.{extension}") for read in (read_raw_neo, mne.io.read_raw))
    assert ours.ch_names == theirs.ch_names
    assert ours.get_channel_types() == ["eeg"] * 3
    assert ours.info["sfreq"] == 250
    assert_allclose(
        pickle.loads(pickle.dumps(ours)).get_data(), theirs.get_data(), atol=1e-15, rtol=1e-6
    )
    assert_allclose(ours.annotations.onset[-3:], theirs.annotations.onset[-3:])
    assert_allclose(ours.annotations.duration[-2:], theirs.annotations.duration[-2:])
    assert extension == "vhdr" or ours.info["meas_date"] == theirs.info["meas_date"]


class Ramps(neo.rawio.ExampleRawIO):
    """Its second stream begins two seconds late at half the rate, and values are the time."""

    def _parse_header(self):
        super()._parse_header()
        channels = self.header["signal_channels"]
        channels["sampling_rate"] = np.where(
            channels["stream_id"] == channels["stream_id"][0], 100, 50
        )
        channels["gain"], channels["offset"], channels["units"] = (
            1,
            0,
            ["mV"] * 8 + ["pA"] * (len(channels) - 8),
        )
        self.header["event_channels"] = self.header["event_channels"][:0]
        self.handle = (n for n in ())  # as unpicklable as an open file

    def _get_signal_size(self, block_index, seg_index, stream_index):
        return [1000, 400][stream_index]

    def _get_signal_t_start(self, block_index, seg_index, stream_index):
        return self._segment_t_start(block_index, seg_index) + 2 * stream_index

    def _get_analogsignal_chunk(
        self, block_index, seg_index, i_start, i_stop, stream_index, channel_indexes
    ):
        if i_start > 990:
            raise KeyError("broken")
        times = (
            self._get_signal_t_start(block_index, seg_index, stream_index)
            + np.arange(i_start, i_stop) / [100, 50][stream_index]
        )
        chunk = np.tile(times[:, None], self.signal_channels_count(stream_index))
        return chunk if channel_indexes is None else chunk[:, channel_indexes]


def test_a_late_stream_is_at_its_true_time():
    raw = pickle.loads(pickle.dumps(read_raw_neo(Ramps("a.fake"), block=1, segments=1)))
    early, late = raw.get_data([0, -1])
    assert raw.ch_units[raw.ch_names[0]] == "V"
    assert raw.ch_units[raw.ch_names[-1]] == "pA"
    assert_allclose(late, (early * 1e3).clip(late[200], late[-2]))
    assert_array_equal(raw.get_data([-1], 150, 333)[0], late[150:333])
    (bad,) = raw.annotations
    assert bad["description"] == "BAD_padding"
    assert bad["onset"] == 0
    assert bad["duration"] == 2
    with pytest.raises(FormatError, match=r"a\.fake: Neo's Ramps failed with KeyError"):
        raw.get_data(start=995)


def test_a_pickle_holds_no_samples_and_opens_elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(real("neo/five-sweeps.abf").parent)
    raw = read_raw_neo("five-sweeps.abf")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "raw").write_bytes(pickle.dumps(raw))
    assert os.path.getsize(tmp_path / "raw") < 20_000  # noqa: PTH202
    assert run_python(
        "import pickle; print(pickle.load(open('raw', 'rb')).get_data().sum())"
    ) == str(raw.get_data().sum())


@pytest.mark.parametrize("kind", ["acq", "atc", "ag100"])
def test_our_own_readers(kind):
    expected = read_raw(sample_path(kind))
    for source in (sample_path(kind), neo.io.get_io(sample_path(kind))):
        raw = read_raw_neo(source)
        assert raw.ch_units == expected.ch_units
        assert raw.annotations == expected.annotations
        assert_array_equal(raw.get_data(), expected.get_data())


def test_our_split_segments(tmp_path):
    markers = [
        Marker(0, "", "apnd", created=10**12),
        Marker(400, "", "apnd", created=10**12 + 66_360),
    ]
    path = Acq([Channel(noise(999)), Channel(noise(999, seed=1))], markers).write(
        tmp_path / "a.acq"
    )
    whole, rawio = read_raw(path), BiopacRawIO(path, split_segments=True)
    assert_array_equal(read_raw_neo(rawio).get_data(), whole.get_data())
    second = read_raw_neo(rawio, segments=1)
    assert_array_equal(second.get_data(), whole.get_data(start=400))
    assert (second.info["meas_date"] - whole.info["meas_date"]).total_seconds() == 66.36


def test_refusals(tmp_path):
    for name, message in [
        ("a.abf", r"a\.abf: Neo's AxonRawIO failed"),
        ("a.raw", "RawBinarySignalRawIO"),
        ("a.xyz", "no RawIO"),
    ]:
        (tmp_path / name).write_bytes(b"nothing" * 999)
        with pytest.raises(FormatError, match=message):
            read_raw_neo(tmp_path / name)
    with pytest.raises(FormatError, match=r"^[^;]*read_raw_neo\(neo.rawio[^;]*$"):
        read_raw_neo(tmp_path)
    silent = type("Silent", (Ramps,), {"_get_signal_size": lambda *_: 0})
    with pytest.raises(FormatError, match="no continuous signal"):
        read_raw_neo(silent("a.fake"))
