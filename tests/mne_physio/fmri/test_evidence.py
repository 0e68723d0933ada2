"""Dates, starts, drift, noise and dummy volumes, brief pulses, and trains that are no runs."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from mne_physio import convert, find_runs
from mne_physio.fmri.recording_times import in_sequence
from mne_physio.recording.acquisitions import Acquisition

from ...builders.acq import Acq, Channel, Marker, line
from ...builders.sessions import FUNC, beside, train, write_bold, write_session, zeros
from .test_matching import clock, dataset, recording, said

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
BEGAN = datetime(2019, 3, 4, 9, tzinfo=UTC)


def with_brief_pulses(path, pulses):
    times, high = np.arange(50_000) / 100, [round(100 * time) for time in pulses]
    channels = [Channel(times, "Respiration", "Volts"), line(28, high, "TTL", len(times))]
    return Acq(channels, tick_ms=10).write(path)


def dated(path, starts, seconds, later):
    created = round(1000 * (BEGAN.timestamp() + later))
    return recording(path, starts, seconds, markers=[Marker(0, "", "apnd", created=created)])


@pytest.mark.parametrize(
    ("scanned", "warns"),
    [
        ("2019-03-04T10:00:10", False),
        ("2019-03-03T22:00:10", False),  # Samoa
        ("2019-03-04T23:00:10", False),  # Kiribati
        ("2019-03-05T10:00:10", True),
        ("2018-03-04T10:00:10", True),
        ("2019-03-04T10:00:10+01:00", False),
        ("2019-03-03T22:00:10Z", True),
        ("1925-03-04T10:00:10", False),
        ("2000-01-01T10:00:10", False),
    ],
)
@pytest.mark.parametrize("is_stated", [False, True])
def test_a_recording_of_another_day_is_written_with_a_warning(tmp_path, scanned, warns, is_stated):
    write_bold(tmp_path, "sub-07_task-a", 20, 2, AcquisitionDateTime=scanned)
    (tmp_path / "runs.csv").write_text("run,zero\ntask-a,10\n")
    runs = tmp_path / "runs.csv" if is_stated else None
    result = beside(dated(tmp_path / "a.acq", [10], 60, 0), tmp_path, runs=runs)
    assert zeros(result) == {"a": {10}}
    assert ["another session's" in str(one) for one in result.warnings] == [True] * warns


def test_scan_times_in_two_zones(tmp_path):
    times = {"a": "2019-03-31T01:59:10+01:00", "b": "2019-03-31T03:00:40+02:00"}
    for task, time in times.items():
        write_bold(tmp_path, f"sub-07_task-{task}", 20, 2, AcquisitionDateTime=time)
    result = beside(recording(tmp_path / "a.acq", [10, 100], 160), tmp_path)
    assert zeros(result) == {"a": {10}, "b": {100}}
    assert said(result) == ""


def test_a_file_for_each_run_is_placed_by_its_start(tmp_path):
    root = dataset(tmp_path / "data", [10, 100, 290, 430])
    paths = [
        dated(tmp_path / f"{n}.acq", [10], 60, t) for n, t in zip("cab", [0, 280, 420], strict=True)
    ]
    results = convert(paths, "bids", root, **FUNC)
    assert [zeros(one) for one in results] == [{f"a_run-{n}": {10}} for n in (1, 3, 4)]


def test_a_wrong_start_costs_no_run(tmp_path):
    root = dataset(tmp_path / "data", [10, 100, 290, 430])
    paths = [
        dated(tmp_path / "a.acq", [10, 100], 200, 0),
        dated(tmp_path / "b.acq", [20, 160], 220, 3870),
    ]
    first, second = convert(paths, "bids", root, **FUNC)
    assert len(zeros(first) | zeros(second)) == 4
    assert "starts of the recordings" in said(second)


def test_starts_are_held_against_names(tmp_path):
    root = dataset(tmp_path / "data", [10, 100, 290])
    paths = [
        dated(tmp_path / f"sub-07_run-{run}.acq", [10], 60, later)
        for run, later in [(1, 0), (3, 90), (2, 280)]
    ]
    assert [one.status for one in convert(paths, "bids", root, **FUNC)] == [
        "converted",
        "failed",
        "failed",
    ]


def test_order_alone_is_said_once(tmp_path):
    for run in (1, 2, 3):
        write_bold(tmp_path, f"sub-07_task-a_run-{run}", 20, 2)
    result = beside(recording(tmp_path / "a.acq", [10, 100, 290]), tmp_path)
    assert len(zeros(result)) == 3
    assert ["only the order" in str(w) for w in result.warnings] == [True]


@pytest.mark.parametrize(("interval", "warns"), [(1.0002, False), (1.001, True), (0.991, True)])
def test_drift(tmp_path, interval, warns):
    write_bold(tmp_path, "sub-07_task-a", 200)
    result = beside(write_session(tmp_path / "a.acq", train(10, 200, interval), 230), tmp_path)
    about = json.loads(result.outputs[-2].read_text())
    assert about["MeasuredRepetitionTime"] == pytest.approx(interval, abs=5e-5)
    assert ("its last volume" in said(result)) == warns
    assert zeros(result) == {"a": {10}}


def test_align_last_counts_back_at_the_measured_pace(tmp_path):
    write_bold(tmp_path, "sub-07_task-a", 400)
    pulses = [time for time in train(-9.5, 400, 1.0005) if time > 0]
    path = write_session(tmp_path / "a.acq", pulses, 400, rate=1000)
    (row,) = find_runs(path, "TTL", dataset=tmp_path, subject="07", align="last")
    assert row["zero"] == pytest.approx(-9.5, abs=0.0015)


@pytest.mark.parametrize(
    ("later", "pulses", "zero", "is_assumed"),
    [
        (-6, train(10, 23, 2), 16, False),
        (40, train(10, 23, 2), 10, False),
        (90, train(10, 20, 2) + train(100, 3, 2), 10, False),
        (-60, train(10, 3, 2) + train(70, 20, 2), 70, False),
        (0, train(10, 23, 2), 10, True),
        (None, train(10, 23, 2), 10, True),
    ],
)
def test_noise_volumes_are_where_their_time_says(tmp_path, later, pulses, zero, is_assumed):
    write_bold(tmp_path, "sub-07_task-a", 20, 2, AcquisitionTime="10:00:00")
    time = {} if later is None else {"AcquisitionTime": clock(36_000 + later)}
    write_bold(tmp_path, "sub-07_task-a", 3, 2, suffix="noRF", **time)
    result = beside(write_session(tmp_path / "a.acq", pulses, 130), tmp_path)
    assert zeros(result) == {"a": {zero}}
    assert ["taken to come last" in str(one) for one in result.warnings] == [True] * is_assumed


@pytest.mark.parametrize("first_listed", [0, 2])
@pytest.mark.parametrize("whose", ["User", "Scanner"])
def test_volume_timing_after_discarded_volumes(tmp_path, first_listed, whose):
    timing = [0, 2, 4, 20, 22, 24, 40, 42, 47, 49]
    func = write_bold(tmp_path, "sub-07_task-b", len(timing) - 2)
    about = {"VolumeTiming": timing[first_listed:], f"NumberOfVolumesDiscardedBy{whose}": 2}
    (func / "sub-07_task-b_bold.json").write_text(json.dumps(about))
    result = beside(write_session(tmp_path / "a.acq", np.add(timing, 10), 100), tmp_path)
    assert zeros(result) == {"b": {14}}


def test_dummy_volumes_that_make_one_task_as_long_as_another(tmp_path):
    pulses = []
    for number, (task, volumes) in enumerate([("a", 20), ("b", 24), ("b", 24), ("a", 20)]):
        write_bold(tmp_path, f"sub-07_task-{task}_run-{number + 1}", volumes)
        pulses += train(10 + 60 * number, volumes + 4, 1)
    path = write_session(tmp_path / "a.acq", pulses, 240)
    error = beside(path, tmp_path).error
    assert 'align="last"' in error
    assert 'align="first"' not in error
    assert "dummy" in error
    assert zeros(beside(path, tmp_path, align="last")) == {
        "a_run-1": {14},
        "b_run-2": {74},
        "b_run-3": {134},
        "a_run-4": {194},
    }


@pytest.mark.parametrize(("first", "zero"), [(9.999, {"a": {10}}), (9.992, {})])
def test_pulses_briefer_than_a_sample(tmp_path, first, zero):
    write_bold(tmp_path, "sub-07_task-a", 100, 1.3)
    times = np.arange(16_000) / 100
    high = [
        i
        for t in train(first, 100, 1.3002)
        for i in np.flatnonzero((t <= times) & (times < t + 0.007))
    ]
    channels = [Channel(times, "Respiration", "Volts"), line(28, high, "TTL", len(times))]
    result = beside(Acq(channels, tick_ms=10).write(tmp_path / "a.acq"), tmp_path)
    assert len(high) < 80
    assert zeros(result) == zero
    assert ("briefer than a sample" in said(result)) == (not zero)


@pytest.mark.parametrize(
    ("lost", "align", "warns"),
    [([5, 12, 19], None, True), ([5, 12, 19], "last", False), ([5], None, False)],
)
def test_brief_pulses_cast_doubt_on_discarded_volumes_without_any(tmp_path, lost, align, warns):
    """Thirty pulses are also what thirty-four leave when the last four are too brief."""
    write_bold(tmp_path, "sub-07_task-a", 30, 2, NumberOfVolumesDiscardedByScanner=4)
    path = with_brief_pulses(tmp_path / "a.acq", np.delete(train(10, 30, 2), lost))
    result = beside(path, tmp_path, align=align)
    assert zeros(result) == {"a": {10}}
    assert ("discarded volumes are taken to have no pulses" in said(result)) == warns


def test_trains_that_lost_brief_pulses_do_not_outvote_whole_ones(tmp_path):
    pulses = []
    for run, (start, count) in enumerate([(10, 32), (100, 30), (200, 30), (290, 32), (400, 30)], 1):
        sidecar = {"NumberOfVolumesDiscardedByScanner": 2, "AcquisitionTime": clock(start)}
        write_bold(tmp_path, f"sub-07_task-a_run-{run}", 30, 2, **sidecar)
        pulses += list(np.delete(train(start, count, 2), [5, 12, 19]))
    result = beside(with_brief_pulses(tmp_path / "a.acq", pulses), tmp_path)
    assert zeros(result) == {"a_run-1": {14}, "a_run-4": {294}}
    assert said(result).count("not clear whether the discarded volumes have pulses") == 3


@pytest.mark.parametrize(
    ("stray", "warns"),
    [
        (train(100, 3, 2), False),
        (train(100, 30, 3.1), False),
        (train(100, 33, 2), False),
        (train(100, 12, 2), True),
    ],
)
def test_only_a_train_that_could_be_a_run_draws_a_warning(tmp_path, stray, warns):
    write_bold(tmp_path, "sub-07_dir-AP", 33, 2, suffix="dwi")
    path = write_session(tmp_path / "a.acq", train(10, 20, 2) + stray, 220)
    result = beside(path, dataset(tmp_path, [10]))
    assert [row["pulses"] for row in result.matches] == [20, len(stray)]
    assert ["aborted" in str(one) for one in result.warnings] == [True] * warns


@pytest.mark.parametrize(
    ("row", "options", "zero", "words"),
    [
        ("10,,", {}, 10, "24 pulses"),
        (",,10", {}, 10, "24 pulses"),
        (",,18", {}, 18, ""),
        ("10,,", {"align": "last"}, 18, "aligned at the last"),
        ("10,58,", {"align": "last", "trigger": None}, 18, ""),
        ("10,58,", {"trigger": None}, 10, "too long"),
        ("10,,", {"align": "last", "trigger": None}, 10, "neither pulses nor a stop"),
        (",40,18", {}, 18, "too soon"),
        (",,104", {}, 104, "the pulses put it at 100 s"),
        ("95,150,100", {}, 100, ""),
        (",,150", {}, 150, "no pulses there"),
        (",,200", {}, 200, "do not keep the pace"),
    ],
)
def test_a_stated_row_wins_but_is_checked(tmp_path, row, options, zero, words):
    write_bold(tmp_path, "sub-07_task-a", 20, 2)
    pulses = train(10, 24, 2) + train(100, 20, 2) + train(200, 20, 3)
    (tmp_path / "runs.csv").write_text(f"run,start,stop,zero\ntask-a,{row}\n")
    path = write_session(tmp_path / "a.acq", pulses, 280)
    result = beside(path, tmp_path, runs=tmp_path / "runs.csv", **options)
    assert zeros(result) == {"a": {zero}}
    assert [words in str(one) for one in result.warnings] == [True] * bool(words)


def test_rows_that_overlap(tmp_path):
    (tmp_path / "runs.csv").write_text("run,zero\nrun-1,10\nrun-2,40\n")
    root = dataset(tmp_path, [10, 100])
    result = beside(
        recording(tmp_path / "a.acq", []), root, runs=tmp_path / "runs.csv", trigger=None
    )
    assert "overlaps sub-07_task-a_run-1 by 10 s" in said(result)


def test_recordings_that_overlap_in_time_share_no_clock(tmp_path):
    """By their starts, the second file's train would be the second run. But one start is wrong."""
    root = dataset(tmp_path / "data", [10, 100, 290])
    paths = [dated(tmp_path / "a.acq", [10], 95, 0), dated(tmp_path / "b.acq", [10], 60, 90)]
    assert [zeros(one) for one in convert(paths, "bids", root, **FUNC)] == [{}, {}]


