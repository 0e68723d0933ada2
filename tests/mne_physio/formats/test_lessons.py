"""From a lesson file to its conditions and channel types."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from mne_physio import convert, plot, read_dataframe, read_raw
from neo_physio import BiopacIO, sample_path

from ...builders.acq import Acq, Channel, Marker, noise
from ...support import real

EOG = [
    "Pendulum",
    "Simulate pendulum",
    "Vertical tracking",
    "Simulate vertical tracking",
    "Read silently (Easy)",
    "Read silently (Challenging)",
    "Read aloud (Challenging)",
]


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("lessons/eog-conditions-L10", EOG),
        ("lessons/heart-rate-L05", ["Supine", "Seated"]),
        ("lessons/big5-emg-L01", ["前臂1", "前臂2"]),
        ("ag100", ["sweep 1", "sweep 2"]),
    ],
)
def test_the_conditions_are_the_whole_recording(tmp_path, name, labels):
    path = sample_path(name) if name == "ag100" else real(name)
    raw, frame = read_raw(path, conditions=True), read_dataframe(path, conditions=True, units="mne")
    conditions = raw.annotations[raw.annotations.duration > 0]
    parts = [part.get_data() for part in raw.crop_by_annotations(conditions)]
    assert_array_equal(np.hstack(parts), raw.get_data())
    assert list(conditions.description) == list(frame["condition"].cat.categories) == labels
    assert frame["condition"].value_counts(sort=False).tolist() == [part.shape[1] for part in parts]
    for to, read in [("csv", pd.read_csv), ("parquet", pd.read_parquet)]:
        table = read(convert(path, to, tmp_path, conditions=True)[0].outputs[-1])
        assert table["condition"].tolist() == frame["condition"].tolist()
    assert isinstance(table["condition"].dtype, pd.CategoricalDtype)


def test_neo_names_split_segments():
    block = BiopacIO(real("lessons/eog-conditions-L10"), split_segments=True).read_block()
    assert [segment.name for segment in block.segments] == EOG
    assert block.name is None


@pytest.mark.parametrize(
    ("to", "expected"),
    [
        ("fif", ["a_Segment-1", "a_Rest", "a_rest-2", "a_up-down", "a_躺下", "a_Segment-6"]),
        (
            "bids",
            [
                f"sub-a_task-physio_{part}"
                for part in (
                    "acq-Segment1",
                    "acq-Rest",
                    "acq-rest2",
                    "acq-updown",
                    "run-05",
                    "acq-Segment6",
                )
            ],
        ),
    ],
)
def test_parts_are_named_by_their_labels(tmp_path, to, expected):
    labels = [
        "Rest",
        "rest",
        "../up/down?",
        "躺下",
        "Segment 6 Wed Jun 17 2026 18:57:19.045, MP36E0000000001",
    ]
    markers = [Marker(100 * n, label, "apnd") for n, label in enumerate(labels, 1)]
    path = Acq([Channel(noise(600))], markers).write(tmp_path / "a.acq")
    (result,) = convert(path, to, tmp_path, split="appends", conditions=True, anonymize=True)
    assert [
        p.name.rpartition("_")[0] for p in result.outputs if p.suffix in (".fif", ".gz")
    ] == expected


def test_appends_and_rare_markers_are_labelled_first(tmp_path):
    markers = [
        *(Marker(tick, f"beat {tick}") for tick in range(0, 9000, 50)),
        Marker(3010, "Standing", "apnd"),
        Marker(6010, "cough"),
    ]
    path = Acq([Channel(noise(9000))], sorted(markers, key=lambda marker: marker.tick)).write(
        tmp_path / "a.acq"
    )
    labels = {
        text.get_text(): text.get_position()[0]
        for text in plot(path, tmp_path / "a.png").axes[0].texts
    }
    assert labels["Standing"] == 3.01
    assert labels["cough"] == 6.01
