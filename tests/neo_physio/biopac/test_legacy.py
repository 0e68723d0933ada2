"""Files from before version 4: Student Lab's branch, the markers' types and times, code pages."""

from datetime import datetime

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from neo_physio import BiopacExportRawIO, BiopacIO, BiopacRawIO, FormatError, FormatWarning

from ...builders import exports
from ...builders.acq import Acq, Channel, Marker, noise
from ...support import channel_data, format_warnings, parsed, patched, real

CREATED = 1_521_840_462_734
MARKERS = [
    Marker(0, "Supine", "apnd", created=CREATED),
    Marker(20, "Segment 7", created=CREATED + 20),
    Marker(50, "Seated", "apnd", created=CREATED + 60_000),
]


@pytest.mark.parametrize(
    ("name", "starts", "day", "times"),
    [
        (
            "lessons/big5-ecg-L05",
            [0, 19.805, 52.45],
            "2018-03-23",
            ["21:27:42.734", "21:28:22.625", "21:29:38.015"],
        ),
        ("lessons/big5-emg-L01", [0, 24.2], "2018-03-23", ["20:28:58.890", "20:29:30.125"]),
        ("acq/r42_test.acq", [0, 3.881], "2025-02-12", ["10:05:49.109", "10:05:56.022"]),
        ("acq/duplicate-names-r45.acq", [0], "2010-03-19", ["16:56:07.402"]),
        ("acq/physio-3.9.1.acq", [0], "", [None]),
    ],
)
def test_real_appends(name, starts, day, times):
    block = BiopacIO(real(name), split_segments=True).read_block()
    dates = [time and datetime.fromisoformat(f"{day}T{time}") for time in times]
    assert [float(s.t_start) for s in block.segments] == pytest.approx(starts, abs=0.002)
    assert [s.rec_datetime for s in block.segments] == dates
    assert block.rec_datetime == dates[0]


def test_a_real_lesson_in_big5():
    rawio = parsed(BiopacRawIO, real("lessons/big5-emg-L01"))
    about = rawio.raw_annotations["blocks"][0]
    assert about["compressed"] is False
    assert about["encoding"] == "cp950"
    assert list(rawio.header["signal_channels"]["name"]) == ["EMG", "EMG 積分"]
    assert about["journal"].startswith("L01 EMG I - 肌電圖")
    assert list(rawio.header_fields()["graph"])[-6] == "bEnableWaveTools"


@pytest.mark.parametrize("revision", [37, 42, 44])
@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("flag", [b"\0\0mV", bytes(4)])
def test_structure_tells_if_a_lesson_is_compressed(tmp_path, revision, compressed, flag):
    built = Acq([Channel(noise(99))], MARKERS, revision, "<", compressed=compressed)
    rawio = parsed(BiopacRawIO, patched(built.write(tmp_path / "a"), 1936, flag))
    assert_array_equal(channel_data(rawio)[0], noise(99))


@pytest.mark.parametrize("revision", [41, 42, 43, 44, 45])
def test_types_outrank_labels(tmp_path, revision):
    built = Acq([Channel(noise(99))], MARKERS, revision, "<", presets=("Supine",) * 40, journal="j")
    block = BiopacIO(built.write(tmp_path / "a")).read_block()
    assert list(block.segments[0].annotations["append_times"]) == [0.05]
    assert block.annotations["journal"] == "j"
    assert block.segments[0].events[0].array_annotations["created"][1] == "2018-03-23T21:27:42.754"


@pytest.mark.parametrize("revision", [42, 45])
@pytest.mark.parametrize("offset", [1, 4, 16, -28 * 3 - 2, -28])
def test_a_damaged_block_costs_only_itself(tmp_path, revision, offset):
    built = Acq([Channel(noise(99))], MARKERS, revision, "<", journal="kept")
    path, block = built.write(tmp_path / "a"), built.marker_block()
    patched(path, path.read_bytes().index(block) + offset % len(block), b"\x77")
    with pytest.warns(FormatWarning, match="types and times"):
        found = BiopacIO(path).read_block()
    (segment,) = found.segments
    assert found.rec_datetime is None
    assert found.annotations["journal"] == "kept"
    assert len(segment.events[0]) == 3
    assert list(segment.annotations["append_times"]) == [0.02]
    with pytest.raises(FormatError):
        BiopacIO(path, on_damage="raise")


def names_read(tmp_path, names, stored_as, **options):
    built = Acq([Channel(noise(9), name) for name in names], [], 45, "<", encoding=stored_as)
    return list(
        parsed(BiopacRawIO, built.write(tmp_path / "a"), **options).header["signal_channels"][
            "name"
        ]
    )


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("big5", ["心跳率"]),
        ("big5", ["呼吸"]),
        ("big5", ["左手溫度", "右手溫度", "刺激開始"]),
        ("gbk", ["心电图", "呼吸"]),
        ("shift_jis", ["心電図"]),
        ("shift_jis", ["トリガー", "ひだりて"]),
        ("euc_kr", ["심전도", "왼손"]),
        ("cp1251", ["ЭКГ"]),
        ("cp1251", ["Температура кожи", "Правая рука"]),
        ("utf-8", ["心跳率"]),
        (
            "cp1252",
            ["Größe", "Débit µS", "°C ±5 m²", "„ÄÖÜ äöüß“…", "¿Qué?", "pressão", "þýðing", "Æøå"],
        ),
        ("cp1252", ["äöüÄÖÜß", "àéîõü", "€£¥©®™", "AcqKnowledge®s", "••• ——"]),
    ],
)
def test_code_pages(tmp_path, encoding, names):
    assert names_read(tmp_path, names, encoding) == names


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1251", "Отдых"), ("cp949", "왼손"), ("gbk", "左手"), ("cp1253", "Καρδιακός ρυθμός")],
)
def test_an_unclear_code_page_is_not_guessed(tmp_path, encoding, name):
    with pytest.warns(FormatWarning, match=f'encoding=.*"{encoding}"'):
        assert names_read(tmp_path, [name], encoding) == [name.encode(encoding).decode("cp1252")]
    assert names_read(tmp_path, [name], encoding, encoding=encoding) == [name]


def test_an_export_in_a_code_page(tmp_path):
    text = exports.text([exports.Column(np.arange(9.0), "心跳率", "BPM", 1)])
    (tmp_path / "a.txt").write_bytes(text.encode("big5"))
    with format_warnings() as texts:
        rawio = parsed(BiopacExportRawIO, tmp_path / "a.txt")
    assert rawio.header["signal_channels"]["name"][0] == "心跳率"
    assert texts == []
