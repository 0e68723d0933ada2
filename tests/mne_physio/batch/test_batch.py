"""Batches lose nothing."""

import errno
import gzip
import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from tqdm import tqdm

from mne_physio import convert
from mne_physio.batch import progress
from mne_physio.publishing import publish
from mne_physio.writers import tables
from neo_physio import FormatWarning, sample_path

from ...builders import exports
from ...builders.acq import Acq, Channel, noise
from ...support import cut


def small(path, seed=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    return Acq([Channel(noise(50, seed=seed))]).write(path)


def listing(folder):
    return sorted(
        path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()
    )


@pytest.mark.parametrize("how", ["serial", "processes", "threads"])
def test_folder_with_a_bad_and_a_damaged_file(tmp_path, how):
    small(tmp_path / "in/day 1/Lesson-L01")
    cut(small(tmp_path / "in/day 1/cut.ACQ"), -80)
    (tmp_path / "in/bad.acq").write_text("no recording at all, this")
    (tmp_path / "in/notes.txt").write_text("left alone")
    shutil.copytree(sample_path("ag100").parent, tmp_path / "in/ema")
    with ThreadPoolExecutor(3) as pool, pytest.warns(FormatWarning, match="cut.ACQ"):
        options = {"serial": {}, "processes": {"jobs": 2}, "threads": {"executor": pool}}[how]
        results = convert(tmp_path / "in", "fif", tmp_path / "out", **options)
    assert [(r.source.name, r.status, len(r.warnings)) for r in results] == [
        ("bad.acq", "failed", 0),
        ("Lesson-L01", "converted", 0),
        ("cut.ACQ", "converted", 1),
        ("SYNTH.TIM", "converted", 0),
    ]
    assert "not an AcqKnowledge file" in results[0].error
    assert listing(tmp_path / "out") == [
        "day 1/Lesson-L01_raw.fif",
        "day 1/cut_raw.fif",
        "ema/SYNTH_raw.fif",
    ]


@pytest.mark.parametrize("to", ["csv", "bids"])
def test_two_inputs_never_share_an_output(tmp_path, to):
    names = ["a.acq", "a.dat", "a", "a_events.acq", "a_acq.acq", "a-.acq", "b/a.acq"]
    paths = [small(tmp_path / "in" / name, seed) for seed, name in enumerate(names)]
    for number, inputs in enumerate([[tmp_path / "in", paths[0]], paths]):
        results = convert(inputs, to, tmp_path / f"out{number}")
        outputs = [str(path).casefold() for result in results for path in result.outputs]
        assert [result.status for result in results] == ["converted"] * len(names)
        assert len(set(outputs)) == len(outputs) == 2 * len(names)


def test_all_files_of_a_study_are_one_input(tmp_path):
    assert len(convert(sorted(sample_path("ag100").parent.iterdir()), "fif", tmp_path)) == 1


def test_existing_outputs(tmp_path):
    path, samples, events = small(tmp_path / "a.acq"), tmp_path / "a.csv", tmp_path / "a_events.csv"
    samples.write_text("mine")
    assert "--overwrite" in convert(path, "csv", tmp_path)[0].error
    assert samples.read_text() == "mine"
    assert not (events.exists())
    assert convert(path, "csv", tmp_path, skip_existing=True)[0].status == "converted"
    assert samples.read_text() == "mine"
    assert events.exists()
    assert convert(path, "csv", tmp_path, skip_existing=True)[0].status == "skipped"
    assert convert(path, "csv", tmp_path, overwrite=True)[0].status == "converted"
    assert samples.read_text().startswith("time (s)")


def test_an_input_is_never_replaced(tmp_path):
    before = small(tmp_path / "a.csv").read_bytes()
    assert "never replaced" in convert(tmp_path / "a.csv", "csv", tmp_path, overwrite=True)[0].error
    assert (tmp_path / "a.csv").read_bytes() == before


@pytest.mark.parametrize(
    "error", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()]
)
def test_failure_while_writing_leaves_nothing(tmp_path, monkeypatch, error):
    def fail_halfway(file, *_, **__):
        file.write(b"half")
        raise error

    path, out = small(tmp_path / "a.acq"), tmp_path / "out"
    out.mkdir()
    (out / "a.csv").write_text("earlier")
    monkeypatch.setattr(tables, "write_samples", fail_halfway)
    if isinstance(error, OSError):
        assert "No space left" in convert(path, "csv", out, overwrite=True)[0].error
    else:
        with pytest.raises(KeyboardInterrupt):
            convert(path, "csv", out, overwrite=True)
    assert [(file.name, file.read_text()) for file in out.iterdir()] == [("a.csv", "earlier")]


