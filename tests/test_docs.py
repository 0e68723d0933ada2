"""The examples, and the code in the docs, run and find what the samples were made with."""

import re
import runpy

import matplotlib.pyplot as plt
import numpy as np
import pytest

from .builders.samples import beat_times
from .support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:FigureCanvasAgg")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_example(name):
    try:
        return runpy.run_path(str(ROOT / "docs" / "examples" / f"{name}.py"))
    finally:
        plt.close("all")


def test_event_related():
    found = run_example("event_related")
    assert found["peaks"]["loud"] / found["peaks"]["soft"] == pytest.approx(2, abs=0.4)
    assert found["beat"].nave == pytest.approx(len(beat_times(60)), abs=1)


def test_spectrum(capsys):
    run_example("spectrum")
    assert capsys.readouterr().out.splitlines() == [
        "mains hum at 50 Hz",
        "skin conductance peaks 3 s after a tone",
    ]


def test_heart_rate_variability():
    found, intervals = (
        run_example("heart_rate_variability")["variability"],
        np.diff(beat_times(60)) * 1e3,
    )
    assert found["HRV_MeanNN"] == pytest.approx(intervals.mean(), abs=2)
    assert found["HRV_RMSSD"] == pytest.approx(np.sqrt(np.mean(np.diff(intervals) ** 2)), abs=2)


def test_align_with_eeg():
    found = run_example("align_with_eeg")
    assert len(found["ours"]) == 5
    assert np.abs(found["ours"] - found["theirs"]).max() <= 2  # one sample of the physiology


def test_tongue_and_audio():
    assert np.ptp(run_example("tongue_and_audio")["y"]) == pytest.approx(16, abs=0.5)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_runs_and_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.S)), {})
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), target
