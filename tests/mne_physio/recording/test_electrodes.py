"""The types that ``infer_types`` tells from names."""

import mne
import pytest

from mne_physio import file_info, read_raw

from ...builders.acq import Acq, Channel, noise
from ...support import command, real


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
            "VM right",
            "Triceps long head",
            "Soleus right leg",
            "Trapezius pars descendens",
            "FDI (dominant hand)",
            "Corrugator supercilii 2",
            "Eyeblink startle",
            "Biceps brachii (30 - 500 Hz)",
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
            "Vm",
            "Ta",
            "VAS",
            "VAS rating",
            "Startle probe",
            "Brachial BP",
            "Diaphragm belt",
            "Frontal Fz",
            "Thenar EDA",
            "Flexor handgrip",
            "Soleus leg force",
            "Quadriceps torque",
            "Biceps - DA100C",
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
