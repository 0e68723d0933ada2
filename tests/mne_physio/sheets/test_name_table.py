"""Converting a study whose files are named as labs name them."""

import warnings

import pytest

from mne_physio import convert, find_runs

from ...builders.sessions import train, write_bold, write_session, zeros
from ...support import command

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
FUNC = {"datatype": "func", "trigger": "TTL"}
FILES = {
    "Anna/P07_day1.acq": ("07", "1"),
    "Anna/P07_day2.acq": ("07", "2"),
    "Ben Roth.acq": ("08", "1"),
}


@pytest.fixture
def study(tmp_path):
    (tmp_path / "raw/Anna").mkdir(parents=True)
    for start, (file, (subject, session)) in enumerate(FILES.items(), 10):
        write_session(tmp_path / "raw" / file, train(start, 20, 2), 60)
        write_bold(tmp_path / "data", f"sub-{subject}_ses-{session}_task-a", 20, 2)
    return tmp_path


def names(folder, text=None):
    rows = (f"{file},{subject},{session}\n" for file, (subject, session) in FILES.items())
    (folder / "names.csv").write_text(text or "file,subject,session\n" + "".join(rows))
    return folder / "names.csv"


def test_a_subject_is_not_made_up_beside_images(study):
    results = convert(study / "raw", "bids", study / "data", **FUNC)
    assert all("names=" in result.error for result in results)
    assert sorted(path.name for path in study.glob("data/sub-*")) == ["sub-07", "sub-08"]
    assert convert(study / "raw", "bids", study / "empty", **FUNC)[0].status == "converted"


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_study_in_one_command(study, jobs):
    results = convert(study / "raw", "bids", study / "data", names=names(study), jobs=jobs, **FUNC)
    assert {one.outputs[-1].name[:12]: zeros(one)["a"] for one in results} == {
        "sub-07_ses-1": {10},
        "sub-07_ses-2": {11},
        "sub-08_ses-1": {12},
    }
    assert not any(one.warnings for one in results)


def test_the_inventory_with_added_columns_keeps_people_out_of_the_dataset(study):
    head, *rows = command("info", study / "raw", "--table").stdout.splitlines()
    table = [f"{head}\tSubject\ttask", *(f"{row}\tsub-0{n}\trest" for n, row in enumerate(rows))]
    path = names(study, "\n".join(table))
    done = command(
        "convert", study / "raw", "--to", "bids", "--out", study / "out", "--names", path
    )
    assert done.exit_code == 0
    assert "warning" not in done.stderr
    written = [path.relative_to(study / "out") for path in study.glob("out/**/*.gz")]
    assert sorted(path.as_posix() for path in written) == [
        f"sub-0{n}/beh/sub-0{n}_task-rest_physio.tsv.gz" for n in range(3)
    ]


def test_runs_takes_a_folder_and_its_table_can_be_passed_back(study):
    matching = ["--trigger", "TTL", "--dataset", study / "data", "--names", names(study)]
    done = command("runs", study / "raw", *matching)
    assert done.exit_code == 0
    assert done.stderr == ""
    assert done.stdout.count("_task-a") == 3
    (study / "runs.tsv").write_text(done.stdout)
    results = convert(study / "raw", "bids", study / "data", runs=study / "runs.tsv", **FUNC)
    assert [(zeros(one)["a"], one.warnings) for one in results] == [({n}, ()) for n in (12, 10, 11)]
    (row,) = find_runs(
        study / "raw/Ben Roth.acq", "TTL", dataset=study / "data", names=names(study)
    )
    assert row["run"] == "sub-08_ses-1_task-a"


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("", "No row"),
        ("Ben Roth.acq,,1", "has no subject"),
        ("Ben Roth.acq,07,1", "the same name"),
        ("Ben Roth.acq,08,1\nBen Roth,09,1", "another row"),
    ],
)
def test_a_file_without_a_row_of_its_own_is_refused(study, rows, words):
    table = names(study, f"file,subject,session\nP07_day1.acq,07,1\nP07_day2,07,2\n{rows}")
    ben, _, second_day = convert(study / "raw", "bids", study / "out", names=table)
    assert words in ben.error
    assert second_day.status == "converted"


