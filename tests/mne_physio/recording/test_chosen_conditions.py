"""Conditions that begin at chosen annotations."""

import json

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_physio import convert, file_info, read_dataframe, read_raw
from neo_physio import sample_path

from ...builders.acq import Acq, Channel, Marker, line, noise
from ...support import command, needs, real

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:.*TextGrid lasts")
MARKERS = [
    Marker(0, "First", "apnd"),
    Marker(103, "rest"),
    Marker(103, "rest", channel=0),
    Marker(250, "cough"),
    Marker(301, "task 1"),
    Marker(307, "task 2"),
    Marker(600, "Second", "apnd"),
    Marker(700, "rest"),
    Marker(1000, "task 3"),
]


def written(folder, markers=MARKERS, tick_ms=1.0):
    channels = [
        Channel(noise(1000), "ECG"),
        Channel(noise(63, seed=1), "Belt", "Volts", 16),
        line(28, [120, 121, 320, 321], "TTL", 1000),
    ]
    return Acq(channels, markers, tick_ms=tick_ms).write(folder / "a.acq")


def edges(path, **options):
    parts = read_raw(path, **options).crop_by_conditions()
    return {label: (part.first_samp, part.last_samp + 1) for label, part in parts.items()}


@pytest.mark.parametrize("tick_ms", [1.0, 1 / 3, 1000 / 44_100])
@pytest.mark.parametrize(
    ("chosen", "expected"),
    [
        ("rest", {"rest": (103, 600), "rest-2": (700, 1000)}),
        ("task", {"task 1": (301, 307), "task 2": (307, 600)}),
        (["task 2", "rest"], {"rest": (103, 307), "task 2": (307, 600), "rest-2": (700, 1000)}),
        (np.array(["Second", "cough"]), {"cough": (250, 600), "Second": (600, 1000)}),
        (True, {"First": (0, 600), "Second": (600, 1000)}),
    ],
)
def test_each_lasts_until_the_next_within_its_acquisition(tmp_path, chosen, expected, tick_ms):
    path = written(tmp_path, tick_ms=tick_ms)
    assert edges(path, conditions=chosen) == expected
    labels = np.full(1000, "", object)
    for label, (start, stop) in expected.items():
        labels[start:stop] = label.removesuffix("-2")
    column = read_dataframe(path, conditions=chosen)["condition"]
    assert column.astype(object).fillna("").tolist() == labels.tolist()
    listed = file_info(path, conditions=chosen)["conditions"]
    assert [round(one["onset"] * 1000 / tick_ms) for one in listed] == [
        a for a, _ in expected.values()
    ]


def test_a_label_wins_over_a_regular_expression(tmp_path):
    path = written(tmp_path, [Marker(1, "a"), Marker(5, "ab"), Marker(9, "b (1)")])
    assert edges(path, conditions="a") == {"a": (1, 1000)}
    assert list(edges(path, conditions="b (1)")) == ["b (1)"]
    assert list(edges(path, conditions="a.*")) == ["a", "ab"]


@pytest.mark.parametrize(
    ("chosen", "words"),
    [
        ("nap", r"matches 'nap'. The labels are \['First', 'rest', 'cough'"),
        (["rest", "task"], "matches 'task'"),
        ("task 3", "has any samples"),
    ],
)
def test_labels_that_give_nothing(tmp_path, chosen, words):
    with pytest.raises(ValueError, match=words):
        read_raw(written(tmp_path), conditions=chosen)


def test_two_labels_at_one_time(tmp_path):
    with pytest.warns(RuntimeWarning, match="'a' and 'b' both begin at 0.005 s"):
        found = edges(written(tmp_path, [Marker(5, "a"), Marker(5, "b")]), conditions="[ab]")
    assert found == {"b": (5, 1000)}


def test_only_a_code_of_a_second_or_more_has_a_duration(tmp_path):
    lines = [line(28, slice(100, 199), "a", 900), line(29, slice(400, 500), "b", 900)]
    path = Acq(lines, tick_ms=10).write(tmp_path / "a.acq")
    found = edges(path, conditions="STI", stim_events=True)
    assert found == {"STI 014/1": (100, 400), "STI 014/2": (400, 500)}


def test_real_intervals():
    path, options = real("ema/ag500-export.txt"), {"sampling_rate": 200, "textgrid": True}
    assert edges(path, conditions="Word", **options) == {"Word/forefront": (210, 323)}
    assert list(edges(path, conditions="Interval", **options).values()) == [
        (210, 238),
        (238, 266),
        (266, 289),
        (289, 323),
    ]
    with pytest.raises(ValueError, match="Choose labels that do not overlap"):
        read_raw(path, conditions="Word|Interval", **options)


