"""Whoever reads only the last screen of ``convert`` knows what needs attention."""

import json
import re
import shutil

import pytest

from ...builders.acq import Acq, Channel, noise
from ...builders.sessions import train, write_bold, write_session
from ...support import command, cut

HEADING = "Needs attention (the details are above):\n"
FUNC = "--to", "bids", "--datatype", "func", "--trigger", "TTL"


def ending(result):
    return [line.strip() for line in result.stdout.partition(HEADING)[2].splitlines()]


def study(folder, n_subjects):
    """Write a study in which each subject has two runs, whose lengths are the subject's own."""
    (folder / "raw").mkdir()
    rows = {}
    for number in range(1, n_subjects + 1):
        subject, lengths = f"{number:02}", (20 + 8 * number, 100 + 8 * number)
        for run, volumes in enumerate(lengths, 1):
            write_bold(
                folder / "data", f"sub-{subject}_task-a_run-{run}", volumes, SeriesNumber=run
            )
        pulses = train(5, lengths[0], 1) + train(120, lengths[1], 1)
        write_session(folder / f"raw/p{number}.acq", pulses, 320, rate=20)
        rows[f"p{number}.acq"] = subject
    return rows


def convert_study(folder, rows, *flags):
    lines = [f"{file},{subject}\n" for file, subject in rows.items()]
    (folder / "names.csv").write_text("file,subject\n" + "".join(lines))
    places = folder / "raw", "--out", folder / "data", "--names", folder / "names.csv"
    return command("convert", *places, *FUNC, *flags)


def test_a_flawless_batch_ends_with_its_counts_alone(tmp_path):
    result = convert_study(tmp_path, study(tmp_path, 2))
    assert result.exit_code == 0
    assert HEADING not in result.stdout
    assert result.stdout.endswith("2 converted, 0 skipped, 0 failed\n4 runs placed, 0 not placed\n")


@pytest.mark.parametrize("flags", [(), ("--jobs", 2), ("--dry-run",)])
def test_slips_in_the_table_of_names_are_all_on_the_last_screen(tmp_path, flags):
    rows = study(tmp_path, 8) | {"p1.acq": "02", "p2.acq": "01", "p7.acq": "70"}
    (tmp_path / "raw/p8.acq").unlink()
    result = convert_study(tmp_path, rows, *flags)
    done = "planned" if "--dry-run" in flags else "converted"
    assert result.exit_code == 1
    failed, warned, *unplaced, row, bare, inputs, runs = ending(result)
    assert failed == "failed: p1.acq, p2.acq: No run is placed"
    assert warned.startswith("warning: p7.acq: ")
    assert warned.endswith("but none of sub-70, so the trains are only numbered")
    assert sorted(line.split(": ")[1] for line in unplaced) == [
        f"sub-0{n}_task-a_run-1, sub-0{n}_task-a_run-2" for n in (1, 2)
    ]
    assert row == "row without a file: p8.acq"
    assert bare == "BOLD runs but no physiology: sub-01, sub-02, sub-07, sub-08"
    assert inputs == f"5 {done}, 0 skipped, 2 failed"
    assert runs == "8 runs placed, 4 not placed, 2 trains only numbered"


def test_kept_runs_are_counted_apart(tmp_path):
    rows = study(tmp_path, 2)
    convert_study(tmp_path, rows)
    for path in tmp_path.glob("data/sub-02/func/*run-2_physio.*"):
        path.unlink()
    result = convert_study(tmp_path, rows, "--skip-existing")
    assert result.stdout.endswith("\n1 run placed, 0 not placed, 3 kept from before\n")


