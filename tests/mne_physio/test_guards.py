"""The guards that keep a user's files, and keep identifying details out of outputs."""

import os
import pickle
import shutil
from pathlib import Path

import edfio
import mne
import pytest

from mne_physio import convert, read_raw
from mne_physio.writers.publish import publish
from neo_physio import FormatError, FormatWarning, sample_path

from ..builders import atc, carstens
from ..builders.acq import Acq, Channel, Marker, noise
from ..support import real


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
    assert ("never replaced" in results[0].error, other_part.read_text()) == (True, "the same")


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


@pytest.fixture
def dated(tmp_path):
    labels = [
        "Segment 1",
        "Segment 2 Wed Jun 17 2026 18:57:19.045, MP36E0000000001",
        "Rest MP36E0000000001",
    ]
    markers = [
        Marker(1000 * n, label, "apnd", created=10**12 + 60_000 * n)
        for n, label in enumerate(labels)
    ]
    return Acq([Channel(noise(3000))], markers).write(tmp_path / "a.acq")


def test_no_part_of_an_anonymized_recording_has_a_date(dated, tmp_path):
    parts = convert(dated, "edf", tmp_path, split="appends", anonymize=True)[0].outputs
    assert [edfio.read_edf(path).local_recording_identification.split()[1] for path in parts] == [
        "X"
    ] * 3
    assert not any(b"MP36" in path.read_bytes() for path in parts)


def test_anonymizing_clears_the_annotations(dated, tmp_path):
    for path in (dated, sample_path("ag100")):
        raw = read_raw(path).anonymize()
        saved = mne.io.read_raw(convert(path, "fif", tmp_path, anonymize=True)[0].outputs[0])
        for extras in [*raw.annotations.extras, *saved.annotations.extras]:
            assert not {"created", "time_of_day"} & set(extras)
        assert b"MP36" not in pickle.dumps(raw) + "".join(saved.annotations.description).encode()


def test_a_copy_does_not_read_a_changed_export(tmp_path):
    (path := tmp_path / "a.txt").write_bytes(text := real("ema/ag500-export.txt").read_bytes())
    copy = pickle.loads(pickle.dumps(read_raw(path, sampling_rate=200)))
    path.write_bytes(text.replace(b"-40.6", b"-41.6"))
    with pytest.raises(FormatError, match="has changed"):
        copy.get_data()


@pytest.mark.parametrize(
    ("block", "words"),
    [(("ecg ", b"\1\0\2"), "half a sample"), (("ann ", b"\1\1\0\0" + bytes(7)), "part of an item")],
)
def test_a_block_with_a_spare_byte_is_reported(tmp_path, block, words):
    path = atc.write(tmp_path / "a.atc", [atc.fmt(), atc.lead("II", noise(9)), atc.block(*block)])
    with pytest.warns(FormatWarning, match=words):
        read_raw(path, on_damage="warn")
