"""The code in the docs runs, and what they show is so."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import mne
import numpy as np
import pytest
from click.testing import CliRunner

import mne_physio
import neo_physio
from mne_physio.cli import main

from .builders.acq import Acq, Channel
from .support import ROOT, needs

pytestmark = pytest.mark.filterwarnings("ignore:FigureCanvasAgg")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
GUIDE = [f"guide/{p.name}" for p in PAGES if p.parent.name == "guide" and p.stem != "index"]
SAMPLES = neo_physio.sample_path("acq").parent


def test_the_table_of_what_mne_takes_by_default():
    kinds = ["eeg", "ecg", "eog", "emg", "resp", "bio", "gsr", "temperature", "misc", "stim"]
    raw = mne.io.RawArray(
        np.tile(np.arange(1000.0) % 7 + 1, (len(kinds), 1)), mne.create_info(len(kinds), 100, kinds)
    )
    epochs = mne.Epochs(raw, np.array([[500, 0, 1]]), preload=True)
    filtered = (raw.copy().filter(None, 10).get_data() != raw.get_data()).any(axis=1)
    corrected = epochs.get_data()[0].min(axis=1) < 0
    text = (ROOT / "docs/reference/mne.md").read_text(encoding="utf-8")
    for kind, *taken in zip(
        kinds, filtered, corrected, np.isin(raw.ch_names, epochs.average().ch_names), strict=True
    ):
        assert f"| {kind} | {' | '.join('yes' if one else 'no' for one in taken)} |" in text


def test_the_reference_has_every_public_name():
    text = "".join(page.read_text("utf-8") for page in (ROOT / "docs/api").glob("*.md"))
    listed = set(re.findall(r":: (\w+_physio\.\w+)$", text, re.MULTILINE))
    assert listed == {
        f"{p.__name__}.{name}" for p in (mne_physio, neo_physio) for name in p.__all__
    }
    summary = (ROOT / "docs/api.md").read_text("utf-8")
    assert all(f"`{name.partition('.')[2]}`" in summary for name in listed)


def test_the_citation_has_this_version():
    assert f"version: {neo_physio.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_each_kind_of_evidence_has_its_function():
    text = (ROOT / "docs/architecture.md").read_text("utf-8")
    names = re.findall(r"\| `(\w+\.\w+)\.(\w+)` \|$", text, re.MULTILINE)
    assert len(names) > 10
    for module, function in names:
        assert callable(getattr(import_module(f"mne_physio.{module}"), function))


def follow(page, monkeypatch):
    """Do what a page says, in its order: save its tables, and type its commands."""
    blocks = re.findall(r"(?:`([\w.]+)`:\s+)?```(\w+)\n(.*?)```", page.read_text("utf-8"), re.S)
    for name, kind, content in blocks:
        if kind == "text" and name:
            Path(name).write_text(content)
        elif kind == "console":
            line, _, shown = content.removeprefix("$ ").partition("\n")
            printed = typed(line, monkeypatch).replace(f"{Path.cwd()}/", "")
            assert printed.split() == shown.split()
        elif kind == "sh":
            for line in content.splitlines():
                typed(line, monkeypatch)


def typed(line, monkeypatch):
    """Run a command, ours within this process, and return what it prints."""
    line, _, target = line.partition(" > ")
    program, *words = shlex.split(line)
    if program == "cd":
        monkeypatch.chdir(*words)
        return ""
    if program != "mne-physio":
        return subprocess.check_output(line, shell=True, text=True)
    result = CliRunner().invoke(main, words)
    assert result.exit_code == 0, result.output
    assert "warning" not in result.stderr
    if target:
        Path(target).write_text(result.stdout)
    return result.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="they are for a POSIX shell")
@pytest.mark.parametrize("page", GUIDE)
def test_a_pages_commands_work_in_order(page, tmp_path, monkeypatch):
    for library in ("nibabel", "xlsxwriter", "edfio"):
        needs(library)
    monkeypatch.setattr("mne_physio.raw.browser.has_screen", lambda: True)
    monkeypatch.chdir(tmp_path)
    bundled = shutil.copytree(SAMPLES, tmp_path / "neo_physio/samples")
    before = sorted(bundled.rglob("*"))
    Path(".venv/bin").mkdir(parents=True)
    Path(".venv/bin/activate").touch()
    follow(ROOT / "docs/guide/index.md", monkeypatch)
    if page == "guide/codes.md":  # no sample has an analog trigger
        flashes = (np.arange(4000) % 1000 > 900).astype("int16") * 9000
        Acq([Channel(flashes, "Photodiode", "Volts", gain=1 / 3000)]).write(Path("P07.acq"))
    follow(ROOT / "docs" / page, monkeypatch)
    assert sorted(bundled.rglob("*")) == before


@pytest.mark.skipif(sys.platform == "win32", reason="they are for a POSIX shell")
def test_the_readmes_commands_work_in_order(tmp_path):
    """The environment is a stand-in for this one. ``.ci/run`` installs, tests and builds for real."""
    scripts = {
        "outside/python3": 'test "$*" = "-m venv .venv"',
        ".venv/bin/python": 'case "$1 $2" in "-m pip" | "-m pytest" | "-m sphinx") ;; *) exit 1 ;; esac',
        ".venv/bin/mne-physio": f'"{sys.executable}" -P -m mne_physio "$@"',
    }
    for name, script in scripts.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)
    done = subprocess.run(
        ["/bin/sh", "-ec", "".join(blocks).replace(" && ", "\n")],
        cwd=tmp_path,
        env=os.environ | {"PATH": f"{tmp_path}/outside:/usr/bin:/bin"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "warning" not in done.stderr, done.stderr
    assert (tmp_path / "mne-physio-demo.png").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_code_runs_and_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.S)), {})
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), target


def test_the_guides_average_is_drawn_in_its_unit():
    text, found = (ROOT / "docs/guide/mne.md").read_text("utf-8"), {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.S)), found)
    ax = found["figure"].axes[0]
    assert ax.get_ylabel() == "µS"
    # The sample's response to a loud tone peaks at 0.9 µS.
    assert ax.lines[0].get_ydata().max() == pytest.approx(0.85, abs=0.1)
