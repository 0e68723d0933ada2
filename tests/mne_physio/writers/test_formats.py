"""Every recording converts, and reads back through a reader that is not ours."""

import gzip
import json
import re
import shutil
import subprocess
import sys
import tracemalloc
import warnings
from pathlib import Path

import edfio
import mne
import neo
import numpy as np
import pandas as pd
import parselmouth
import pyedflib
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

from mne_physio import convert, list_events, read_dataframe, read_raw
from neo_physio import sample_path

from ...builders import atc, carstens
from ...builders.acq import Acq, Channel, Marker, noise
from ...builders.sessions import validator_report
from ...support import ROOT, channel_data, needs, real, real_names

RECORDINGS = [
    *real_names("acq/*.acq", without=["no-samples-r108.acq"]),
    *real_names("atc/*.atc"),
    *real_names("ema/*.pos"),
]
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def converted(path, to, out, **options):
    if to == "parquet":
        needs("pyarrow")
    (result,) = convert(path, to, out, on_damage="warn", **options)
    assert result.status == "converted", result.error
    return result.outputs


class Source:
    """A recording through Neo, which the other tests hold against independent readers."""

    def __init__(self, path):
        self.path = path
        self.io = neo.io.get_io(path, on_damage="warn")
        self.channels = self.io.header["signal_channels"]
        self.values = channel_data(self.io, scaled=True)
        self.raw = read_raw(path, on_damage="warn")
        self.events = list_events(path, on_damage="warn")


@pytest.fixture(params=RECORDINGS)
def source(request):
    return Source(real(request.param))


def test_fif(source, tmp_path):
    saved = mne.io.read_raw_fif(*converted(source.path, "fif", tmp_path))
    assert saved.ch_names == source.raw.ch_names
    assert saved.info["meas_date"] == source.raw.info["meas_date"]
    assert_allclose(saved.get_data(), source.raw.get_data(), rtol=1e-7)
    assert_allclose(saved.annotations.onset, source.raw.annotations.onset, atol=1e-5)
    assert list(saved.annotations.description) == list(source.raw.annotations.description)


def test_edf(source, tmp_path):
    (path,) = converted(source.path, "edf", tmp_path)
    with pyedflib.EdfReader(str(path)) as edf:
        assert_allclose(edf.getSampleFrequencies(), source.channels["sampling_rate"], rtol=1e-12)
        for index, (values, unit) in enumerate(
            zip(source.values, source.channels["units"], strict=True)
        ):
            fits = np.abs(values) < 1e7  # all but the scrambled end of one file
            step = (np.ptp(values[fits]) + 2e-4) / 65535
            assert_allclose(
                edf.readSignal(index)[: len(values)][fits], values[fits], rtol=0, atol=0.55 * step
            )
            assert edf.getPhysicalDimension(index) == unit or unit in (
                "dimensionless",
                "percent",
                "1/min",
            )
    read = [
        a
        for a in mne.io.read_raw_edf(path, verbose="error").annotations
        if "BAD" not in a["description"] and "EDGE" not in a["description"]
    ]
    assert_allclose(
        [a["onset"] for a in read], [event["onset"] for event in source.events], atol=1e-6
    )
    assert sorted(a["description"] for a in read) == sorted(
        event["description"] for event in source.events
    )


@pytest.mark.parametrize(("to", "separator"), [("csv", ","), ("tsv", "\t")])
def test_tables(source, tmp_path, to, separator):
    events, samples = (
        pd.read_csv(path, sep=separator, keep_default_na=False, dtype=str)
        for path in converted(source.path, to, tmp_path)
    )
    assert_array_equal(samples["time (s)"].to_numpy(object).astype(float), source.raw.times)
    assert_array_equal(samples.to_numpy(object).astype(float)[:, 1:].T, source.raw.get_data())
    units = source.raw.ch_units
    assert all(
        column.startswith(name) for column, name in zip(samples.columns[1:], units, strict=True)
    )
    assert all(
        f"{name} ({unit})" in samples for name, unit in units.items() if unit in ("V", "S", "m")
    )
    assert_allclose(events["onset"].astype(float), source.raw.annotations.onset, atol=1e-6)


