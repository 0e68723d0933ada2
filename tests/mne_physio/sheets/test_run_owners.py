"""Tables of runs that tell people apart by a column that is not ``file``."""

import warnings

import pytest

from mne_physio import convert

from ...builders.sessions import write_session

TWO_LABELS = "{}\n{},a,1,2\n{},b,3,4\n"


def outcome(folder, inputs, text):
    """Return each input's status, and all that is said."""
    paths = [write_session(folder / f"{name}.acq", [], 20, rate=1) for name in inputs]
    (folder / "runs.csv").write_text(text)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        results = convert(paths, "csv", folder / "out", runs=folder / "runs.csv")
    said = [str(one.message) for one in caught] + [one.error for one in results if one.error]
    return {one.status for one in results}, said


@pytest.mark.parametrize(
    ("name", "cells", "inputs", "status", "words"),
    [
        ("who", ["P07", "P08"], ["P07"], "failed", "row 2: P07 under who names an input"),
        ("", ["x", "p07.acq"], ["P07"], "failed", "row 3: p07.acq under column 1"),
        ("who", ["P07", "P07"], ["P07", "P08"], "failed", "names an input"),
        ("who", ["P07", ""], ["P07"], "converted", None),
        ("trial", ["1", "2"], ["1", "2"], "converted", None),
        ("subject", ["7", "8"], ["P07", "P08"], "failed", "has several values"),
        ("Participant_ID", ["7", "8"], ["P07", "P08"], "failed", "has several values"),
        ("recording", ["mother", "child"], ["P07"], "converted", "has several values"),
        ("subject", ["7", "7"], ["P07_a", "P07_b"], "converted", None),
        ("subject_response", ["left", "right"], ["P07", "P08"], "converted", None),
    ],
)
def test_a_column_of_people(tmp_path, name, cells, inputs, status, words):
    statuses, said = outcome(tmp_path, inputs, TWO_LABELS.format(f"{name},run,start,stop", *cells))
    assert statuses == {status}
    assert bool(said) == bool(words)
    assert all(words in one for one in said)


def test_it_is_the_users_own_beside_a_column_of_files(tmp_path):
    text = TWO_LABELS.format("subject,file,run,start,stop", "P07,P07", "P08,P08")
    assert outcome(tmp_path, ["P07", "P08"], text) == ({"converted"}, [])


@pytest.mark.parametrize(
    ("rows", "is_doubted"),
    [
        ("x,a,1,9\ny,a,5,12", True),
        ("x,a,1,\ny,a,1,", True),
        ("x,a,1,19\nx,a,2,3\ny,a,5,12", True),
        ("x,a,1,5\ny,a,5,12", False),
        ("x,a,1,\ny,a,5,", False),
        ("x,a,1,9\nx,a,5,12", False),
        ("x,a,1,9\ny,b,5,12", False),
    ],
)
def test_rows_of_one_label_that_overlap(tmp_path, rows, is_doubted):
    statuses, said = outcome(tmp_path, ["P07"], f"code,run,start,stop\n{rows}\n")
    assert statuses == {"converted"}
    assert ["differs under code" in one for one in said] == [True] * is_doubted
