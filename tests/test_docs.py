"""The code in the docs runs, and what they show is so."""

import re

import mne
import numpy as np
import pytest

import mne_physio
import neo_physio

from .support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:FigureCanvasAgg")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
