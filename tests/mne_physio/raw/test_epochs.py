"""Each format, from markers and from codes, through Epochs and Evoked to files and back."""

import inspect

import mne
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose, assert_array_equal

from mne_physio import read_raw, read_raw_neo
from mne_physio.cli import main
from mne_physio.raw.workarounds.epochs import has_fault
from neo_physio import sample_path

from ...builders import carstens
from ...support import real, run_python

WINDOW = {"tmin": 0, "tmax": 0.05, "baseline": None, "event_repeated": "drop", "preload": True}
needs_mend = pytest.mark.skipif(
    not has_fault(inspect.unwrap(mne.Epochs.__init__)), reason="this MNE needs no mend"
)


def positions(folder):
    raw = read_raw(carstens.write_pos(folder / "a.pos", carstens.random_positions(500, 2)))
    return raw.set_annotations(
        mne.Annotations([0.5, 0.7, 1], 0, ["a", "BAD", "b"], extras=[{"n": 1}] * 3)
    )


RAWS = {
    "acq": lambda _: read_raw(sample_path("acq")),
    "codes as annotations": lambda _: read_raw(sample_path("acq"), stim_events=True),
    "appends": lambda _: read_raw(real("lessons/eog-conditions-L10")),
    "old lesson": lambda _: read_raw(real("lessons/big5-ecg-L05"), include="ECG"),
    "export": lambda _: read_raw(real("exports/pair.txt")).set_annotations(
        mne.Annotations([1, 2], 0, ["a", "b"])
    ),
    "atc": lambda _: read_raw(sample_path("atc")),
    "ag100": lambda _: read_raw(sample_path("ag100")),
    "ag50x": positions,
    "neo": lambda _: read_raw_neo(real("neo/skin-conductance.smr")).crop(0, 100).load_data(),
    "saved": lambda folder: mne.io.read_raw_fif(
        read_raw(sample_path("ag100")).save(folder / "a_raw.fif")[0]
    ),
}


def without_extras(raw):
    twin = mne.io.RawArray(raw.get_data(), raw.info)
    marks = raw.annotations
    return twin.set_annotations(
        mne.Annotations(
            marks.onset, marks.duration, marks.description, marks.orig_time, marks.ch_names
        )
    )


def assert_survives_saving(epochs, folder):
    evoked = epochs.average("all")
    assert_allclose(evoked.data, epochs.get_data().mean(axis=0))
    epochs.save(folder / "a-epo.fif", fmt="double")
    evoked.save(folder / "a-ave.fif")
    again = mne.read_epochs(folder / "a-epo.fif")
    assert_array_equal(again.get_data(), epochs.get_data())
    assert again.event_id == epochs.event_id
    assert_allclose(mne.read_evokeds(folder / "a-ave.fif")[0].data, evoked.data, rtol=1e-6)


@pytest.mark.parametrize("kind", RAWS)
@pytest.mark.parametrize("form", ["none", "string", "list", "dict"])
def test_from_markers(tmp_path, kind, form):
    raw = RAWS[kind](tmp_path)
    if kind == "old lesson":  # MNE saves no Epochs whose event names Latin-1 lacks
        raw.annotations.rename({"躺下": "supine", "坐起後": "seated", "深呼吸": "deep"})
    numbers = mne.events_from_annotations(raw)[1]
    last = max(numbers)
    event_id = {"none": None, "string": last, "list": [last, min(numbers)], "dict": numbers}[form]
    options = WINDOW | {"event_id": event_id, "reject_by_annotation": False}
    ours, theirs = (mne.Epochs(one, **options) for one in (raw, without_extras(raw)))
    assert ours.event_id == theirs.event_id
    assert ours.drop_log == theirs.drop_log
    assert list(ours.annotations.description) == list(theirs.annotations.description)
    assert_array_equal(ours.events, theirs.events)
    assert_array_equal(ours.get_data(), theirs.get_data())
    if any(raw.annotations.extras) and not needs_mend.args[0]:
        usable = [a["extras"] for a in raw.annotations if a["description"] in numbers]
        expected = pd.DataFrame(usable).iloc[ours.selection]
        assert ours.metadata.fillna("").astype(object).equals(expected.fillna("").astype(object))
    assert_survives_saving(ours, tmp_path)


@pytest.mark.parametrize("path", [sample_path("acq"), "acq/digital-trigger-r132.acq"])
def test_from_codes(tmp_path, path):
    raw = read_raw(real(path) if isinstance(path, str) else path)
    epochs = mne.Epochs(raw, mne.find_events(raw, "STI 014"), **WINDOW)
    assert len(epochs) == 5
    assert epochs.metadata is None
    assert_survives_saving(epochs, tmp_path)


