"""From an input's name and the user's labels to a name in BIDS."""

from pathlib import Path

import pytest

from mne_physio.bids.names import Labels, bids_name, entities_in, is_within, loosely, part_name


@pytest.mark.parametrize(
    ("base", "labels", "path"),
    [
        ("Zoë 7", {}, "sub-Zoe7/beh/sub-Zoe7_task-physio"),
        ("心", {}, "sub-unnamed/beh/sub-unnamed_task-physio"),
        ("run-2_ses-a_sub-1_physio", {}, "sub-1/ses-a/beh/sub-1_ses-a_task-physio_run-2"),
        ("sub-1_task-a", {"task": "b", "subject": "sub-2"}, "sub-2/beh/sub-2_task-a"),
        ("sub-1_day2", {}, "sub-1/beh/sub-1_task-physio_acq-day2"),
        ("sub-1_run-x", {}, "sub-1/beh/sub-1_task-physio_acq-runx"),
        ("sub-1_run-1_run-2", {}, "sub-1/beh/sub-1_task-physio_acq-run1_run-2"),
        ("sub-1_dir-AP", {}, "sub-1/beh/sub-1_task-physio_acq-dirAP"),
        ("site/sub-1_dir-AP", {"datatype": "func"}, "sub-1/func/sub-1_task-physio_dir-AP"),
        ("site/Anna", {"subject": "1"}, "sub-1/beh/sub-1_task-physio"),
        ("a", {"subject": "1", "several_inputs": True}, "sub-1/beh/sub-1_task-physio_acq-a"),
        ("site/sub-1/raw/sub-1", {}, "site/sub-1/beh/sub-1_task-physio"),
        ("site/raw/sub-1", {}, "site/raw/sub-1/beh/sub-1_task-physio"),
    ],
)
def test_a_name(base, labels, path):
    assert bids_name(Path(base), Labels(**{"datatype": "beh"} | labels)).path() == Path(path)


@pytest.mark.parametrize(
    ("part", "stem"),
    [("run-02", "task-a_acq-x_run-02"), ("rest", "task-a_acq-xrest"), ("task-b", "task-b_acq-x")],
)
def test_a_parts_name(part, stem):
    assert (
        part_name(Path("sub-1_task-a_acq-x"), part, Labels(datatype="beh")).stem == f"sub-1_{stem}"
    )


def test_only_a_runs_zeros_do_not_count():
    assert is_within({"run": "1"}, {"sub": "1", "run": "01"})
    assert not is_within({"run": "1"}, {"run": "10"})
    assert not is_within({"sub": "1"}, {"sub": "01"})
    assert not is_within({"sub": "1", "run": "1"}, {"sub": "1"})


def test_what_people_get_wrong_in_a_label():
    assert [loosely(label) for label in ("P007", "100", "00", "a01b02")] == [
        "p7",
        "100",
        "0",
        "a1b2",
    ]


def test_the_entities_of_a_path():
    assert entities_in("sub-9\\func/sub-1_task-a_bold.nii.gz") == {"sub": "1", "task": "a"}