@pytest.mark.parametrize(
    ("periods", "groups"),
    [
        ([(100, 50), (0, 101)], [[1, 0]]),  # a second too early is a clock's rounding
        ([(0, 100), (90, 50), (200, 10)], [[2], [0], [1]]),
        ([(0, 500), (100, 10), (300, 10), (600, 10), (700, 10)], [[3, 4], [0], [1], [2]]),
    ],
)
def test_only_recordings_that_follow_each_other_are_in_sequence(periods, groups):
    whole = Acquisition(segment=0, start=0, stop=0, origin=0, date=None)
    recordings = [
        [whole._replace(stop=seconds, date=BEGAN + timedelta(seconds=later))]
        for later, seconds in periods
    ]
    assert in_sequence(recordings) == groups


@pytest.mark.parametrize("is_named", [False, True])
def test_a_run_that_another_recording_may_have_needs_proof(tmp_path, is_named):
    """The second recording has a pulse too many, and so places nothing itself."""
    root = dataset(tmp_path / "data", [10])
    write_bold(root, "sub-07_task-b", 50, 1)
    paths = [
        recording(tmp_path / ("task-a.acq" if is_named else "a.acq"), [10], 60),
        write_session(tmp_path / "b.acq", train(10, 21, 2), 60),
    ]
    first, second = convert(paths, "bids", root, **FUNC)
    assert zeros(first) == ({"a_run-1": {10}} if is_named else {})
    assert ("b.acq fits it too" in first.error) != is_named
    assert second.status == "failed"