def test_mat(source, tmp_path):
    segment = scipy.io.loadmat(*converted(source.path, "mat", tmp_path), simplify_cells=True)[
        "block"
    ]["segments"]
    signals = np.atleast_1d(segment["analogsignals"])
    for signal, values, channel in zip(signals, source.values, source.channels, strict=True):
        assert_array_equal(signal["signal"], values)
        assert signal["sampling_rate"] == channel["sampling_rate"]
    times = segment["events"]["times"] if source.events else []
    assert_array_equal(np.atleast_1d(times), [event["onset"] for event in source.events])


def test_nix(source, tmp_path):
    with neo.io.NixIO(str(*converted(source.path, "nix", tmp_path)), "ro") as nix:
        (segment,) = nix.read_block().segments
    for signal, values, channel in zip(
        segment.analogsignals, source.values, source.channels, strict=True
    ):
        assert_array_equal(signal.magnitude[:, 0], values)
        assert float(signal.sampling_rate.rescale("Hz")) == pytest.approx(channel["sampling_rate"])
    found = [
        (float(t), label)
        for events in segment.events
        for t, label in zip(events.times, events.labels, strict=True)
    ]
    assert found == [(event["onset"], event["description"]) for event in source.events]


def read_bids(outputs):
    """Return the sidecar and columns of each rate, and the events."""
    pairs = [
        (
            json.loads(Path(str(path).replace(".tsv.gz", ".json")).read_text()),
            np.loadtxt(path, ndmin=2).T,
        )
        for path in outputs
        if path.suffix == ".gz"
    ]
    tables = [pd.read_csv(path, sep="\t") for path in outputs if path.name.endswith("events.tsv")]
    return pairs, tables[0] if tables else pd.DataFrame({"onset": [], "trial_type": []}, dtype=str)


def test_bids(source, tmp_path):
    pairs, events = read_bids(converted(source.path, "bids", tmp_path))
    columns = {
        name: (s["SamplingFrequency"], v)
        for s, table in pairs
        for name, v in zip(s["Columns"], table, strict=True)
    }
    for name, values, channel in zip(
        source.raw.ch_names, source.values, source.channels, strict=False
    ):
        assert columns[name][0] == channel["sampling_rate"]
        assert_array_equal(columns[name][1], values)
    onsets = events["onset"][~events["trial_type"].str.contains("BAD|EDGE")].astype(float)
    assert_allclose(onsets, [event["onset"] for event in source.events], atol=1e-9)


@pytest.mark.parametrize("name", real_names("ema/*.pos"))
def test_wav_positions_open_in_praat(name, tmp_path):
    source = Source(real(name))
    names, path = converted(source.path, "wav", tmp_path)
    sound, in_mm = parselmouth.Sound(str(path)), source.channels["units"] == "mm"
    assert sound.sampling_frequency == source.channels["sampling_rate"][0]
    assert json.loads(names.read_text())["channels"] == list(source.channels["name"][in_mm])
    assert_array_equal(sound.values, np.array(source.values)[in_mm])


def test_wav_audio_of_each_sweep(tmp_path):
    outputs = converted(sample_path("ag100"), "wav", tmp_path)
    assert len(outputs) == 6
    sound = parselmouth.Sound(str(tmp_path / "SYNTH_sweep-02_audio.wav"))
    assert_array_equal(
        sound.values, read_raw(sample_path("ag100"), sweep=2, audio=True).get_data("audio")
    )
    assert "has neither" in convert(sample_path("acq"), "wav", tmp_path)[0].error


