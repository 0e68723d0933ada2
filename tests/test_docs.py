"""The tutorials, and the code in the docs, run and find what the samples were made with."""

import re

import matplotlib.pyplot as plt
import mne
import numpy as np
import pytest

import mne_physio
import neo_physio
from neo_physio import sample_path

from .builders.samples import beat_times
from .support import ROOT, real

pytestmark = pytest.mark.filterwarnings("ignore:FigureCanvasAgg")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_tutorial(number, **lines):
    """Run it, with other values in the lines that it says to change."""
    (path,) = (ROOT / "docs/tutorials").glob(f"{number}_*.py")
    code = path.read_text(encoding="utf-8")
    for start, value in lines.items():
        code, count = re.subn(
            rf"(?m)^({start}\b[\w, ]* = ).*",
            lambda m, value=value: m[1] + repr(value),
            code,
            count=1,
        )
        assert count == 1
    found = {}
    try:
        exec(code, found)
    finally:
        plt.close("all")
    return found


def test_first_steps():
    assert run_tutorial(10)["result"].status == "converted"
    assert run_tutorial(10, path=str(real("lessons/eog-conditions-L10")))["name"] == "Horizontal"


def test_conditions():
    assert run_tutorial(20)["rates"] == pytest.approx(
        {"Supine": 60, "Seated": 72, "After exercise": 96}, abs=1
    )
    assert list(run_tutorial(20, path=str(real("lessons/heart-rate-L05")))["rates"]) == [
        "Supine",
        "Seated",
    ]
    assert len(run_tutorial(20, path=str(real("lessons/eog-conditions-L10")))["parts"]) == 7


def test_event_related():
    peaks = run_tutorial(30)["peaks"]
    assert peaks["EDA", "Unpleasant"] / peaks["EDA", "Neutral"] == pytest.approx(2, abs=0.2)
    assert peaks["Corrugator", "Unpleasant"] == pytest.approx(
        25 / 2, rel=0.15
    )  # the mean of |noise|
    other = run_tutorial(
        30,
        path=str(sample_path("acq")),
        muscle=("ECG - ECG100C", "EDA - GSR100C"),
        labels=["STI 014/1", "STI 014/2"],
    )
    assert len(other["epochs"]) == 5


def test_kardia_report():
    assert run_tutorial(40)["beats"] == pytest.approx(beat_times(15), abs=0.002)
    intervals = run_tutorial(40, path=str(real("kardia/android-6-leads.pdf")))["intervals"]
    assert 60 / np.median(intervals) == pytest.approx(72, abs=3)  # as the report prints it


def test_fmri():
    found = run_tutorial(50)
    assert [row["zero"] for row in found["rows"]] == [15, None, 125, 220]
    assert found["result"].columns == {
        "cardiac": "PPG100C",
        "respiratory": "respiratory",
        "trigger": "TTL",
    }


def test_tongue():
    assert run_tutorial(60)["rises"] == pytest.approx(
        {"Word/tea": 10, "Word/key": 4, "Word/bee": 1}, abs=0.02
    )


def test_neo_and_elephant():
    found = run_tutorial(70)
    assert (found["hum"], round(found["latency"])) == (50, 3)


def test_align_with_eeg():
    milliseconds = run_tutorial(80)["milliseconds"]
    assert (len(milliseconds), np.abs(milliseconds).max() <= 2) == (5, True)  # one sample


def test_the_table_of_what_mne_takes_by_default():
    kinds = ["eeg", "ecg", "eog", "emg", "resp", "bio", "gsr", "temperature", "misc", "stim"]
    raw = mne.io.RawArray(
        np.tile(np.arange(1000.0) % 7 + 1, (len(kinds), 1)), mne.create_info(len(kinds), 100, kinds)
    )
    epochs = mne.Epochs(raw, np.array([[500, 0, 1]]), preload=True)
    filtered = (raw.copy().filter(None, 10).get_data() != raw.get_data()).any(axis=1)
    corrected = epochs.get_data()[0].min(axis=1) < 0
    text = (ROOT / "docs/mne.md").read_text(encoding="utf-8")
    for kind, *taken in zip(
        kinds, filtered, corrected, np.isin(raw.ch_names, epochs.average().ch_names), strict=True
    ):
        assert f"| {kind} | {' | '.join('yes' if one else 'no' for one in taken)} |" in text


def test_the_reference_has_every_public_name():
    text = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    listed = set(re.findall(r":: (\w+_physio\.\w+)$", text, re.MULTILINE))
    assert listed == {
        f"{p.__name__}.{name}" for p in (mne_physio, neo_physio) for name in p.__all__
    }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_runs_and_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.S)), {})
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), target
