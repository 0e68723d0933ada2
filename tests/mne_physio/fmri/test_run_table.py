"""The table in which a user states the runs."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from mne_physio import convert
from mne_physio.cli import main

from ...builders.sessions import beside, train, validator_report, write_bold, write_session, zeros

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


@pytest.fixture
def session(tmp_path):
    for run in (1, 2):
        write_bold(tmp_path / "data", f"sub-07_task-a_run-{run}", 20, 2)
    return write_session(tmp_path / "P07.acq", train(10.5, 20, 2) + train(100, 20, 2), 160)


def table(path, content):
    path.with_name("runs.csv").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    return path.with_name("runs.csv")


def test_what_runs_prints_can_be_corrected_and_passed_back(session):
    root = session.with_name("data")
    printed = (
        CliRunner()
        .invoke(
            main,
            ["runs", str(session), "--trigger", "TTL", "--dataset", str(root), "--subject", "07"],
        )
        .stdout
    )
    assert printed.split()[:10] == [
        "start",
        "stop",
        "pulses",
        "interval",
        "missing",
        "extra",
        "run",
        "zero",
        "note",
        "file",
    ]
    swapped = printed.replace("run-1", "run-x").replace("run-2", "run-1").replace("run-x", "run-2")
    result = beside(session, root, runs=table(session, swapped), trigger=None)
    assert zeros(result) == {"a_run-2": {10.5}, "a_run-1": {100}}


@pytest.mark.parametrize(
    "content",
    [
        "run,zero\ntask-a_run-01,10.5\n",
        "\ufeffRun;Start;Stop\r\n;;\r\nrun-1;10,5;50,5\r\n;3;4\r\n",
        "run\tzero\tfile\nsub-07_task-a_run-1_bold.nii.gz\t10.5\tC:\\raw\\p07.acq\n".encode(
            "utf-16"
        ),
        'note,zero,run\rcafé,"10,5",run-1\r'.encode("cp1252"),
    ],
)
def test_as_spreadsheets_save_it(session, content):
    result = beside(session, session.with_name("data"), runs=table(session, content), trigger=None)
    assert (zeros(result), len(np.loadtxt(result.outputs[-1]))) == ({"a_run-1": {10.5}}, 4000)


@pytest.mark.parametrize(
    "row",
    [
        "run-2,ten,",
        "run-2,,",
        "run-2,900,",
        "run-2,100,90",
        "run-2,100,900",
        "run-01,100,",
        "run-3,100,",
        "task-a,100,",
        "run-2,100,5,140",
    ],
)
def test_a_mistake_is_named_by_its_row(session, row):
    runs = table(session, f"run,zero,stop\nrun-1,10.5,\n\n{row}\n")
    try:
        error = beside(session, session.with_name("data"), runs=runs).error
    except ValueError as refusal:
        error = str(refusal)
    assert ("row 4" in error, list(session.parent.rglob("*physio*"))) == (True, [])


def test_diffusion(session):
    root = session.with_name("data")
    dwi = write_bold(root, "sub-07_dir-AP", 2, 4, suffix="dwi")
    (dwi / "sub-07_dir-AP_dwi.bval").write_text("0 1000\n")
    (dwi / "sub-07_dir-AP_dwi.bvec").write_text("0 1\n0 0\n0 0\n")
    result = beside(session, root, runs=table(session, "run,zero\ndir-AP_dwi,60\n"))
    assert (result.outputs[-1], np.loadtxt(result.outputs[-1])[0, 0]) == (
        dwi / "sub-07_dir-AP_physio.tsv.gz",
        60,
    )
    assert validator_report(root)[0] == []


def test_it_cuts_any_recording_into_named_parts(session, tmp_path):
    runs = table(session, "run,start,stop\nrest,5,8\n../cold water,20,\n")
    (result,) = convert(session, "csv", tmp_path / "out", runs=runs)
    parts = {p.name: pd.read_csv(p)["PPG (V)"].iloc[[0, -1]].tolist() for p in result.outputs[1::2]}
    assert parts == {"P07_rest.csv": [5, 7.99], "P07_cold-water.csv": [20, 159.99]}
    names = [
        path.name
        for path in convert(session, "bids", tmp_path / "bids", runs=runs)[0].outputs[1::2]
    ]
    assert names == [
        f"sub-P07_task-physio_acq-{label}_physio.tsv.gz" for label in ("rest", "coldwater")
    ]
    assert (
        "written to"
        in convert(session, "csv", tmp_path, runs=table(session, "run,start\na,1\na_events,2\n"))[
            0
        ].error
    )


def test_a_row_for_no_input_is_reported(session, tmp_path):
    with pytest.warns(RuntimeWarning, match="row 3: P70.acq is not among the inputs"):
        convert(
            session,
            "csv",
            tmp_path,
            runs=table(session, "run,start,file\na,1,P07.acq\nb,2,P70.acq\n"),
        )


def test_recordings_of_one_name_are_told_by_their_folders(session, tmp_path):
    (tmp_path / "anna").mkdir()
    path = session.rename(tmp_path / "anna/physio.acq")
    runs = table(
        path, "run,start,file\nhers,1,D:\\raw\\anna\\physio.acq\nhis,2,D:\\raw\\ben\\physio.acq\n"
    )
    assert [p.name for p in convert(path, "fif", tmp_path, runs=runs)[0].outputs] == [
        "physio_hers_raw.fif"
    ]
    assert (
        "No row"
        in convert(
            path, "fif", tmp_path, runs=table(path, "run,start,file\na,1,sub-02/physio.acq\n")
        )[0].error
    )
