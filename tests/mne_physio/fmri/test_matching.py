"""Which train is which scan, in synthetic sessions and on a real trace and real times."""

import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from mne_physio import convert, find_runs
from mne_physio.cli import main

from ...builders import simulator
from ...builders.acq import Acq, Channel, Marker
from ...builders.sessions import FUNC, beside, train, write_bold, write_session, zeros
from ...support import real

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def clock(seconds, form="{:02.0f}:{:02.0f}:{:06.3f}"):
    minutes, seconds = divmod(seconds % 86_400, 60)
    return form.format(*divmod(minutes, 60), seconds)


def dataset(root, starts, form="{:02.0f}:{:02.0f}:{:06.3f}", first=36_000):
    for number, start in enumerate(starts, 1):
        write_bold(
            root, f"sub-07_task-a_run-{number}", 20, 2, AcquisitionTime=clock(first + start, form)
        )
    return root


def recording(path, starts, seconds=500, **more):
    pulses = [t for start in starts for t in train(start, 20, 2) if 0 < t < seconds - 0.1]
    return write_session(path, pulses, seconds, **more)


def said(result):
    return " ".join([result.error, *map(str, result.warnings)])


@pytest.mark.parametrize(
    ("starts", "seconds", "expected"),
    [
        ([10, 100, 290], 400, {1: 10, 2: 100, 3: 290}),
        ([40, 230, 370], 430, {2: 40, 3: 230}),  # the first is missed, and a fourth deleted
        ([-9, 81, 271], 330, {2: 81, 3: 271}),
        ([10, 100, 290], 310, {1: 10, 2: 100}),
        ([10, 130, 400], 500, {}),  # another session's
    ],
)
def test_the_time_between_scans_is_the_time_between_trains(tmp_path, starts, seconds, expected):
    result = beside(
        recording(tmp_path / "a.acq", starts, seconds), dataset(tmp_path, [10, 101, 289])
    )
    assert zeros(result) == {f"a_run-{run}": {zero} for run, zero in expected.items()}


@pytest.mark.parametrize(
    "form",
    ["{:02.0f}{:02.0f}{:09.6f}", "{:.0f}:{:.0f}:{:.1f}", "1900-01-01T{:02.0f}:{:02.0f}:{:02.0f}"],
)
@pytest.mark.parametrize("first", [3_600, 86_300])
def test_forms_of_time_and_midnight(tmp_path, form, first):
    for task, start in {"c": 10, "a": 100, "b": 290}.items():
        write_bold(
            tmp_path, f"sub-07_task-{task}", 20, 2, AcquisitionTime=clock(first + start, form)
        )
    result = beside(recording(tmp_path / "a.acq", [10, 100, 290]), tmp_path)
    assert zeros(result) == {"c": {10}, "a": {100}, "b": {290}}
    assert said(result) == ""


def test_appends_share_a_clock_if_their_pause_is_known(tmp_path):
    markers = [
        Marker(0, "1", "apnd", created=10**12),
        Marker(6000, "2", "apnd", created=10**12 + 270_000),
    ]
    result = beside(
        recording(tmp_path / "a.acq", [10, 80], 130, markers=markers),
        dataset(tmp_path, [10, 100, 290]),
    )
    assert zeros(result) == {"a_run-1": {10}, "a_run-3": {80}}


def test_a_session_in_two_files(tmp_path):
    root = dataset(tmp_path / "data", [10, 100, 290, 430])
    paths = [
        recording(tmp_path / "a.acq", [10, 100], 200),
        recording(tmp_path / "b.acq", [20, 160], 220),
    ]
    first, second = convert(paths, "bids", root, **FUNC)
    assert zeros(first) | zeros(second) == {
        "a_run-1": {10},
        "a_run-2": {100},
        "a_run-3": {20},
        "a_run-4": {160},
    }
    assert not said(first) + said(second).strip()


