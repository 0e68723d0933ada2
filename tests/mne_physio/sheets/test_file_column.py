"""Whose row is it? A table of runs and a table of names must agree."""

import shutil
import warnings

import pytest

from mne_physio import convert

from ...builders.sessions import write_session


@pytest.fixture(params=["runs", "names"])
def labels_given(request, tmp_path):
    """Convert files by a table whose rows are numbered. Return each file's rows, and what is said."""
    original = write_session(tmp_path / "original.acq", [], 20)

    def labels_given(files, cells):
        for file in files:
            (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(original, tmp_path / file)
        top = "file,run,start" if request.param == "runs" else "file,subject,age"
        rows = (f"{cell},row{number},1" for number, cell in enumerate(cells))
        (tmp_path / "table.csv").write_text("\n".join([top, *rows]))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            results = convert(
                [tmp_path / file for file in files],
                "bids",
                tmp_path / "out",
                **{request.param: tmp_path / "table.csv"},
            )
        rows = [
            [n for n in range(len(cells)) if any(f"row{n}" in path.name for path in one.outputs)]
            for one in results
        ]
        return rows, " ".join(
            [*(str(one.message) for one in caught), *(r.error for r in results)]
        ).strip()

    return labels_given


@pytest.mark.parametrize(
    ("files", "cells", "rows", "words"),
    [
        (["raw/a/x.acq", "raw/b/x.acq"], ["b/x.acq", "a\\X"], [[1], [0]], ""),
        (["a/x.acq", "b/x.acq"], ["a/x.acq"], [[0], []], "No row"),
        (["x.acq", "old/x.acq"], ["x.acq", "old/x.acq"], [[0], [1]], ""),
        (["b/x.acq"], ["a/x.acq"], [[0]], "names another folder: a/x.acq"),
        (["ben/1/x.acq"], ["anna/1/x.acq"], [[0]], "names another folder"),
        (["b/x.acq"], ["a/x.acq", "b/x.acq"], [[1]], "a/x.acq is not among the inputs"),
        (["a/x.acq", "b/x.acq"], ["D:/b/x.acq", "D:/a/x.acq"], [[1], [0]], "another folder"),
        (["moved/x.acq", "b/x.acq"], ["a/x.acq", "b/x.acq"], [[0], [1]], "another folder"),
        (["b/x.acq", "c/x.acq"], ["a/x.acq"], [[], []], "several inputs"),
        (["anna/1/x.acq", "ben/2/x.acq"], ["D:/1/x.acq"], [[0], []], "No row"),
        (["c/x.acq"], ["a/x.acq", "b/x.acq"], [[]], "several files"),
        (["sub-01/x.acq"], ["sub-02/x.acq"], [[]], "No row"),
    ],
)
def test_a_row_goes_to_the_input_most_like_its_cell(labels_given, files, cells, rows, words):
    found, said = labels_given(files, cells)
    assert found == rows
    assert words in said
    assert bool(said) == bool(words)


def test_the_working_folder_plays_no_part(labels_given, tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    (tmp_path / "work/x.acq").touch()
    monkeypatch.chdir(tmp_path / "work")
    assert labels_given(["raw/x.acq"], ["x.acq"]) == ([[0]], "")


def test_only_some_rows_name_a_file(labels_given):
    assert "row 3: it names no file" in labels_given(["x.acq"], ["x.acq", ""])[1]


def test_a_name_that_two_inputs_have(labels_given):
    assert "several inputs are called x.acq" in labels_given(["a/x.acq", "b/x.acq"], ["x.acq"])[1]


def write_another(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    write_session(path, [], 21)


@pytest.mark.parametrize("cell", ["first/x.acq", "first/x", "First\\X.acq", "./first/x.acq"])
@pytest.mark.parametrize("top", ["", "raw/"])
def test_a_file_that_is_still_there_was_not_moved(labels_given, tmp_path, top, cell):
    write_another(tmp_path / f"{top}first/x.acq")
    found, said = labels_given([f"{top}second/x.acq"], [cell])
    assert found == [[]]
    assert "No row" in said


def test_nor_by_its_whole_path(labels_given, tmp_path):
    write_another(tmp_path / "first/x.acq")
    assert labels_given(["second/x.acq"], [tmp_path / "first/x.acq"])[0] == [[]]


def test_but_it_may_have_been_copied_and_have_left_its_notes(labels_given, tmp_path):
    (tmp_path / "first").mkdir()
    (tmp_path / "first/x.txt").write_text("calm")
    assert labels_given(["second/x.acq"], ["first/x"])[0] == [[0]]
    shutil.rmtree(tmp_path / "out")
    shutil.copy(tmp_path / "original.acq", tmp_path / "first/x.acq")
    assert labels_given(["third/x.acq"], ["first/x.acq"])[0] == [[0]]


def test_a_bare_name_that_leads_to_another_file(labels_given, tmp_path):
    write_another(tmp_path / "x.acq")
    assert labels_given(["old/x.acq"], ["x.acq", "old/x.acq"]) == ([[1]], "")
    found, said = labels_given(["filtered/x.acq"], ["x.acq"])
    assert found == [[0]]
    assert f"could be about {tmp_path / 'x.acq'}" in said
