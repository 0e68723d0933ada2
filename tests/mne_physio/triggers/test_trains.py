"""Trains of pulses, and a recording for each."""

import json
from datetime import UTC, datetime, timedelta

import mne
import neo
import numpy as np
import pandas as pd
import pyedflib
import pytest
import scipy.io
from numpy.testing import assert_allclose

from mne_physio import convert, find_runs

from ...builders.acq import Marker
from ...builders.sessions import train, write_session
from ...support import needs

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
CREATED = 1_600_000_000_000
START = datetime.fromtimestamp(CREATED / 1000, UTC)


def test_two_runs(tmp_path):
    path = write_session(tmp_path / "a.acq", train(5, 10, 1) + train(40, 10, 1), 60)
    assert find_runs(path, "TTL", include="PPG") == [
        {
            "start": start,
            "stop": start + 10,
            "pulses": 10,
            "interval": 1,
            "missing": [],
            "extra": [],
        }
        for start in (5, 40)
    ]


@pytest.mark.parametrize(
    ("pulses", "expected"),
    [
        (train(5, 10, 2) + train(28, 30, 0.5) + train(50, 5, 3), [(5, 10), (28, 30), (50, 5)]),
        (train(5, 10, 2) + train(27.7, 10, 2), [(5, 10), (27.7, 10)]),
        ([2, *train(20, 2, 1), *train(40, 9, 1), 70], [(2, 1), (20, 2), (40, 9), (70, 1)]),
        (list(np.cumsum([3, 2.1, 3.7, 2.9, 2.2, 4, 3.1, 2.5])), [(3, 8)]),
        ([t for volume in train(5, 6, 2) for t in train(volume, 10, 0.05)], [(5, 60)]),
        ([t for volume in train(5, 6, 1) for t in train(volume, 9, 0.1)], [(5, 54)]),
    ],
    ids=[
        "other intervals",
        "off the beat",
        "strays",
        "jittered stimuli",
        "sparse slices",
        "slices and a delay",
    ],
)
def test_trains(tmp_path, pulses, expected):
    runs = find_runs(write_session(tmp_path / "a.acq", pulses, 80), "TTL")
    assert [(run["start"], run["pulses"], run["missing"] + run["extra"]) for run in runs] == [
        (*e, []) for e in expected
    ]


@pytest.mark.parametrize(
    ("missing", "extra"), [([6], []), ([9, 10], []), ([], [8.4]), ([], [4.7]), ([23], [12.5])]
)
def test_missing_and_extra_pulses(tmp_path, missing, extra):
    pulses = sorted({*train(5, 20, 1), *extra} - {*missing})
    (run,) = find_runs(write_session(tmp_path / "a.acq", pulses, 30), "TTL")
    assert run == {
        "start": 5,
        "stop": 25,
        "pulses": len(pulses),
        "interval": 1,
        "missing": missing,
        "extra": extra,
    }


@pytest.fixture
def session(tmp_path):
    markers = [
        Marker(0, "Segment 1", "apnd", created=CREATED),
        Marker(700, "first"),
        Marker(2003, "Segment 2", "apnd", created=CREATED + 600_000),
        Marker(2500, "second"),
    ]
    return write_session(
        tmp_path / "a.acq",
        train(5.01, 10, 1) + train(21.01, 10, 1),
        40,
        dividers=(1, 8),
        markers=markers,
    )