def listed_times(root, times):
    rows = [f"func/sub-07_task-a_run-{n}_bold.nii.gz\t{time}" for n, time in enumerate(times, 1)]
    (root / "sub-07/sub-07_scans.tsv").write_text("\n".join(["filename\tacq_time", *rows]))


@pytest.mark.parametrize("is_table_false", [True, False])
def test_times_by_which_scans_would_overlap_are_set_aside(tmp_path, is_table_false):
    """As in OpenNeuro's ds003242, whose tables count 00:00:00, 00:00:01 and so on."""
    starts = [10, 100, 290]
    true = [f"10:{start // 60:02}:{start % 60:02}" for start in starts]
    counted = [f"00:00:{second:02}" for second in range(3)]
    in_table, in_sidecars = (counted, true) if is_table_false else (true, counted)
    for run, time in enumerate(in_sidecars, 1):
        write_bold(tmp_path, f"sub-07_task-a_run-{run}", 20, 2, AcquisitionTime=time)
    listed_times(tmp_path, [f"1900-01-01T{time}" for time in in_table])
    result = beside(recording(tmp_path / "a.acq", [10, 100, 190, 290], 350), tmp_path)
    assert zeros(result) == {"a_run-1": {10}, "a_run-2": {100}, "a_run-3": {290}}
    source = "acq_time in _scans.tsv" if is_table_false else "AcquisitionTime in the sidecars"
    assert said(result).count(f"by {source}, the scans of sub-07 would overlap") == 1


