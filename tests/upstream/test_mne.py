"""Faults of MNE-Python."""

import copy
import gc
import tracemalloc

import matplotlib.pyplot as plt
import mne
import numpy as np
import pytest

from . import fault, release

pytestmark = pytest.mark.filterwarnings("ignore")
IS_1_13 = release("mne") >= (1, 13)


def raw_of(*kinds, names=None, first_samp=0):
    values = np.random.default_rng(0).normal(size=(len(kinds), 1000))
    info = mne.create_info(names or list(kinds), 100, list(kinds))
    return mne.io.RawArray(values, info, first_samp)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@fault("raw/workarounds/epochs.py")
def test_an_epoch_has_the_extras_of_its_own_annotation():
    raw = raw_of("eeg")
    extras = [{"name": name} for name in "aba"]
    raw.set_annotations(mne.Annotations([1, 2, 3], 0, list("aba"), extras=extras))
    metadata = mne.Epochs(raw, event_id={"b": 2}).metadata
    assert metadata is None or list(metadata["name"]) == ["b"]


@fault("raw/workarounds/epochs.py", ValueError)
def test_epochs_from_annotations_with_extras_and_a_bad_one():
    raw = raw_of("eeg")
    raw.set_annotations(mne.Annotations([1, 5], 0, ["a", "BAD"], extras=[{"n": 1}, {"n": 2}]))
    assert len(mne.Epochs(raw, preload=True)) == 1


@fault("raw/workarounds/edf_warning.py", when=not IS_1_13)
def test_edf_does_not_call_misc_microvolts(tmp_path):
    raw_of("misc", names=["Pressure"]).export(tmp_path / "a.edf")
    assert b"uV" not in (tmp_path / "a.edf").read_bytes()[:768]


@fault("raw/workarounds/fif_text.py", UnicodeError)
def test_fif_keeps_a_name_that_is_not_ascii(tmp_path):
    raw_of("ecg", names=["Débit"]).save(tmp_path / "a_raw.fif")
    assert mne.io.read_raw(tmp_path / "a_raw.fif").ch_names == ["Débit"]


@fault("raw/workarounds/fif_text.py", (AssertionError, UnicodeError))
def test_fif_keeps_a_label_that_is_not_latin_1(tmp_path):
    raw_of("ecg").set_annotations(mne.Annotations(1, 0, "Łódź")).save(tmp_path / "a_raw.fif")
    assert mne.io.read_raw(tmp_path / "a_raw.fif").annotations.description[0] == "Łódź"


@fault("raw/workarounds/fif_text.py")
def test_setting_a_raws_own_annotations_leaves_them_in_place():
    raw = raw_of("ecg").set_annotations(mne.Annotations(3, 0, "a")).crop(2)
    before = raw.annotations.onset[0]
    assert raw.set_annotations(raw.annotations).annotations.onset[0] == before


@fault("raw/workarounds/time_axis.py")
def test_an_index_needs_no_memory_for_the_whole_time_axis():
    raw = mne.io.BaseRaw(mne.create_info(1, 1000), last_samps=[10**7])
    tracemalloc.start()
    try:
        raw.time_as_index(1)
        assert tracemalloc.get_traced_memory()[1] < 10**6
    finally:
        tracemalloc.stop()


@fault("raw/workarounds/spectra.py", ValueError)
def test_a_spectrum_without_eeg():
    assert raw_of("ecg").compute_psd().ch_names == ["ecg"]


@fault("raw/workarounds/spectra.py", (AssertionError, KeyError, RuntimeError))
@pytest.mark.parametrize("kind", ["resp", "gsr", "temperature"])
def test_the_plot_of_a_spectrum_shows_each_picked_type(kind):
    spectrum = raw_of("ecg", kind).compute_psd(picks="all")
    assert len(spectrum.plot(picks="all", spatial_colors=False, show=False).axes) == 2


@fault("raw/workarounds/stand_in.py")
def test_only_volts_are_scaled_to_microvolts():
    raw = raw_of("bio")
    raw.info["chs"][0]["unit"] = mne.io.constants.FIFF.FIFF_UNIT_NONE
    assert raw.to_data_frame()["bio"][0] == raw.get_data()[0, 0]


@fault("raw/workarounds/stand_in.py", when=not IS_1_13)
def test_a_shallow_copy_leaves_the_memory_map(tmp_path):
    raw_of("ecg").save(tmp_path / "a_raw.fif")
    raw = mne.io.read_raw(tmp_path / "a_raw.fif", preload=str(tmp_path / "map"))
    copy.copy(raw)
    gc.collect()
    assert (tmp_path / "map").exists()


