"""From a lesson file to its conditions and channel types."""

import mne
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_array_equal

from mne_physio import convert, file_info, plot, read_dataframe, read_raw
from mne_physio.cli import main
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


def command(*words):
    return CliRunner().invoke(main, list(map(str, words)))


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
    assert ([segment.name for segment in block.segments], block.name) == (EOG, None)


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


@pytest.mark.parametrize(
    ("name", "types"),
    [
        ("lessons/eog-conditions-L10", ["eog", "eog"]),
        ("lessons/ecg-leads-L06", ["ecg", "ecg", "misc"]),
        ("lessons/big5-eeg-L03", ["eeg", *["misc"] * 4]),
        ("lessons/big5-emg-L01", ["emg", "misc"]),
    ],
)
def test_inferred_types_of_real_lessons(name, types):
    assert read_raw(real(name), infer_types=True).get_channel_types() == types
    assert ("--infer-types" in command("info", real(name)).output) == (
        read_raw(real(name)).get_channel_types() != types
    )


def test_inferred_types(tmp_path):
    expected = {
        "ecg": ["Lead II", "L I", "aVF", "Ableitung III", "心電圖", "Elektrokardiogramm"],
        "emg": [
            "Corr Raw",
            "Zygo - ERS100C",
            "Eyeblink",
            "Corrug - ERS100C",
            "EBR",
            "Cor",
            "ZYG raw",
            "Orb_L",
            "Left Bic",
            "M. tibialis ant.",
            "FDI",
        ],
        "eeg": ["C3-A2", "Fp1 (left)"],
        "resp": ["Atmung"],
        "misc": [
            "Horizontal",
            "Corr Integrated",
            "Correlation",
            "Temp",
            "Trig",
            "Gas",
            "Level",
            "Extension",
            "Input 1",
            "Lead II rate",
            "CH4 Input",
        ],
    }
    channels = [
        Channel(noise(9), name, "mV", number=1) for names in expected.values() for name in names
    ]
    path = Acq(
        [
            *channels,
            Channel(noise(9), "Zygo", "mV", number=41),
            Channel(noise(9), "Cz", "mmHg", number=2),
        ]
    ).write(tmp_path / "a.acq")
    assert (
        read_raw(path, infer_types=True).get_channel_types()
        == [kind for kind, names in expected.items() for _ in names] + ["misc"] * 2
    )
    assert set(read_raw(path).get_channel_types()) == {"misc"}
    assert read_raw(path, infer_types=True, ch_types={"L I": "eog"}).get_channel_types()[1] == "eog"
    gases = Acq([Channel(noise(9), name, "Volts") for name in ("O2", "A1")]).write(path)
    assert file_info(gases)["inferable_types"] == {}


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_every_electrode_of_mnes_montage(tmp_path):
    names = mne.channels.make_standard_montage("standard_1005").ch_names
    path = Acq([Channel(noise(2), name, "microV", number=1) for name in names]).write(
        tmp_path / "a.acq"
    )
    assert file_info(path)["inferable_types"] == dict.fromkeys(names, "eeg")


def test_an_inventory():
    path = real("lessons/heart-rate-L05")
    output = command("info", path).output
    assert (output.count("New Rate"), "first of 84" in output, "conditions: 2" in output) == (
        1,
        True,
        True,
    )
    assert "beats: 16" in command("info", sample_path("atc")).output
    header, *rows = (
        line.split("\t") for line in command("info", "--table", path.parent).stdout.splitlines()
    )
    assert len(rows) == 6
    assert rows[4][header.index("conditions")] == "; ".join(EOG)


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
    assert (labels["Standing"], labels["cough"]) == (3.01, 6.01)
