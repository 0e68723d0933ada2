"""The rest of what BIOPAC's two notes describe, and what newer files tell of themselves."""

from datetime import UTC, datetime

import bioread
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from neo_physio import BiopacIO, BiopacRawIO, FormatError, FormatWarning

from ...builders.acq import Acq, Channel, Marker, in_dialect, noise
from ...support import channel_data, check_compliance, parsed, real


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.acq"


def of_bytes(items, code):
    return Channel(
        np.frombuffer(b"".join(items), f"V{len(items[0])}"), stated_type=(len(items[0]), code)
    )


@pytest.mark.parametrize("spare", ["0000", ""])
def test_extended_floats(path, spare):
    known = {
        "0000 0000000000000000": 0,
        "3fff c000000000000000": 1.5,
        "c000 9000000000000000": -2.25,
        "4012 f424000000000000": 1e6,
        "7fff 0000000000000000": np.inf,
        "7fff c000000000000000": np.nan,
    }
    floats = of_bytes([bytes.fromhex(text.replace(" ", spare)) for text in known], 1)
    rawio = parsed(BiopacRawIO, in_dialect("macintosh", [Channel(noise(6)), floats]).write(path))
    assert_array_equal(channel_data(rawio, scaled=True), [noise(6) * 0.25, list(known.values())])
    check_compliance(rawio)


@pytest.mark.parametrize("width", [3, 5, 6, 7])
@pytest.mark.parametrize(("dialect", "order"), [("macintosh", "big"), ("windows", "little")])
def test_odd_integers(path, width, dialect, order):
    numbers = [0, 1, -1, 70_000, 2 ** (8 * width - 1) - 1, -(2 ** (8 * width - 1))]
    channel = of_bytes([n.to_bytes(width, order, signed=True) for n in numbers], 2)
    rawio = parsed(BiopacRawIO, in_dialect(dialect, [channel, channel]).write(path))
    assert [values.tolist() for values in channel_data(rawio)] == [numbers] * 2


def test_frequency_axis(path):
    in_dialect(
        "windows",
        [Channel(-np.arange(64) / 2, unit="dBV")],
        axis=2,
        axis_unit="Hz",
        tick_ms=0.25,
        first_time_ms=3,
    ).write(path)
    with pytest.raises(FormatError, match="any_axis=True"):
        BiopacIO(path)
    block = BiopacIO(path, any_axis=True).read_block()
    keys = "horizontal_axis", "axis_unit", "axis_first_value", "axis_step"
    assert [block.annotations[key] for key in keys] == ["frequency", "Hz", 3, 0.25]
    signal = block.segments[0].analogsignals[0]
    assert signal.magnitude[-1, 0] == (-31.5)
    assert float(signal.times[-1]) == 15.75


def test_first_time_offset_is_reported(path):
    in_dialect("windows", [Channel(noise(9))], first_time_ms=-200).write(path)
    with pytest.warns(FormatWarning, match="-0.2 s"):
        block = BiopacIO(path).read_block()
    assert block.annotations["first_time_offset"] == (-0.2)
    assert block.segments[0].t_start == 0


@pytest.mark.parametrize(
    ("label", "count"),
    [
        *(
            (text, 2)
            for text in [
                "Segmento 2",
                "セグメント 2",
                "段2",
                "Segment 2 jeu. mars 5 2026 16:47:28",
                "Abschnitt 2 Do Mrz 5 2026 16:47:28.377, MP160 1",
            ]
        ),
        *((text, 1) for text in ["Trial 2", "Segment 2 was noisy", "Segments 2"]),
    ],
)
def test_appends_in_other_languages(path, label, count):
    Acq([Channel(noise(99))], [Marker(50, label)]).write(path)
    assert parsed(BiopacRawIO, path, split_segments=True).segment_count(0) == count


