"""Synthetic AcqKnowledge files."""

import copy
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import bioread
import numpy as np
import pytest
import quantities as pq

from neo_physio import BiopacIO, BiopacRawIO, FormatError, FormatWarning
from neo_physio.biopac import inflate

from ...builders.acq import DIALECTS, Acq, Channel, Marker, in_dialect, noise
from ...support import assert_channels_equal, channel_data, parsed, run_python


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.acq"


def mixed(n_ticks=1000):
    return [
        Channel(noise(n_ticks // 2, seed=1), divider=2, offset=0.1),
        Channel(noise(n_ticks, "float64", 2), unit="Volts"),
        Channel(noise(n_ticks // 8 - 5, seed=3), divider=8),
        Channel(noise(n_ticks // 2, seed=4), divider=2),
    ]


@pytest.mark.parametrize("revision", [41, 45, 108, 124, 128, 132])
@pytest.mark.parametrize("compressed", [False, True])
def test_builder_and_reader_agree_with_bioread(path, revision, compressed):
    channels = [Channel(noise(64)), Channel(noise(32, "float64"), divider=2)]
    order = "<" if revision < 60 else ">"
    Acq(channels, [Marker(5, "five")], revision, order, compressed=compressed).write(path)
    rawio = parsed(BiopacRawIO, path)
    assert_channels_equal(channel_data(rawio, scaled=True), [c.values for c in channels])
    assert rawio.get_event_timestamps()[0] == [0.005]
    assert_channels_equal(
        channel_data(rawio), [c.raw_data for c in bioread.read(str(path)).channels]
    )


def test_streams_group_by_rate_type_and_length(path):
    rawio = parsed(BiopacRawIO, Acq([*mixed(), Channel(noise(3), divider=2)]).write(path))
    channels = rawio.header["signal_channels"]
    assert list(channels["id"]) == ["0", "1", "2", "3", "4"]
    assert list(channels["stream_id"]) == ["0", "1", "2", "0", "3"]
    assert len(set(rawio.header["signal_streams"]["name"])) == 4


@pytest.mark.parametrize(
    ("stated", "name"), [((16, 1), "16-byte float"), ((9, 2), "9-byte integer")]
)
def test_unsupported_types_are_named(path, stated, name):
    in_dialect("macintosh", [Channel(noise(9), stated_type=stated)]).write(path)
    with pytest.raises(FormatError, match=name):
        BiopacIO(path)


def test_type_zero_is_float_and_floats_are_not_scaled(path):
    samples = noise(9, "float64")
    Acq([Channel(samples, gain=7, offset=3, stated_type=(8, 0))]).write(path)
    np.testing.assert_array_equal(channel_data(BiopacIO(path), scaled=True)[0], samples)


@pytest.mark.parametrize(
    ("dialect", "axis", "word"),
    [("windows", 2, "frequency"), ("macintosh", 1, "frequency"), ("modern", 1, "frequency")]
    + [(dialect, 3, "arbitrary") for dialect in DIALECTS],
)
def test_other_axes_are_refused(path, dialect, axis, word):
    with pytest.raises(FormatError, match=word):
        BiopacIO(in_dialect(dialect, [Channel(noise(9))], axis=axis).write(path))


@pytest.mark.parametrize(("dialect", "axis"), [("windows", 1), ("macintosh", 2), ("modern", 2)])
def test_clock_axes_are_time(path, dialect, axis):
    assert (
        BiopacIO(in_dialect(dialect, [Channel(noise(9))], axis=axis).write(path)).segment_t_start(
            0, 0
        )
        == 0
    )


@pytest.mark.parametrize("dialect", DIALECTS)
def test_text_decodes(path, dialect):
    in_dialect(dialect, [Channel(noise(9), "Débit", "µV")], [Marker(1, "café")]).write(path)
    io = BiopacIO(path)
    assert tuple(io.header["signal_channels"][["name", "units"]][0]) == ("Débit", "uV")
    assert io.get_event_timestamps()[2] == ["café"]


def test_name_cut_inside_a_character_and_legacy_text_in_a_modern_file(path):
    assert (
        BiopacIO(Acq([Channel(noise(9), "é" * 30)]).write(path)).header["signal_channels"]["name"]
        == "é" * 19
    )
    Acq([Channel(noise(9), "Café")], encoding="cp1252").write(path)
    assert BiopacIO(path).header["signal_channels"]["name"] == "Café"


def test_later_revision_is_read(path):
    block = BiopacIO(Acq(mixed(), revision=170).write(path)).read_block()
    assert block.annotations["program_version"] == "after 5.0.1"


def test_pairs_are_epochs_and_slices_keep_marker_details(path):
    markers = [
        Marker(100, "", "selb", 1),
        Marker(150, "", "selb", 2),
        Marker(200, "", "sele", 1),
        Marker(300, "gone", "cmlb", created=1_600_000_000_000),
        Marker(700, "", "cmle"),
    ]
    io = BiopacIO(Acq(mixed(), markers).write(path))
    epochs = io.read_segment().epochs[0]
    assert list(epochs.labels) == ["Selection", "gone"]
    np.testing.assert_allclose(epochs.durations.magnitude, [0.1, 0.4])
    window = (0.18 * pq.s, 500 * pq.ms)
    lazy = io.read_segment(lazy=True).events[0].load(time_slice=window)
    for events in (io.read_segment(time_slice=window).events[0], lazy):
        assert list(events.array_annotations["type_codes"]) == ["sele", "cmlb"]
        assert list(events.array_annotations["channel_ids"]) == ["0", ""]
        assert events.array_annotations["created"][1] == "2020-09-13T12:26:40.000+00:00"


def test_time_slice_may_pass_the_end_of_a_short_channel(path):
    io = BiopacIO(Acq(mixed()).write(path))
    signals = io.read_segment(time_slice=(0.98, 1.0)).analogsignals
    assert [len(signal) for signal in signals] == [10, 20, 0]
    assert [len(s) for s in io.read_segment(time_slice=(None, 0.2)).analogsignals] == [100, 200, 25]
    with pytest.raises(ValueError, match="outside the segment"):
        io.read_segment(time_slice=(0.5, 2.0))


@pytest.mark.parametrize("window", [None, (0.1013 * pq.s, 0.5071 * pq.s)])
def test_eager_equals_neo_proxies(path, window):
    io = BiopacIO(Acq(mixed()).write(path))
    eager = io.read_segment(time_slice=window).analogsignals
    for signal, proxy in zip(eager, io.read_segment(lazy=True).analogsignals, strict=True):
        loaded = proxy.load(time_slice=window)
        assert signal.dtype == loaded.dtype
        assert signal.units == loaded.units
        assert signal.t_start == loaded.t_start
        np.testing.assert_array_equal(signal.magnitude, loaded.magnitude)


def test_split_segments_keep_true_times_and_own_events(path):
    markers = [
        Marker(0, "Segment 1", "apnd", created=1_600_000_000_000),
        Marker(10, "Segment 9"),  # a comment, since this file types its appends
        Marker(301, "Second", "apnd", created=1_600_000_060_000),
        Marker(1000, "Empty", "apnd"),
    ]
    block = BiopacIO(Acq(mixed(), markers).write(path), split_segments=True).read_block()
    first, second = block.segments
    assert list(first.events[0].labels) == ["Segment 1", "Segment 9"]
    assert list(second.events[0].array_annotations["type_codes"]) == ["apnd", "apnd"]
    assert [float(signal.t_start) for signal in second.analogsignals] == [0.302, 0.301, 0.304]
    assert (second.rec_datetime - block.rec_datetime).total_seconds() == 60
    np.testing.assert_array_equal(second.analogsignals[1].magnitude[:, 0], mixed()[1].samples[301:])


def test_date_of_a_later_append_is_not_the_start(path):
    markers = [Marker(0, "Segment 1"), Marker(500, "Segment 2", "apnd", created=1_600_000_000_000)]
    assert BiopacIO(Acq(mixed(), markers).write(path)).read_block().rec_datetime is None


def test_several_snapshots(path):
    old, other, current = noise(5), noise(9, seed=1), noise(9, seed=2)
    Acq([Channel(current)], compressed=True, snapshots=[[old], [current]]).write(path)
    assert_channels_equal(channel_data(BiopacIO(path)), [current])
    Acq([Channel(current)], compressed=True, snapshots=[[other], [current]]).write(path)
    with pytest.warns(FormatWarning, match="pass snapshot="):
        assert BiopacIO(path).read_block().annotations["snapshot"] == 0
    assert_channels_equal(channel_data(BiopacIO(path, snapshot=-1)), [current])


def test_last_samples_past_4_gib(path):
    count = 2**30 + 1000
    built = Acq(
        [Channel(noise(3, seed=seed), stated_count=count) for seed in (1, 2)],
        [Marker(count - 1, "end")],
    )
    with path.open("wb") as file:
        file.write(built.headers())
        file.seek(4 * (count - 3), 1)
        file.write(b"".join(built.interleaved()) + built.marker_section() + built.later_sections())
    rawio = parsed(BiopacRawIO, path)
    assert_channels_equal(
        channel_data(rawio, window=(count - 3, count)), [c.samples for c in built.channels]
    )
    assert rawio.get_event_timestamps()[0] == [(count - 1) / 1000]
    path.unlink()


@pytest.fixture(scope="module", params=[False, True], ids=["plain", "compressed"])
def large(request, tmp_path_factory):
    """Large enough for threads, several blocks, and checking streams at their first read."""
    built = Acq(mixed(2_000_000), compressed=request.param, level=1)
    return built.write(tmp_path_factory.mktemp("large") / "large.acq"), built.channels


@pytest.mark.parametrize("max_threads", [1, 2, 5])
def test_any_number_of_threads_gives_the_same(large, max_threads):
    signals = (
        BiopacIO(large[0], max_threads=max_threads)
        .read_segment(signal_group_mode="split-all")
        .analogsignals
    )
    for signal in signals:
        channel = large[1][int(signal.array_annotations["channel_ids"][0])]
        np.testing.assert_array_equal(signal.magnitude[:, 0], channel.values.astype(signal.dtype))


def test_windows_from_many_threads_and_from_copies(large, tmp_path, monkeypatch):
    monkeypatch.chdir(large[0].parent)
    rawio = parsed(BiopacRawIO, large[0].name)
    monkeypatch.chdir(tmp_path)

    def check(start, reader=rawio):
        found = channel_data(reader, window=(start, start + 5000))
        assert_channels_equal(found, [c.samples[start : start + 5000] for c in large[1]])

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(check, np.random.default_rng(0).integers(0, 1_000_000, 24)))
    assert len(pickle.dumps(rawio)) < 30_000
    check(200_001, pickle.loads(pickle.dumps(rawio)))
    check(200_001, copy.deepcopy(rawio))


def test_compressed_windows_do_not_inflate_from_the_start(path, monkeypatch):
    samples = noise(4_000_000)
    rawio = parsed(BiopacRawIO, Acq([Channel(samples)], compressed=True, level=1).write(path))
    sizes, read = [], inflate.Cursor.read
    monkeypatch.setattr(inflate.Cursor, "read", lambda *args: sizes.append(args[2]) or read(*args))
    for start in (3_900_000, 2_000_000, 3_000_000):
        assert_channels_equal(
            channel_data(rawio, window=(start, start + 9)), [samples[start : start + 9]]
        )
    assert 0 < sum(sizes) < samples.nbytes / 8


def test_zlib_alone_gives_the_same(path):
    Acq([Channel(noise(300_000))], compressed=True).write(path)
    code = """
import sys
sys.modules.update(deflate=None, zlib_ng=None)
import neo_physio.biopac.inflate as inflate, mne_physio
raw = mne_physio.read_raw_acq(sys.argv[1], verbose=False)
print(inflate.zlib.__name__, round(raw.get_data().sum() * 4000))
"""
    assert run_python(code, path) == f"zlib {noise(300_000).sum()}"


def test_small_reads_start_no_thread(path, monkeypatch):
    monkeypatch.setattr(sys.modules["neo_physio._bytes.threads"], "ThreadPoolExecutor", None)
    for compressed in (False, True):
        assert (
            len(
                BiopacIO(Acq(mixed(), compressed=compressed).write(path))
                .read_segment()
                .analogsignals
            )
            == 3
        )


def test_bad_paths_and_arguments(tmp_path, path):
    with pytest.raises(FileNotFoundError):
        BiopacIO(path)
    with pytest.raises(FormatError, match="is a folder"):
        BiopacIO(tmp_path)
    path.touch()
    with pytest.raises(FormatError, match="empty"):
        BiopacIO(path)
    path.write_text("time,value\n0,1\n" * 9)
    with pytest.raises(FormatError, match="not an AcqKnowledge file") as raised:
        BiopacIO(path)
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)
    with pytest.raises(ValueError, match="on_damage"):
        BiopacIO(path, on_damage="ignore")
    with pytest.raises(LookupError):
        BiopacIO(path, encoding="klingon")


@pytest.mark.parametrize("tick", [8, 9, 11])
def test_a_slow_channels_segment_begins_with_its_first_sample_after_the_append(path, tick):
    ticks = np.arange(40.0)
    channels = [Channel(ticks, "fast"), Channel(ticks[::4], "slow", divider=4)]
    markers = [Marker(0, "a", "apnd"), Marker(tick, "b", "apnd")]
    block = BiopacIO(Acq(channels, markers).write(path), split_segments=True).read_block()
    for segment, own in zip(block.segments, (ticks[:tick], ticks[tick:]), strict=True):
        fast, slow = segment.analogsignals
        assert fast.magnitude[:, 0].tolist() == own.tolist()
        assert slow.magnitude[:, 0].tolist() == own[own % 4 == 0].tolist()
        for signal in (fast, slow):  # each sample holds its own time, in ms
            np.testing.assert_allclose(1000 * signal.times.magnitude, signal.magnitude[:, 0])
