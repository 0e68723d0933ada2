import pickle
from datetime import UTC, datetime

import bioread
import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_physio import file_info, read_raw, read_raw_acq
from neo_physio import FormatError

from ...builders import exports
from ...builders.acq import Acq, Channel, Marker, line, noise
from ...support import no_format_warnings, real, real_names

FACTORS = {"mV": 1e-3, "micro V": 1e-6, "microsiemens": 1e-6, "microsiemen": 1e-6, "μsiemens": 1e-6}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.acq"


@pytest.mark.parametrize("name", real_names("acq/*.acq", without=["no-samples-r108.acq"]))
def test_every_stored_sample_is_at_its_true_time(name):
    with no_format_warnings():
        raw = read_raw_acq(real(name))
    for row, channel in zip(raw.get_data(), bioread.read(str(real(name))).channels, strict=False):
        step = round(raw.info["sfreq"] / channel.samples_per_second)
        factor = FACTORS.get(channel.units, 1)
        assert_allclose(
            row[::step][: len(channel.data)], channel.data * factor, 1e-12, 1e-14 * factor
        )


def test_real_physio_recording():
    raw = read_raw_acq(real("acq/physio-5.0.1.acq"))
    assert not raw.preload
    assert raw.get_channel_types() == ["gsr", "ecg", "resp", "gsr"]
    assert raw.info["sfreq"] == 2000
    assert raw.n_times == 123787
    assert raw.info["meas_date"] == datetime(2016, 2, 2, 16, 30, 56, 276000, UTC)
    assert len(raw.annotations) == 10
    breath = raw.annotations[1]
    assert breath["onset"] == 4.309
    assert breath["description"] == "Breathe In"
    assert breath["ch_names"] == ("RESP - RSP100C",)
    assert breath["extras"] == {"type": "rein", "created": "2016-02-02T16:44:39.680+00:00"}
    slow = read_raw_acq(real("acq/physio-5.0.1.acq"), include=["RESP - RSP100C"])
    assert slow.info["sfreq"] == 2000 / 512
    assert slow.n_times == 241


def test_real_triggers():
    events = mne.find_events(read_raw_acq(real("acq/digital-trigger-r132.acq")))
    pulses = bioread.read(str(real("acq/digital-trigger-r132.acq"))).channels[3].data
    assert_array_equal(events[:, 0], np.flatnonzero(np.diff(pulses) > 0) + 1)
    assert list(events[:, 2]) == [1 << (34 - 28)] * 5
    renamed = read_raw_acq(real("acq/renamed-digital-lines-r38.acq"))
    assert renamed.get_channel_types() == ["gsr", "ecg", "emg", "resp"] + ["stim"] * 7
    assert list(renamed.annotations.description) == ["Segment 1"] + ["Marker"] * 6


def test_real_short_channel_is_padded_and_marked():
    raw = read_raw_acq(real("acq/unequal-lengths-r38.acq"))
    assert raw.info["sfreq"] == 500
    assert raw.n_times == 1000
    bad = raw.annotations[1]
    assert bad["description"] == "BAD_padding"
    assert bad["ch_names"] == ("Eyeblink - ERS100C",)
    assert_allclose([bad["onset"], bad["duration"]], [958 / 500, 42 / 500])
    assert len(set(raw.get_data()[0, 957:])) == 1


@pytest.mark.parametrize("name", ["acq/no-samples-r108.acq", "acq/template-r138.gtl"])
def test_real_templates_are_refused(name):
    with pytest.raises(FormatError, match="no samples"):
        read_raw(real(name))


def test_no_channels(path):
    with pytest.raises(FormatError, match="no channels"):
        read_raw_acq(Acq([]).write(path))


