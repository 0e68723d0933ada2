import io
from dataclasses import replace

import neo
import numpy as np
import pytest
import quantities as pq
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

from neo_physio import AG100IO, AG100RawIO, FormatError, FormatWarning

from ...builders import carstens
from ...builders.carstens import cfg, random_sweep, table, write_study
from ...support import (
    assert_channels_equal,
    channel_data,
    check_compliance,
    cut,
    format_warnings,
    parsed,
)

# The example in the vendor's document.
EXAMPLE = """\
tim	Ch1-X	Ch1-Y	Ch1-T	Ch2-X	Ch2-Y	Ch2-T	Ch3-X	Ch3-Y	Ch3-T	Ch4-X	Ch4-Y	Ch4-T	Ch5-X	Ch5-Y	Ch5-T
0,	4175,	15627,	94,	5005,	16161,	94,	5861,	16898,	97,	3493,	14168,	98,	2696,	15628,	99
100,	4208,	15622,	94,	5013,	16155,	94,	5856,	16891,	97,	3516,	14161,	98,	2727,	15624,	100
200,	4226,	15622,	95,	4995,	16161,	94,	5856,	16891,	97,	3493,	14168,	98,	2731,	15628,	99
300,	4208,	15622,	94,	5000,	16156,	94,	5865,	16893,	97,	3490,	14165,	98,	2696,	15628,	99
"""


def columns(sweep):
    return list(sweep.values.reshape(len(sweep.values), -1).T)


def open_warned(path, **options):
    with format_warnings() as warned:
        reader = AG100IO(path, **options)
    return reader, " ".join(warned)


@pytest.mark.parametrize("binary", [True, False], ids=["binary", "tables"])
def test_twelve_sensors_and_several_sweeps(tmp_path, binary):
    starts = {1: (23, 59, 58, 50), 2: (0, 0, 3, 25), 7: (0, 10, 0, 0)}
    sweeps = [
        random_sweep(n, 20 + 4 * n, 12, start, 64 * (20 + 4 * n)) for n, start in starts.items()
    ]
    path = write_study(
        tmp_path, sweeps, protocol="Größe\n", binary=binary, table_ms=None if binary else 4
    )
    reader = AG100IO(path, sensor_names={1: "tongue_tip"})
    names = list(reader.header["signal_channels"]["name"])
    assert names[:4] + names[-2:] == [
        "tongue_tip_x",
        "tongue_tip_y",
        "tongue_tip_tilt",
        "Ch2_x",
        "Ch12_tilt",
        "audio",
    ]
    block = reader.read_block()
    for index, (sweep, segment) in enumerate(zip(sweeps, block.segments, strict=True)):
        assert_channels_equal(channel_data(reader, index), [*columns(sweep), sweep.audio])
        positions, _, audio = segment.analogsignals
        assert positions.units == pq.mm
        assert positions.sampling_rate == 250 * pq.Hz
        assert audio.sampling_rate == 16 * pq.kHz
        assert_allclose(positions.magnitude[:, 1], sweep.values[:, 0, 1] / 100, rtol=1e-6)
        assert_array_equal(audio.magnitude[:, 0], (sweep.audio - 2048) / 2048)
    assert [(s.annotations["sweep"], float(s.t_start)) for s in block.segments] == [
        (1, 0),
        (2, 4.75),
        (7, 601.5),
    ]
    assert block.segments[1].annotations["time_of_day"] == "00:00:03.25"
    assert block.annotations["protocol"] == "Größe\n"
    check_compliance(reader)


def test_every_cfg_field(tmp_path):
    path = write_study(tmp_path, [random_sweep(1, 9, 3)])
    (tmp_path / "TEST.CFG").write_bytes(cfg(3) + b"longer")
    notes = AG100IO(path, sampling_rate=250).read_block().annotations
    assert {
        key: np.array(value).tolist() for key, value in notes.items() if key.startswith("c")
    } == {
        "ceinstellwerte": [1, 2, 3],
        "cOffset": list(range(-7, 8)),
        "crmin": [n / 2 for n in range(15)],
        **{"cMessPeriode": 4, "ckanalanzahl": 3, "citt_steps": 11, "cF_Shift": 12},
        **{"cPanX": -13, "cPanY": 14, "cScale": 15},
        **{
            "cPotenz_K": 2.5,
            "cR_cen": 17.5,
            "cR_max": 18.5,
            "cYS": 19.5,
            "cPotenz_S": 20.5,
            "cPotenz_N": 21.5,
        },
        **{"cDrv": "C:", "cDatenDir": "\\DATEN", "cKommentar": "J"},
    }


