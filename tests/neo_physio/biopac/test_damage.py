"""Recovery from damaged AcqKnowledge files."""

import shutil
import struct

import numpy as np
import pytest

from neo_physio import BiopacIO, FormatError, FormatWarning

from ...builders.acq import DIALECTS, Acq, Channel, Marker, in_dialect, noise, read_tick_by_tick
from ...support import assert_channels_equal, channel_data, cut, format_warnings, patched, real

MARKERS = [Marker(0, "Segment 1"), Marker(7, "seven"), Marker(20, "twenty")]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.acq"


def build(dialect="modern", count=40, **options):
    divider = 1 if dialect == "macintosh" else 4
    channels = [
        Channel(noise(count)),
        Channel(noise(count // divider, "float64", 1), divider=divider),
    ]
    return in_dialect(dialect, channels, MARKERS, journal="Notes", **options)


def samples_of(built):
    return [channel.samples for channel in built.channels]


def marker_offset(built):
    return len(built.headers()) + (0 if built.compressed else len(b"".join(built.interleaved())))


def read_warned(path, match):
    with pytest.raises(FormatError, match=r"at byte \d+.*on_damage"):
        BiopacIO(path, on_damage="raise")
    with format_warnings() as warned:
        io = BiopacIO(path)
    assert any(match in text for text in warned), warned
    return io


@pytest.mark.parametrize("dialect", DIALECTS)
def test_cut_at_every_byte_after_the_headers(path, dialect):
    built = build(dialect)
    whole, start = built.write(path).read_bytes(), len(built.headers())
    layout = [(c.samples.dtype, c.divider, len(c.samples)) for c in built.channels]
    markers_end = marker_offset(built) + len(built.marker_section())
    for size in range(start, len(whole)):
        path.write_bytes(whole[:size])
        with format_warnings() as warned:
            io = BiopacIO(path)
        assert_channels_equal(
            channel_data(io), read_tick_by_tick(whole[start:size], built.order, layout)
        )
        labels = list(io.get_event_timestamps()[2])
        assert labels == [marker.text for marker in MARKERS[: len(labels)]]
        assert warned or len(labels) == 3
        assert warned or size <= markers_end or io.read_block().annotations["journal"] == "Notes"


@pytest.mark.parametrize("dialect", ["windows", "modern"])
def test_compressed_file_cut_anywhere(path, dialect):
    built = build(dialect, 400, compressed=True)
    whole, kept = built.write(path).read_bytes(), []
    for size in range(len(built.headers()), len(whole), 3):
        path.write_bytes(whole[:size])
        with pytest.warns(FormatWarning):
            found = channel_data(BiopacIO(path))
        assert_channels_equal(
            found, [s[: len(f)] for s, f in zip(samples_of(built), found, strict=True)]
        )
        kept.append(sum(map(len, found)))
    assert kept == sorted(kept)
    assert kept[-1] == 500
    assert len(set(kept)) > 200


def test_one_bad_stream_costs_only_its_channel(path):
    built = build(count=4000, compressed=True)
    whole = built.write(path).read_bytes()
    patched(path, whole.index(b"mVx") + 5000, b"\x12\x34\x56")
    io = read_warned(path, "any of them may be wrong")
    found = channel_data(io)
    np.testing.assert_array_equal(found[0][:2000], built.channels[0].samples[:2000])
    np.testing.assert_array_equal(found[1], built.channels[1].samples)
    assert [s.array_annotations["damaged"][0] for s in io.read_segment().analogsignals] == [
        True,
        False,
    ]


def test_bad_stream_of_a_large_file_shows_at_its_first_read(path):
    ramp = (np.arange(5_000_000) // 7).astype("int16")
    whole = Acq([Channel(ramp), Channel(ramp)], compressed=True, level=1).write(path).read_bytes()
    patched(path, whole.index(b"mVx") + 900_000, b"\xff" * 4000)
    with pytest.raises(FormatError, match="channel 0"):
        BiopacIO(path, on_damage="raise").get_analogsignal_chunk(i_stop=10)
    io = BiopacIO(path)
    with pytest.warns(FormatWarning, match="read as NaN"):
        values = io.read_segment().analogsignals[0].magnitude
    assert np.isnan(values[-1, 0])
    np.testing.assert_array_equal(values[:1000, 0], ramp[:1000] / 4)
    np.testing.assert_array_equal(values[:, 1], ramp / 4)
    with pytest.raises(FormatError, match="stored integers cannot mark"):
        io.get_analogsignal_chunk()


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("stated_share", [0, 0.5])
@pytest.mark.parametrize("silent_start", [False, True])
def test_power_cut(path, dialect, stated_share, silent_start):
    built = build(dialect, 400)
    for channel in built.channels:
        channel.stated_count = int(len(channel.samples) * stated_share)
        channel.samples[: 20 * silent_start] = 0
    cut(built.write(path), marker_offset(built))
    assert_channels_equal(channel_data(read_warned(path, "power cut")), samples_of(built))


def test_power_cut_at_any_byte(path):
    built = build(count=200)
    built.channels.reverse()
    layout = [(c.samples.dtype, c.divider, len(c.samples)) for c in built.channels]
    for channel in built.channels:
        channel.stated_count = 0
    headers, data = built.headers(), b"".join(built.interleaved())
    for size in range(len(data) - 70, len(data)):
        path.write_bytes(headers + data[:size])
        assert_channels_equal(
            channel_data(read_warned(path, "power cut")),
            read_tick_by_tick(data[:size], ">", layout),
        )


@pytest.mark.parametrize(
    ("name", "end", "counts_at"),
    [
        # Its slow channel lacks a last sample, which shifts the rest.
        ("physio-5.0.1", 1371928, [2542, 4370, 6198, 8026]),
        ("r35_test", 140938, [410, 542]),
        ("digital-trigger-r132", 29966, [2542, 4370, 6198, 8026]),
    ],
)
def test_power_cut_in_a_real_file(path, name, end, counts_at):
    cut(shutil.copyfile(real(f"acq/{name}.acq"), path), end)
    for offset in counts_at:
        patched(path, offset, bytes(4))
    expected = channel_data(BiopacIO(real(f"acq/{name}.acq")))
    assert_channels_equal(channel_data(read_warned(path, "power cut")), expected)


@pytest.mark.parametrize("dialect", DIALECTS)
def test_bytes_after_a_file_without_markers_are_no_samples(path, dialect):
    built = build(dialect)
    built.markers = []
    path.write_bytes(built.write(path).read_bytes() + noise(500).tobytes())
    assert_channels_equal(channel_data(BiopacIO(path)), samples_of(built))


@pytest.mark.parametrize("dialect", DIALECTS)
def test_template_is_no_power_cut(path, dialect):
    built = build(dialect, 0)
    built.markers = []
    assert_channels_equal(channel_data(BiopacIO(built.write(path))), [[], []])


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("field", [0, 4], ids=["length", "count"])
@pytest.mark.parametrize("value", [-5, 1, 1000, 2**31 - 1])
def test_nonsense_marker_header(path, dialect, field, value):
    built = build(dialect)
    patched(built.write(path), marker_offset(built) + field, struct.pack(built.order + "i", value))
    io = read_warned(path, "marker section")
    assert_channels_equal(channel_data(io), samples_of(built))
    assert list(io.get_event_timestamps()[2]) == [marker.text for marker in MARKERS]


@pytest.mark.parametrize(
    ("dialect", "compressed"),
    [*((d, False) for d in DIALECTS), ("windows", True), ("modern", True)],
)
@pytest.mark.parametrize("fill", [b"\xff", b"\x7f", b"\0"])
def test_overwritten_markers_never_cost_the_signals(path, dialect, compressed, fill):
    built = build(dialect, compressed=compressed)
    patched(built.write(path), marker_offset(built), fill * len(built.marker_section()))
    io = read_warned(path, "marker section")
    assert_channels_equal(channel_data(io), samples_of(built))
    assert io.event_count() == 0


@pytest.mark.parametrize("dialect", ["windows", "modern"])
@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("length", [-1, 2, 20, 2**31 - 1])
def test_nonsense_journal_length(path, dialect, compressed, length):
    built = build(dialect, compressed=compressed)
    offset = marker_offset(built) + len(built.marker_section()) + 6 * built.windows
    patched(built.write(path), offset, struct.pack(built.order + "i", length))
    io = read_warned(path, "journal")
    assert_channels_equal(channel_data(io), samples_of(built))
    assert io.event_count() == 3


def test_nonsense_length_inside_the_journal(path):
    built = build()
    patched(built.write(path), marker_offset(built) + len(built.marker_section()) + 6, b"\x7f")
    assert not read_warned(path, "lengths inside it").read_block().annotations["journal"]


def test_a_stream_of_another_length_than_its_header_says(path):
    built = build(compressed=True)
    built.channels[0].stated_count = 50
    io = read_warned(built.write(path), "40 samples are stored, but its header counts 50")
    assert_channels_equal(channel_data(io), samples_of(built))


def test_late_type_table_that_no_markers_confirm(path):
    built = build(late_table=bytes(3))
    io = read_warned(cut(built.write(path), marker_offset(built)), "not at its stated place")
    assert_channels_equal(channel_data(io), samples_of(built))


def test_nonsense_marker_position_and_date(path):
    built = build()
    built.markers = [Marker(-3, "early"), Marker(5, "kept"), Marker(2**31 - 1, "late")]
    assert read_warned(built.write(path), "2 marker positions").get_event_timestamps()[2] == [
        "kept"
    ]
    built.markers = [Marker(0, "Segment 1", "apnd", created=2**63)]
    assert read_warned(built.write(path), "creation date").read_block().rec_datetime is None


def test_impossible_scale_gives_flagged_counts(path):
    built = Acq([Channel(noise(9), gain=np.nan)])
    signal = read_warned(built.write(path), "scale").read_segment().analogsignals[0]
    assert signal.array_annotations["damaged"][0]
    assert signal.dimensionality.string == "dimensionless"


def test_counts_past_the_end_of_a_complete_file_are_refused(path):
    with pytest.raises(FormatError, match="otherwise complete"):
        BiopacIO(Acq([Channel(noise(9), stated_count=2**31 - 1)]).write(path))


@pytest.mark.parametrize(("present", "stated"), [(0, 0), (0, 1), (1, 0), (3, 3)])
def test_blocks_before_the_channel_headers_vary(path, present, stated):
    built = build(extra_blocks=present, stated_extra_blocks=stated)
    assert_channels_equal(channel_data(BiopacIO(built.write(path))), samples_of(built))


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("gap", [bytes(3), bytes(4000), b"\xab" * 33, b"\0\2" * 9 + b"\xff"])
def test_late_type_table(path, dialect, gap):
    built = build(dialect, late_table=gap)
    assert_channels_equal(channel_data(BiopacIO(built.write(path))), samples_of(built))


@pytest.mark.parametrize("compressed", [False, True])
def test_file_that_shrinks_or_vanishes(path, compressed):
    io = BiopacIO(build(compressed=compressed).write(path))
    cut(path, -100)
    with pytest.raises(FormatError, match="shrunk"):
        io.read_block()
    path.unlink()
    with pytest.raises(FileNotFoundError):
        io.read_block()
