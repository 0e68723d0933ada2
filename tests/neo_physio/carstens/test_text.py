"""Carstens' text exports, and Praat's TextGrids."""

import pickle
import shutil

import mne
import neo
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import wavfile

from mne_physio import convert, list_events, read_raw, read_raw_ag50x, read_raw_ag100
from mne_physio.cli import main
from neo_physio import AG100IO, AG50xIO, FormatError, FormatWarning

from ...builders import carstens
from ...support import format_warnings, needs, real


def test_a_real_export_against_its_pos_file():
    text, pos = read_raw_ag50x(real("ema/ag501.txt")), read_raw(real("ema/ag501.pos"))
    assert text.ch_names == pos.ch_names
    assert text.info["sfreq"] == 250
    assert text.ch_units == pos.ch_units
    steps = np.array([1e-5 if unit == "m" else 0.01 for unit in pos.ch_units.values()])[:, None]
    assert (
        np.abs((pickle.loads(pickle.dumps(text)).get_data() - pos.get_data()) / steps).max() < 0.51
    )
    assert read_raw(real("ema/ag501.txt")).ch_names == pos.ch_names


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode(),
        lambda text: (
            text.replace("\t", ";").replace(".", ",").replace("\n", ";;\r\n").encode("utf-8-sig")
        ),
        lambda text: text.replace("\t", ",").replace("\n", "\r").encode(),
        lambda text: (text.replace("\t", " ") + "\n\n").encode("utf-16"),
    ],
)
def test_as_spreadsheets_save_it(tmp_path, saved):
    original = real("ema/ag500-export.txt")
    (path := tmp_path / "a.csv").write_bytes(saved(original.read_text()))
    with pytest.raises(FormatError, match="sampling_rate="):
        read_raw(path)
    assert neo.io.list_candidate_ios(path) == [AG50xIO]
    expected = np.loadtxt(original, skiprows=1).reshape(-1, 12, 7)[:, :, :3].reshape(-1, 36)
    assert_allclose(
        read_raw(path, sampling_rate=200, include=".*_[xyz]$").get_data().T * 1e3, expected
    )


def test_a_bad_row_keeps_its_place(tmp_path):
    lines = real("ema/ag500-export.txt").read_text().splitlines()
    lines[3] = lines[3].partition("\t")[2]
    (tmp_path / "a.txt").write_text("\n".join(lines))
    with pytest.warns(FormatWarning, match="line 4"):
        values = read_raw(tmp_path / "a.txt", sampling_rate=200).get_data()
    assert values.shape[1] == 400
    assert np.flatnonzero(np.isnan(values).all(axis=0)).tolist() == [2]


def test_an_export_beside_its_pos_file_gives_way(tmp_path):
    shutil.copy(real("ema/ag500-export.txt"), tmp_path / "a.txt")
    carstens.write_pos(tmp_path / "a.pos", carstens.random_positions(400, 12))
    found = [
        (r.source.name, r.status, [p.name for p in r.outputs])
        for r in convert(tmp_path, "fif", tmp_path / "out")
    ]
    assert found == [("a.pos", "converted", ["a_raw.fif"]), ("a.txt", "skipped", [])]


def test_a_real_textgrid():
    with pytest.warns(FormatWarning, match="lasts 6 s, but its recording 2 s"):
        raw = read_raw(real("ema/ag500-export.txt"), sampling_rate=200, textgrid=True)
    word = raw.annotations[list(raw.annotations.description).index("Word/forefront")]
    assert_allclose(
        [word["onset"], word["duration"]],
        [1.0475095347535208, 1.6148113644451854 - 1.0475095347535208],
        atol=1e-6,
    )


