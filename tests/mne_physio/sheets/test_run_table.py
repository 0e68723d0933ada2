"""The table in which a user states the runs."""

import warnings
from datetime import UTC, datetime, time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from mne_physio import convert
from mne_physio.cli import main

from ...builders.sessions import beside, train, validator_report, write_bold, write_session, zeros
from ...support import command, needs, run_python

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
    assert zeros(result) == {"a_run-1": {10.5}}
    assert len(np.loadtxt(result.outputs[-1])) == 4000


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
    assert "row 4" in error
    assert list(session.parent.rglob("*physio*")) == []


def test_diffusion(session):
    root = session.with_name("data")
    dwi = write_bold(root, "sub-07_dir-AP", 2, 4, suffix="dwi")
    (dwi / "sub-07_dir-AP_dwi.bval").write_text("0 1000\n")
    (dwi / "sub-07_dir-AP_dwi.bvec").write_text("0 1\n0 0\n0 0\n")
    result = beside(session, root, runs=table(session, "run,zero\ndir-AP_dwi,60\n"))
    assert result.outputs[-1] == dwi / "sub-07_dir-AP_physio.tsv.gz"
    assert np.loadtxt(result.outputs[-1])[0, 0] == 60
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


@pytest.fixture
def cut(tmp_path):
    """Cut a recording of 1600 s by a table. Return each part's edges, and the warnings."""
    path = write_session(tmp_path / "P07.acq", [], 1600, rate=10)

    def cut(content):
        runs = content if isinstance(content, Path) else table(path, content)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            (result,) = convert(path, "csv", tmp_path / "out", runs=runs, overwrite=True)
        assert result.error == ""
        times = {p.stem[4:]: pd.read_csv(p)["PPG (V)"].tolist() for p in result.outputs[1::2]}
        parts = {name: (own[0], round(own[-1] + 0.1, 6)) for name, own in times.items()}
        return parts, " ".join(str(warning.message) for warning in caught)

    return cut


@pytest.mark.parametrize(
    "content",
    [
        "Run,Start (s),End (s)\nrest,5,60\nfaces,100,250\n",
        "trial_type\tonset\tduration\nrest\t5\t55\nfaces\t100\t150\n",
        "Condition;StartTime;end_time\nrest;0:05;1:00\nfaces;0:01:40;0:04:10,0\n",
        "label,from,to\nrest,5 s,1 min\nfaces,1 min 40 s,250000ms\n",
        "run,onset_ms,Duration [min]\nrest,5000,55 s\nfaces,100000,2.5\n",
        'Study 3\n\ncondition,run,start,stop,end,note\na,rest,5,60,9,"two\nlines"\nb,faces,100,250,9,\n',
    ],
)
def test_as_people_type_it(cut, content):
    assert cut(content) == ({"rest": (5, 60), "faces": (100, 250)}, "")


@pytest.mark.parametrize(
    ("rows", "edges", "said"),
    [
        ('a,"1,200","1,500"', (1200, 1500), "'1,200' could have"),
        ('a,990,"1,290"', (990, 1290), ""),
        ('a,"1,200","1,500"\nb,5.5,60', (1200, 1500), ""),
        ('a,"1,200","1,500"\nb,"5,5",60', (1.2, 1.5), ""),
        ("a,1.200,81.500", (1.2, 81.5), ""),
        ("a,1.200,1.500", (1.2, 1.5), "'1.200' could have"),
    ],
)
def test_a_mark_that_could_mean_thousands(cut, rows, edges, said):
    parts, warned = cut(f"run,start,stop\n{'c,2,4' + chr(10) if edges[0] > 1000 else ''}{rows}\n")
    assert parts["a"] == edges
    assert said in warned
    assert bool(warned) == bool(said)


def test_three_decimals_that_runs_printed(cut):
    assert cut("start\tstop\tpulses\tinterval\trun\n1.205\t\t20\t2\ta\n") == (
        {"a": (1.2, 1600)},
        "",
    )