@pytest.mark.parametrize("jobs", [1, 2])
def test_two_recordings_of_one_run_need_labels(tmp_path, jobs):
    root = dataset(tmp_path / "data", [10])
    paths = [recording(tmp_path / f"{name}.acq", [10], 60) for name in "ab"]
    assert all(
        "fits it too" in result.error for result in convert(paths, "bids", root, jobs=jobs, **FUNC)
    )
    assert not list(root.rglob("*physio*"))
    paths[1] = paths[1].rename(tmp_path / "b_recording-belt.acq")
    names = [result.outputs[-1].name for result in convert(paths, "bids", root, **FUNC)]
    assert names == [
        f"sub-07_task-a_run-1_recording-{label}_physio.tsv.gz" for label in ("biopac", "belt")
    ]


def test_series_and_run_numbers_must_agree(tmp_path):
    for run, series in [(1, 9), (2, 5)]:
        write_bold(tmp_path, f"sub-07_task-a_run-{run}", 20, 2, SeriesNumber=series)
    result = beside(recording(tmp_path / "a.acq", [10, 100]), tmp_path)
    assert result.outputs == ()
    assert "series numbers and the run numbers" in result.error


@pytest.mark.parametrize(
    ("name", "options", "is_placed", "words"),
    [
        ("sub-07_task-a_run-01", {}, True, ""),
        ("sub-07_task-a_run-2", {}, False, "run-2"),
        ("sub-07_task-other", {}, False, "task-other"),
        ("sub-07_task-physio", {}, True, "no task-physio"),
        ("sub-08/x", {}, False, "folder sub-08"),
        ("sub-08_task-a", {}, False, "named after sub-08"),
        ("x", {"subject": "7"}, False, "has sub-07"),
        ("x", {"subject": "sub-07"}, True, ""),
        ("x", {"subject": "09"}, True, "none of sub-09"),
    ],
)
def test_names_and_folders_are_evidence(tmp_path, name, options, is_placed, words):
    root = dataset(tmp_path / "data", [10])
    write_bold(root, "sub-08_task-other", 5)
    (tmp_path / name).parent.mkdir(exist_ok=True)
    result = beside(recording(tmp_path / f"{name}.acq", [10], 60), root, **options)
    assert bool(result.outputs) == is_placed
    assert words in said(result)
    assert bool(said(result)) == bool(words)


def test_one_train_and_one_scan_that_fit_only_each_other(tmp_path):
    write_bold(tmp_path, "sub-07_task-a", 20, 2, AcquisitionTime="10:00:00")
    write_bold(tmp_path, "sub-07_task-b", 30, 1, AcquisitionTime="10:30:00")
    result = beside(
        write_session(tmp_path / "a.acq", train(10, 20, 2) + train(90, 30, 1), 130), tmp_path
    )
    assert zeros(result) == {"a": {10}, "b": {90}}
    assert "times disagree" in said(result)


@pytest.mark.parametrize(("interval", "is_placed"), [(2.015, True), (2.03, False), (1.97, False)])
def test_the_repetition_time_must_agree_within_one_percent(tmp_path, interval, is_placed):
    result = beside(
        write_session(tmp_path / "a.acq", train(10, 20, interval), 60), dataset(tmp_path, [10])
    )
    assert bool(result.outputs) == is_placed


@pytest.mark.parametrize(
    ("count", "seconds", "noise", "align", "expected"),
    [
        (23, 70, 3, None, {10}),
        (23, 70, 0, None, {16}),
        (20, 70, 0, None, {10}),
        (20, 49.5, 0, None, None),
    ],
)
def test_discarded_volumes(tmp_path, count, seconds, noise, align, expected):
    write_bold(tmp_path, "sub-07_task-a", 20, 2, NumberOfVolumesDiscardedByScanner=3)
    if noise:
        write_bold(tmp_path, "sub-07_task-a", noise, 2, suffix="noRF")
    result = beside(
        write_session(tmp_path / "a.acq", train(10, count, 2), seconds), tmp_path, align=align
    )
    assert zeros(result).get("a") == expected