def test_opens_from_any_file_stem_or_folder_in_any_case(tmp_path):
    sweep = random_sweep(3, 8, 7, audio_samples=512)
    write_study(tmp_path, [sweep], protocol="notes")
    for number, path in enumerate(sorted(tmp_path.iterdir())):
        path.rename(path.with_name([str.lower, str.title, str.upper][number % 3](path.name)))
    (tmp_path / "TEST03.SCR").touch()
    for path in [*tmp_path.iterdir(), tmp_path / "tEsT", tmp_path / "TEST.tim", tmp_path]:
        assert_channels_equal(channel_data(AG100IO(path))[:-1], columns(sweep))
    for path in [tmp_path, *tmp_path.glob("*.[Tt][Ii][Mm]"), *tmp_path.glob("*.003")]:
        assert type(neo.io.get_io(path)) is AG100IO
    with pytest.raises(ValueError, match="cfg is not a supported format"):
        neo.io.get_io(*tmp_path.glob("*.[Cc][Ff][Gg]"))


def test_bad_paths_and_arguments(tmp_path):
    with pytest.raises(FormatError, match="folder with no AG100 study"):
        AG100IO(tmp_path)
    for stem in ("ONE", "TWO"):
        path = write_study(tmp_path, [random_sweep(1, 4, 2, audio_samples=256)], stem)
    with pytest.raises(FormatError, match="several AG100 studies: ONE, TWO"):
        AG100IO(tmp_path)
    for missing in ("THREE", "ONE.002", "nowhere/ONE.TIM"):
        with pytest.raises(FileNotFoundError):
            AG100IO(tmp_path / missing)
    for options in [
        {"n_sensors": 16},
        {"sampling_rate": 0},
        {"audio_codec": "mp3"},
        {"sensor_names": {3: "lip"}},
        {"sensor_names": {1: "Ch2"}},
    ]:
        with pytest.raises(ValueError, match=r"(?i)sensor|sampling_rate|audio_codec"):
            AG100IO(path, **options)