def test_one_row_does_not_serve_two_files(study):
    write_session(study / "raw/Anna/Ben Roth.acq", [], 5)
    results = convert(study / "raw", "bids", study / "out", names=names(study))
    assert sum("several inputs" in one.error for one in results) == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("file,subject\nP70.acq,70\n", "row 2: P70.acq is not among the inputs"),
        ("file,subject,sesion\nBen Roth.acq,08,1\n", "sesion is not used"),
    ],
)
def test_what_is_not_used_is_reported(study, text, words):
    with pytest.warns(RuntimeWarning, match=words):
        convert(study / "raw", "bids", study / "out", names=names(study, text))


@pytest.mark.parametrize(
    ("to", "text", "words"),
    [
        ("bids", "file,subject\na.acq,Anna B\n", "row 2: a BIDS subject"),
        ("bids", "file,run\na.acq,first\n", "row 2: a run is"),
        ("bids", "file,ID\na.acq,3\n", "no row names the columns.* It has file, ID"),
        ("csv", None, "names applies only to bids"),
    ],
)
def test_mistakes_are_refused_before_any_work(study, to, text, words):
    with pytest.raises(ValueError, match=words):
        convert(study / "raw", to, study / "out", names=names(study, text))


def converted(study, text, **options):
    """Convert one file. Return its name, and all that was said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        (result,) = convert(
            study / "raw/Ben Roth.acq", "bids", study / "out", names=names(study, text), **options
        )
    said = [str(warning.message) for warning in caught] + [result.error] * bool(result.error)
    return result.outputs and result.outputs[-1].name.removesuffix("_physio.tsv.gz"), said


@pytest.mark.parametrize(
    ("text", "name", "words"),
    [
        ("filename,subject\n{},08", "sub-08_task-physio", None),
        ("File Name,subject\n{},08", "sub-08_task-physio", None),
        ("file,filename,subject\n{},face.png,08", "sub-08_task-physio", None),
        (
            "file,subject,subject_age,task_order,recording_date,run_by,session_notes\n{},08,2,a,b,c,d",
            "sub-08_task-physio",
            None,
        ),
        (
            '"","file","subject","session","task"\n"1","{}",8,NA,NA',
            "sub-8_task-physio",
            "NA is taken for an empty",
        ),
        ("file,subject,ses\n{},08,pre", "sub-08_task-physio", "meant to be session"),
        ("file,subject,Session No.\n{},08,1", "sub-08_task-physio", "meant to be session"),
        ("file,subject,run_id\n{},08,1", "sub-08_task-physio", "meant to be run"),
        ("file,subject,Subject ID\n{},08,4711", "sub-08_task-physio", None),
        ("file,subject,task\n{},08,task-NA", "sub-08_task-NA", None),
        ("file,ID,session\n{},08,1", "sub-BenRoth_ses-1_task-physio", "are not used: ID"),
        (
            "file,subject,ID\n{},,08",
            (),
            "has no subject. These columns of names.csv are not used: ID",
        ),
        ("file,subject\nold/{},08", "sub-08_task-physio", "names another folder: old/Ben"),
        ("file,subject\n{},08\n,09", "sub-08_task-physio", "row 3: it names no file"),
    ],
)
def test_columns_and_cells_as_labs_have_them(study, text, name, words):
    found, said = converted(study, text.format("Ben Roth.acq"))
    assert found == name
    assert [words in one for one in said] == ([True] if words else [])


def test_a_stated_subject_needs_no_column(study):
    assert converted(study, "file,age,task\nBen Roth.acq,3,a", subject="08") == (
        "sub-08_task-a",
        [],
    )
