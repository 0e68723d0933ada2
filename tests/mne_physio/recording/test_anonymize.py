"""Keeping identifying details out of outputs."""

import pickle

import edfio
import mne
import pytest

from mne_physio import convert, read_raw
from neo_physio import sample_path

from ...builders.acq import Acq, Channel, Marker, noise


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