FORMS = {
    "as printed": lambda text: text.encode(),
    "commas": lambda text: text.replace(",", "").replace("\t", ",").encode(),
    "semicolons": lambda text: text.replace(",", "").replace("\t", ";").encode(),
    "spaces": lambda text: text.replace(",", "").replace("\t", "   ").encode(),
    "decimal commas": lambda text: text.replace(",\t", ",0;").encode(),
    "DOS": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a\x1a",
    "Macintosh": lambda text: text.replace("\n", "\r").encode(),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "blank lines": lambda text: text.replace("\n", "\n\n;;\n").encode(),
    "title": lambda text: ("Größe 1, 2, 3: tim\n" + text).encode("cp850"),
    "upper case": lambda text: text.upper().encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_documents_example_as_people_save_it(tmp_path, form):
    (tmp_path / "TEST.D01").write_bytes(FORMS[form](EXAMPLE))
    reader, _ = open_warned(tmp_path, on_damage="raise")
    values = channel_data(reader, scaled=True)
    assert len(values) == 15
    assert reader.get_signal_sampling_rate(0) == 10
    assert_allclose(values[0], [41.75, 42.08, 42.26, 42.08])
    assert_allclose(values[13], [156.28, 156.24, 156.28, 156.28])
    assert_array_equal(values[14], [99, 100, 99, 99])


@pytest.mark.parametrize("wrong", ["", "41.75,", "-3,", "70000,", "n/a,", "1, 2,"])
def test_bad_table_row_ends_the_sweep(tmp_path, wrong):
    (tmp_path / "TEST.D01").write_text(EXAMPLE.replace("4226,", wrong))
    reader, warned = open_warned(tmp_path)
    assert "line 4" in warned
    assert_array_equal(channel_data(reader)[0], [4175, 4208])


def test_deleted_table_rows_are_reported(tmp_path):
    lines = table(random_sweep(1, 20, 1)).splitlines()
    (tmp_path / "TEST.D01").write_text("\n".join(lines[:5] + lines[8:]))
    reader, warned = open_warned(tmp_path)
    assert "uneven, first after row 4" in warned
    assert reader.get_signal_sampling_rate(0) == 250


@pytest.mark.parametrize(
    ("period", "table_ms", "audio_samples", "argument", "rate", "source", "warning"),
    [
        (4, 4, 0, 500, 500, "argument", "disagree"),
        (4, None, 0, 250, 250, "argument", ""),
        (25, 2.5, 0, None, 400, "table", ""),
        (0, 2.5, 0, None, 400, "table", ""),
        (4, 2, 25_600, None, 500, "table", "against the audio and cMessPeriode (250 Hz)"),
        (4, None, 25_856, None, 250, "audio and cMessPeriode", ""),
        (25, None, 16_128, None, 400, "audio and cMessPeriode", ""),
        (7, None, 12_800, None, 500, "audio", "disagree"),
        (4, None, 0, None, 250, "cMessPeriode", "assumption"),
    ],
)
def test_sampling_rate(tmp_path, period, table_ms, audio_samples, argument, rate, source, warning):
    path = write_study(
        tmp_path, [random_sweep(1, 400, 2, None, audio_samples)], period=period, table_ms=table_ms
    )
    reader, warned = open_warned(path, sampling_rate=argument)
    assert reader.get_signal_sampling_rate(0) == rate
    assert reader.read_block().annotations["sampling_rate_source"] == source
    assert warning in warned
    assert bool(warned) == bool(warning)


def test_unknown_rate_asks_for_it(tmp_path):
    with pytest.raises(FormatError, match="sampling_rate="):
        AG100IO(write_study(tmp_path, [random_sweep(1, 9, 2)], period=0))


def test_compressed_audio(tmp_path):
    times = np.arange(25_600) / 16_000
    # Loud enough to clip, and so to reach both ends of the step table.
    sound = np.clip(1.3 * np.sin(2 * np.pi * 220 * times) * np.sin(2 * times) ** 3, -1, 0.999)
    sound[9000:9400] = np.tile([0.99] * 4 + [-0.99] * 4, 50)
    vox = {"samplerate": 16_000, "format": "RAW", "subtype": "VOX_ADPCM"}
    soundfile.write(encoded := io.BytesIO(), sound, **vox)
    path = write_study(tmp_path, [random_sweep(1, 400, 1)])
    packed = encoded.getvalue()
    (tmp_path / "TEST.A01").write_bytes(packed)

    undecoded = AG100IO(path)
    assert undecoded.header["signal_channels"]["name"][-1] == "undecoded_codes"
    assert list(channel_data(undecoded)[-1]) == [int(digit, 16) for digit in packed.hex()]
    with pytest.warns(FormatWarning, match="unconfirmed"):
        decoded = channel_data(AG100IO(path, audio_codec="oki"), scaled=True)[-1]
    reference, _ = soundfile.read(io.BytesIO(packed), channels=1, **vox)
    assert_allclose(decoded, reference, atol=1 / 2048)
    assert np.corrcoef(decoded, sound)[0, 1] > 0.98


@pytest.mark.parametrize(
    ("extension", "warning", "lost"),
    [
        ("TIM", "no start times", 0),
        ("U02", "tilt files", 2),
        ("M02", "audio files", 1),
        ("102", "lack the positions", 4),
    ],
)
def test_missing_file_costs_only_what_it_held(tmp_path, extension, warning, lost):
    sweeps = [random_sweep(number, 8, 7, audio_samples=512) for number in (1, 2)]
    write_study(tmp_path, sweeps)
    (tmp_path / f"TEST.{extension}").unlink()
    reader, warned = open_warned(tmp_path)
    assert warning in warned
    pairs = zip(channel_data(reader, 1), [*columns(sweeps[1]), sweeps[1].audio], strict=True)
    assert [len(found) for found, expected in pairs if list(found) != list(expected)] == [0] * lost
    assert len(reader.read_block().segments) == 2


def test_number_of_sensors(tmp_path):
    path = write_study(tmp_path, [random_sweep(1, 8, 7, audio_samples=512)])
    assert AG100IO(path, n_sensors=2).signal_channels_count(0) == 4
    (tmp_path / "TEST.CFG").write_bytes(cfg(5))
    assert "files for up to 10" in open_warned(path)[1]
    (tmp_path / "TEST.CFG").unlink()
    reader, warned = open_warned(path)
    assert reader.signal_channels_count(0) == 20
    assert "n_sensors=" in warned


@pytest.mark.parametrize(
    ("extensions", "size", "warning", "lengths"),
    [
        (["101"], 147, "last frame", {7, 8}),
        (["101"], 100, "unequal length", {5, 8}),
        (["001", "101"], 100, "TIM file counts 8", {5, 8}),
    ],
)
def test_damage_keeps_whole_frames(tmp_path, extensions, size, warning, lengths):
    sweep = random_sweep(1, 8, 7)
    path = write_study(tmp_path, [sweep])
    for extension in extensions:
        cut(tmp_path / f"TEST.{extension}", size)
    with pytest.raises(FormatError, match="on_damage"):
        AG100IO(path, sampling_rate=250, on_damage="raise")
    reader, warned = open_warned(path, sampling_rate=250)
    found = channel_data(reader)
    assert warning in warned
    assert set(map(len, found)) == lengths
    assert_channels_equal(found, [c[: len(f)] for c, f in zip(columns(sweep), found, strict=True)])


def study_with_table(folder, rows, period_ms, binary=True):
    sweep = carstens.smooth_sweep(1, 500)
    path = carstens.write_study(folder, [sweep], period=0, binary=binary)
    (folder / "TEST.D01").write_text(
        carstens.table(replace(sweep, values=sweep.values[rows]), period_ms)
    )
    return path


@pytest.mark.parametrize(
    ("rows", "period_ms"), [(np.s_[::25], 100), (np.s_[:40], 4), (np.s_[:300:5], 20)]
)
def test_a_table_times_only_the_frames_that_it_has(tmp_path, rows, period_ms):
    rawio = parsed(AG100RawIO, study_with_table(tmp_path, rows, period_ms))
    assert rawio.get_signal_sampling_rate(0) == 250
    assert rawio.segment_t_stop(0, 0) == 2


def test_a_thinned_table_gives_no_channels_and_a_stray_one_no_rate(tmp_path):
    path = study_with_table(tmp_path, np.s_[::25], 100)
    (tmp_path / "TEST.T01").unlink()
    with pytest.warns(FormatWarning, match="tilt files are missing"):
        assert {len(values) for values in channel_data(parsed(AG100RawIO, path))} == {500}
    path = study_with_table(tmp_path, np.s_[::-25], 100)
    with (
        pytest.warns(FormatWarning, match="cannot be placed"),
        pytest.raises(FormatError, match="sampling_rate="),
    ):
        parsed(AG100RawIO, path)


def test_a_thinned_table_among_binary_sweeps_is_left_out(tmp_path):
    sweeps = [carstens.smooth_sweep(n, 500, audio_samples=32_000) for n in (1, 2)]
    path = carstens.write_study(tmp_path, sweeps)
    (tmp_path / "TEST.D01").write_text(
        carstens.table(replace(sweeps[0], values=sweeps[0].values[::25]), 100)
    )
    for name in ("TEST.001", "TEST.T01"):
        (tmp_path / name).unlink()
    with format_warnings() as warned:
        rawio = parsed(AG100RawIO, path)
    assert rawio.get_signal_sampling_rate(0) == 250
    assert rawio.segment_count(0) == 1
    assert any("Sweep 1 is left out" in text for text in warned)


@pytest.mark.parametrize(
    ("extensions", "size", "warning", "n_sweeps"),
    [
        (["CFG"], 100, "It is not used", 2),
        (["TIM"], 20, "That sweep has no start time", 2),
        (["002", "T02"], 0, "sweeps [2] are empty", 1),
    ],
)
def test_cut_records_and_empty_sweeps(tmp_path, extensions, size, warning, n_sweeps):
    write_study(tmp_path, [random_sweep(number, 20, 5) for number in (1, 2)])
    for extension in extensions:
        cut(tmp_path / f"TEST.{extension}", size)
    reader, warned = open_warned(tmp_path / "TEST.001", sampling_rate=250)
    assert warning in warned
    assert reader.segment_count(0) == n_sweeps


def test_an_impossible_time_of_day_is_reported(tmp_path):
    path = write_study(tmp_path, [random_sweep(1, 20, 5, start=(25, 0, 0, 0))])
    assert "no possible time of day" in open_warned(path, sampling_rate=250)[1]


def test_a_rate_from_the_audio_alone_comes_with_its_range(tmp_path):
    path = carstens.write_study(tmp_path, [carstens.smooth_sweep(1, 400, 16_128)], period=0)
    with pytest.warns(FormatWarning, match=r"396\.825 Hz is inexact.*389\.7 to 404\.3 Hz"):
        parsed(AG100RawIO, path)


def test_audio_words_above_twelve_bits_are_damage(tmp_path):
    sweep = carstens.smooth_sweep(1, 100, 6400)
    sweep.audio[6000] = 65_000
    path = carstens.write_study(tmp_path, [sweep])
    with pytest.raises(FormatError, match="audio at byte 12000"):
        parsed(AG100RawIO, path, on_damage="raise")
    with pytest.warns(FormatWarning, match="above 4095"):
        sound = channel_data(parsed(AG100RawIO, path), scaled=True)[-1]
    np.testing.assert_array_equal(sound, np.where(sweep.audio > 4095, 0, sweep.audio / 2048 - 1))


@pytest.mark.parametrize("vendors", [True, False])
def test_another_layout_is_suspected(tmp_path, vendors):
    values = carstens.smooth_sweep(1, 200).values.transpose(0, 2, 1)
    (values[:, :2] if vendors else values).astype("<u2").tofile(tmp_path / "A.001")
    with format_warnings() as warned:
        parsed(AG100RawIO, tmp_path / "A.001", sampling_rate=400)
    assert any("another layout" in text for text in warned) != vendors
