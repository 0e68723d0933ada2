"""Neo's own suites for a RawIO and an IO, on local files."""

import copy
import functools
import pickle
import unittest

import numpy as np
import pytest
from neo.io.proxyobjects import AnalogSignalProxy, EpochProxy, EventProxy
from neo.test.iotest import common_io_test
from neo.test.rawiotest import common_rawio_test
from numpy.testing import assert_array_equal

import neo_physio
from neo_physio import sample_path

from ..support import parsed, real

FILES = {
    "Biopac": [
        "acq",
        "acq/r42_test.acq",
        "acq/r35_test.acq",
        "acq/physio-4.4.0-c.acq",
        "acq/unequal-lengths-r38.acq",
    ],
    "BiopacExport": ["exports/pair.txt", "exports/columns-only-tabs.txt"],
    "AliveCor": ["atc", "atc/1_lead.atc", "atc/6_lead_ab.atc"],
    "AG50x": ["ema/ag500.pos", "ema/ag501.pos"],
    "AG100": ["ag100"],
}
CASES = [(kind, name) for kind, names in FILES.items() for name in names]
SUITES = [common_rawio_test.BaseTestRawIO, common_io_test.BaseTestIO]
TESTS = [(suite, name) for suite in SUITES for name in dir(suite) if name.startswith("test")]


def path_of(name):
    return real(name) if "/" in name else sample_path(name)


@pytest.mark.parametrize(("suite", "test"), TESTS, ids=[name for _, name in TESTS])
@pytest.mark.parametrize(("kind", "name"), CASES)
def test_suite(kind, name, suite, test, monkeypatch, tmp_path):
    # Without these the suites skip, or return at once. There is nothing to download.
    for module in (common_rawio_test, common_io_test):
        monkeypatch.setattr(module, "HAVE_DATALAD", True)
        monkeypatch.setattr(module, "can_use_network", lambda: True)
        monkeypatch.setattr(module, "get_local_testing_data_folder", lambda: tmp_path)

    class Case(suite, unittest.TestCase):
        rawioclass, ioclass = (getattr(neo_physio, kind + end) for end in ("RawIO", "IO"))
        entities_to_test = (str(path_of(name)),)
        use_network = True

    Case.setUpClass()
    getattr(Case(test), test)()


@pytest.mark.parametrize(("kind", "name"), CASES)
def test_a_segments_own_limits_are_a_valid_slice(kind, name):
    options = {"split_segments": True} if kind == "Biopac" else {}
    io = getattr(neo_physio, kind + "IO")(path_of(name), **options)
    for index, whole in enumerate(io.read_block().segments):
        sliced = io.read_segment(seg_index=index, time_slice=(whole.t_start, whole.t_stop))
        for found, expected in zip(
            [*sliced.analogsignals, *sliced.events],
            [*whole.analogsignals, *whole.events],
            strict=True,
        ):
            assert_array_equal(found.magnitude, expected.magnitude)


@pytest.mark.parametrize(("kind", "name"), CASES)
def test_a_lazy_segment_is_filtered_as_neos_own_are(kind, name):
    io = getattr(neo_physio, kind + "IO")(path_of(name))
    lazy = io.read_segment(lazy=True)
    for proxy in [AnalogSignalProxy, EventProxy, EpochProxy]:
        held = getattr(lazy, proxy.proxy_for.__name__.lower() + "s")
        for wanted in [proxy, proxy.__name__]:
            assert [id(found) for found in lazy.filter(objects=wanted)] == list(map(id, held))


def test_copies_of_an_events_proxy_load_the_same():
    proxy = neo_physio.BiopacIO(sample_path("acq")).read_segment(lazy=True).events[0]
    expected = proxy.load()
    assert expected.size
    for twin in [copy.deepcopy(proxy), pickle.loads(pickle.dumps(proxy))]:
        assert_array_equal(twin.load().times, expected.times)
        assert twin.load().array_annotations.keys() == expected.array_annotations.keys()


@pytest.mark.parametrize(("kind", "name"), CASES)
def test_one_frame_or_column_is_rescaled_as_the_whole_is(kind, name):
    rawio = parsed(getattr(neo_physio, kind + "RawIO"), path_of(name))
    stored = rawio.get_analogsignal_chunk(i_stop=5, stream_index=0)
    rescale = functools.partial(rawio.rescale_signal_raw_to_float, stream_index=0)
    whole = rescale(stored)
    assert_array_equal(rescale(stored[2]), whole[2], strict=True)
    assert_array_equal(rescale(stored[:, 0], channel_indexes=[0]), whole[:, 0], strict=True)
    with pytest.raises(ValueError, match="last axis"):
        rescale(np.hstack([stored, stored]))