def test_bids_start_time_and_validator(tmp_path):
    (tmp_path / "in").mkdir()
    shutil.copyfile(
        sample_path("acq"), tmp_path / "in" / "sub-07_ses-b_task-tones_run-2_physio.acq"
    )
    shutil.copyfile(sample_path("acq"), tmp_path / "in" / "Pilot 3.acq")
    results = convert(tmp_path / "in", "bids", tmp_path / "out", trigger="Digital (STP Input 1)")
    pairs, events = read_bids(results[1].outputs)
    assert [(s["SamplingFrequency"], s["StartTime"]) for s, _ in pairs] == [
        (500, -17),
        (125, -17),
        (31.25, -17),
    ]
    assert list(events["onset"]) == [-17, -11, 0, 11, 22, 33]
    assert (
        tmp_path / "out/sub-07/ses-b/beh/sub-07_ses-b_task-tones_run-2_recording-500Hz_physio.json"
    ).exists()
    convert([sample_path("atc"), sample_path("ag100")], "bids", tmp_path / "out")
    errors, summary = validator_report(tmp_path / "out")
    assert errors == []
    assert len(summary["subjects"]) == 4


def test_bids_trigger_without_a_pulse_fails(tmp_path):
    path = Acq([Channel(np.zeros(9, "int16"), "Line")]).write(tmp_path / "a.acq")
    assert "has no pulse" in convert(path, "bids", tmp_path / "out", trigger="Line")[0].error
    assert not list((tmp_path / "out").iterdir())


def test_sweeps_stay_aligned_across_rates(tmp_path):
    sweeps = [carstens.random_sweep(n, 100, 1, audio_samples=6400 + 100) for n in (1, 2)]
    study = carstens.write_study(tmp_path / "study", sweeps)
    ((_, (audio,)), (_, (x, _, _))), events = read_bids(
        converted(study, "bids", tmp_path, audio=True)
    )
    second = float(events["onset"][events["trial_type"] == "sweep 2"].item())
    assert_array_equal(audio[round(second * 16_000) :], sweeps[1].audio / 2048 - 1)
    assert_allclose(x[round(second * 250) :], sweeps[1].values[:, 0, 0] / 100)
    with neo.io.NixIO(str(*converted(study, "nix", tmp_path)), "ro") as nix:
        assert [float(s.analogsignals[0].t_start) for s in nix.read_block().segments] == [0, 60]


@pytest.mark.parametrize("to", ["fif", "edf", "csv", "mat", "nix", "bids"])
def test_anonymize(tmp_path, to):
    info = atc.info("2016-06-01T18:15:25-04:00", "PRIVATE", "PRIVATE", device_data="SN=PRIVATE")
    moving = atc.acceleration([0, 5], [[1, 2, 3]] * 2)
    markers = [Marker(0, "Segment 1, 2016-06-01", "apnd", created=1_464_800_000_000)]
    for path in [
        atc.write(tmp_path / "a.atc", [info, atc.fmt(), atc.lead("I", noise(300)), moving]),
        Acq([Channel(np.ones(1000, "int16"))], markers, journal="PRIVATE").write(
            tmp_path / "b.acq"
        ),
    ]:
        for output in converted(path, to, tmp_path / "out", anonymize=True):
            data = (
                gzip.decompress(output.read_bytes())
                if output.suffix == ".gz"
                else output.read_bytes()
            )
            for secret in (b"PRIVATE", b"2016-06", b"20160601", b"01.06.16", b"JUN-2016"):
                assert secret not in data
            if to == "fif":
                assert mne.io.read_raw_fif(output).info["meas_date"] is None


def test_text_stays_text(tmp_path):
    texts = ["=SUM(A1)", " @cmd", 'a\tb\n"c", d', "\x1b[2J\x14"]
    markers = [Marker(index, text) for index, text in enumerate(texts)]
    path = Acq([Channel(noise(100), "+x\ty/../..")], markers).write(tmp_path / "a.acq")
    expected = ["'=SUM(A1)", "'@cmd", 'a b "c", d', "\\x1b[2J\\x14"]
    for to, separator in [("csv", ","), ("tsv", "\t")]:
        events, samples = converted(path, to, tmp_path / "out")
        assert list(pd.read_csv(events, sep=separator)["description"]) == expected
        assert list(pd.read_csv(samples, sep=separator)) == ["time (s)", "'+x y/../.. (V)"]
    assert list(read_bids(converted(path, "bids", tmp_path / "out"))[1]["trial_type"]) == expected
    assert len(mne.read_annotations(*converted(path, "edf", tmp_path / "out"))) == 4