@pytest.mark.parametrize(
    ("content", "labels", "said"),
    [
        ("run,start,stop\nnone,5,60\nNA,70,80\n", ["none", "NA"], ""),
        ("run,start,stop\na,5,60\nNA,70,80\nNA,90,99\n", ["a"], "2 rows have a label such as NA"),
        ("run,start,stop\na,5,60\nb,100,250\nTotal,105,310\n", ["a", "b"], "sums up"),
        ("run,start,duration\na,5,60\nb,100,250\nSumme,,310\n", ["a", "b"], "sums up"),
        ("run,start,stop\na,30,60\nb,60,120\nc,90,180\n", ["a", "b", "c"], ""),
        ("run,start,stop\na,5,60\nTotal,70,80\n", ["a", "Total"], "If it is a sum"),
        ("run,start\nshut,5\nopen,6\nShut,7\nshut-2,8\n", ["shut", "open", "Shut-3", "shut-2"], ""),
        ("run,start\nnone,5\nnone,6\n", ["none", "none-2"], ""),
        ("run,start\n0.5 mA,5\n0.05 mA,6\n", ["0-5-mA", "0-05-mA"], ""),
        ("run,start,until about\na,5,60\n", ["a"], "['until about'] are not used"),
        ("run,start,stop,age\na,5,60,31\n", ["a"], ""),
        ("run,start\na,5\n,60\nb,100\n", ["a", "b"], "row 3: it names no run"),
        ("run,start,stop,duration\na,5,60,20\n", ["a"], "disagree"),
        ("All times in minutes\nrun,start\na,5\n", ["a"], "above the columns' names"),
        ("run,start\nआराम,5\nพักผ่อน,9\n", ["आराम", "พักผ่อน"], ""),
        ("run;start\nпокой;5\n".encode("cp1251"), ["покой"], "read as cp1251"),  # noqa: RUF001
    ],
)
def test_every_row_and_column_is_used_or_reported(cut, content, labels, said):
    parts, warned = cut(content)
    assert list(parts) == labels
    assert said in warned
    assert bool(warned) == bool(said)


@pytest.mark.parametrize("last", ["ok", '"ok"', 'ok"'])
def test_a_quote_that_is_not_closed(cut, last):
    with pytest.raises(ValueError, match="row 2: a quote is not closed"):
        cut(f'run,start,stop,note\na,5,60,"moved\nb,100,250,ok\nc,300,400,{last}\n')


def test_a_workbook(cut, tmp_path):
    book = needs("xlsxwriter").Workbook(path := tmp_path / "runs.xlsx")
    book.add_worksheet("About").write(0, 0, "Notes")
    sheet = book.add_worksheet()
    for number, row in enumerate([["Run", "Start", "End"], ["a", 1.205, 1.5], [7], ["c", 300]]):
        sheet.write_row(number, 0, row)
    # As Excel stores a typed 1:40, and a typed 0:04:10.
    sheet.write(2, 1, 100 / 1440, book.add_format({"num_format": "h:mm"}))
    sheet.write(2, 2, 250 / 86_400, book.add_format({"num_format": "h:mm:ss"}))
    sheet.write_formula(3, 2, "=B4+10", value=310)
    book.close()
    assert cut(path) == ({"a": (1.2, 1.5), "run-7": (100, 250), "c": (300, 310)}, "")
    needs("openpyxl").load_workbook(path).save(path)  # which drops the results of formulas
    with pytest.raises(ValueError, match="formula in C4"):
        cut(path)


def test_labels_that_bids_does_not_allow(session, tmp_path):
    with pytest.warns(RuntimeWarning, match="आराम is run-02"):
        (result,) = convert(
            session, "bids", tmp_path, runs=table(session, "run,start\na,1\nआराम,5\n")
        )
    assert result.outputs[-1].name == "sub-P07_task-physio_run-02_physio.tsv.gz"


def test_cutting_into_parts_imports_nothing_of_fmri(session, tmp_path):
    code = (
        "import sys, mne_physio\n"
        "(result,) = mne_physio.convert(sys.argv[1], 'csv', sys.argv[2], runs=sys.argv[3])\n"
        "print(result.status, 'mne_physio.fmri' in sys.modules)"
    )
    runs = table(session, "run,start\na,1\n")
    assert run_python(code, session, tmp_path / "out", runs) == "converted False"


@pytest.mark.parametrize(
    ("content", "edges", "said"),
    [
        ("run,start,length\na,10,short\nb,60,long", (10, 60), "under length"),
        ("onset,duration,name\n10,0,a\n60,0,b", (10, 60), "under duration"),
        ("run,start,until\na,10,bell\nb,60,end", (10, 60), "under until"),
        ("run,start,stop,duration\na,10,20,?\nb,60,70,10", (10, 20), ""),
        ("run,start,stop,dur (s),dur (min)\na,10,70,60,1", (10, 70), "neither is used"),
        ("run,start,stop,t0\na,10,20,36.6\nb,60,70,warm", (10, 20), "under t0"),
        ("run,zero,start time\na,900,10:16\nb,1000,41:00", (900, 1000), "under start time"),
        ("run,Onset,dur,End (hh:mm)\na,10,10,14:05", (10, 20), ""),
        ("run,start,stop\na,10,End", (10, 1600), ""),
        ("run,start,end,length\na,10,20,short", (10, 20), "under length is"),
        ("run,zero,start time\na,10,40:32\nb,60,41:00", (10, 60), "under start time"),
        ("run,start,stop,End,end\na,10,20,1,2", (10, 20), ""),
        ("run,start,End,end\na,10,x,y\nb,60,x,y", (10, 60), "neither is used"),
        ("run,start,stop,filename\na,10,20,face.png", (10, 20), "filename names no input"),
        ("run,zero,stop,time\na,10,20,0:03", (10, 20), ""),
    ],
)
def test_a_column_of_remarks_does_not_make_a_table_fail(cut, content, edges, said):
    parts, warned = cut(content)
    assert parts["a"] == edges
    assert said in warned
    assert bool(warned) == bool(said)


