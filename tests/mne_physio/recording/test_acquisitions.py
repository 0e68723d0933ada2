"""Where each acquisition is, and how long the pause before it was."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from mne_physio.formats.foreign.describe import describe
from mne_physio.formats.table import open_recording
from mne_physio.recording.acquisitions import acquisitions, known_pauses

from ...builders.acq import Acq, Channel, Marker, noise
from ...builders.stand_in import StandIn
from ...support import parsed


@pytest.fixture
def segments():
    """Four segments of 10 s."""
    return describe(parsed(StandIn, "a.standin", starts=(5.0, 20.0, 37.0, 47.25)))


def test_segments(segments):
    found = acquisitions(replace(segments, exact_pauses={}))
    assert [(one.origin, one.start, one.stop) for one in found] == [
        (10 * n, 0, 10) for n in range(4)
    ]
    assert [one.pause for one in found] == [None, 5, 7, 0.25]


def test_a_brief_pause_counts_only_if_a_sample_clock_tells_it(segments):
    assert known_pauses(replace(segments, exact_pauses={})) == [5, 7]
    assert known_pauses(replace(segments, exact_pauses={3: 0.25})) == [5, 7, 0.25]


def test_dates_add_up_until_a_pause_is_unknown(segments):
    start = datetime(2020, 1, 1, tzinfo=UTC)
    found = acquisitions(replace(segments, start=start, exact_pauses={1: 5, 2: 7}))
    assert [one.date for one in found] == [*(start + timedelta(0, s) for s in (0, 15, 32)), None]


def test_appends(tmp_path):
    began = {0: 0, 1000: 6000, 3000: 15_000}
    markers = [Marker(tick, "", "apnd", created=10**12 + ms) for tick, ms in began.items()]
    recording = open_recording(Acq([Channel(noise(3500))], markers).write(tmp_path / "a.acq"), {})
    found = [(one.start, one.stop, one.pause) for one in acquisitions(recording)]
    assert found == [(0, 1, None), (1, 3, 5), (3, 3.5, 7)]