@needs_mend
def test_the_callers_metadata_and_numbers():
    raw = read_raw(sample_path("acq"))
    epochs = mne.Epochs(raw, event_id="Loud tone", metadata=pd.DataFrame({"n": range(6)}))
    assert epochs.metadata[["n", "type"]].values.tolist() == [[2, "stim"], [4, "stim"]]
    epochs = mne.Epochs(raw, event_id="Loud tone", metadata=pd.DataFrame({"n": [7, 8]}))
    assert epochs.metadata["n"].tolist() == [7, 8]
    with pytest.warns(RuntimeWarning, match="other events than it names"):
        mne.Epochs(read_raw(sample_path("ag100")), event_id={"sweep 2": 1}, **WINDOW)


def test_other_failures_are_left_to_mne():
    raw = read_raw(sample_path("acq"))
    with pytest.raises(ValueError, match="same number of rows"):
        mne.Epochs(raw, mne.find_events(raw), metadata=pd.DataFrame({"n": [1]}))
    with pytest.raises(ValueError, match="No matching annotations"):
        mne.Epochs(raw, event_id="No such tone")


@needs_mend
class TestEachEpochHasItsOwnRow:
    @pytest.fixture
    def raw(self):
        raw = read_raw(sample_path("atc"))
        extras = [{"type": name, "created": None} for name in "abcab"]
        return raw.set_annotations(
            mne.Annotations(range(1, 6), 0, ["a", "BAD", "c", "a", "b"], extras=extras)
        )

    @pytest.mark.parametrize(
        ("event_id", "types"),
        [
            ({"c": 3}, "c"),
            (3, "c"),
            (1, "aa"),
            ({"a": 1, "b": 2}, "aab"),
            (("b", "c"), "cb"),
            (None, "acab"),
        ],
    )
    def test_in_every_form(self, raw, event_id, types, tmp_path):
        saved = mne.io.read_raw(raw.save(tmp_path / "a_raw.fif")[0])
        for one in (raw, saved):
            assert "".join(mne.Epochs(one, None, event_id, **WINDOW).metadata["type"]) == types

    @pytest.mark.parametrize("rows", [[0, 3], [0, 2, 3, 4], [0, 1, 2, 3, 4]])
    def test_the_callers_columns(self, raw, rows):
        given = pd.DataFrame(
            {"n": rows, "type": pd.Categorical(rows), "odd": np.array(rows) % 2 > 0}
        )
        found = mne.Epochs(raw, event_id="a", metadata=given, **WINDOW).metadata
        assert found.to_dict("list") == {
            "n": [0, 3],
            "type": [0, 3],
            "odd": [False, True],
            "annotation_type": ["a", "a"],
            "created": [None, None],
        }
        assert found.dtypes[:3].tolist() == given.dtypes.tolist()

    def test_a_strangers_raw_is_left_alone(self, raw):
        other = mne.io.RawArray(np.zeros((1, 999)), mne.create_info(1, 100, "eeg"))
        other.set_annotations(mne.Annotations([1, 2], 0, ["a", "b"], extras=[{"type": "stim"}] * 2))
        with pytest.raises(ValueError, match="same number of rows"):
            mne.Epochs(other, event_id="a")

    def test_mne_is_wrapped_once(self, raw):
        wrapper = mne.Epochs.__init__
        read_raw(sample_path("acq"))
        assert mne.Epochs.__init__ is wrapper


def test_without_extras_nothing_is_patched_and_plain_mne_works(tmp_path):
    flags = ["convert", str(sample_path("acq")), str(sample_path("lesson")), "--to", "fif", "--out"]
    assert CliRunner().invoke(main, [*flags, str(tmp_path / "a")]).stdout.count("--no-extras") == 1
    assert "note" not in CliRunner().invoke(main, [*flags, str(tmp_path), "--no-extras"]).stdout
    code = (
        "import sys, mne, mne_physio; mne.set_log_level('error'); before = mne.Epochs.__init__\n"
        "raw = mne_physio.read_raw_acq(sys.argv[1], extras=False)\n"
        "epochs = mne.Epochs(mne.io.read_raw(sys.argv[2]), event_id='Loud tone', preload=True)\n"
        "print(mne.Epochs.__init__ is before, any(raw.annotations.extras), len(epochs))"
    )
    assert run_python(code, sample_path("acq"), tmp_path / "synthetic_raw.fif") == "True False 2"