def test_file_system_without_links(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(publish.os, "link", refuse)
    convert(small(tmp_path / "a.acq"), "tsv", tmp_path / "out")
    assert sorted(os.listdir(tmp_path / "out")) == ["a.tsv", "a_events.tsv"]  # noqa: PTH208


def test_missing_inputs_are_failures(tmp_path):
    (tmp_path / "empty").mkdir()
    errors = [
        result.error
        for result in convert([tmp_path / "empty", tmp_path / "no.acq"], "fif", tmp_path)
    ]
    assert "no recording" in errors[0]
    assert "no.acq" in errors[1]


def test_bad_arguments_stop_before_any_work(tmp_path, monkeypatch):
    path = small(tmp_path / "a.acq")
    for to, options in [
        ("xls", {}),
        ("bids", {"task": "../x"}),
        ("csv", {"trigger": "x"}),
        ("csv", {"jobs": 0}),
        ("csv", {"split": "triggers"}),
        ("csv", {"padding": 1}),
        ("bids", {"datatype": "func"}),
        ("edf", {"units": "file"}),
    ]:
        with pytest.raises(ValueError, match=r"to must|task|trigger|jobs|units"):
            convert(path, to, tmp_path / "out", **options)
    with pytest.raises(TypeError, match="inclde"):
        convert(path, "csv", tmp_path / "out", inclde="x")
    monkeypatch.setitem(sys.modules, "edfio", None)
    with pytest.raises(ImportError, match=r'pip install "mne-physio\[edf\]"'):
        convert(path, "edf", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_exports_and_gzip_files_in_a_folder(tmp_path):
    folder = small(tmp_path / "in/a.acq").parent
    (folder / "a.acq.gz").write_bytes(gzip.compress(small(folder / "b.acq").read_bytes()))
    for name in ("a.txt", "c.txt"):
        exports.write_text(folder / name, exports.columns())
    for to in ("csv", "mat"):  # what we write is never a recording
        convert(folder / "c.txt", to, folder / "earlier", rename={"Débit EDA": "CH1"})
    results = convert(folder, "fif", tmp_path / "out")
    assert [(r.source.name, r.status, [p.name for p in r.outputs]) for r in results] == [
        ("a.acq", "converted", ["a_raw.fif"]),
        ("a.acq.gz", "converted", ["a_gz_raw.fif"]),
        ("a.txt", "skipped", []),
        ("b.acq", "converted", ["b_raw.fif"]),
        ("c.txt", "converted", ["c_raw.fif"]),
    ]
    assert convert([folder, folder / "a.txt"], "fif", tmp_path / "again")[2].status == "converted"


def test_progress_without_a_console_and_within_a_long_file(tmp_path, monkeypatch, capsys):
    path = Acq([Channel(noise(1 << 21))]).write(tmp_path / "long.acq")
    monkeypatch.setattr(progress, "bar", lambda shown, _, **more: tqdm(mininterval=0, **more))
    convert(path, "bids", tmp_path, progress=True)
    assert "long.acq:  50%" in capsys.readouterr().err
    monkeypatch.undo()
    monkeypatch.setattr(sys, "stderr", None)
    for shown in (False, True):
        assert convert(path, "fif", tmp_path / str(shown), progress=shown)[0].status == "converted"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows keeps permissions in access lists")
def test_outputs_are_staged_in_an_ordinary_folder(tmp_path):
    (tmp_path / "plain").mkdir()
    outputs = {Path("a"): lambda path: path.write_text(str(path.parent.stat().st_mode))}
    (written,) = publish.publish(outputs, tmp_path, overwrite=False)
    assert int(written.read_text()) == (tmp_path / "plain").stat().st_mode
