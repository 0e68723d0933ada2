"""Whoever reads only the last screen of ``convert`` knows what needs attention."""

import json
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from mne_physio import convert
from mne_physio.batch.conversion import Conversion
from mne_physio.cli.ending import print_ending
from mne_physio.writers import tables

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
    *failed, unplaced, row, bare, warned, inputs, runs = ending(result)
    assert [line[:33] for line in failed] == [
        f"failed: p{n}.acq: No run is placed." for n in (1, 2)
    ]
    assert unplaced == "not placed: " + ", ".join(
        f"sub-0{n}_task-a_run-{run}" for n in (2, 1) for run in (1, 2)
    )
    assert warned.startswith("warning: p7.acq: ")
    assert warned.removeprefix("warning: p7.acq: ") in result.stderr
    assert "but none of sub-70, so the trains are only numbered. Check" in warned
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


def printed(capsys, results):
    print_ending(results, said=[], is_dry_run=False, has_runs=False)
    return [line.strip() for line in capsys.readouterr().out.partition(HEADING)[2].splitlines()]


def test_a_message_is_never_cut(tmp_path):
    for name in ("Anna van Roth", "b"):
        (tmp_path / "St. Mary").mkdir(exist_ok=True)
        Acq([Channel(noise(99))]).write(tmp_path / f"St. Mary/{name}.acq")
    words = "convert", tmp_path / "St. Mary", "--to", "fif", "--out", tmp_path / "St. Mary"
    command(*words)
    first = tmp_path / "St. Mary/Anna van Roth_raw.fif"
    assert ending(command(*words))[0] == (
        f"failed: Anna van Roth.acq, b.acq: for example: {first} exists. Pass --overwrite to replace it."
    )


def test_no_cause_is_hidden_and_the_rarest_is_last(capsys):
    causes = ["rare", *(letter * 3 for letter in "abcdefghi" for _ in range(11))]
    results = [
        Conversion(Path(f"p{n}.acq"), "converted", warnings=(RuntimeWarning(f"{cause} at {n} s"),))
        for n, cause in enumerate(causes)
    ]
    *lines, _ = printed(capsys, [*results, Conversion(Path("z.acq"), "failed", error="bad")])
    assert len(lines) == 11
    assert lines[0] == "failed: z.acq: bad"
    assert lines[1].endswith("p11.acq: for example: aaa at 1 s")
    assert lines[-1] == "warning: p0.acq: rare at 0 s"


def test_a_finished_command_that_is_repeated(tmp_path):
    rows = study(tmp_path, 2)
    convert_study(tmp_path, rows)
    for path in tmp_path.glob("data/sub-02/func/*run-2_physio.*"):
        path.unlink()
    *_, unplaced, _, runs = ending(convert_study(tmp_path, rows))
    assert unplaced == "not placed: sub-02_task-a_run-2: its recording failed"
    assert runs.startswith("0 runs placed, 1 not placed, 3 there already. Pass --skip-existing")


def test_the_runs_of_a_recording_that_fails_are_not_placed(tmp_path, monkeypatch):
    def fail(*_, **__):
        raise OSError("The disk is full.")

    monkeypatch.setattr("mne_physio.writers.bids.physio.write_samples", fail)
    assert ending(convert_study(tmp_path, study(tmp_path, 1)))[-1] == "0 runs placed, 2 not placed"


def test_a_run_that_is_kept_is_not_also_missing(capsys):
    row = {"run": "sub-01_task-a", "zero": 5.0, "note": ""}
    kept, other = (
        Conversion(Path("a.acq"), "skipped", (Path("a"),)),
        Conversion(Path("b"), "failed"),
    )
    kept.matches, kept.kept, other.matches = (row,), (row["run"],), (row | {"zero": None},)
    print_ending([kept, other], said=[], is_dry_run=False, has_runs=True)
    out = capsys.readouterr().out
    assert out.endswith("0 runs placed, 0 not placed, 1 kept from before\n")
    assert "not placed:" not in out


def test_after_ctrl_c_it_tells_of_what_was_finished(tmp_path, monkeypatch):
    rows = study(tmp_path, 3)
    cut(tmp_path / "raw/p1.acq", 200)

    def interrupt_the_third(file, *_, **__):
        if "p3" in file.name:
            raise KeyboardInterrupt

    monkeypatch.setattr(tables, "write_samples", interrupt_the_third)
    result = command("convert", tmp_path / "raw", "--to", "csv", "--out", tmp_path / "out")
    assert result.exit_code == 130
    failed, counts = ending(result)
    assert failed.startswith("failed: p1.acq: ")
    assert counts == "1 converted, 0 skipped, 1 failed, 1 not reached"
    with pytest.raises(KeyboardInterrupt) as raised:
        convert(tmp_path / "raw", "csv", tmp_path / "again")
    assert raised.type is KeyboardInterrupt

    monkeypatch.setattr(
        "mne_physio.batch.job.write_sets", lambda *_: signal.default_int_handler(2, None)
    )
    assert "no physiology" not in convert_study(tmp_path, rows).stdout


# Its jobs wait until a file "go" exists. Workers import the main module too.
HELD_CONVERSION = """
import pathlib, signal, time
from mne_physio.cli import main
from mne_physio.writers import tables

def wait(*_, **__):
    while not pathlib.Path("go").exists():
        time.sleep(0.02)

tables.write_samples = wait
if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    main("convert raw --to csv --out out --jobs 2".split())
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send this signal to a process")
@pytest.mark.parametrize("is_twice", [False, True])
def test_ctrl_c_waits_for_the_jobs_in_hand_and_a_second_does_not(tmp_path, is_twice):
    (tmp_path / "raw").mkdir()
    for number in range(12):
        Acq([Channel(noise(99))]).write(tmp_path / f"raw/{number}.acq")
    (tmp_path / "held.py").write_text(HELD_CONVERSION)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "held.py"], cwd=tmp_path, **pipes) as process:
        try:
            while process.poll() is None and len(list(tmp_path.glob("out/.*/new"))) < 2:
                time.sleep(0.02)
            process.send_signal(signal.SIGINT)
            time.sleep(1)
            if is_twice:
                process.send_signal(signal.SIGINT)
            else:
                (tmp_path / "go").touch()
            out, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    n_written = len(list(tmp_path.glob("out/*_events.csv")))
    assert n_written == 0 if is_twice else 2 <= n_written < 12
    assert out == f"{n_written} converted, 0 skipped, 0 failed, {12 - n_written} not reached\n"
    assert process.returncode == 130
    assert "Traceback" not in errors
