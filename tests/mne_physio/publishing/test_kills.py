"""After a kill at any step, later commands finish the work, or name what they cannot clear up."""

import errno
import json
import os
import platform
import shutil
import signal
import subprocess
import sys
import time
import warnings
from pathlib import Path

import pytest

from mne_physio import convert
from mne_physio.publishing import recovery
from mne_physio.publishing.publish import publish
from mne_physio.publishing.recovery import recover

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


MINUTE, HOUR, WEEK = 60, 3600, 7 * 86_400


@pytest.fixture(scope="module", params=["first", "overwrite"])
def kills(request, tmp_path_factory):
    """Return the recording, the datasets as each kill left them, and the two states that are whole."""
    folder = tmp_path_factory.mktemp("kills")
    out, options = folder / "out", {"subject": "01", "overwrite": request.param == "overwrite"}
    out.mkdir()
    if options["overwrite"]:
        convert(recording(folder / "a.acq", "old", [1, 2]), "bids", out, subject="01")
    old, source = files_of_01(out), recording(folder / "a.acq", "new one", [1, 4])
    run_python(KILL_AT_EACH_STEP, source, out, json.dumps(options))
    convert(source, "bids", out, **options)
    return source, sorted(folder.glob("out-killed-*")), old, files_of_01(out)


def files_of_01(out):
    return {name: content for name, content in tree(out / "sub-01").items() if content}


def copied(killed, folder):
    """Copy a dataset with its hard links, which show the moves that were made."""
    subprocess.run(["cp", "-a", killed, folder], check=True)
    return folder / killed.name


def convert_later(seconds, where, source, out, **options):
    """Convert after so long. Return the status, and whether a warning named the hidden folder."""
    age = recovery._age
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        patch.setattr(recovery, "_age", lambda path: age(path) + seconds)
        if where == "other name":
            patch.setattr(platform, "node", lambda: "another computer")
        if where == "no locks":
            patch.setattr(recovery, "try_lock", lambda file: None)
        (result,) = convert(source, "bids", out, **options)
    said = [str(one.message) for one in caught if str(out / ".mne-physio-") in str(one.message)]
    assert all("_physio.tsv.gz" in one for one in said if "in place" in one)
    return result.status, bool(said)


PLACES = pytest.mark.parametrize("where", ["same name", "other name", "no locks"])


@needs_fork
@PLACES
@pytest.mark.parametrize("flag", ["overwrite", "skip_existing", "anonymize"])
def test_recovery_never_undoes_what_a_later_conversion_left(kills, tmp_path, where, flag):
    source, killed, old, new = kills
    for out in (copied(one, tmp_path) for one in killed):
        status, is_named = convert_later(MINUTE, where, source, out, subject="01", **{flag: True})
        accepted = files_of_01(out)
        if status != "failed" and flag != "anonymize":
            assert accepted in (old, new) or is_named, out.name
        for seconds, subject in [(HOUR, "02"), (WEEK, "03")]:
            _, is_named = convert_later(seconds, where, source, out, subject=subject)
            assert files_of_01(out) == accepted, out.name
            assert is_named == any(out.glob(".*")), out.name


@needs_fork
@PLACES
@pytest.mark.parametrize("seconds", [HOUR, WEEK])
def test_converting_another_subject_leaves_a_killed_set_whole(kills, tmp_path, where, seconds):
    source, killed, old, new = kills
    for out in (copied(one, tmp_path) for one in killed):
        _, is_named = convert_later(seconds, where, source, out, subject="02")
        assert files_of_01(out) in (old, new), out.name
        assert is_named == any(out.glob(".*")), out.name
        if seconds == WEEK or where == "same name":
            assert not is_named, out.name


@needs_fork
@PLACES
@pytest.mark.parametrize("change", ["edit", "copy"])
def test_a_set_that_was_changed_after_a_kill_is_left_as_a_whole(kills, tmp_path, where, change):
    source, killed, old, new = kills
    halfway = [out for out in killed if files_of_01(out) not in (old, new)]
    assert len(halfway) > 2
    for out in (copied(one, tmp_path) for one in halfway):
        for path in out.glob("sub-01/*/*.json"):
            content = path.read_bytes()
            path.unlink()
            path.write_bytes(content + b"\n" if change == "edit" else content)
        before = files_of_01(out)
        _, is_named = convert_later(WEEK, where, source, out, subject="02")
        assert files_of_01(out) == before, out.name
        assert is_named, out.name


def test_a_young_folder_from_another_computer_is_left_in_silence(tmp_path):
    (tmp_path / "out/.mne-physio-abc/new").mkdir(parents=True)
    (tmp_path / "out/.mne-physio-abc/lock").write_text("a node of the cluster")
    source = recording(tmp_path / "a.acq", "a", [1])
    assert convert_later(MINUTE, "same name", source, tmp_path / "out") == ("converted", False)
    assert (tmp_path / "out/.mne-physio-abc").exists()


def test_a_drive_without_fsync_is_written_to(tmp_path, monkeypatch):
    def fail_with(number):
        def fsync(descriptor):
            raise OSError(number, os.strerror(number))

        monkeypatch.setattr(os, "fsync", fsync)

    source = recording(tmp_path / "a.acq", "a", [1])
    fail_with(errno.EINVAL)
    assert convert(source, "csv", tmp_path / "out")[0].status == "converted"
    fail_with(errno.ENOSPC)
    assert convert(source, "csv", tmp_path / "full")[0].status == "failed"


def test_skipping_warns_of_a_sidecar_beside_another_table(tmp_path):
    out, other = tmp_path / "out", tmp_path / "other"
    convert(recording(tmp_path / "a.acq", "longer", [1]), "bids", other)
    source = recording(tmp_path / "a.acq", "a", [1])
    convert(source, "bids", out)
    assert convert(source, "bids", out, skip_existing=True)[0].warnings == ()
    (table,) = out.rglob("*_physio.tsv.gz")
    shutil.copy(other / table.relative_to(out), table)
    with pytest.warns(RuntimeWarning, match=f"{table.name} is kept, but it and its sidecar"):
        assert convert(source, "bids", out, skip_existing=True)[0].status == "skipped"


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
