"""The guards that keep a user's files."""

import contextlib
import errno
import os
import shutil
import sys
from pathlib import Path

import pytest

from mne_physio import convert
from mne_physio.publishing.publish import publish
from neo_physio import sample_path

from ...builders import carstens


def writing(text):
    return lambda path: path.write_text(text)


def test_a_recording_that_is_no_input_is_never_replaced(tmp_path):
    shutil.copy(sample_path("atc"), target := tmp_path / "synthetic.csv")
    assert "never replaced" in convert(sample_path("acq"), "csv", tmp_path, overwrite=True)[0].error
    assert target.read_bytes() == sample_path("atc").read_bytes()


def test_the_sound_of_a_pos_file_is_never_replaced(tmp_path):
    carstens.write_pos(tmp_path / "SYNTH_sweep-01_audio.pos", carstens.random_positions(9, 2))
    (tmp_path / "SYNTH_sweep-01_audio.wav").write_text("sound")
    assert (
        "never replaced" in convert(sample_path("ag100"), "wav", tmp_path, overwrite=True)[0].error
    )


def test_another_input_of_the_batch_is_never_replaced(tmp_path):
    (other_part := tmp_path / "synthetic_run-01.csv").write_text("the same")
    results = convert(
        [sample_path("acq"), other_part], "csv", tmp_path, overwrite=True, split="appends"
    )
    assert "never replaced" in results[0].error
    assert other_part.read_text() == "the same"


def test_a_folder_and_a_broken_link_are_in_the_way(tmp_path):
    (tmp_path / "a").mkdir()
    with pytest.raises(IsADirectoryError, match="is a folder"):
        publish({Path("a"): writing("x")}, tmp_path, overwrite=True)
    if os.name != "nt":  # where links need privileges
        (tmp_path / "b").symlink_to("not fetched")
        with pytest.raises(FileExistsError, match="--overwrite"):
            publish({Path("b"): writing("x")}, tmp_path, overwrite=False)


def test_a_recording_that_appears_meanwhile_is_kept(tmp_path):
    def write(path):
        shutil.copy(sample_path("atc"), tmp_path / "a")
        path.write_text("ours")

    with pytest.raises(FileExistsError, match="never replaced"):
        publish({Path("a"): write}, tmp_path, overwrite=True)


def test_a_file_that_appears_at_the_last_moment_is_kept(tmp_path, monkeypatch):
    calls = []

    def sync(_):
        calls.append(1)
        if len(calls) == 2:
            (tmp_path / "b").write_text("theirs")

    monkeypatch.setattr(os, "fsync", sync)
    with pytest.raises(FileExistsError):
        publish({Path("a"): writing("ours"), Path("b"): writing("ours")}, tmp_path, overwrite=False)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"b": "theirs"}


def test_an_old_file_that_cannot_be_put_back_is_not_lost(tmp_path, monkeypatch):
    for name in "ab":
        (tmp_path / name).write_text("old")
    replace, calls = Path.replace, []

    def only_once(source, target):
        calls.append(target)
        if len(calls) > 1:
            raise PermissionError("It is open")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", only_once)
    with pytest.raises(OSError, match="could not be put back"):
        publish({Path(name): writing("new") for name in "ab"}, tmp_path, overwrite=True)
    assert [path.read_text() for path in tmp_path.glob(".mne-physio-*/old/*a")] == ["old"]


def test_a_datasets_description_is_kept(tmp_path):
    (description := tmp_path / "dataset_description.json").write_text("{}")
    assert convert(sample_path("atc"), "bids", tmp_path, overwrite=True)[0].status == "converted"
    assert description.read_text() == "{}"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no flock")
@pytest.mark.parametrize(("code", "is_written"), [(errno.EACCES, True), (errno.EAGAIN, False)])
def test_a_drive_that_never_grants_a_lock(tmp_path, monkeypatch, code, is_written):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", refuse)
    with contextlib.nullcontext() if is_written else pytest.raises(OSError, match="be locked"):
        publish({Path("a"): Path.touch}, tmp_path, overwrite=False)
    assert [path.name for path in tmp_path.iterdir()] == ["a"] * is_written
