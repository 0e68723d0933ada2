"""Times of day as converters write them."""

import pytest

from mne_physio.bids.scan_times import on_one_axis, parse_time


@pytest.mark.parametrize(
    ("text", "seconds", "zone"),
    [
        ("9:05:07.5", 32_707.5, None),
        ("090507.5", 32_707.5, None),
        (90507.5, 32_707.5, None),
        ("2020-03-01T09:05:07Z", 32_707, 0),
        ("20200301090507-0330", 32_707, -12_600),
        ("2020-03-01 09:05:07+01:00", 32_707, 3600),
    ],
)
def test_forms(text, seconds, zone):
    time = parse_time(text)
    assert (time.seconds, time.zone) == (seconds, zone)


@pytest.mark.parametrize("text", [None, "n/a", "24:00:00", "10:60:00", "10:00:61", "2020-03-01"])
def test_what_is_no_time(text):
    assert parse_time(text) is None


@pytest.mark.parametrize(
    ("first", "second", "seconds"),
    [
        ("10:00:00", "09:59:00", -60),
        ("23:59:00", "00:01:00", 120),
        ("2020-01-01T23:59:00", "2020-01-01T00:01:00", 120),
        ("2020-02-28T10:00:00", "2020-03-01T10:00:05", 172_805),
        ("10:00:00+01:00", "09:01:00Z", 60),
        ("10:00:00+01:00", "10:01:00", 60),
    ],
)
def test_the_seconds_between_two(first, second, seconds):
    times = [parse_time(first), parse_time(second)]
    assert times[1].since(times[0]) == seconds
    assert on_one_axis(times) == [0, seconds]