@pytest.mark.parametrize(
    ("name", "unit", "kind", "shown_unit", "value"),
    [
        ("EKG - ERS100C", "mV", "ecg", "V", 0.05),
        ("ECG - EEG100C", "micro V", "ecg", "V", 5e-5),
        ("Fz - EEG100C", "µV", "eeg", "V", 5e-5),
        ("Zygomaticus, BN-EMG2", "mV", "emg", "V", 0.05),
        ("EDA - GSR100C", "microsiemens", "gsr", "S", 5e-5),
        ("EDA", "Volts", "misc", "V", 50),
        ("RESP - RSP100C", "Volts", "resp", "V", 50),
        ("Response box", "Volts", "misc", "V", 50),
        ("Respiration Rate", "BPM", "misc", "BPM", 50),
        ("SKT100C", "deg F", "temperature", "degC", 10),
        ("Skin", "C", "temperature", "degC", 50),
        ("Pressure", "mmHg", "misc", "mmHg", 50),
        ("Integrated EMG", "mV.s", "misc", "mV.s", 50),
        ("Stretch", "mm", "misc", "mm", 50),
        ("Odd", "9**9**9**9", "misc", "9**9**9**9", 50),
    ],
)
def test_types_and_units(path, name, unit, kind, shown_unit, value):
    raw = read_raw_acq(Acq([Channel(np.full(9, 200, "int16"), name, unit)]).write(path))
    assert raw.get_channel_types() == [kind]
    assert raw.rename_channels({name: "new"}).ch_units == {"new": shown_unit}
    assert_allclose(raw.get_data(), value)


def test_stimulus_codes(path):
    lines = [
        line(28, slice(10, 20), "a"),
        line(30, slice(5, 10), "b", 50, divider=2),
        line(20, slice(60, 70), "c"),
    ]
    Acq([Channel(noise(100)), *lines]).write(path)
    raw = read_raw_acq(path)
    assert mne.find_events(raw).tolist() == [[10, 0, 5], [60, 0, 256]]
    assert set(raw.get_data("b")[0]) == {0, 5}
    assert_array_equal(raw.get_data("STI 014"), raw.get_data()[-1:])
    assert_array_equal(read_raw_acq(path, include=["STI 014"]).get_data(), raw.get_data()[-1:])
    assert mne.find_events(read_raw_acq(path, exclude=["a"])).tolist() == [[10, 0, 4], [60, 0, 256]]
    assert "STI 014" not in read_raw_acq(path, include=["a"]).ch_names
    assert mne.find_events(read_raw_acq(Acq([line(21, slice(4, 8))]).write(path))).tolist() == [
        [4, 0, 2]
    ]


def test_markers_and_appends(path):
    step = np.repeat([0, 1000], 3000).astype("int16")
    markers = [
        Marker(10, "", "flag", 9),
        Marker(50, "", "selb"),
        Marker(90, "", "sele"),
        Marker(3000, "", "apnd"),
    ]
    raw = read_raw_acq(Acq([Channel(step, "ECG")], markers).write(path), preload=True)
    expected = [
        "Flag",
        "Selection begin",
        "Selection end",
        "Append",
        "BAD boundary",
        "EDGE boundary",
    ]
    assert sorted(raw.annotations.description) == sorted(expected)
    assert raw.annotations.duration.max() == 0.04
    assert_allclose(raw.copy().filter(None, 40, picks="ecg").get_data(), raw.get_data(), atol=1e-12)
    epochs = mne.Epochs(raw, [[2950, 0, 1], [4000, 0, 1]], tmin=-0.1, tmax=0.1, preload=True)
    assert epochs.drop_log == (("BAD boundary",), ())


def test_anonymize(path, tmp_path):
    markers = [Marker(0, "Segment 1, 13.09.2020 12:26", "apnd", created=1_600_000_000_000)]
    raw = read_raw_acq(Acq([Channel(noise(99))], markers, journal="Participant P-4711").write(path))
    assert raw.info["description"] == "Participant P-4711"
    raw.anonymize().save(tmp_path / "anonymous_raw.fif")
    assert raw.info["meas_date"].year == 2000
    assert list(raw.annotations.description) == ["Segment 1"]
    for data in (pickle.dumps(raw), (tmp_path / "anonymous_raw.fif").read_bytes()):
        for secret in (b"P-4711", b"2020-09", b"09.2020"):
            assert secret not in data


