"""Faults of Neo's own classes."""

import neo
import numpy as np
import pytest
import quantities as pq
import scipy.io
from neo.rawio import ExampleRawIO

from . import fault

pytestmark = pytest.mark.filterwarnings("ignore")


class Example(neo.io.ExampleIO):
    """Events that have an array annotation, and of which the last lies after the signals."""

    def _parse_header(self):
        super()._parse_header()
        events = self.raw_annotations["blocks"][0]["segments"][0]["events"][0]
        events["__array_annotations__"] = {"code": np.arange(6)}

    def _get_signal_size(self, block_index, seg_index, stream_index):
        return 100_000 // (stream_index + 1)


@fault("neo_physio/_neo/io.py")
def test_a_time_slice_of_events_keeps_their_array_annotations():
    events = Example("a.fake").read_segment(lazy=True).events[0]
    assert "code" in events.load(time_slice=(1 * pq.s, 4 * pq.s)).array_annotations


@fault("neo_physio/_neo/io.py", (AssertionError, ValueError))
def test_events_after_the_last_sample_can_be_sliced():
    class Short(neo.io.ExampleIO):
        def _segment_t_stop(self, block_index, seg_index):
            return 3.0

    events = Short("a.fake").read_segment(lazy=True).events[0]
    assert len(events.load(time_slice=(1 * pq.s, 5 * pq.s))) == 5


@fault("neo_physio/_neo/io.py", (AssertionError, ValueError))
def test_a_time_slice_within_the_segment_may_pass_a_short_signal():
    segment = Example("a.fake").read_segment(time_slice=(1 * pq.s, 8 * pq.s))
    assert float(segment.analogsignals[0].t_stop) == pytest.approx(8)


@fault("neo_physio/_neo/rawio.py")
def test_each_segment_has_its_own_event_annotations():
    class Plain(ExampleRawIO):
        def _parse_header(self):
            super()._parse_header()
            self._generate_minimal_annotations()

    rawio = Plain("a.fake")
    rawio.parse_header()
    first, second = (one["events"][0] for one in rawio.raw_annotations["blocks"][0]["segments"])
    first["__array_annotations__"]["code"] = np.arange(6)
    assert "code" not in second["__array_annotations__"]


@fault("neo_physio/_neo/rawio.py")
def test_rescaling_rounds_only_once():
    rawio = ExampleRawIO("a.fake")
    rawio.parse_header()
    rawio.header["signal_channels"][["gain", "offset"]] = (1, -(2**24))
    counts = np.full((1, 8), 2**24 + 1, "int32")
    assert rawio.rescale_signal_raw_to_float(counts, "float32", stream_index=0)[0, 0] == 1


@fault("neo_physio/_neo/io.py")
def test_get_io_tells_why_the_reader_failed(tmp_path):
    (tmp_path / "a.abf").write_bytes(b"not an Axon file")
    with pytest.raises(OSError) as raised:
        neo.io.get_io(tmp_path / "a.abf")
    assert raised.value.__cause__ or "AxonIO" in str(raised.value)


@fault("neo_physio/_neo/registration.py")
def test_a_reader_is_found_for_a_file_without_an_extension(tmp_path):
    (tmp_path / "recording").write_bytes(b"ABF2" + bytes(1000))
    assert neo.io.AxonIO in neo.io.list_candidate_ios(tmp_path / "recording")


@fault("neo_physio/_text/units.py")
def test_a_unit_from_a_file_is_not_evaluated():
    assert neo.io.proxyobjects.ensure_signal_units("2*3*V") == pq.dimensionless


def written_by_matlab_io(path, event):
    block, segment = neo.Block(), neo.Segment()
    segment.events.append(event)
    block.segments.append(segment)
    neo.io.NeoMatlabIO(str(path)).write_block(block)
    return scipy.io.loadmat(path, simplify_cells=True)["block"]["segments"]["events"]


@fault("writers/neo_block.py")
def test_matlab_files_keep_array_annotations(tmp_path):
    event = neo.Event([1, 2] * pq.s, labels=["a", "b"], array_annotations={"code": [7, 8]})
    assert "code" in str(written_by_matlab_io(tmp_path / "a.mat", event))


@fault("writers/mat.py")
def test_matlab_files_have_valid_field_names(tmp_path):
    event = neo.Event([1, 2] * pq.s, labels=["a", "b"], **{"calcpos.version": 1})
    names = written_by_matlab_io(tmp_path / "a.mat", event)["annotations"]
    assert all(name.isidentifier() for name in names)
