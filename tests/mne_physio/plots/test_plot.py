import warnings

import matplotlib.pyplot as plt
import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.backends.backend_agg import FigureCanvasAgg
from numpy.testing import assert_allclose

from mne_physio import plot, read_raw
from mne_physio.cli import main
from neo_physio import sample_path

from ...builders import carstens
from ...builders.acq import Acq, Channel, Marker, noise
from ...builders.sessions import train, write_bold, write_session
from ...support import real


def test_long_traces_keep_their_peaks(tmp_path):
    samples = np.zeros(5_000_000, "int16")
    samples[[1_234_567, 4_999_999]] = 400, -80
    figure = plot(Acq([Channel(samples, "Spikes")]).write(tmp_path / "a.acq"), tmp_path / "a.png")
    times, values = figure.axes[0].lines[0].get_data()
    assert values.max() == 100
    assert values.min() == (-20)
    assert len(values) == 4000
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


def test_many_labels_are_thinned_and_stay_in_the_picture(tmp_path):
    markers = [Marker(tick, f"WWW a long label, number {tick}") for tick in range(0, 10_000, 20)]
    path = Acq([Channel(noise(10_000), "EDA", "microsiemens")], markers).write(tmp_path / "a.acq")
    figure = plot(path, tmp_path / "a.png")
    assert figure.axes[0].get_ylabel() == "EDA\n(µS)"
    FigureCanvasAgg(figure).draw()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert 10 < len(boxes) <= 50
    assert max(box.x1 for box in boxes) < figure.bbox.x1
    assert max(box.y1 for box in boxes) < figure.texts[0].get_window_extent().y0


def test_session(tmp_path):
    path = write_session(tmp_path / "a.acq", train(5, 3, 1) + train(30, 20, 1), 60)
    write_bold(tmp_path, "sub-07_task-rest", 20)
    band = plot(
        path, tmp_path / "a.png", trigger="TTL", dataset=tmp_path, subject="07", include="PPG"
    ).axes[-1]
    assert [text.get_text() for text in band.texts] == [
        "not matched\n3 × 1 s",
        "task-rest\n20 × 1 s",
    ]
    assert [text.get_position()[0] for text in band.texts] == [6.5, 40]
    browser = plot(path, trigger="TTL")
    plt.close(browser)
    assert list(browser.mne.inst.annotations.description) == ["run-01", "run-02"]


def test_frequent_markers_leave_room_for_the_conditions():
    browser = plot(real("lessons/heart-rate-L05"), start=15, duration=20)
    browser.canvas.draw()
    shown = [text for text in browser.axes[0].texts if text.get_visible()]
    boxes = [text.get_window_extent() for text in shown]
    plt.close(browser)
    assert "Seated" in [text.get_text() for text in shown]
    assert max(box.count_overlaps(boxes) for box in boxes) == 1


@pytest.mark.parametrize(("name", "n_warnings"), [("\u210a", 0), ("\U0010fffd\U0010fffc", 1)])
def test_letters_that_the_usual_font_lacks(tmp_path, name, n_warnings):
    """Of Matplotlib's own fonts, only STIX has the script g. No font has the other two."""
    path = Acq([Channel(noise(99), name)], [Marker(9, name)]).write(tmp_path / "a.acq")
    with plt.rc_context(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        plot(path, tmp_path / "a.png")
    said = [str(w.message) for w in caught if "font" in str(w.message)]
    assert ["Install a font" in text for text in said] == [True] * n_warnings


def test_without_a_screen_the_command_fails():
    done = CliRunner().invoke(main, ["plot", str(sample_path("acq"))])
    assert done.exit_code == 1
    assert "--out" in done.stderr


def test_ecg_shows_every_segment(tmp_path):
    as_ecg = {"ch_types": {"Ch1_x": "ecg"}, "ch_units": {"Ch1_x": "mV"}}
    ax = plot(sample_path("ag100"), tmp_path / "a.png", style="ecg", **as_ecg).axes[0]
    volts = read_raw(sample_path("ag100"), **as_ecg).get_data("Ch1_x")[0]
    drawn = ax.lines[1].get_ydata()
    assert_allclose(drawn - drawn[0], (volts - volts[0]) * 1e3 * 10, atol=1e-9)
    (pause,) = ax.collections[-1].get_segments()
    assert pause[0, 0] == ax.lines[1].get_xdata()[400]