@pytest.mark.parametrize(
    ("label", "anonymous"),
    [
        ("Segment 1 Thu Mar 5 2026 16:47:28.377, MP45191101077", "Segment 1"),
        ("Segment 1 Thu Dec 28 2023 12:33:35.674, MP150 001793", "Segment 1"),
        ("Segmento 2 mié. jun. 17 2026 18:57:19.045, MP36E0000000001", "Segmento 2"),
        ("セグメント 3 木 3月 5 2026 16:47:28.377, XY-77", "セグメント 3"),
        ("Сегмент 1, 13.09.2020 12:26", "Сегмент 1"),
        ("Segment 4, 04:47:28 PM", "Segment 4"),
        ("Baseline 2020-09-13T12:26:01 eyes open", "Baseline eyes open"),
        ("Rest, 13 septembre 2020", "Rest"),
        ("Supine Sep 13, 2020 9:05 am", "Supine"),
        ("9/13/20", "Append"),
        *(
            (text, text)
            for text in [
                "Load 2.5 kg",
                "Trials 1-10",
                "Dilution 1:10",
                "March 5 km",
                "Tone 2000 Hz",
                "3-23/1",
                "MP36",
            ]
        ),
    ],
)
@pytest.mark.parametrize("revision", [45, 137])
def test_anonymizing_keeps_all_but_dates_and_serials(path, label, anonymous, revision):
    markers = [Marker(0, label, "apnd"), Marker(50, "typed at 12:30", "flag")]
    Acq([Channel(noise(99))], markers, revision, "<", encoding="utf-8").write(path)
    raw = read_raw_acq(path, encoding="utf-8").anonymize()
    assert list(raw.annotations.description) == [anonymous, "typed at 12:30"]


def test_real_spanish_recording():
    path = real("acq/student-lab-spanish-r137.acq")
    raw = read_raw_acq(path)
    assert raw.info["meas_date"] == datetime(2026, 6, 18, 0, 56, 12, 685000, UTC)
    assert raw.info["utc_offset"] == "-06:00"
    assert raw.info["device_info"] == {"type": "BIOPAC", "model": "MP36", "serial": "E0000000001"}
    assert file_info(path)["program"] == "Biopac Student Lab"
    assert file_info(path)["program_version"] == "4.1.7"
    assert {"Segmento 1", "Segmento 2"} < set(raw.anonymize().annotations.description)
    assert b"0000000001" not in pickle.dumps(raw)


def test_digital_lines_go_by_number_and_not_by_display_order(path):
    channels = [
        Channel(noise(9), "Sum", "Volts", number=40, display_order=28),
        line(29, 3, display_order=1, count=9),
    ]
    assert read_raw_acq(Acq(channels).write(path)).get_channel_types() == ["misc", "stim", "stim"]


def test_real_export_equals_its_graph():
    graph, export = (read_raw_acq(real(f"exports/pair.{kind}")) for kind in ("acq", "txt"))
    assert export.ch_units == graph.ch_units
    assert export.get_channel_types() == graph.get_channel_types()
    assert export.info["sfreq"] == graph.info["sfreq"]
    assert_allclose(export.get_data(), graph.get_data(), rtol=5e-6)
    assert read_raw(real("exports/dated.txt")).info["meas_date"] == datetime(
        2024, 11, 12, 11, 3, 42, 61000, UTC
    )


@pytest.mark.parametrize("write", [exports.write_text, exports.write_mat])
def test_exports_have_digital_lines(path, write):
    raw = read_raw(write(path, exports.columns()))
    assert raw.get_channel_types() == ["ecg", "gsr", "stim", "stim"]
    assert mne.find_events(raw).tolist() == [[50, 0, 2], [150, 0, 2], [250, 0, 2]]


def test_bare_numbers_are_refused_with_advice(tmp_path):
    (tmp_path / "a.txt").write_text("0.1\t0.2\n" * 99)
    for read in (read_raw, read_raw_acq):
        with pytest.raises(FormatError, match="Pass sampling_rate="):
            read(tmp_path / "a.txt")


def test_an_old_lesson_has_boundaries_and_a_date():
    raw = read_raw_acq(real("lessons/big5-ecg-L05"))
    boundaries = raw.annotations.onset[raw.annotations.description == "EDGE boundary"]
    assert boundaries == pytest.approx([19.805, 52.45])
    assert str(raw.info["meas_date"]) == "2018-03-23 21:27:42.734000+00:00"
    assert raw.annotations.extras[0] == {"type": "apnd", "created": "2018-03-23T21:27:42.734"}
    assert "2018" not in repr([raw.anonymize().info["meas_date"], raw.annotations.extras])