@pytest.mark.parametrize("value", [float("nan"), float("inf"), -1, "two", [1], 1e300])
@pytest.mark.parametrize("key", ["RepetitionTime", "NumberOfVolumesDiscardedByScanner"])
def test_a_bad_sidecar_costs_at_most_its_own_session(tmp_path, key, value):
    rows = study(tmp_path, 2)
    sidecar = tmp_path / "data/sub-01/func/sub-01_task-a_run-1_bold.json"
    sidecar.write_text(json.dumps(json.loads(sidecar.read_text()) | {key: value}))
    result = convert_study(tmp_path, rows)
    assert len(list(tmp_path.glob("data/sub-02/func/*_physio.tsv.gz"))) == 2
    assert "sub-01_task-a_run-1" in result.stderr
    assert any("p1.acq" in line for line in ending(result))


@pytest.mark.parametrize("to", ["csv", "fif", "bids"])
def test_200_inputs_with_equal_causes_fit_a_screen(tmp_path, to):
    (tmp_path / "raw").mkdir()
    for number in range(200 if to == "csv" else 6):
        path = Acq([Channel(noise(99))]).write(tmp_path / f"raw/participant{number:03}.acq")
        cut(path, -100 - number % 7 * 2 if number % 2 else 200 + number)
    lines = ending(command("convert", tmp_path / "raw", "--to", to, "--out", tmp_path / "out"))
    assert lines[0].startswith("failed: participant000.acq, participant002.acq, ")
    assert any(line.startswith("warning: participant001.acq, participant003.acq") for line in lines)
    assert sum(len(line) // 80 + 1 for line in lines) < 24


def test_namesakes_are_listed_with_their_folders(tmp_path):
    for folder in ("a", "b"):
        (tmp_path / "raw" / folder).mkdir(parents=True)
        cut(Acq([Channel(noise(99))]).write(tmp_path / "raw" / folder / "physio.acq"), 200)
    result = command("convert", tmp_path / "raw", "--to", "csv", "--out", tmp_path / "out")
    assert ending(result)[0].replace("\\", "/").startswith("failed: a/physio.acq, b/physio.acq: ")


@pytest.mark.parametrize("obstacle", ["output", "file for a folder", "no match"])
def test_a_dry_run_fails_where_the_real_command_does(tmp_path, obstacle):
    rows = study(tmp_path, 1)
    if obstacle == "output":
        convert_study(tmp_path, rows)
    elif obstacle == "no match":
        write_session(tmp_path / "raw/p1.acq", train(5, 9, 3), 60)
    else:
        shutil.rmtree(tmp_path / "data")
        (tmp_path / "data").write_text("a file")
    dry, real = convert_study(tmp_path, rows, "--dry-run"), convert_study(tmp_path, rows)
    assert (dry.exit_code, real.exit_code) == (1, 1)
    assert ending(dry)[0].startswith("failed: p1.acq")
    assert ending(real)[0].startswith("failed: p1.acq")


@pytest.mark.parametrize("datatype", ["func", "beh"])
def test_a_subject_without_its_zero_is_refused_with_its_row(tmp_path, datatype):
    rows = study(tmp_path, 2) | {"p2.acq": "2"}
    result = convert_study(tmp_path, rows, "--datatype", datatype)
    assert result.exit_code == 1
    assert "The dataset has sub-02, and no sub-2." in result.stderr
    assert re.search(r"names.csv, (row|line) 3", result.stderr)
    assert "--subject" not in result.stderr
    assert not (tmp_path / "data/sub-2").exists()


def test_physiology_from_before_the_images_is_named_later(tmp_path):
    source = write_session(tmp_path / "a.acq", train(5, 30, 1), 60)
    words = "convert", source, *FUNC, "--subject", "01", "--out", tmp_path / "data"
    assert command(*words).stdout.endswith("0 runs placed, 0 not placed, 1 train only numbered\n")
    write_bold(tmp_path / "data", "sub-01_task-rest", 30)
    result = command(*words)
    assert "sub-01_task-physio_run-01_physio.tsv.gz from an earlier conversion" in result.stderr
    assert result.stdout.endswith("1 run placed, 0 not placed\n")