def read_back(to, paths):
    """Return the times and values of both channels that count seconds, the events, and the start."""
    path, names = paths[-1], ["PPG", "Respiration belt"]
    if to == "fif":
        raw = mne.io.read_raw_fif(path)
        events = dict(zip(raw.annotations.description, raw.annotations.onset, strict=True))
        return [(raw.times, raw.get_data(name)[0]) for name in names], events, raw.info["meas_date"]
    if to == "edf":
        with pyedflib.EdfReader(str(path)) as edf:
            signals = [
                (np.arange(edf.getNSamples()[i]) / edf.getSampleFrequency(i), edf.readSignal(i))
                for i in (2, 1)
            ]
            onsets, _, texts = edf.readAnnotations()
            start = edf.getStartdatetime().replace(
                microsecond=edf.starttime_subsecond // 10, tzinfo=UTC
            )
        return signals, dict(zip(texts, onsets, strict=True)), start
    if to in ("csv", "parquet"):
        events, table = (
            pd.read_csv(p) if to == "csv" else pd.read_parquet(p).reset_index() for p in paths
        )
        return (
            [(table.iloc[:, 0], table.iloc[:, i]) for i in (3, 2)],
            dict(events[["description", "onset"]].values),
            None,
        )
    if to == "bids":
        about = [json.loads(p.read_text()) for p in paths if p.name.endswith("physio.json")]
        values = [
            np.loadtxt(p, ndmin=2)[:, column] for p, column in zip(paths[3::2], (1, 0), strict=True)
        ]
        zero = about[0]["StartTime"]
        events = pd.read_csv(paths[1], sep="\t")
        signals = [
            (a["StartTime"] - zero + np.arange(len(v)) / a["SamplingFrequency"], v)
            for a, v in zip(about, values, strict=True)
        ]
        return signals, dict(zip(events.trial_type, events.onset - zero, strict=True)), None
    if to == "mat":
        segment = scipy.io.loadmat(path, simplify_cells=True)["block"]["segments"]
        signals = [
            (s["t_start"] + np.arange(len(s["signal"])) / s["sampling_rate"], s["signal"])
            for s in segment["analogsignals"][2:0:-1]
        ]
        labels, times = (np.atleast_1d(segment["events"][key]) for key in ("labels", "times"))
        return signals, dict(zip(np.char.strip(labels), times, strict=True)), None
    with neo.io.NixIO(str(path), "ro") as nix:
        block = nix.read_block()
    (events,), signals = block.segments[0].events, block.segments[0].analogsignals[2:0:-1]
    return (
        [(s.times.magnitude, s.magnitude[:, 0]) for s in signals],
        dict(zip(events.labels, events.magnitude, strict=True)),
        None,
    )


@pytest.mark.parametrize("to", ["fif", "edf", "csv", "parquet", "bids", "mat", "nix"])
@pytest.mark.parametrize(
    ("options", "starts", "stops"),
    [
        ({"split": "appends"}, [0, 20.03], [20.03, 40]),
        ({"split": "triggers", "trigger": "TTL", "padding": 2}, [2.96, 20.03], [17.01, 33.01]),
    ],
)
def test_split(session, tmp_path, to, options, starts, stops):
    if to == "parquet":
        needs("pyarrow")
    (result,) = convert(session, to, tmp_path / "out", **options)
    assert result.status == "converted", result.error
    dates = [START + timedelta(0, starts[0]), START + timedelta(0, 600)]
    for n, (start, stop, date, (text, time)) in enumerate(
        zip(starts, stops, dates, [("first", 7), ("second", 25)], strict=True), 1
    ):
        signals, events, began = read_back(
            to, [path for path in result.outputs if f"_run-0{n}" in path.name]
        )
        for times, values in signals:
            inside = (times > 0.08) & (times < stop - start - 0.16)
            assert_allclose(values[inside], start + times[inside], atol=1e-3)
            assert (
                stop - start - 0.16 < max(times) < stop - start + 0.16
            )  # EDF fills its last record
        assert events[text] == pytest.approx(time - start, abs=1e-5)
        assert {"first", "second", "BAD boundary"} & set(events) == {text}
        assert began in (None, date)


@pytest.mark.parametrize("to", ["edf", "bids"])
@pytest.mark.parametrize("anonymize", [False, True])
def test_a_hidden_pause_is_reported(session, tmp_path, to, anonymize):
    with pytest.warns(RuntimeWarning, match='579.97 s of pause.*split="appends"'):
        (result,) = convert(session, to, tmp_path / "out", anonymize=anonymize)
    if to == "bids":
        assert list(pd.read_csv(result.outputs[1], sep="\t").trial_type) == [
            "Segment 1",
            "first",
            "Segment 2",
            "second",
        ]
