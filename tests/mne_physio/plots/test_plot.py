import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_physio import plot, read_raw
from neo_physio import sample_path

from ...builders import carstens
from ...builders.acq import Acq, Channel, Marker, noise


def test_long_traces_keep_their_peaks(tmp_path):
    samples = np.zeros(5_000_000, "int16")
    samples[[1_234_567, 4_999_999]] = 400, -80
    figure = plot(Acq([Channel(samples, "Spikes")]).write(tmp_path / "a.acq"), tmp_path / "a.png")
    times, values = figure.axes[0].lines[0].get_data()
    assert (values.max(), values.min(), len(values)) == (100, -20, 4000)
    assert times[values.argmax()] == pytest.approx(1234.567, abs=2.5)
    assert figure.axes[0].get_ylabel() == "Spikes\n(mV)"
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_ecg_is_at_true_size(tmp_path):
    figure = plot(sample_path("atc"), tmp_path / "a.pdf", include=["II"], duration=4)
    ax, volts = figure.axes[0], read_raw(sample_path("atc")).get_data("II", stop=1200)
    on_paper_mm = ax.transData.transform(ax.lines[1].get_xydata()) / figure.dpi * 25.4
    assert_allclose(np.ptp(on_paper_mm, axis=0), [1199 / 300 * 25, np.ptp(volts) * 1e3 * 10])


def test_paths_leave_out_unused_sensors(tmp_path):
    values = carstens.random_positions(50, 3)
    values[:, 1] = 0
    ax = plot(carstens.write_pos(tmp_path / "a.pos", values), tmp_path / "a.svg").axes[0]
    assert [text.get_text() for text in ax.texts] == ["Ch1", "Ch3"]
    assert_allclose(ax.lines[0].get_xydata(), values[:, 0, [0, 2]])
    assert np.isnan(
        plot(sample_path("ag100"), tmp_path / "b.png").axes[0].lines[0].get_xdata()[400]
    )


def test_browser_shows_every_channel():
    figure = plot(sample_path("acq"), duration=30)
    heights = [np.ptp(trace.get_ydata()) for trace in figure.mne.traces]
    plt.close(figure)
    assert len(heights) == 6
    assert all(0.3 < height < 3 for height in heights), heights


def test_dollars_are_no_mathematics(tmp_path):
    text = r"$\frac$"
    path = Acq([Channel(noise(99), text, text)], [Marker(5, text, channel=1)]).write(
        tmp_path / "$^$.acq"
    )
    assert plot(path, tmp_path / "a.png").axes[0].texts[0].get_text() == r"\$\frac\$"
    browser = plot(path)
    browser.canvas.draw()
    plt.close(browser)


def test_refusals(tmp_path):
    for options, message in [
        ({"start": 99}, "past the end"),
        ({"style": "paths"}, "articulograph"),
        ({"plane": "xx"}, "plane"),
    ]:
        with pytest.raises(ValueError, match=message):
            plot(sample_path("acq"), tmp_path / "a.png", **options)
    (tmp_path / "a.png").write_text("mine")
    with pytest.raises(FileExistsError):
        plot(sample_path("acq"), tmp_path / "a.png")
