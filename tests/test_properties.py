"""What the builders write reads back, whatever the window. HYPOTHESIS_PROFILE=long runs more."""

import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from mne_physio import read_raw
from mne_physio.recording import reading, upsample
from neo_physio import AG50xRawIO, AG100RawIO, AliveCorRawIO, BiopacExportRawIO, BiopacRawIO
from neo_physio._text.table import rows
from neo_physio.biopac import inflate, interleave
from neo_physio.biopac.exports import ends

from . import strategies
from .builders import acq, atc, carstens, exports
from .support import assert_channels_equal, channel_data, parsed


@contextmanager
def folder():
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


def window(data, size):
    start = data.draw(st.integers(0, size - 1))
    return start, data.draw(st.integers(start + 1, size))


def check_windows(data, rawio, expected, seg_index=0):
    assert_channels_equal(channel_data(rawio, seg_index), expected)
    start, stop = window(data, max(1, *map(len, expected)))
    assert_channels_equal(
        channel_data(rawio, seg_index, window=(start, stop)), [e[start:stop] for e in expected]
    )


def check_lazy_equals_loaded(data, path, **options):
    lazy, loaded = read_raw(path, **options), read_raw(path, preload=True, **options).get_data()
    start, stop = window(data, lazy.n_times)
    picks = data.draw(
        st.one_of(
            st.just(list(range(len(loaded)))),
            st.lists(st.integers(0, len(loaded) - 1), min_size=1, unique=True),
        )
    )
    assert_array_equal(lazy.get_data(picks, start, stop), loaded[picks, start:stop])
    return lazy, loaded


@given(strategies.acq_files(), st.sampled_from([16, 104, 1 << 19]), st.data())
def test_acq(built, block_bytes, data):
    with (
        folder() as tmp,
        # Tiny blocks put their seams everywhere.
        mock.patch.object(interleave, "_BLOCK_BYTES", block_bytes),
        mock.patch.object(inflate, "_BLOCK_BYTES", block_bytes),
        mock.patch.object(upsample, "CHUNK", block_bytes),
        mock.patch.object(reading, "CHUNK", block_bytes),
    ):
        path = built.write(tmp / "file.acq")
        rawio = parsed(BiopacRawIO, path)
        check_windows(data, rawio, [channel.samples for channel in built.channels])
        if not built.compressed:
            layout = [(c.samples.dtype, c.divider, len(c.samples)) for c in built.channels]
            slow = acq.read_tick_by_tick(
                path.read_bytes()[len(built.headers()) :], built.order, layout
            )
            assert_channels_equal(channel_data(rawio), slow)
        times, _, labels = rawio.get_event_timestamps()
        assert list(labels) == [marker.text for marker in built.markers]
        assert_allclose(times, [marker.tick * built.tick_ms / 1000 for marker in built.markers])
        if any(len(channel.samples) for channel in built.channels):
            raw, loaded = check_lazy_equals_loaded(data, path)
            ticks = np.arange(raw.n_times) * min(channel.divider for channel in built.channels)
            for row, channel in zip(loaded, built.channels, strict=True):
                if len(channel.samples):
                    stored = np.arange(len(channel.samples)) * channel.divider
                    assert stored[-1] <= ticks[-1]
                    assert_allclose(row, np.interp(ticks, stored, channel.values), atol=1e-9)


@given(strategies.atc_files(), st.data())
def test_atc(built, data):
    blocks, leads = built
    with folder() as tmp:
        path = atc.write(tmp / "file.atc", blocks)
        check_windows(data, parsed(AliveCorRawIO, path), leads)
        check_lazy_equals_loaded(data, path)


@given(strategies.studies(), st.booleans(), st.data())
def test_ag100(built, audio, data):
    sweeps, options = built
    with folder() as tmp:
        path = carstens.write_study(tmp, sweeps, **options)
        rawio = parsed(AG100RawIO, path)
        for index, sweep in enumerate(sweeps):
            check_windows(
                data, rawio, [*sweep.values.reshape(len(sweep.values), -1).T, sweep.audio], index
            )
        check_lazy_equals_loaded(data, path, audio=audio)


@given(strategies.pos_files(), st.data())
def test_ag50x(built, data):
    values, options = built
    with folder() as tmp:
        path = carstens.write_pos(tmp / "file.pos", values, **options)
        check_windows(
            data, parsed(AG50xRawIO, path), list(values[:, :, :6].reshape(len(values), -1).T)
        )
        check_lazy_equals_loaded(data, path)


@given(strategies.text_exports(), st.sampled_from([256, 1 << 20]), st.data())
def test_text_export(built, block_bytes, data):
    content, columns, rate = built
    with (
        folder() as tmp,
        mock.patch.object(rows, "BLOCK_BYTES", block_bytes),
        mock.patch.object(ends, "_CAREFUL_BYTES", block_bytes // 8),
    ):
        (tmp / "file.txt").write_bytes(content)
        rawio = parsed(BiopacExportRawIO, tmp / "file.txt")
        assert rawio.get_signal_sampling_rate(0) == rate
        check_windows(data, rawio, [column.values for column in columns])
        check_lazy_equals_loaded(data, tmp / "file.txt")


@given(st.integers(1, 40), st.integers(1, 3), st.sampled_from(["5", "7", "7.3"]), st.data())
def test_matlab_export(count, n_channels, version, data):
    columns = exports.columns(count)[:n_channels]
    with folder() as tmp:
        path = exports.write_mat(tmp / "file.mat", columns, version)
        check_windows(data, parsed(BiopacExportRawIO, path), [column.values for column in columns])
        check_lazy_equals_loaded(data, path)


@given(st.lists(st.integers(0, 7), min_size=2, max_size=60), st.sampled_from([1, 3]), st.data())
def test_stimulus_code(codes, divider, data):
    lines = [
        acq.line(28 + bit, np.bitwise_and(codes, 1 << bit) > 0, count=len(codes), divider=divider)
        for bit in range(3)
    ]
    with folder() as tmp:
        path = acq.Acq([acq.Channel(acq.noise(len(codes) * divider)), *lines]).write(
            tmp / "file.acq"
        )
        settled = check_lazy_equals_loaded(data, path)[1][-1, ::divider]
    for before, state, after, found in zip(codes, codes[1:], codes[2:], settled[1:], strict=False):
        if not state or state in (before, after) or before == after or state & ~(before | after):
            assert found == state
