"""Each tutorial, on its sample and on real files, with only the lines changed that it names."""

import contextlib
import io
import re

import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
import pytest
import scipy.signal

from mne_physio import read_raw
from neo_physio import sample_path

from .builders import atc
from .builders.acq import Acq, Channel, Marker, noise
from .builders.samples import beat_times
from .builders.sessions import write_bold
from .support import ROOT, needs, real

pytestmark = pytest.mark.filterwarnings("ignore:FigureCanvasAgg", "ignore:Glyph")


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
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(code, found)
    finally:
        plt.close("all")
    if not lines:
        index = (ROOT / "docs/index.md").read_text(encoding="utf-8")
        assert re.search(rf"{path.name}.*`(.*)`", index)[1] in printed.getvalue()
    return found | {"printed": printed.getvalue()}


def by_bioread(name):
    """Return a real file's channels by name, and its markers' times by text."""
    data = needs("bioread").read(str(real(name)))
    markers = {}
    for marker in data.event_markers:
        markers.setdefault(marker.text or marker.type, []).append(marker.time_index)
    return {channel.name: channel for channel in data.channels}, markers


def test_first_steps(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_tutorial(10)["result"].status == "converted"
    name = "lessons/eog-conditions-L10"
    run_tutorial(10, path=str(real(name)), out="results")
    written = pd.read_csv("results/eog-conditions-L10.csv")["Horizontal (mV)"]
    np.testing.assert_allclose(written, by_bioread(name)[0]["Horizontal"].data, atol=1e-12)


def test_conditions(tmp_path):
    expected = {"Supine": 60, "Seated": 72, "After exercise": 96}
    assert run_tutorial(20)["rates"] == pytest.approx(expected, abs=1)
    name = "lessons/heart-rate-L05"
    found = run_tutorial(20, path=str(real(name)), out=str(tmp_path / "new"))
    # Another detector, on another reader's samples. The second condition begins at 22.87 s.
    ecg = by_bioread(name)[0]["ECG"].data
    peaks = scipy.signal.find_peaks(ecg, prominence=0.7, distance=300, wlen=100)[0] / 1000
    for label, own in {"Supine": peaks[peaks < 22.87], "Seated": peaks[peaks > 23.2]}.items():
        assert found["rates"][label] == pytest.approx(60 / np.diff(own).mean(), abs=0.5)
        rmssd = 1000 * np.sqrt(np.mean(np.diff(own, 2) ** 2))
        assert found["rmssd"][label] == pytest.approx(rmssd, abs=2)
    assert 60 / np.loadtxt(tmp_path / "new/1-Supine.txt").mean() == pytest.approx(87.2, abs=0.1)
    assert len(run_tutorial(20, path=str(real("lessons/eog-conditions-L10")))["parts"]) == 7


def test_the_samples_beats_vary_less_as_they_quicken():
    assert list(run_tutorial(20)["rmssd"].values()) == pytest.approx([46, 23, 6], abs=3)


def test_a_real_ecg_that_points_down_under_labels_with_dates():
    name = "acq/student-lab-spanish-r137.acq"
    found = run_tutorial(20, path=str(real(name)), folder=(str(real(name).parent), "student*"))
    assert found["study"]["condition"].tolist() == ["Segmento 1", "Segmento 2"]
    ecg = found["parts"]["Segmento 1"].get_data(found["channel"])[0]
    assert all(
        ecg[peak] < np.median(ecg[peak : peak + 200]) for peak in found["peaks"]["Segmento 1"]
    )


@pytest.mark.parametrize("number", [10, 20])
def test_a_channel_that_is_called_as_its_type(tmp_path, number):
    values = read_raw(sample_path("lesson")).get_data()[0, :3000] * 1000
    path = Acq([Channel(values, "ecg", "mV")], tick_ms=5).write(tmp_path / "a-L05")
    assert run_tutorial(number, path=str(path))["name"] == "ecg"


@pytest.mark.parametrize("number", [20, 40])
def test_an_ecg_that_is_turned_over_gives_the_same(tmp_path, number):
    counts = np.round(read_raw(real("atc/1_lead.atc")).get_data()[0] * 2e6)
    paths = (
        atc.write(tmp_path / f"{sign}.atc", [atc.info(), atc.fmt(), atc.lead("I", sign * counts)])
        for sign in (1, -1)
    )
    upright, over = (run_tutorial(number, path=str(path))["rmssd"] for path in paths)
    assert over == pytest.approx(upright)


def test_a_folder_of_lessons_gives_one_table(tmp_path):
    found = run_tutorial(20, path=str(real("lessons/heart-rate-L05")), out=str(tmp_path))
    study = pd.read_csv(tmp_path / "study.csv")
    assert study["file"].tolist() == ["big5-ecg-L05"] * 3 + ["heart-rate-L05"] * 2
    assert study["mean_rate"][3:].tolist() == pytest.approx([*found["rates"].values()], abs=0.05)


@pytest.mark.parametrize("pair", [("Corrugator", None), (None, "EDA")])
def test_each_half_of_event_related_runs_alone(pair):
    together = run_tutorial(30)["peaks"]
    alone = run_tutorial(30, muscle=pair)["peaks"]
    assert len(alone) == 2
    assert alone == pytest.approx({key: together[key] for key in alone}, rel=0.01)


def test_event_related():
    found = run_tutorial(30)
    peaks, (_, skin) = found["peaks"], found["axes"][0]
    assert skin.get_ylabel() == "Change (µS)"
    assert skin.lines[1].get_ydata().max() == pytest.approx(peaks["EDA", "Unpleasant"])
    assert "µV" in [ax.get_title() for ax in found["figures"][0].axes]
    assert peaks["EDA", "Unpleasant"] / peaks["EDA", "Neutral"] == pytest.approx(2, abs=0.2)
    mean_of_rectified_noise = 25 / 2
    assert peaks["Corrugator", "Unpleasant"] == pytest.approx(mean_of_rectified_noise, rel=0.15)
    codes = ["STI 014/1", "STI 014/2"]
    pair = ("ECG - ECG100C", "EDA - GSR100C")
    assert (
        len(run_tutorial(30, path=str(sample_path("acq")), muscle=pair, labels=codes)["epochs"])
        == 5
    )

    name, pair = "acq/physio-4.4.0.acq", ("EKG - ERS100C", "EDA - GSR100C")
    peaks = run_tutorial(30, path=str(real(name)), muscle=pair, labels=["Deep Breath 2"])["peaks"]
    channels, markers = by_bioread(name)
    at, skin = round(markers["Deep Breath 2"][0] * 2000), channels[pair[1]].data
    rise = skin[at - 2000 : at + 14_000].max() - skin[at - 2000 : at].mean()
    assert peaks[pair[1], "Deep Breath 2"] == pytest.approx(rise, abs=0.01)


def test_kardia_report_on_its_sample():
    assert run_tutorial(40)["intervals"][-9:] == pytest.approx(
        np.diff(beat_times(15))[-9:], abs=0.004
    )


@pytest.mark.parametrize(
    ("name", "printed_rate", "rmssd"),
    [
        ("kardia/android-6-leads.pdf", 72, 42),
        ("kardia/ios-1-lead.pdf", 76, 11),
        ("atc/1_lead.atc", None, 14),
    ],
)
def test_kardia_report(tmp_path, name, printed_rate, rmssd):
    found = run_tutorial(40, path=str(real(name)), out=str(tmp_path))
    assert found["rmssd"] == pytest.approx(rmssd, abs=1.5)
    assert printed_rate is None or found["mean_rate"] == pytest.approx(printed_rate, abs=1.5)
    assert np.loadtxt(tmp_path / "intervals.txt") == pytest.approx(found["intervals"], abs=1e-4)


@pytest.mark.parametrize(("after_beat", "by_hand"), [(15, False), (44, True)])
def test_a_false_beat_is_corrected(tmp_path, after_beat, by_hand):
    """A real ECG, with a copy of an R wave between two beats."""
    sound = run_tutorial(40, path=str(real("atc/1_lead.atc")))
    counts, (beat, following) = np.round(sound["ecg"] * 2000), sound["peaks"][after_beat:][:2]
    false = (beat + following) // 2
    counts[false - 15 : false + 15] += counts[beat - 15 : beat + 15] - counts[beat - 15]
    path = atc.write(tmp_path / "a.atc", [atc.info(), atc.fmt(), atc.lead("I", counts)])
    found = run_tutorial(40, path=str(path), false_beats=[false / 300] if by_hand else [])
    assert np.abs(found["taken_out"] - false).min() <= 2
    assert found["rmssd"] == pytest.approx(sound["rmssd"], abs=1)


def test_the_kardia_tutorial_prints_the_finding():
    found = run_tutorial(40, path=str(real("kardia/ios-1-lead.pdf")))
    assert "finding: Normal Sinus Rhythm" in found["printed"]


def test_neo_tutorial_with_repeated_names_and_a_marker_without_text(tmp_path):
    response = np.zeros(20_000, "int16")
    response[7000] = 99
    channels = [Channel(noise(20_000), "EMG"), Channel(response, "EMG")]
    path = Acq(channels, [Marker(5000)]).write(tmp_path / "a.acq")
    found = run_tutorial(70, path=str(path), noisy=(0, 1, ""))
    assert "labels: ['']" in found["printed"]
    assert found["latency"] == pytest.approx(2)


def test_fmri(tmp_path):
    found = run_tutorial(50)
    assert [row["zero"] for row in found["rows"]] == [15, None, 125, 220]
    assert found["result"].columns == {
        "cardiac": "PPG100C",
        "respiratory": "respiratory",
        "trigger": "TTL",
    }

    name = "acq/digital-trigger-r132.acq"
    line = by_bioread(name)[0]["Digital input"].data
    rises = (np.flatnonzero(np.diff(line) > 0) + 1) / 500
    write_bold(tmp_path, "sub-01_task-rest", len(rises), round(np.diff(rises).mean(), 2))
    found = run_tutorial(
        50, path=str(real(name)), dataset=str(tmp_path), subject=("01", "Digital input"), rename={}
    )
    assert [row["zero"] for row in found["rows"]] == [rises[0]]
    assert found["result"].status == "converted"


def test_tongue():
    expected = {"Word/tea": 10, "Word/key": 4, "Word/bee": 1}
    assert run_tutorial(60)["rises"] == pytest.approx(expected, abs=0.05)
    path = real("ema/ag500-export.txt")
    with pytest.warns(RuntimeWarning, match="lasts 6 s"):  # the export is only its beginning
        found = run_tutorial(60, path=str(path), sensor=(3, "Word", "xz"), rate=200)
    height = pd.read_csv(path, sep="\t")["Ch3_Z"][209:323]  # 1.0475 to 1.6148 s
    assert found["rises"]["Word/forefront"] == pytest.approx(np.ptp(height), abs=0.15)
    assert sorted(found["movements"], key=found["movements"].get)[-2:] == ["Ch3", "Ch4"]


def test_neo_and_elephant():
    found = run_tutorial(70)
    assert found["hum"] == 50
    assert round(found["latency"]) == 3
    name, lines = "acq/physio-4.4.0.acq", ("EKG - ERS100C", "EDA - GSR100C", "Deep Breath 2")
    found = run_tutorial(70, path=str(real(name)), noisy=(1, 3, lines[2]))
    assert [found["signals"][number].name for number in (1, 3)] == list(lines[:2])
    channels, markers = by_bioread(name)
    frequencies, power = scipy.signal.welch(channels[lines[0]].data, 1000, nperseg=2000)
    assert found["hum"] == frequencies[frequencies > 40][power[frequencies > 40].argmax()]
    at = round(markers[lines[2]][0] * 2000)
    latency = channels[lines[1]].data[at - 2000 : at + 16_000].argmax() / 2000 - 1
    assert found["latency"] == pytest.approx(latency, abs=0.01)


def test_align_with_eeg(tmp_path):
    milliseconds = run_tutorial(80)["milliseconds"]
    assert len(milliseconds) == 5
    assert np.abs(milliseconds).max() <= 2  # one sample

    # Synthetic EEG with annotations and no stim channel, whose Cz has the real pulses as well.
    name = "acq/digital-trigger-r132.acq"
    line = by_bioread(name)[0]["Digital input"].data
    samples = np.pad(np.repeat(line, 2), 3000)[None] * 1e-6
    onsets = [0.5, *((np.flatnonzero(np.diff(samples[0]) > 0) + 1) / 1000), 10]
    eeg = mne.io.RawArray(samples, mne.create_info(["Cz"], 1000, "eeg"))
    eeg.set_annotations(
        mne.Annotations(onsets, 0, ["Start", *["Stimulus/S 64"] * 5, "Response/R  1"])
    )
    eeg.save(tmp_path / "eeg_raw.fif")
    found = run_tutorial(80, path=str(real(name)), eeg_path=str(tmp_path / "eeg_raw.fif"))
    assert np.abs(found["milliseconds"]).max() <= 2
    in_eeg, in_physio = found["both"].get_data(["Cz", "Digital input"]) > 1e-6
    assert np.mean(in_eeg != in_physio) < 0.01


def test_the_recipe_for_neurokit():
    text = (ROOT / "docs/guide/pandas.md").read_text(encoding="utf-8")
    (code,) = (block for block in re.findall(r"```python\n(.*?)```", text, re.S) if "nk." in block)
    code = code.replace('neo_physio.sample_path("acq")', repr(str(real("acq/physio-4.4.0.acq"))))
    found = {}
    exec(code.replace("ECG - ECG100C", "EKG - ERS100C"), found)
    table, channels = found["table"], by_bioread("acq/physio-4.4.0.acq")[0]
    assert table[["ECG_Rate", "EDA_Tonic", "RSP_Rate"]].notna().all().all()
    assert table["EDA_Tonic"].mean() == pytest.approx(
        channels["EDA - GSR100C"].data.mean(), rel=0.01
    )
    belt = channels["RESP - RSP100C"].data
    breaths = scipy.signal.find_peaks(belt, prominence=0.1 * belt.std())[0] / 3.90625
    found = table.index[table["RSP_Peaks"] == 1].to_numpy()
    assert len(found) > 7
    assert np.abs(found[:, None] - breaths).min(axis=1).max() < 0.5
