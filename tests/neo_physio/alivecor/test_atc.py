import struct
from datetime import datetime, timedelta

import neo
import numpy as np
import pyedflib
import pytest
import quantities as pq
from numpy.testing import assert_allclose, assert_array_equal

from neo_physio import AliveCorIO, AliveCorRawIO, FormatError, FormatWarning

from ...builders import atc
from ...builders.acq import noise
from ...support import (
    assert_channels_equal,
    channel_data,
    check_compliance,
    cut,
    parsed,
    patched,
    real,
    real_names,
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.atc"


def damaged_flags(io):
    return [
        flag for s in io.read_segment().analogsignals for flag in s.array_annotations["damaged"]
    ]


@pytest.mark.parametrize("name", real_names("atc/*.atc", without=["broken_checksum.atc"]))
def test_real_files_read_and_comply(name):
    io = neo.io.get_io(real(name))
    signal = io.read_segment().analogsignals[0]
    assert type(io) is AliveCorIO
    assert signal.units == pq.mV
    assert signal.sampling_rate == 300 * pq.Hz
    check_compliance(parsed(AliveCorRawIO, real(name)))


def test_real_version_2_equals_its_edf():
    with pyedflib.EdfReader(str(real("atc/version2.edf"))) as edf:
        expected = edf.readSignal(0, digital=True)
    io = AliveCorIO(real("atc/version2.atc"))
    assert_array_equal(channel_data(io)[0], expected)
    assert_allclose(channel_data(io, scaled=True)[0], expected * 0.0005)
    assert io.read_block().rec_datetime.isoformat() == "2010-01-01T10:00:00-01:00"


@pytest.mark.parametrize("name", ["6_lead_ab", "6_lead_ef"])
def test_real_leads_obey_einthoven(name):
    one, two, *derived = np.array(channel_data(AliveCorIO(real(f"atc/{name}.atc"))), float)
    assert_allclose(derived, [two - one, -(one + two) / 2, one - two / 2, two - one / 2], atol=0.5)


def test_real_broken_checksum():
    with pytest.raises(FormatError, match="block 'ecg ' at byte 308: its checksum"):
        AliveCorIO(real("atc/broken_checksum.atc"))
    with pytest.warns(FormatWarning, match="checksum"):
        io = AliveCorIO(real("atc/broken_checksum.atc"), on_damage="warn")
    assert damaged_flags(io) == [True]
    assert (
        0 < np.sum(channel_data(io)[0] != channel_data(AliveCorIO(real("atc/1_lead.atc")))[0]) <= 3
    )


def test_version_5_with_twelve_leads_in_any_order(path):
    leads = {name: noise(50, seed=seed) for seed, name in enumerate(atc.LEADS)}
    blocks = [
        *(atc.lead(name, samples) for name, samples in reversed(leads.items())),
        atc.block("pre ", b"\1\2"),
        atc.beats([(500, 2), (750, 6), (900, 9)], tick_rate=1000),
        atc.lead("V6", [1, 2, 3], "med"),
        atc.lead("II", [4, 5], "avg"),
        atc.fmt(500, 1000, flags=0x83),
        atc.info(
            "2010-12-08T15:54:23.245+10:00",
            "u" * 40,
            "p",
            "iPhone 4",
            "app",
            "kit",
            "SN=AC6L100010,BAT=55",
        ),
    ]
    io = AliveCorIO(atc.write(path, blocks))
    block = io.read_block()
    (signal,) = block.segments[0].analogsignals
    assert list(signal.array_annotations["channel_names"]) == atc.LEADS
    assert_allclose(signal.magnitude.T, np.array(list(leads.values())) / 1000, rtol=1e-6)
    assert signal.sampling_rate == 500 * pq.Hz
    beats = block.segments[0].events[0]
    assert list(beats.magnitude) == [0.5, 0.75, 0.9]
    assert list(beats.labels) == ["ventricular", "paced", "type 9"]
    notes = block.annotations
    assert_allclose(notes["median_beat_V6"], [0.001, 0.002, 0.003])
    assert_allclose(notes["average_beat_II"], [0.004, 0.005])
    assert list(notes["unknown_blocks"]) == ["pre "]
    assert notes["recording_uuid"] == "u" * 40
    assert notes["device_SN"] == "AC6L100010"
    assert notes["device_BAT"] == "55"
    assert {key for key, value in notes.items() if value is True} == {
        "polarity",
        "mains_60_hz",
        "multi_lead_filter",
    }
    check_compliance(io)


@pytest.mark.parametrize(
    ("text", "local", "hours"),
    [
        ("2016-06-01T18:15:25.777-04:00", datetime(2016, 6, 1, 18, 15, 25, 777000), -4),
        ("2018-10-10T11:13:11-0700", datetime(2018, 10, 10, 11, 13, 11), -7),
        ("2012-04-03T14:17:43-7:00", datetime(2012, 4, 3, 14, 17, 43), -7),
        ("2012-04-03T14:17:43+5:30", datetime(2012, 4, 3, 14, 17, 43), 5.5),
        ("2012-04-03T14:17:43", datetime(2012, 4, 3, 14, 17, 43), None),
    ],
)
def test_date_spellings(path, text, local, hours):
    date = AliveCorIO(atc.write(path, [atc.info(text), atc.fmt()])).read_block().rec_datetime
    assert date.replace(tzinfo=None) == local
    assert date.utcoffset() == (hours and timedelta(hours=hours))


def test_blank_and_odd_info(path):
    block = AliveCorIO(
        atc.write(path, [atc.info(" " * 32, device_data="-27.4,153.0"), atc.fmt()])
    ).read_block()
    assert block.rec_datetime is None
    assert block.annotations["device_data"] == "-27.4,153.0"
    with pytest.warns(FormatWarning, match="date 'soon'"):
        AliveCorIO(atc.write(path, [atc.info("soon"), atc.fmt()]))
    with pytest.warns(FormatWarning, match="version 6"):
        AliveCorIO(atc.write(path, [atc.fmt()], version=6))


@pytest.mark.parametrize("checksum", atc.CHECKSUMS)
def test_checksum_kinds_and_old_lead_name(path, checksum):
    io = AliveCorIO(atc.write(path, [atc.fmt(), atc.block("2ecg", noise(99).tobytes(), checksum)]))
    assert io.header["signal_channels"]["name"] == ["II"]
    assert_channels_equal(channel_data(io), [noise(99)])


@pytest.mark.parametrize("length_counts_rate", [False, True])
@pytest.mark.parametrize("with_ecg", [False, True])
def test_acceleration(path, length_counts_rate, with_ecg):
    values = np.arange(9).reshape(3, 3) / 4
    blocks = [
        atc.acceleration([0, 10_000, 35_000], values, length_counts_rate=length_counts_rate),
        atc.info(),
    ]
    io = AliveCorIO(atc.write(path, blocks + [atc.fmt(), atc.lead("I", noise(30))] * with_ecg))
    (signal,) = io.read_block().segments[0].irregularlysampledsignals
    assert_array_equal(signal.times.magnitude, [0, 0.01, 0.035])
    assert_allclose(signal.rescale("m/s**2").magnitude, values * 9.80665, rtol=1e-6)
    assert len(io.read_segment(time_slice=(0.005, 0.02)).irregularlysampledsignals[0]) == 1
    check_compliance(io)


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ([], "block 'fmt ' at byte 44: the file ends without one"),
        ([atc.fmt(sample_format=2)], "block 'fmt ' at byte 44: sample format 2"),
        ([atc.fmt(rate=0)], "sampling rate is zero"),
        ([atc.fmt(resolution=0)], "resolution is zero"),
    ],
)
def test_unusable_format(path, blocks, message):
    blocks = [atc.lead("I", noise(10)), *blocks]
    for on_damage in ("raise", "warn"):
        with pytest.raises(FormatError, match=message):
            AliveCorIO(atc.write(path, blocks), on_damage=on_damage)
    with pytest.warns(FormatWarning, match="The ECG is lost"):
        io = AliveCorIO(
            atc.write(path, [*blocks, atc.acceleration([1], [[1, 2, 3]])]), on_damage="warn"
        )
    assert io.signal_streams_count() == 0
    assert len(io.get_acceleration()[0]) == 1