@pytest.mark.parametrize("form", ["TEXT", "SHORT_TEXT"])
@pytest.mark.parametrize("encoding", ["utf-16", "utf-8", "utf-8-sig"])
def test_textgrids_that_praat_wrote(tmp_path, form, encoding):
    praat = needs("parselmouth")
    grid = praat.TextGrid(-0.5, 2, ["Word", "Peak"], ["Peak"])
    for command in [
        ("Insert boundary", 1, 0.5),
        ("Insert boundary", 1, 1.25),
        ("Set interval text", 1, 2, 'ʃəp "x" = 3'),
        ("Insert point", 2, 1e-5, "ŋ"),
        ("Insert point", 2, -0.25, "early"),
    ]:
        praat.praat.call(grid, *command)
    grid.save(str(path := tmp_path / "a.TextGrid"), form)
    path.write_bytes(path.read_bytes().decode("utf-16").rstrip().encode(encoding))
    pos = carstens.write_pos(tmp_path / "a.pos", carstens.random_positions(500, 8))
    (segment,) = AG50xIO(pos, textgrid=True).read_block().segments
    assert segment.epochs[0].name == "Word"
    assert segment.epochs[0].durations.item() == 0.75
    assert segment.events[0].magnitude.tolist() == [-0.25, 1e-5]
    read_raw(pos, textgrid=path).save(tmp_path / "a_raw.fif")
    raw = mne.io.read_raw(tmp_path / "a_raw.fif")
    assert list(raw.annotations.description) == ["Peak/ŋ", 'Word/ʃəp "x" = 3']
    assert len(mne.Epochs(raw, tmin=0, baseline=None, preload=True)["Word"]) == 1
    for flags in (["--textgrid"], [f"--textgrid={path}"], ["--textgrid", str(path)]):
        assert "Peak/ŋ" in CliRunner().invoke(main, ["events", *flags, str(pos)]).output


def test_a_textgrid_that_is_missing_or_cut(tmp_path):
    pos = carstens.write_pos(tmp_path / "a.pos", carstens.random_positions(500, 8))
    with pytest.raises(FileNotFoundError, match=r"a\.TextGrid"):
        read_raw(pos, textgrid=True)
    path = carstens.write_textgrid(tmp_path / "a.TextGrid", 2, {"Word": [(0, 1, "a"), (1, 2, "b")]})
    path.write_text(path.read_text().removesuffix('1\n2\n"b"\n'))
    with pytest.raises(FormatError, match="cut short"):
        read_raw(pos, textgrid=True)


def test_textgrids_of_sweeps(tmp_path):
    study = carstens.write_study(tmp_path, [carstens.smooth_sweep(n, 500) for n in (1, 2)])

    def labels(**options):
        events = list_events(study, sampling_rate=250, **options)
        return [(e["onset"], e["description"]) for e in events if "/" in e["description"]]

    path = carstens.write_textgrid(
        tmp_path / "TEST.TextGrid", 4, {"Word": [(0.5, 1, "a"), (2.5, 3, "b")]}
    )
    assert labels(textgrid=True) == [(0.5, "Word/a"), (2.5, "Word/b")]
    carstens.write_textgrid(path, 2, {"Word": [(0.5, 1, "c")]})
    with pytest.raises(ValueError, match="no one sweep"):
        read_raw_ag100(study, sampling_rate=250, textgrid=True)
    assert labels(textgrid=path, sweep=2) == [(0.5, "Word/c")]
    path.rename(tmp_path / "TEST_sweep-02_audio.TextGrid")
    assert labels(textgrid=True) == [(2.5, "Word/c")]
    segments = AG100IO(study, sampling_rate=250, textgrid=True).read_block().segments
    assert_array_equal([len(segment.epochs[0]) for segment in segments], [0, 1])


def test_a_title_and_other_columns(tmp_path):
    original = real("ema/ag500-export.txt")
    table = pd.read_csv(original, sep="\t").iloc[:, ::-1]
    table.insert(0, "frame", range(len(table)))
    table.insert(9, "word", "tea")
    (path := tmp_path / "a.csv").write_text("Speaker 3\n\n" + table.to_csv(index=False))
    with format_warnings() as warned:
        found = read_raw(path, sampling_rate=200)
    assert "'Speaker 3'" in warned[0]
    assert "'frame', 'word'" in warned[1]
    assert neo.io.list_candidate_ios(path) == [AG50xIO]
    copy = pickle.loads(pickle.dumps(found))
    assert_array_equal(copy.get_data(), read_raw(original, sampling_rate=200).get_data())
    table.drop(columns="Ch2_Y").to_csv(path, index=False)
    with pytest.raises(FormatError, match="'Ch2_Y' is missing"):
        read_raw(path, sampling_rate=200)


def test_signals_in_as_many_columns_are_no_positions(tmp_path):
    np.savetxt(path := tmp_path / "a.txt", np.random.default_rng(0).normal(0, 20, (60, 56)))
    assert read_raw(path, sampling_rate=200).ch_names[:2] == ["Channel 0", "Channel 1"]


@pytest.mark.parametrize(("rate", "n_warnings"), [(200, 0), (250, 1), (25, 1)])
def test_sound_of_another_length(tmp_path, rate, n_warnings):
    shutil.copy(real("ema/ag500-export.txt"), tmp_path / "a.txt")
    wavfile.write(tmp_path / "a.wav", 8000, np.zeros(16_160, np.int16))
    with format_warnings() as warned:
        read_raw(tmp_path / "a.txt", sampling_rate=rate)
    assert ["but its sound 2.02 s" in text for text in warned] == [True] * n_warnings