def test_scans_that_follow_each_other_at_once_do_not_overlap(tmp_path):
    for run, time in enumerate(["10:00:10", "10:01:00"], 1):
        write_bold(tmp_path, f"sub-07_task-a_run-{run}", 20, 2, AcquisitionTime=time)
    listed_times(tmp_path, ["1900-01-01T10:00:10", "1900-01-01T10:01:00"])
    result = beside(recording(tmp_path / "a.acq", [10, 60], 120), tmp_path)
    assert zeros(result) == {"a_run-1": {10}, "a_run-2": {60}}
    assert said(result) == ""


def held(path, start, stop):
    times = np.arange(10_000) / 100
    high = 5.0 * ((times >= start) & (times < stop))
    channels = [Channel(times, "Respiration", "Volts"), Channel(high, "TTL", "Volts")]
    return Acq(channels, tick_ms=10).write(path)


def test_a_held_trigger_measures_no_repetition_time(tmp_path):
    func = write_bold(tmp_path, "sub-07_task-a", 20, 2)
    result = beside(held(tmp_path / "a.acq", 10, 49.7), tmp_path, trigger_mode="held")
    assert zeros(result) == {"a": {10}}
    assert "RepetitionTime" not in said(result)
    assert "MeasuredRepetitionTime" not in (func / "sub-07_task-a_physio.json").read_text()


@pytest.mark.parametrize(("discarded", "placed"), [(0, {"b": {10}}), (2, {})])
def test_a_held_trigger_does_not_tell_where_discarded_volumes_end(tmp_path, discarded, placed):
    timing = [0, 2, 4, 20, 22, 24, 40, 42]
    func = write_bold(tmp_path, "sub-07_task-b", len(timing) - discarded)
    about = {"VolumeTiming": timing, "NumberOfVolumesDiscardedByUser": discarded}
    (func / "sub-07_task-b_bold.json").write_text(json.dumps(about))
    assert zeros(beside(held(tmp_path / "a.acq", 10, 54), tmp_path, trigger_mode="held")) == placed