@pytest.mark.parametrize("content", ["run,start,stop\na,5,soon", "run,onset,end\na,soon,5"])
def test_but_a_column_that_is_ours_or_needed_does(cut, content):
    with pytest.raises(ValueError, match="'soon' is no time"):
        cut(content)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("run,start,duration\na,10,short\nb,60,5", "row 2: duration: 'short' is no time"),
        ("run,start,End\na,10,?", "row 2: End: '?' is no time"),
        ("run,start,End\na,10,2O", "If that column holds remarks, rename it"),
        ("run,start,End\na,10,0\nb,60,end", "row 2: stop must come after"),
        ("run,start,stop\na,10,0\nb,60,0", "row 2: stop must come after"),
        ("run,start,to\na,10,4\nb,60,7", "Correct its stop"),
        ("onset,duration,name\n10,5,a\n60,0,b", "Correct its duration"),
        ("run,start,finish\na,10,9000\nb,60,9001", "row 2: 9000 s is past the end"),
        ("run,start,End,End\na,10,20,30", "two columns End"),
        ("run,start,End\nb,60,70\na,10,end", "row 3: its stop is 'end', but another row"),
        ("run,start,t0\na,10,12\nb,60,?", "row 3: t0: '?' is no time"),
        ("run,zero,onset\na,12,10\nb,62,600", "row 3: 600 s is outside"),
        ("run,zero,onset\na,0:12,0:10\nb,1:02,10:00", "row 3: 600 s is outside"),
        ("run,start,stop\na,0:10,25:30:00", "25.5 hours of a typed 25:30"),
        ("run,start,stop\na,25:30:00,", "write 1530"),
        ("run,start,filename\na,1,P08.acq", "No row"),
        ("run,start,filename\na,1,P08", "If the column filename lists no recordings"),
    ],
)
def test_an_error_in_a_row_is_final(session, tmp_path, content, words):
    try:
        error = convert(session, "csv", tmp_path / "out", runs=table(session, content))[0].error
    except ValueError as refusal:
        error = str(refusal)
    assert words in error
    assert list(tmp_path.glob("out/*")) == []


def test_a_duration_counts_from_the_start(cut):
    assert cut("run,start,zero,duration\na,10,15,20\n") == ({"a": (10, 30)}, "")
    assert cut("run,zero,duration\na,15,20\n") == ({"a": (15, 35)}, "")


