"""Codes, analog triggers and their events."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mne_physio import convert, file_info, find_runs, list_events, read_raw
from mne_physio.recording import timeline
from mne_physio.triggers import levels

from ...builders.acq import Acq, Channel, line
from ...support import real

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
RNG = np.random.default_rng


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.acq"


def port(path, codes):
    return Acq(
        [
            line(28 + bit, np.bitwise_and(codes, 1 << bit) > 0, f"bit {bit}", len(codes))
            for bit in range(3)
        ]
    ).write(path)


def analog(path, volts):
    return Acq(
        [Channel(np.round(volts * 3000).astype("int16"), "TTL", "Volts", gain=1 / 3000)]
    ).write(path)


def pulses(height=3.3, width=50, starts=(1000, 2000, 3000), noise=0.0):
    volts = RNG(0).normal(0, noise, 5000)
    for start in starts:
        volts[start : start + width] += height
    return volts


def onsets(path, **options):
    return mne.find_events(read_raw(path, stim_channel="TTL", **options), shortest_event=1)[
        :, 0
    ].tolist()


@pytest.mark.parametrize(
    ("stored", "settled"),
    [
        ("00133300", "00333300"),
        ("00333100", "00333000"),
        ("01132200", "01122200"),
        ("00137700", "00777700"),
        ("00132000", "00330000"),
        *((same, same) for same in ["00100000", "00330330", "01131100", "00114220", "01102200"]),
    ],
)
def test_bits_that_flip_one_by_one(path, stored, settled):
    codes = list(map(int, stored))
    raw = read_raw(port(path, codes))
    assert raw.get_data("STI 014")[0].tolist() == list(map(int, settled))
    assert [raw.get_data("STI 014", n, n + 1).item() for n in range(8)] == list(map(int, settled))
    assert_array_equal(raw.get_data("bit 0")[0], np.bitwise_and(codes, 1) * 5)


def test_stim_events_everywhere(path, tmp_path):
    port(path, np.repeat([0, 5, 2, 0, 5, 0], 100))
    expected = [(0.1, 0.1, "STI 014/5"), (0.2, 0.1, "STI 014/2"), (0.4, 0.1, "STI 014/5")]
    listed = list_events(path, stim_events=True, include="bit 0")
    assert [(e["onset"], e["duration"], e["description"]) for e in listed] == expected
    (result,) = convert(path, "edf", tmp_path, stim_events=True)
    for annotations in (
        read_raw(path, stim_events=True).annotations,
        mne.read_annotations(*result.outputs),
    ):
        assert [
            (round(a["onset"], 6), round(a["duration"], 6), a["description"]) for a in annotations
        ] == expected
    assert list_events(path) == []
    assert file_info(path)["stim_codes"] == {"STI 014/2": 1, "STI 014/5": 2}


def test_real_codes_equal_mnes():
    path = real("acq/digital-trigger-r132.acq")
    found = [
        e["onset"] for e in list_events(path, stim_events=True) if e["description"] == "STI 014/64"
    ]
    assert_array_equal(found, mne.find_events(read_raw(path))[:, 0] / 500)


@pytest.mark.parametrize("active_low", [True, ["TTL"], "TTL"])
@pytest.mark.parametrize("digital", [True, False])
def test_resting_high(path, active_low, digital):
    volts = 3.3 - pulses()
    options = {"stim_events": True} | ({} if digital else {"stim_channel": "TTL"})
    Acq([line(28, volts > 1, "TTL", 5000)]).write(path) if digital else analog(path, volts)
    for take in (lambda: list_events(path, **options), lambda: find_runs(path, "TTL")):
        with pytest.warns(RuntimeWarning) as caught:
            take()
        assert "'TTL' rests high" in str(caught[0].message)
    events = list_events(path, active_low=active_low, **options)
    assert [(e["onset"], e["duration"]) for e in events] == [(1, 0.05), (2, 0.05), (3, 0.05)]
    assert find_runs(path, "TTL", active_low=active_low)[0]["start"] == 1


@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize("spikes", [{4500: 10}, {4500: -10}, {500: 10, 4500: 6}])
def test_level_survives_spikes(path, noise, spikes):
    volts = pulses(noise=noise)
    volts[list(spikes)] = list(spikes.values())
    if min(spikes.values()) < 0:
        assert onsets(analog(path, volts)) == [1000, 2000, 3000]
    else:
        with pytest.warns(RuntimeWarning, match="spikes"):
            assert onsets(analog(path, volts)) == [1000, 2000, 3000]


@pytest.mark.parametrize("threshold", [None, 1.65])
@pytest.mark.parametrize("seed", range(5))
def test_noise_on_slow_edges(path, threshold, seed):
    volts = np.convolve(pulses(width=300), np.ones(80) / 80, "same") + RNG(seed).normal(
        0, 0.15, 5000
    )
    assert np.sum(np.diff(volts > 1.65)) > 6
    assert onsets(analog(path, volts), stim_threshold=threshold) == pytest.approx(
        [1000, 2000, 3000], abs=12
    )


@pytest.mark.parametrize(
    ("width", "starts"), [(1, (1000, 2000, 3000)), (1, (700,)), (500, range(250, 4500, 1000))]
)
@pytest.mark.parametrize("noise", [0, 0.03])
def test_any_duty_cycle_in_any_blocks(path, width, starts, noise, monkeypatch):
    monkeypatch.setattr(levels, "_MAX_BINS", 700)
    monkeypatch.setattr(timeline.Timeline.blocks, "__defaults__", (333,))
    assert onsets(analog(path, pulses(3.3, width, starts, noise) - 1)) == list(starts)


@pytest.mark.parametrize(
    "volts",
    [
        RNG(1).normal(0, 0.01, 5000),
        RNG(1).normal(0, 1e-4, 5000),
        np.sin(np.arange(5000) / 20),
        np.zeros(5000),
    ],
    ids=["noise", "flicker", "hum", "flat"],
)
def test_a_dead_input_gives_no_events(path, tmp_path, volts):
    with pytest.warns(RuntimeWarning, match="not clearly a trigger"):
        assert onsets(analog(path, volts)) == []
    with pytest.warns(RuntimeWarning):
        assert "no pulse" in convert(path, "bids", tmp_path, trigger="TTL")[0].error


@pytest.mark.parametrize(
    ("codes", "noise"),
    [
        ((3, 200, 17), 0),
        ((100, 101, 100), 0),
        ((1, 200, 200), 0),
        ((1, 5, 5), 0.02),
        ((3.3, 5, 5), 0.02),
        ((-5, 5, 5), 0.02),
    ],
)
def test_several_codes_in_one_channel(path, codes, noise):
    values = sum(pulses(code, starts=[1000 * n], noise=noise) for n, code in enumerate(codes, 1))
    Acq([Channel(values, "TTL", "", number=40)]).write(path)
    with pytest.warns(RuntimeWarning, match="ch_types"):
        onsets(path)
    if not noise:
        events = list_events(path, ch_types={"TTL": "stim"}, stim_events=True)
        assert [event["description"] for event in events] == [f"TTL/{code}" for code in codes]


def test_a_threshold_chooses_among_levels(path):
    volts = pulses(4, 900, [900]) + pulses(5, 50, [1000, 1500])
    assert onsets(analog(path, volts), stim_threshold=2) == [900]
    assert onsets(path, stim_threshold=4.5) == [1000, 1500]
    assert find_runs(path, "TTL", stim_threshold=4.5)[0]["pulses"] == 2
    assert (
        list_events(path, stim_channel="TTL", stim_threshold=2, stim_events=True)[0]["description"]
        == "TTL/1"
    )


def coded(tmp_path, codes, width, unit):
    samples = np.zeros(1000)
    for index, code in enumerate(codes, 1):
        samples[100 * index :][:width] = code
    return Acq([Channel(samples, "Code", unit)]).write(tmp_path / "a.acq")


@pytest.mark.parametrize("unit", ["mV", "microV", "uS", "degF"])
def test_codes_keep_their_values(tmp_path, unit):
    raw = read_raw(coded(tmp_path, [3, 7], 20, unit), ch_types={"Code": "stim"})
    assert mne.find_events(raw).tolist() == [[100, 0, 3], [200, 0, 7]]


def test_typing_converted_codes_as_stim_warns(tmp_path):
    with pytest.warns(RuntimeWarning, match="from mV to V.*ch_types"):
        read_raw(coded(tmp_path, [3, 7], 20, "mV")).set_channel_types({"Code": "stim"})


@pytest.mark.parametrize("codes", [[1, 2, 3, 1], [1, 1, 1, 1, 1, 9], [9, 9, 9, 1], [0.5, 1.5]])
@pytest.mark.parametrize("width", [1, 2])
def test_brief_codes_are_not_lost_in_silence(tmp_path, codes, width):
    with pytest.warns(RuntimeWarning, match="ch_types"):
        read_raw(coded(tmp_path, codes, width, "Volts"), stim_channel="Code")


def codes_on(rest):
    codes = np.full(1000, rest)
    codes[100:150], codes[400:450] = rest + 1, rest + 3
    return codes


@pytest.mark.parametrize("query", [file_info, lambda path: read_raw(path, stim_events=True)])
def test_lines_that_are_always_on(path, query):
    port(path, codes_on(4))
    with pytest.warns(RuntimeWarning, match=r"never 0.*includes 4.*exclude=: \['bit 2'\]") as said:
        query(path)
    assert len(said) == 1
    assert file_info(path, exclude=["bit 2"])["stim_codes"] == {"STI 014/1": 1, "STI 014/3": 1}


def test_a_channel_of_codes_that_rests_at_240(path):
    Acq([Channel(codes_on(240).astype(float), "Code", "Volts")]).write(path)
    with pytest.warns(RuntimeWarning, match="mask=240, mask_type='not_and'"):
        raw = read_raw(path, ch_types="stim", stim_events=True)
    assert mne.find_events(raw, mask=240, mask_type="not_and")[:, 2].tolist() == [1, 3]


def test_no_second_warning_for_a_line_that_rests_high_and_none_for_a_constant(path):
    with pytest.warns(RuntimeWarning, match="rests high") as said:
        file_info(port(path, 11 - codes_on(4)))
    assert len(said) == 1
    assert file_info(port(path, np.full(100, 4)))["stim_codes"] == {"STI 014/4": 1}