def test_edf_marks_what_it_cannot_hold(tmp_path):
    samples = np.arange(1000.0)
    samples[100:110] = np.nan
    channels = [
        Channel(samples, "A very long channel name"),
        Channel(np.zeros(1000), "A very long channel too"),
    ]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        raw = mne.io.read_raw_edf(
            *converted(Acq(channels).write(tmp_path / "a.acq"), "edf", tmp_path)
        )
    assert "10 values" in str(caught[0].message)
    assert raw.ch_names == ["A very long chan", "A very long ch-1"]
    assert_allclose([raw.annotations.onset[0], raw.annotations.duration[0]], [0.1, 0.01])


@pytest.mark.parametrize(
    ("to", "count"),
    [("fif", 4_000_000), ("parquet", 4_000_000), ("csv", 2_000_000), ("bids", 2_000_000)],
)
def test_streams_in_bounded_memory(tmp_path, to, count):
    def peak(count):
        path = Acq([Channel(np.ones(count, "int16"))]).write(tmp_path / f"{count}.acq")
        tracemalloc.start()
        try:
            converted(path, to, tmp_path)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(count // 4) > peak(count) - 0.25 * 8 * count


def test_dataframe_and_parquet_are_in_the_files_units(source, tmp_path):
    frame = read_dataframe(source.path, on_damage="warn")
    assert list(frame) == source.raw.ch_names
    assert_array_equal(frame.index, source.raw.times)
    for name, values, channel in zip(frame, source.values, source.channels, strict=False):
        step = round(frame.attrs["sampling_rate"] / channel["sampling_rate"])
        assert_array_equal(frame[name].to_numpy()[::step][: len(values)], values)
        assert frame.attrs["units"][name] == channel["units"] or channel["units"] in (
            "dimensionless",
            "percent",
            "1/min",
        )
    events, table = converted(source.path, "parquet", tmp_path)
    pd.testing.assert_frame_equal(pd.read_parquet(table), frame)
    assert pd.read_parquet(table).attrs == frame.attrs
    assert (
        json.loads(needs("pyarrow.parquet").read_schema(table).metadata[b"units"])
        == frame.attrs["units"]
    )
    assert list(pd.read_parquet(events).description) == list(source.raw.annotations.description)


def test_tables_in_the_files_units_read_back_exactly(tmp_path):
    values = np.append(
        np.frombuffer(np.random.default_rng(0).bytes(8 * 40_000)),
        [np.inf, -np.inf, np.nan, -0.0, 5e-324],
    )
    values[np.isnan(values)] = np.nan
    path = Acq([Channel(values, "EDA", "microsiemens"), Channel(values[::-1], "ECG")]).write(
        tmp_path / "a.acq"
    )
    _, table = converted(path, "csv", tmp_path, units="file")
    assert table.read_text().partition("\n")[0] == "time (s),EDA (uS),ECG (mV)"
    assert_array_equal(np.loadtxt(table, delimiter=",", skiprows=1).T[1:], [values, values[::-1]])
    text = gzip.decompress(converted(path, "bids", tmp_path)[-1].read_bytes()).decode()
    assert [line.split("\t")[0] for line in text.splitlines()[-5:]] == [
        "n/a",
        "n/a",
        "n/a",
        "-0.0",
        "5e-324",
    ]


def test_edf_starts_at_local_time(tmp_path):
    def start(path):
        edf = edfio.read_edf(path)
        return f"{edf.startdate}T{edf.starttime}"

    assert (
        start(*converted(real("atc/1_lead.atc"), "edf", tmp_path)) == "2016-06-01T18:15:25.777000"
    )
    assert start(*converted(real("atc/version2.atc"), "edf", tmp_path)) == start(
        real("atc/version2.edf")
    )
    assert (
        start(*converted(real("acq/student-lab-spanish-r137.acq"), "edf", tmp_path))
        == "2026-06-17T18:56:12.685000"
    )


def test_edf_records_transducers_and_padding(tmp_path):
    channels = [
        Channel(noise(40_000 - 5000 * (n == 1)), f"EMG {n} of a muscle with a long name")
        for n in range(8)
    ]
    markers = [Marker(n, "m" * 200) for n in range(100)]
    (path,) = converted(
        Acq(channels, markers, tick_ms=0.1).write(tmp_path / "a.acq"), "edf", tmp_path
    )
    edf = edfio.read_edf(path)
    assert (path.stat().st_size - edf.bytes_in_header_record) / edf.num_data_records <= 61_440
    assert edf.signals[1].transducer_type == "EMG EMG 1 of a muscle with a long name"
    bad = mne.io.read_raw_edf(path).annotations[-1]
    assert bad["description"] == "BAD_padding"
    assert bad["onset"] == 3.5
    assert bad["ch_names"] == ("EMG 1 of a muscl",)


@pytest.fixture
def foreign_mat(tmp_path):
    markers = [Marker(1, "Début"), Marker(2, "心電図"), Marker(3, "end")]
    path = Acq([Channel(noise(9), "Débit")], markers).write(tmp_path / "a.acq")
    return [converted(one, "mat", tmp_path)[0] for one in (path, real("ema/ag501.pos"))]


def test_mat_has_valid_names_and_whole_text(foreign_mat):
    named, header = (scipy.io.loadmat(path, simplify_cells=True)["block"] for path in foreign_mat)
    assert all(re.fullmatch(r"[A-Za-z]\w{,30}", key) for key in header["annotations"])
    assert header["annotations"]["calcpos_version"] == "v2.3-r3359"
    assert named["segments"]["analogsignals"]["name"] == "Débit"
    assert list(named["segments"]["events"]["labels"]) == ["Début", "心電図", "end"]


@pytest.mark.skipif(neo.__version__ == "0.14.1", reason="it reads no annotation that is an array")
def test_mat_in_neo(foreign_mat):
    (segment,) = neo.io.NeoMatlabIO(str(foreign_mat[0])).read_block().segments
    assert segment.analogsignals[0].name == "Débit"
    assert list(segment.events[0].labels) == ["Début", "心電図", "end"]


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_mat_in_octave(foreign_mat):
    (documented,) = re.findall(
        r"```matlab\n(.*?)```", (ROOT / "docs/reference/outputs.md").read_text("utf-8"), re.S
    )
    script = (
        documented.replace("recording.mat", str(foreign_mat[0]))
        + f"""
        printf("%s|", signal.name, labels{{:}}); printf("%g|", values(1), times(2));
        load("{foreign_mat[1]}"); disp(block.annotations.calcpos_version)"""
    )
    done = subprocess.run(["octave-cli", "--eval", script], capture_output=True, timeout=100)
    assert (
        done.stdout.decode().strip()
        == f"Débit|Début|心電図|end|{noise(9)[0] / 4:g}|0.002|v2.3-r3359"
    )


def test_one_wav_with_audio_and_tracks(tmp_path):
    options = {"sweep": 1, "include": ["Ch1_y", "Ch1_tilt"]}
    names, path = converted(sample_path("ag100"), "wav", tmp_path, combine=True, **options)
    assert json.loads(names.read_text())["channels"] == ["audio", "Ch1_y", "Ch1_tilt"]
    sound, frame = (
        parselmouth.Sound(str(path)),
        read_dataframe(sample_path("ag100"), audio=True, **options),
    )
    assert sound.sampling_frequency == 16_000
    assert_allclose(sound.values, frame[["audio", "Ch1_y", "Ch1_tilt"]].T, rtol=1e-7)


def test_matlab_without_scipys_private_names(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "mne_physio.writers.mat_text", None)
    (result,) = convert(sample_path("acq"), "mat", tmp_path, rename={"ECG - ECG100C": "心電圖"})
    block = scipy.io.loadmat(result.outputs[0], simplify_cells=True)["block"]
    assert block["segments"]["analogsignals"][0]["name"] == "心電圖"
