"""Which label an acquisition has."""

import pytest

from mne_physio import file_info

from ...builders.acq import Acq, Channel, Marker, noise


@pytest.mark.parametrize(
    "at_one_time",
    [
        [("Aborted", "apnd"), ("Seated", "apnd")],
        [("Seated", "apnd"), ("A note", "defl")],
        [("A note", "defl"), ("Seated", "apnd")],
    ],
)
def test_the_last_true_append_at_a_time_gives_the_label(tmp_path, at_one_time):
    markers = [Marker(0, "Supine", "apnd"), *(Marker(50, *marker) for marker in at_one_time)]
    path = Acq([Channel(noise(100))], markers).write(tmp_path / "a.acq")
    assert [one["label"] for one in file_info(path)["conditions"]] == ["Supine", "Seated"]