def assert_split_as_cropped(path, out, **options):
    expected = read_raw(path, **options).crop_by_conditions()
    (result,) = convert(path, "csv", out, split="conditions", **options)
    for output, part in zip(result.outputs[1::2], expected.values(), strict=True):
        table = pd.read_csv(output, float_precision="round_trip")
        assert_array_equal(table.iloc[:, 1 : len(part.ch_names) + 1].T, part.get_data())
        assert "condition" not in table or table["condition"].nunique(dropna=False) == 1
    assert not any("BAD" in events.read_text("utf-8") for events in result.outputs[::2])
    return [output.name for output in result.outputs[1::2]]


@pytest.mark.parametrize("tick_ms", [1.0, 1 / 3])
@pytest.mark.parametrize(
    ("options", "labels"),
    [
        ({"conditions": "rest|task"}, ["rest", "task-1", "task-2", "rest-2"]),
        ({"conditions": "task", "upsample": "hold"}, ["task-1", "task-2"]),
        ({}, ["First", "Second"]),
    ],
)
def test_split_writes_the_rows_that_are_cropped(tmp_path, options, labels, tick_ms):
    names = assert_split_as_cropped(written(tmp_path, tick_ms=tick_ms), tmp_path, **options)
    assert names == [f"a_{label}.csv" for label in labels]


@pytest.mark.parametrize(
    ("name", "chosen", "count"),
    [("acq/physio-5.0.1.acq", "Deep|EDA", 5), ("lessons/big5-eeg-L03", "Marker", 4)],
)
def test_and_so_for_real_markers(tmp_path, name, chosen, count):
    assert len(assert_split_as_cropped(real(name), tmp_path, conditions=chosen)) == count


def test_sweeps_with_their_sound(tmp_path):
    assert len(assert_split_as_cropped(sample_path("ag100"), tmp_path, audio=True)) == 2


def test_other_formats_keep_each_samples_time(tmp_path):
    path, options = written(tmp_path), {"conditions": "rest", "split": "conditions"}
    part = read_raw(path, conditions="rest").crop_by_conditions()["rest"]
    fif = convert(path, "fif", tmp_path, **options)[0].outputs[0]
    assert_allclose(mne.io.read_raw_fif(fif).get_data(), part.get_data(), rtol=1e-6)
    with pytest.warns(RuntimeWarning, match="no pulse in sub-a_task-physio_acq-rest2"):
        (result,) = convert(path, "bids", tmp_path, trigger="TTL", **options)
    sidecars = [one for one in result.outputs if one.match("*acq-rest_*physio.json")]
    # The part begins at tick 103, the belt's first sample in it at 112, and the pulse at 120.
    assert [json.loads(one.read_text())["StartTime"] for one in sidecars] == [-0.017, -0.008]


@pytest.mark.parametrize("to", ["csv", "parquet", "xlsx"])
def test_rows_in_no_condition_are_empty_in_tables(tmp_path, to):
    needs({"xlsx": "xlsxwriter", "parquet": "pyarrow"}.get(to, "pandas"))
    (tmp_path / "runs.csv").write_text("run,start,stop\nbefore,0,0.08\nacross,0.08,0.8\n")
    (result,) = convert(
        written(tmp_path), to, tmp_path, conditions="rest", runs=tmp_path / "runs.csv"
    )
    read = {"csv": pd.read_csv, "parquet": pd.read_parquet, "xlsx": pd.read_excel}[to]
    before, across = (read(one)["condition"] for one in result.outputs if "events" not in one.name)
    assert before.isna().all()
    assert (80 + np.flatnonzero(across.notna())).tolist() == [*range(103, 600), *range(700, 800)]


def test_acquisitions_are_not_named_after_chosen_labels(tmp_path):
    (result,) = convert(written(tmp_path), "fif", tmp_path, split="appends", conditions="task")
    assert [path.name for path in result.outputs] == ["a_run-01_raw.fif", "a_run-02_raw.fif"]


def test_the_flags(tmp_path):
    words = "convert", written(tmp_path), "--to", "csv", "--out", tmp_path, "--split", "conditions"
    assert command(*words, "--condition", "cough", "--condition", "task 2").exit_code == 0
    assert [len(pd.read_csv(tmp_path / f"a_{one}.csv")) for one in ("cough", "task-2")] == [57, 293]
    assert command(*words, "--condition", "rest", "--conditions").exit_code == 2
    (tmp_path / "runs.csv").write_text("run,start\na,0\n")
    assert (
        "Choose one of --runs and --split"
        in command(*words, "--runs", tmp_path / "runs.csv").stderr
    )