@pytest.mark.parametrize("n_sensors", [4, 6, 8, 12, 16])
def test_a_file_without_a_header_and_with_other_sensors(tmp_path, n_sensors):
    frames = np.loadtxt(real("ema/ag501.txt"), max_rows=120).reshape(120, -1, 7)[:, :n_sensors]
    frames.astype("<f4").tofile(path := tmp_path / "a.pos")
    with format_warnings() as warned:
        read_raw(path)
    assert [f"n_sensors={n_sensors}," in text for text in warned] == [True] * (n_sensors != 12)
    assert_allclose(read_raw(path, n_sensors=n_sensors).get_data("Ch2_x")[0], frames[:, 1, 0] / 1e3)


SHORT = '"ooTextFile"\n"TextGrid"\n0 2\n<exists>\n{}\n'
TEXTGRIDS = {
    "comments": SHORT.format('1 ! 2 "x"\n"IntervalTier" "w" ! tier 1\n0 2 2\n0 1 "a ! b"\n1 2 "c"'),
    "labels like classes": SHORT.format('1\n"IntervalTier" "TextTier" 0 2 1\n0 2 "IntervalTier"'),
    "empty tiers": SHORT.format(
        '2\n"TextTier" "p" 0 2 0\n"TextTier" "q" 0 2 1\n+1.5e0 "x\ny ""z"""'
    ),
    "no tiers": '"ooTextFile"\n"TextGrid"\n0 2\n<absent>\n',
    "old short form": 'File type = "ooTextFile short"\n"TextGrid"\n\n0\n2\n<exists>\n1\n"TextTier"\n"p"\n0\n2\n1\n1\n"a"\n',
    "gaps and overlaps": SHORT.format(
        '1\n"IntervalTier" "w" 0 2 3\n0 0.5 "a"\n0.4 1 "b"\n1.5 2 "c"'
    ),
    "chronological": '"Praat chronological TextGrid text file"\n0 2 ! Time domain.\n2 ! tiers\n"IntervalTier" "w" 0 2\n"TextTier" "p" 0 2\n\n! w:\n1 0 1\n"ʃ"\n2 0.5\n"x"\n1 1 2\n""\n',
}


def as_praat_reads(path):
    praat = needs("parselmouth")
    grid, call, found = praat.read(str(path)), praat.praat.call, []
    for tier in range(1, call(grid, "Get number of tiers") + 1):
        name = call(grid, "Get tier name", tier)
        kind = "interval" if call(grid, "Is interval tier", tier) else "point"
        times = ["start time", "end time"] if kind == "interval" else ["time", "time"]
        for entry in range(1, call(grid, f"Get number of {kind}s", tier) + 1):
            *edges, label = (
                call(grid, f"Get {w} of {kind}", tier, entry) for w in [*times, "label"]
            )
            if label:
                found.append((edges[0], round(edges[1] - edges[0], 9), f"{name}/{label}"))
    return sorted(found)


@pytest.mark.parametrize("form", TEXTGRIDS)
def test_textgrids_as_praat_reads_them(tmp_path, form):
    pos = carstens.write_pos(tmp_path / "a.pos", carstens.random_positions(500, 8))
    (path := tmp_path / "a.TextGrid").write_text(TEXTGRIDS[form], "utf-8")
    events = list_events(pos, textgrid=True)
    found = sorted((e["onset"], round(e["duration"], 9), e["description"]) for e in events)
    assert found == ([] if form == "no tiers" else as_praat_reads(path))


def test_textgrids_in_a_code_page_in_binary_or_with_more_than_they_count(tmp_path):
    pos = carstens.write_pos(tmp_path / "a.pos", carstens.random_positions(500, 8))
    path, text = tmp_path / "a.TextGrid", SHORT.format('1 "IntervalTier" "w" 0 2 1 0 2 "l’œuf"')  # noqa: RUF001
    path.write_text(text, "cp1252")
    assert list_events(pos, textgrid=True)[0]["description"] == "w/l’œuf"  # noqa: RUF001
    path.write_text(text + '2 3 "more"', "utf-8")
    with pytest.warns(FormatWarning, match="more than it counts"):
        list_events(pos, textgrid=True)
    needs("parselmouth").TextGrid(0, 2, ["w"], []).save(str(path), "BINARY")
    with pytest.raises(FormatError, match="binary form"):
        list_events(pos, textgrid=True)
