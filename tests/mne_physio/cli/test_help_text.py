"""What ``--help`` shows."""

import re
import shlex
import shutil

import pytest

from mne_physio.cli import main
from neo_physio import sample_path

from ...support import command, needs

EXAMPLES = [
    words
    for one in main.commands.values()
    for words in re.findall(r"mne-physio ([^>\n]*)", one.epilog)
    if words != "plot P07.acq"  # it opens a window
]


def test_no_summary_is_cut_short():
    commands = command("--help").stdout.partition("Commands:")[2]
    assert "convert" in commands
    assert "..." not in commands


@pytest.mark.parametrize("name", main.commands)
def test_each_flag_is_shown_once_and_examples_come_last(name):
    text = command(name, "--help").stdout
    shown = re.findall(r"(?m)^  (--[\w-]+)", text)
    flags = [p.opts[0] for p in main.commands[name].params if not getattr(p, "hidden", True)]
    assert sorted(shown) == sorted(flags)
    assert text.partition("\nExamples:\n")[2].count(f"mne-physio {name}") in (2, 3)


@pytest.mark.parametrize("name", ["info", "events", "runs", "plot", "convert"])
def test_vendors_come_last(name):
    headings = re.findall(r"(?m)^(\S.*):$", command(name, "--help").stdout)
    assert headings[-3:] == ["BIOPAC AcqKnowledge", "Carstens", "Examples"]


def test_common_flags_come_first():
    shown = re.findall(r"(?m)^  (--[\w-]+)", command("convert", "--help").stdout)
    assert shown[:6] == ["--to", "--out", "--anonymize", "--overwrite", "--dry-run", "--include"]
    assert re.search(r"(?m)^  (--[\w-]+)", command("runs", "--help").stdout)[1] == "--trigger"


@pytest.mark.parametrize("words", EXAMPLES)
def test_the_examples_work(words, tmp_path, monkeypatch):
    needs("nibabel")
    monkeypatch.chdir(shutil.copytree(sample_path("fmri").parent, tmp_path / "work"))
    (tmp_path / "work/study").mkdir()
    (tmp_path / "work/table.txt").write_text("A\tB\n" + "1\t2\n3\t1\n" * 20)
    for kind, name in {"acq": "study/a.acq", "lesson": "Name-L05", "report": "report.pdf"}.items():
        shutil.copyfile(sample_path(kind), name)
    result = command(*shlex.split(words))
    assert result.exit_code == 0, result.output
