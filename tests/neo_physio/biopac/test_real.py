"""Real AcqKnowledge files, against bioread and against each other."""

from datetime import UTC, datetime

import bioread
import neo
import numpy as np
import pytest

from neo_physio import BiopacIO, BiopacRawIO, FormatError, FormatWarning

from ...support import (
    assert_channels_equal,
    channel_data,
    check_compliance,
    format_warnings,
    no_format_warnings,
    parsed,
    real,
    real_names,
)

SHIFTED = "physio-5.0.1-c.acq"


@pytest.mark.parametrize("name", real_names("acq/*.acq", without=["no-samples-r108.acq"]))
def test_equals_bioread_and_complies(name):
    with format_warnings() as warned:
        rawio = parsed(BiopacRawIO, real(name))
    assert bool(warned) == name.endswith(SHIFTED)
    reference = bioread.read(str(real(name)))
    assert_channels_equal(channel_data(rawio), [c.raw_data for c in reference.channels])
    assert_channels_equal(channel_data(rawio, scaled=True), [c.data for c in reference.channels])
    rates = rawio.header["signal_channels"]["sampling_rate"]
    assert list(rates) == [c.samples_per_second for c in reference.channels]
    if not warned:
        times, _, labels = rawio.get_event_timestamps()
        assert list(labels) == [marker.text for marker in reference.event_markers]
        ticks = [marker.sample_index for marker in reference.event_markers]
        np.testing.assert_allclose(times * reference.samples_per_second, ticks)
    check_compliance(rawio)


@pytest.mark.parametrize("name", real_names("acq/physio-*.acq"))
def test_every_version_gives_the_same_recording(name):
    reference = BiopacIO(real("acq/physio-4.4.0.acq"))
    with no_format_warnings():
        io = BiopacIO(real(name))
    # The 3.8.1 files were saved with two bytes missing at this tick, and are scrambled after it.
    n_ticks = 123392 if "3.8.1" in name else 123787
    for found, expected, divider in zip(
        channel_data(io, scaled=True),
        channel_data(reference, scaled=True),
        [1, 2, 512, 1],
        strict=True,
    ):
        assert len(found) == len(expected)
        np.testing.assert_array_equal(found[: n_ticks // divider], expected[: n_ticks // divider])
    np.testing.assert_array_equal(io.get_event_timestamps()[0], reference.get_event_timestamps()[0])
    journals = [reader.read_block().annotations["journal"] for reader in (io, reference)]
    assert journals[0].split() == journals[1].split()


def test_shifted_marker_table_is_damage():
    with pytest.warns(FormatWarning, match="34304 samples apart"):
        BiopacIO(real(f"acq/{SHIFTED}"))
    with pytest.raises(FormatError, match="marker section at byte 9790"):
        BiopacIO(real(f"acq/{SHIFTED}"), on_damage="raise")


def test_annotations():
    block = neo.io.get_io(real("acq/physio-5.0.1.acq")).read_block()
    assert block.rec_datetime == datetime(2016, 2, 2, 16, 30, 56, 276000, UTC)
    notes = block.annotations
    assert notes["revision"] == 132
    assert notes["program_version"] == "5.0.1"
    assert "three deep breaths.\n\nThe filtered & differentiated" in notes["journal"]
    assert notes["journal_html"].startswith("<!DOCTYPE HTML")
    assert notes["history"].startswith(
        "2016-02-02T10:49:29 channel 1: IIR Filter (type=1, freq=200"
    )
    breath = block.segments[0].analogsignals[2]
    assert breath.array_annotations["hardware_numbers"] == [7]
    assert breath.array_annotations["original_units"] == ["Volts"]
    markers = block.segments[0].events[0]
    assert {key: values[1] for key, values in markers.array_annotations.items()} == {
        "type_codes": "rein",
        "type_names": "Inspiration",
        "channel_ids": "2",
        "hardware_numbers": 7,
        "created": "2016-02-02T16:44:39.680+00:00",
        "pair_durations": 0,
    }


def test_text_of_each_dialect():
    assert BiopacIO(real("acq/iso_8859_1.acq")).header["signal_channels"]["name"][0] == "Débit"
    cyrillic = BiopacIO(real("acq/iso_8859_1.acq"), encoding="cp1251")
    assert cyrillic.header["signal_channels"]["name"][0] == "D\u0439bit"
    modern = BiopacIO(real("acq/small-unicode-4.4.0.acq")).header["signal_channels"][0]
    assert modern["name"] == "EDA — filtered, differentiated"
    assert modern["units"] == "uS"
    heart = BiopacIO(real("acq/r42_test.acq")).read_segment().analogsignals[0]
    assert heart.array_annotations["descriptions"][0] == "Electrocardiogram (ECG), .05 - 150 Hz"


def test_appended_acquisitions():
    whole = BiopacIO(real("acq/r42_test.acq"))
    split = BiopacIO(real("acq/r42_test.acq"), split_segments=True)
    assert whole.segment_count(0) == 1
    assert split.segment_count(0) == 2
    assert split.segment_t_start(0, 1) == 3.881
    joined = np.hstack([channel_data(split, 0), channel_data(split, 1)])
    np.testing.assert_array_equal(joined, channel_data(whole))
    check_compliance(split)


def test_time_of_day_axis_starts_at_zero():
    block = BiopacIO(real("acq/time-of-day-r133.acq")).read_block()
    assert block.annotations["time_of_day"] == 7 * 3600 + 56 * 60 + 41
    assert block.segments[0].t_start == 0


@pytest.mark.parametrize("name", ["acq/no-samples-r108.acq", "acq/template-r138.gtl"])
def test_templates_have_empty_signals(name):
    signals = BiopacIO(real(name)).read_segment().analogsignals
    assert {len(signal) for signal in signals} == {0}