def test_an_unreadable_image_costs_only_its_run(tmp_path):
    (dataset(tmp_path, [10, 100, 290]) / "sub-07/func/sub-07_task-a_run-2_bold.nii.gz").write_text(
        "/annex"
    )
    result = beside(recording(tmp_path / "a.acq", [10, 100, 290]), tmp_path)
    assert zeros(result) == {"a_run-1": {10}, "a_run-3": {290}}
    assert "cannot be read" in said(result)


def test_reconstructions_and_volume_timing(tmp_path):
    write_bold(tmp_path, "sub-07_task-a_rec-x", 20, 2)
    write_bold(tmp_path, "sub-07_task-a_rec-y", 18, 2, NumberOfVolumesDiscardedByUser=2)
    timing = [0, 2, 4, 20, 22, 24, 40, 42, 47]
    func = write_bold(tmp_path, "sub-07_task-b", len(timing))
    (func / "sub-07_task-b_bold.json").write_text(json.dumps({"VolumeTiming": timing}))
    result = beside(
        write_session(tmp_path / "a.acq", [*train(10, 20, 2), *np.add(timing, 100)], 170), tmp_path
    )
    assert zeros(result) == {"a_rec-x": {10}, "a_rec-y": {14}, "b": {100}}


@pytest.mark.parametrize("mode", ["toggle", "held", "start"])
def test_trigger_modes(tmp_path, mode):
    times = np.arange(7000) / 100
    running = (times >= 10) & (times < 50)
    high = {
        "toggle": running & ((times - 10) % 4 < 2),
        "held": running,
        "start": (times >= 10) & (times < 10.1),
    }[mode]
    path = Acq(
        [Channel(times, "Respiration", "Volts"), Channel(5.0 * high, "TTL", "Volts")], tick_ms=10
    ).write(tmp_path / "a.acq")
    advice = f'trigger_mode="{mode}"'
    assert advice in beside(path, dataset(tmp_path, [10])).error
    assert advice in said(
        convert(path, "csv", tmp_path / "csv", split="triggers", trigger="TTL")[0]
    )
    with pytest.warns(RuntimeWarning, match=advice):
        find_runs(path, "TTL")
    result = beside(path, tmp_path, trigger_mode=mode)
    table = np.loadtxt(result.outputs[-1])
    assert zeros(result) == {"a_run-1": {10}}
    assert len(table) == 4000
    assert table[:, 1].sum() == (20 if mode == "toggle" else 1)
    assert find_runs(path, "TTL", trigger_mode=mode)[0]["start"] == 10


def test_a_real_trace_with_a_pulse_too_many(tmp_path):
    table = np.loadtxt(real("fmri/surplus-pulse_physio.tsv.gz"))
    trigger = table[:, np.argmin(np.count_nonzero(np.diff(table, axis=0), axis=0))]
    rises = (
        np.flatnonzero(
            np.diff(trigger > trigger.max() / 2, prepend=False) & (trigger > trigger.max() / 2)
        )
    ) / 50
    channels = [
        Channel(np.arange(len(table)) / 50, "Respiration", "Volts"),
        Channel(trigger.copy(), "TTL", "Volts"),
    ]
    path = Acq(channels, tick_ms=20).write(tmp_path / "a.acq")
    write_bold(tmp_path, "sub-07_task-a", 474, 1.45)
    assert len(rises) == 475
    assert rises[0] == 12_773 / 50
    assert beside(path, tmp_path).error.count('align="first"') == 1
    for align, zero in [("first", rises[0]), ("last", rises[1])]:
        assert zeros(beside(path, tmp_path, align=align, overwrite=True)) == {"a": {round(zero, 6)}}