@fault("RawPhysio.set_channel_types")
def test_another_type_does_not_change_the_unit_of_unchanged_values():
    raw = raw_of("gsr").set_channel_types({"gsr": "bio"})
    assert raw.info["chs"][0]["unit"] == mne.io.constants.FIFF.FIFF_UNIT_S


@fault("RawPhysio.add_channels", RuntimeError)
def test_adding_channels_of_a_raw_without_a_line_frequency():
    raw = raw_of("ecg")
    raw.info["line_freq"] = 50.0
    assert raw.add_channels([raw_of("emg")]).ch_names == ["ecg", "emg"]


@fault("RawPhysio.export")
def test_eeglab_keeps_the_stim_channel_of_any_reader(tmp_path):
    pytest.importorskip("eeglabio")
    raw = raw_of("eeg", "eeg", "stim", names=["Cz", "Pz", "STI 014"])
    (tmp_path / "a.acq").touch()
    raw.filenames = [tmp_path / "a.acq"]
    raw.export(tmp_path / "a.set")
    assert "STI 014" in mne.io.read_raw(tmp_path / "a.set").ch_names


@fault("RawPhysio.anonymize")
def test_anonymizing_clears_dates_in_extras():
    extras = [{"created": "2020-03-04T10:00:00"}]
    raw = raw_of("ecg").set_annotations(mne.Annotations(1, 0, "a", extras=extras))
    assert "2020" not in str(raw.anonymize().annotations.extras[0])


@fault("raw/info.py", ValueError)
def test_a_channel_in_metres_can_be_retyped():
    raw = raw_of("misc")
    raw.info["chs"][0]["unit"] = mne.io.constants.FIFF.FIFF_UNIT_M
    assert raw.set_channel_types({"misc": "bio"}).get_channel_types() == ["bio"]


@fault("raw/info.py", RuntimeError)
def test_a_reader_can_set_the_time_zone():
    info = mne.create_info(1, 100)
    info["utc_offset"] = "+01:00"
    assert info["utc_offset"] == "+01:00"


@fault("recording/conditions.py", ValueError)
def test_cropping_by_an_annotation_that_ends_at_the_last_sample():
    raw = mne.io.RawArray(np.zeros((1, 4)), mne.create_info(1, 10))
    assert raw.crop_by_annotations(mne.Annotations(0.1, 0.2, "a"))[0].n_times == 3


@fault("raw/workarounds/crowded_labels.py")
def test_the_browsers_labels_do_not_cover_each_other():
    raw = raw_of("ecg").set_annotations(mne.Annotations([5, 5.01], 0, ["first", "second"]))
    figure = raw.plot(show=False)
    figure.canvas.draw()
    labels = [text for text in figure.axes[0].texts if text.get_text() in ("first", "second")]
    boxes = [label.get_window_extent() for label in labels if label.get_visible()]
    assert len(boxes) == 1 or not boxes[0].overlaps(boxes[1])


@fault("raw/browser.py")
def test_the_browser_shows_a_small_channel_beside_a_large_one_of_its_type():
    raw = raw_of("misc", "misc", names=["large", "small"])
    raw.apply_function(lambda values: values / 1e4, picks="small")
    traces = raw.plot(show=False, scalings="auto").mne.traces
    assert np.ptp(traces[1].get_ydata()) > 0.01


DRAWINGS = {
    "Evoked.plot": lambda epochs: epochs.average("all").plot(picks=[0], show=False),
    "plot_compare_evokeds": lambda epochs: mne.viz.plot_compare_evokeds(
        epochs.average("all"), picks=[0], show=False
    )[0],
    "Epochs.plot_image": lambda epochs: epochs.plot_image(picks=[0], show=False)[0],
}


def drawings_by_type():
    not_drawn = fault(
        "the guide and the tutorial, which draw misc",
        (AssertionError, KeyError, RuntimeError, ValueError),
    )
    for kind in ("misc", "emg", "ecg", "eog", "resp", "gsr", "temperature"):
        for name in DRAWINGS:
            works = kind in ("misc", "emg") or (kind in ("ecg", "eog") and name == "Evoked.plot")
            yield pytest.param(kind, name, marks=() if works else not_drawn)


@pytest.mark.parametrize(("kind", "drawing"), list(drawings_by_type()))
def test_trials_of_every_type_are_drawn(kind, drawing):
    epochs = mne.make_fixed_length_epochs(raw_of(kind, names=["a"]), preload=True)
    assert any(ax.lines for ax in DRAWINGS[drawing](epochs).axes)