@pytest.mark.parametrize(
    ("label", "offset", "recorder"),
    [
        ("Segment 1 Thu Mar 5 2026 16:47:28.378, MP45191101077", "+05:30", ["MP45", "191101077"]),
        ("Segment 1 Fri Mar 6 2026 00:17:28.377, MP150 001793", "+13:00", ["MP150", "001793"]),
        ("Segment 1 Thu Mar 5 2026 00:17:28.377, MP36R0012", "-11:00", ["MP36R", "0012"]),
        ("Segment 1 Thu Mar 5 2026 16:40:00.000", None, [None, None]),
        ("Run 1 of 12:17:28", None, [None, None]),
    ],
)
def test_local_time_and_recorder(path, label, offset, recorder):
    date = datetime(2026, 3, 5, 11, 17, 28, 377000, UTC)
    marker = Marker(0, label, "apnd", created=round(date.timestamp() * 1000))
    block = BiopacIO(Acq([Channel(noise(9))], [marker], 137).write(path)).read_block()
    assert block.rec_datetime == date
    assert block.annotations.get("utc_offset") == offset
    assert [block.annotations.get(f"recorder_{key}") for key in ("model", "serial")] == recorder


def test_real_program_names():
    notes = BiopacIO(real("acq/template-r138.gtl")).read_block().annotations
    assert notes["program"] == "AcqKnowledge"
    assert notes["program_version"] == "5.0.8"
    assert "program" not in BiopacIO(real("acq/time-of-day-r133.acq")).read_block().annotations


@pytest.mark.parametrize(
    ("name", "last"),
    [
        ("physio-3.9.1", "mmtMIDelay"),
        ("physio-3.8.1-c", "bAlwaysStartButtonVisible"),
        ("unequal-lengths-r38", "bEnableWaveTools"),
    ],
)
def test_real_windows_fields_equal_bioreads(name, last):
    fields, theirs = (
        BiopacRawIO(real(f"acq/{name}.acq")).header_fields(),
        bioread.read(str(real(f"acq/{name}.acq"))),
    )
    assert list(fields["graph"])[-6:] == [
        last,
        "nLength",
        "nID",
        "ByForeignData",
        "lLength",
        "lMarkers",
    ]
    compared = 0
    for ours, header in zip(
        [fields["graph"], *fields["channels"]],
        [theirs.graph_header, *theirs.channel_headers],
        strict=True,
    ):
        shared = {key for key in ours if isinstance(header.data.get(key), int | float)}
        assert {key: ours[key] for key in shared} == {key: header.data[key] for key in shared}
        compared += len(shared)
    assert compared > 40
    assert [(m["lSample"], m["szText"]) for m in fields["markers"]] == [
        (m.sample_index, m.text) for m in theirs.event_markers
    ]


def test_real_macintosh_fields():
    fields = BiopacIO(real("acq/r35_test.acq")).header_fields()
    graph, channel, marker = fields["graph"], fields["channels"][0], fields["markers"][1]
    assert graph["version"] == 35
    assert graph["sampleTime"] == 10
    assert len(graph["mmt"]) == 40
    assert graph["creatorHeaderType"] == 100
    assert channel["bufLength"] == 31486
    assert channel["dSize"] == 2
    assert type(channel["vMid"]) is float
    assert marker["sample"] == 672
    assert marker["markerText"] == "3-23/1"
    assert marker["textLen"] == 7


def test_real_modern_fields_equal_those_of_an_old_copy():
    new, old = (BiopacIO(real(f"acq/physio-{v}.acq")).header_fields() for v in ("5.0.1", "3.9.1"))
    own = {"lVersion", "lExtItemHeaderLen", "lChanHeaderLen", "szDescription"}
    for one, other in zip(
        [new["graph"], *new["channels"]], [old["graph"], *old["channels"]], strict=True
    ):
        assert {k: v for k, v in one.items() if k not in own} == {
            k: other[k] for k in set(one) - own
        }
    assert new["markers"][1] == {"lSample": 8618, "szText": "Breathe In"}