def test_real_scan_times_place_equal_runs_of_which_some_were_missed(tmp_path):
    scans = pd.read_csv(real("fmri/scan-times.tsv"), sep="\t", index_col="run")
    for run, sidecar in scans.to_dict("index").items():
        write_bold(tmp_path, f"sub-07_{run}", 200, 1.75, **sidecar)
    seconds = scans["AcquisitionTime"].str.split(":", expand=True).astype(float) @ [3600, 60, 1]
    starts = (seconds[3:9] - seconds.iloc[3] + 30).round()
    path = write_session(
        tmp_path / "a.acq", [t for s in starts for t in train(s, 200, 1.75)], starts.max() + 400, 20
    )
    assert zeros(beside(path, tmp_path)) == {run[5:]: {start} for run, start in starts.items()}


def test_align_places_every_run_of_a_session(tmp_path):
    for run in (1, 2):
        write_bold(tmp_path, f"sub-07_task-a_run-{run}", 10)
    path = write_session(tmp_path / "a.acq", train(10, 11, 1) + train(40, 10, 1), 60)
    assert zeros(beside(path, tmp_path, align="last")) == {"a_run-1": {11}, "a_run-2": {40}}


def test_the_command_gives_each_reason_once_and_counts_the_runs(tmp_path):
    path = write_session(tmp_path / "a.acq", train(10, 20, 2) + train(100, 21, 2), 160)
    words = [
        "convert",
        path,
        "--to",
        "bids",
        "--out",
        dataset(tmp_path, [10, 100]),
        "--datatype",
        "func",
        "--subject",
        "07",
        "--trigger",
        "TTL",
    ]
    output = CliRunner().invoke(main, list(map(str, words))).output
    assert [part.count("--align first") for part in output.split("Needs attention")] == [1, 1]
    assert output.splitlines()[-1] == "1 run placed, 1 not placed"
    assert "cardiac = PPG, respiratory = Respiration belt, trigger = TTL" in output


def test_pauses_add_up(tmp_path):
    starts = [10, 200, 500, 640]
    markers = [
        Marker(6000 * number, "", "apnd", created=10**12 + 1000 * (start - 10))
        for number, start in enumerate(starts[:3])
    ]
    path = recording(tmp_path / "a.acq", [10, 70, 130], 180, markers=markers)
    result = beside(path, dataset(tmp_path, starts))
    assert zeros(result) == {"a_run-1": {10}, "a_run-2": {70}, "a_run-3": {130}}


def test_volumes_that_the_user_discarded_always_have_pulses(tmp_path):
    write_bold(tmp_path, "sub-07_task-a", 20, 2, NumberOfVolumesDiscardedByUser=3)
    for mode, pulses in [("pulse", train(10, 23, 2)), ("start", [10])]:
        path = write_session(tmp_path / "a.acq", pulses, 70)
        assert zeros(beside(path, tmp_path, trigger_mode=mode, overwrite=True)) == {"a": {16}}
    assert not beside(write_session(tmp_path / "b.acq", train(10, 20, 2), 70), tmp_path).outputs


def test_rough_counts_never_give_a_scan_a_second_train(tmp_path):
    for task, volumes, start in [("a", 20, 10), ("b", 50, 200), ("c", 50, 400)]:
        write_bold(tmp_path, f"sub-07_task-{task}", volumes, AcquisitionTime=clock(36_000 + start))
    pulses = train(10, 14, 1) + train(200, 42, 1) + train(400, 42, 1) + train(600, 20, 1)
    rows = find_runs(
        write_session(tmp_path / "a.acq", pulses, 630),
        "TTL",
        dataset=tmp_path,
        subject="07",
        align="first",
    )
    assert [row["run"] for row in rows].count("sub-07_task-a") == 1


def test_simulated_sessions():
    """They are seeded, so any run that is lost shows."""
    counts = sum(map(simulator.judge, range(300)), Counter())
    assert counts == {
        "runs": 1351,
        "whole with times": 928,
        "whole and placed with times": 914,
        "whole without times": 153,
        "whole and placed without times": 99,
        "flawless sessions with times": 49,
        "flawless sessions without times": 7,
        "flawless sessions without times that warn": 7,
        "undecidable: another day's recording, and no date": 21,
        "warned: aligned at": 3,
        "warned: another day's recording": 82,
        "warned: taken to come last": 22,
    }
