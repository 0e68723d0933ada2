"""Converting again tells what is out of date, and says nothing of a flawless study."""

import json
import shutil

import numpy as np
import pytest

from mne_physio import convert

from ...builders.acq import Acq, Channel, Marker, noise
from ...builders.sessions import beside, train, write_bold, write_session
from ...support import needs_links

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def said(*results):
    return [str(warning) for result in results for warning in result.warnings]


def person(path, seed, name="ECG"):
    values = noise(900, seed=seed) / 7
    values[3:5] = np.nan, np.inf
    channels = [Channel(values, name, "mV"), Channel(noise(225, seed=seed), "EDA", "uS", 4)]
    return Acq(channels, [Marker(3, "go", "flag")]).write(path)


@pytest.fixture
def by_names(tmp_path):
    def by_names(first, second, out="data", **options):
        (tmp_path / "names.csv").write_text(f"file,subject\na.acq,{first}\nb.acq,{second}\n")
        return convert(inputs, "bids", tmp_path / out, names=tmp_path / "names.csv", **options)

    inputs = [person(tmp_path / "a.acq", 1), person(tmp_path / "b.acq", 2)]
    return by_names


@pytest.mark.parametrize("dry_run", [False, True])
def test_two_rows_that_were_swapped(by_names, dry_run):
    by_names("02", "01")
    for result in by_names("01", "02", skip_existing=True, dry_run=dry_run):
        assert result.status == "skipped"
        assert ["is kept, but it has other values" in one for one in said(result)] == [True] * 2


def test_a_flawless_study_that_was_copied(by_names, tmp_path):
    by_names("01", "02")
    shutil.copytree(tmp_path / "data", tmp_path / "copy", copy_function=shutil.copyfile)
    assert said(*by_names("01", "02", "copy", skip_existing=True)) == []


def test_other_columns(by_names, tmp_path):
    by_names("01", "02")
    person(tmp_path / "a.acq", 1, "EMG")
    (warning,) = said(*by_names("01", "02", skip_existing=True))
    assert "it has other columns" in warning


def test_a_table_that_is_not_ours_is_not_compared(by_names, tmp_path):
    by_names("02", "01")
    for sidecar in tmp_path.glob("data/*/beh/*_physio.json"):
        sidecar.write_text(json.dumps({"Columns": ["x"], "StartTime": 1}))
    assert said(*by_names("01", "02", skip_existing=True)) == []


@pytest.mark.parametrize(
    ("before", "now", "words"),
    [("12,", "10,", "other values"), ("12,10", "14,10", "another StartTime")],
)
def test_a_time_zero_that_was_corrected(tmp_path, before, now, words):
    write_bold(tmp_path / "data", "sub-07_task-a", 20, 2)
    path, runs = write_session(tmp_path / "P07.acq", [], 80), tmp_path / "runs.csv"

    def with_row(cells):
        runs.write_text(f"run,zero,start\ntask-a,{cells}\n")
        return said(beside(path, tmp_path / "data", runs=runs, trigger=None, skip_existing=True))

    assert with_row(before) == with_row(before) == []
    (warning,) = with_row(now)
    assert words in warning


@needs_links
@pytest.mark.parametrize("how", ["link", "pointer"])
def test_a_table_that_was_not_fetched_is_not_altered(by_names, tmp_path, how):
    by_names("01", "02")
    for table in list(tmp_path.glob("data/sub-01/beh/*.tsv*")):
        table.unlink()
        if how == "link":
            table.symlink_to("../../.git/annex/objects/absent")
        else:
            table.write_text("/annex/objects/MD5E-s1--0.tsv.gz\n")
    results = by_names("01", "02", skip_existing=True)
    assert [result.status for result in results] == ["skipped"] * 2
    assert said(*results) == []
    # Nothing shows that they are as we wrote them, so they are not deleted.
    by_names("01", "02", overwrite=True, include="ECG")
    assert len(list(tmp_path.glob("data/sub-01/beh/*Hz_physio.tsv.gz"))) == 2
    assert list(tmp_path.glob("data/sub-02/beh/*Hz_physio.tsv.gz")) == []


def test_but_one_that_was_emptied_is(by_names, tmp_path):
    by_names("01", "02")
    next(tmp_path.glob("data/sub-01/beh/*.tsv.gz")).write_bytes(b"")
    assert "not as they were written" in said(*by_names("01", "02", skip_existing=True))[-1]


@pytest.fixture
def session(tmp_path):
    """Convert recordings, each given by its name and its pulses, beside two runs."""
    write_bold(tmp_path / "data", "sub-07_task-a", 20, 2, SeriesNumber=1)
    write_bold(tmp_path / "data", "sub-07_task-b", 40, 1, SeriesNumber=2)

    def session(recordings, **options):
        paths = [
            write_session(tmp_path / f"{name}.acq", one, 160) for name, one in recordings.items()
        ]
        options |= {"datatype": "func", "subject": "07", "trigger": "TTL"}
        return convert(paths, "bids", tmp_path / "data", **options)

    return session


FIRST, SECOND = train(10, 20, 2), train(100, 40, 1)
ONE, OTHER = "sub-07_recording-one", "sub-07_recording-other"


@pytest.mark.parametrize(("pulses", "tasks"), [(FIRST, "b"), (train(10, 9, 3), "ab")])
def test_a_run_that_is_no_longer_placed_keeps_its_file(session, tmp_path, pulses, tasks):
    session({"P07": FIRST + SECOND})
    (warning,) = (
        one for one in said(*session({"P07": pulses}, overwrite=True)) if "is kept" in one
    )
    assert [task for task in "ab" if f"sub-07_task-{task}_physio.tsv.gz" in warning] == list(tasks)
    assert len(list(tmp_path.glob("data/*/func/*_physio.tsv.gz"))) == 2


def test_also_if_another_device_has_that_run(session):
    session({ONE: FIRST + SECOND, OTHER: FIRST + SECOND})
    (warning,) = said(*session({ONE: FIRST + SECOND, OTHER: FIRST}, overwrite=True))
    assert "sub-07_task-b_recording-other_physio.tsv.gz from an earlier" in warning


@pytest.mark.parametrize(
    "recordings", [{"a": FIRST, "b": SECOND}, {ONE: FIRST + SECOND, OTHER: SECOND}]
)
def test_two_files_or_a_device_worn_in_one_run_are_quiet(session, recordings):
    assert said(*session(recordings), *session(recordings, overwrite=True)) == []


def test_a_device_whose_train_is_not_placed(session):
    one, other = session({ONE: FIRST + SECOND, OTHER: FIRST + SECOND[:-2]})
    assert said(one) == []
    (warning,) = said(other)
    assert "sub-07_task-b: not matched: 38 pulses for 40 volumes" in warning
