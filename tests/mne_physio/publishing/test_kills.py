"""After a kill at any step, the same command gives what an undisturbed run gives."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from mne_physio import convert
from mne_physio.publishing.publish import publish
from mne_physio.publishing.staging import recover

from ...builders.acq import Acq, Channel, Marker, noise
from ...support import run_python

needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and /proc")

# For each step in turn: copy the dataset, and convert in a process that is killed at that step.
KILL_AT_EACH_STEP = """
import itertools, json, os, shutil, signal, sys
from mne_physio import convert

source, before, options = sys.argv[1], sys.argv[2], json.loads(sys.argv[3])
convert(source, "bids", before + "-warm", subject="01")

def kill_at(step):
    steps = itertools.count()
    def hook(event, arguments):
        if event in ("os.link", "os.rename", "os.remove", "os.rmdir") and next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)
    sys.addaudithook(hook)

for step in itertools.count():
    out = shutil.copytree(before, f"{before}-killed-{step}")
    if not os.fork():
        kill_at(step)
        convert(source, "bids", out, **options)
        os._exit(0)
    if not os.wait()[1]:
        break
"""


def tree(folder):
    found = {path.relative_to(folder): path for path in folder.rglob("*")}
    return {name: path.is_file() and path.read_bytes() for name, path in found.items()}


def recording(path, label, dividers):
    channels = [Channel(noise(40 // n, seed=len(label)), f"C{n}", "mV", n) for n in dividers]
    return Acq(channels, [Marker(3, label, "flag")] if label else []).write(path)


@needs_fork
@pytest.mark.parametrize(
    ("flag", "label"),
    [("overwrite", "new one"), ("overwrite", ""), ("skip_existing", "a"), ("", "a")],
)
def test_a_kill_at_every_step(tmp_path, flag, label):
    before, options = tmp_path / "out", {"subject": "01"} | ({flag: True} if flag else {})
    before.mkdir()
    if flag == "overwrite":
        convert(recording(tmp_path / "a.acq", "old", [1, 2]), "bids", before, subject="01")
    source = recording(tmp_path / "a.acq", label, [1, 4])
    run_python(KILL_AT_EACH_STEP, source, before, json.dumps(options))
    convert(source, "bids", before, **options)
    killed = list(tmp_path.glob("out-killed-*"))
    assert len(killed) > 10
    for out in killed:
        (result,) = convert(source, "bids", out, **options)
        assert tree(out) == tree(before), out.name
        assert result.warnings == (), out.name


@needs_fork
def test_what_was_edited_after_a_kill_is_kept(tmp_path):
    (tmp_path / "out").mkdir()
    run_python(KILL_AT_EACH_STEP, recording(tmp_path / "a.acq", "a", [1]), tmp_path / "out", "{}")
    out = tmp_path / "out-killed-2"
    edited, other = sorted(path for path in out.glob("sub-*/*/*"))
    edited.write_text("by hand")
    recover(out)
    assert edited.read_text() == "by hand"
    assert not (other.exists())
    assert list(out.glob(".*")) == []


def test_skipping_still_gives_the_dataset_its_description(tmp_path):
    source = recording(tmp_path / "a.acq", "a", [1])
    convert(source, "bids", tmp_path / "out")
    (tmp_path / "out/dataset_description.json").unlink()
    assert convert(source, "bids", tmp_path / "out", skip_existing=True)[0].status == "skipped"
    assert (tmp_path / "out/dataset_description.json").exists()


def test_a_conversion_that_still_runs_is_left_alone(tmp_path):
    def write(path):
        path.write_text("whole")
        recover(tmp_path)

    publish({Path("a"): write}, tmp_path, overwrite=False)
    assert tree(tmp_path) == {Path("a"): b"whole"}


def is_alive(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@needs_fork
def test_workers_end_with_their_parent(tmp_path):
    first, out = recording(tmp_path / "0.acq", "a", [1]), tmp_path / "out"
    for number in range(1, 400):
        shutil.copy(first, tmp_path / f"{number}.acq")
    words = ["convert", tmp_path, "--to", "csv", "--out", out, "--jobs", "2"]
    with subprocess.Popen(
        [sys.executable, "-m", "mne_physio", *words], stderr=subprocess.DEVNULL
    ) as parent:
        wait_until(lambda: any(out.glob("*.csv")))
        statuses = {path.parent.name: path for path in Path("/proc").glob("[0-9]*/status")}
        children = [
            pid
            for pid, path in statuses.items()
            if is_alive(pid) and f"PPid:\t{parent.pid}\n" in path.read_text()
        ]
        os.kill(parent.pid, signal.SIGKILL)
    assert len(children) >= 2
    wait_until(lambda: not any(map(is_alive, children)))