def test_cut_block(path):
    cut(
        atc.write(path, [atc.fmt(), atc.lead("I", noise(50)), atc.lead("II", noise(50, seed=1))]),
        -25,
    )
    with pytest.raises(FormatError, match="block 'ecg2' at byte 144: it is cut short"):
        AliveCorIO(path)
    with pytest.warns(FormatWarning, match="cut short"):
        io = AliveCorIO(path, on_damage="warn")
    assert_channels_equal(channel_data(io), [noise(50), noise(50, seed=1)[:39]])
    assert damaged_flags(io) == [False, True]


@pytest.mark.parametrize("length", [20, 150, 2**32 - 1])
def test_wrong_length_does_not_cost_later_blocks(path, length):
    atc.write(path, [atc.fmt(), atc.lead("I", noise(50)), atc.lead("II", noise(50, seed=1))])
    with pytest.warns(FormatWarning, match="length is wrong"):
        io = AliveCorIO(patched(path, 36, struct.pack("<I", length)), on_damage="warn")
    assert_channels_equal(channel_data(io), [noise(50)[: length // 2], noise(50, seed=1)])


def test_damaged_format_makes_every_lead_suspect(path):
    patched(atc.write(path, [atc.fmt(), atc.lead("I", noise(9))]), 23, b"\x01")
    with pytest.warns(FormatWarning, match="block 'fmt '"):
        assert damaged_flags(AliveCorIO(path, on_damage="warn")) == [True]


def test_unequal_leads_are_separate_streams(path):
    io = AliveCorIO(atc.write(path, [atc.fmt(), atc.lead("I", noise(9)), atc.lead("II", noise(5))]))
    assert [len(signal) for signal in io.read_segment().analogsignals] == [9, 5]


def test_repeated_blocks(path):
    first, other = atc.lead("I", noise(9)), atc.lead("I", noise(9, seed=1))
    assert_channels_equal(
        channel_data(AliveCorIO(atc.write(path, [atc.fmt(), first, first]))), [noise(9)]
    )
    with pytest.raises(FormatError, match="repeats the one at byte 32"):
        AliveCorIO(atc.write(path, [atc.fmt(), first, other]))
    with pytest.warns(FormatWarning, match="The one at byte 32 is used"):
        assert_channels_equal(channel_data(AliveCorIO(path, on_damage="warn")), [noise(9)])


def test_zero_tick_rate_and_other_formats(path):
    with pytest.raises(FormatError, match=r"block 'ann '.*tick rate is zero"):
        AliveCorIO(atc.write(path, [atc.fmt(), atc.beats([(1, 1)], tick_rate=0)]))
    path.write_bytes(b"RIFF" * 9)
    with pytest.raises(FormatError, match="not an ATC file"):
        AliveCorIO(path)


def test_acceleration_is_sorted_with_its_times(tmp_path):
    ticks = [3, 1, 4, 0, 2]
    block = atc.acceleration(ticks, [(n, 10 * n, -n) for n in ticks], tick_rate=1)
    times, values = parsed(AliveCorRawIO, atc.write(tmp_path / "a.atc", [block])).get_acceleration()
    assert times.tolist() == [0, 1, 2, 3, 4]
    assert values.tolist() == [[n, 10 * n, -n] for n in range(5)]
