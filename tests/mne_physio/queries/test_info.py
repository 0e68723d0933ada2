"""What ``file_info`` and the command ``info`` say."""

from mne_physio import file_info
from neo_physio import sample_path

from ...support import command, real
from ..formats.test_lessons import EOG


def test_an_inventory():
    path = real("lessons/heart-rate-L05")
    output = command("info", path).output
    assert output.count("New Rate") == 1
    assert "first of 84" in output
    assert "conditions: 2" in output
    assert "beats: 16" in command("info", sample_path("atc")).output
    header, *rows = (
        line.split("\t") for line in command("info", "--table", path.parent).stdout.splitlines()
    )
    assert len(rows) == 6
    assert rows[4][header.index("conditions")] == "; ".join(EOG)


def test_a_lesson_of_student_lab_4_names_its_program():
    path = real("lessons/heart-rate-L05")
    info = file_info(path)
    assert info["program"] == "Biopac Student Lab"
    assert info["program_version"] == "4.1.0"
    assert "Biopac Student Lab 4.1.0" in command("info", path).stdout


def test_the_start_is_local_time_with_its_offset():
    path = real("acq/student-lab-spanish-r137.acq")  # in UTC, it was made on the 18th
    assert file_info(path)["start"] == "2026-06-17T18:56:12.685000-06:00"
    assert "started 2026-06-17T18:56:12.685000-06:00" in command("info", path).stdout