@pytest.mark.parametrize(
    ("top", "cells", "edges", "said"),
    [
        ([], [(time(0, 1), "h:mm"), (time(0, 3), "h:mm")], (1, 3), "would also fit"),
        ([], [(time(0, 1), "h:mm"), (120, "0")], (1, 120), "would also fit"),
        ([], [(time(0, 1), "h:mm"), (20, "0")], (1, 20), ""),
        ([], [(time(0, 1), "h:mm"), (time(0, 30), "h:mm")], (1, 30), ""),
        (["", "mm:ss", "mm:ss"], [(time(0, 1), "h:mm"), (time(0, 3), "h:mm")], (1, 3), ""),
        (["", "hh:mm", "hh:mm"], [(time(0, 1), "h:mm"), (time(0, 3), "h:mm")], (60, 180), ""),
        ([], [(time(0, 1), "h:mm AM/PM"), (time(0, 3), "h:mm AM/PM")], (60, 180), ""),
    ],
)
def test_a_workbooks_hours_and_minutes(cut, tmp_path, top, cells, edges, said):
    with needs("xlsxwriter").Workbook(path := tmp_path / "runs.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([["run", "start", "stop"], top, ["a"]]):
            sheet.write_row(number, 0, row)
        for place, (value, shown) in enumerate(cells, 1):
            sheet.write(2, place, value, book.add_format({"num_format": shown}))
    parts, warned = cut(path)
    assert parts == {"a": edges}
    assert said in warned
    assert bool(warned) == bool(said)


def test_what_excel_makes_of_a_typed_25_30(session, tmp_path):
    with needs("xlsxwriter").Workbook(path := tmp_path / "runs.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["run", "start", "End"])
        sheet.write_row(1, 0, ["a", 5])
        sheet.write(1, 2, 25.5 / 24, book.add_format({"num_format": "[h]:mm:ss"}))
    assert "25.5 hours of a typed 25:30" in convert(session, "csv", tmp_path, runs=path)[0].error


@pytest.mark.parametrize(
    ("content", "edges", "said"),
    [
        ("run,start,stop\n,min,min\na,1,2", (60, 120), ""),
        ("run,start,stop\nunit,(mm:ss),[s]\na,1:00,70", (60, 70), ""),
        ("run,start,stop\n,hh:mm,h:min\na,0:01,0:03", (60, 180), ""),
        ("run,Start (hh:mm),End (hh:mm)\na,0:01,0:03", (60, 180), ""),
        ("run,Start (h),End (h)\na,0:05,0:10", (300, 600), ""),
        ("run,start (min),stop (min)\na,1:30,2", (90, 120), ""),
        ("run,start (min),duration\na,1,2", (60, 62), "2 under duration has no unit"),
        ("run,start,stop\na,1,2 min", (1, 120), "1 under start has no unit"),
        ("run,start,stop\na,0,2 min", (0, 120), ""),
        ("run,start (s),stop\na,1,2", (1, 2), ""),
        ("run,start,stop\n,volumes,volumes\na,1,2", (1, 2), "'volumes' is not used"),
        ("run,start,stop,unit\na,1,2,min", (1, 2), "'min' is not used"),
        ("run,start,stop\na,1,2\n,all in minutes,", (1, 2), "'all in minutes' is not used"),
        (
            "Summary\nIndex\tTime\tType\tLabel\n1\t0.500 sec\tx\ta\n2\t1.50000 min\tx\tb",
            (0.5, 90),
            "",
        ),
    ],
)
def test_a_stated_unit_is_used_or_reported(cut, content, edges, said):
    parts, warned = cut(content)
    assert parts["a"] == edges
    assert said in warned
    assert bool(warned) == bool(said)


@pytest.mark.parametrize("anonymize", [False, True])
@pytest.mark.parametrize(
    ("hour", "row", "is_doubted"),
    [
        (10, "10:05,10:10", True),
        (14, "2:05,2:10", True),
        (10, "9:59,10:10", True),
        (10, "1:05,10:10", False),
        (12, "0:05,1:00", False),
        (0, "0:01:05,0:02:00", False),
        (10, "605,610", False),
    ],
)
def test_times_that_could_be_those_of_the_day(tmp_path, hour, row, is_doubted, anonymize):
    began = datetime(2024, 5, 6, hour, tzinfo=UTC)
    head = f"a\nRecording on: {began:%Y-%m-%d %H:%M:%S}\n1000 msec/sample\n1 channels\nA\nV\nCH1\n"
    (path := tmp_path / "a.txt").write_text(head + "0.5\n" * 1800)
    runs = table(path, f"run,start,stop\na,{row}\n")
    (result,) = convert(path, "csv", tmp_path / "out", runs=runs, anonymize=anonymize)
    assert result.status == "converted"
    assert ["times of day" in str(one) for one in result.warnings] == [True] * is_doubted


@pytest.mark.parametrize("flags", [["--to", "edf"], ["--to", "bids", "--dry-run"]])
def test_the_command_says_back_what_it_understood(session, tmp_path, flags):
    runs = table(session, "run,start,stop\nrest,0:05,1:00.5\ntask,100,\n")
    done = command("convert", session, "--out", tmp_path / "out", "--runs", runs, *flags)
    assert [line.split() for line in done.stdout.splitlines()[1:4]] == [
        ["part", "start", "(s)", "stop", "(s)"],
        ["rest", "5", "60.5"],
        ["task", "100", "160"],
    ]


def test_repeats_in_bids(session, tmp_path):
    runs = table(session, "run,start\nrest,1\nrest,2\n1,3\n01,4\ntask-a,5\ntask-a,6\n")
    (result,) = convert(session, "bids", tmp_path / "out", runs=runs)
    assert [
        path.name[8:].split("_recording")[0].removesuffix("_physio.tsv.gz")
        for path in result.outputs[1::2]
    ] == [
        "task-physio_acq-rest",
        "task-physio_acq-rest2",
        "task-physio_run-1",
        "task-physio_acq-2_run-01",
        "task-a",
        "task-a_acq-2",
    ]
