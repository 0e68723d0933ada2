"""Hypothesis strategies for what the builders write."""

import re

import numpy as np
from hypothesis import strategies as st

from .builders import acq, atc, carstens, exports

seeds = st.integers(0, 99)
texts = st.text("abcXYZ019 éü", max_size=12)


@st.composite
def acq_files(draw):
    revision, order = draw(
        st.sampled_from(
            [
                (38, "<"),
                (45, "<"),
                (35, ">"),
                (84, ">"),
                (108, ">"),
                (124, ">"),
                (132, ">"),
                (141, "<"),
            ]
        )
    )
    macintosh = revision == 35
    alike = draw(st.booleans())
    dtypes = st.sampled_from(["int16", "int16", "float64", "float32", "int8", "int32"])
    dividers = st.just(1) if macintosh else st.sampled_from([1, 1, 2, 3, 4, 7, 16, 31])
    shapes = st.tuples(dtypes, dividers, st.integers(0, 60))
    shapes = st.just(draw(shapes)) if alike else shapes
    channels = [
        acq.Channel(
            acq.noise(count, dtype, draw(seeds)),
            draw(texts),
            "Volts",
            divider,
            offset=draw(st.sampled_from([0, -1.5])),
        )
        for dtype, divider, count in draw(st.lists(shapes, min_size=1, max_size=6))
    ]
    end = max(len(channel.samples) * channel.divider for channel in channels)
    markers = draw(st.lists(st.builds(acq.Marker, st.integers(0, end), texts), max_size=4))
    return acq.Acq(
        channels,
        sorted(markers, key=lambda marker: marker.tick),
        revision,
        order,
        tick_ms=draw(st.sampled_from([0.5, 1, 1 / 3, 8])),
        compressed=revision > 40 and draw(st.booleans()),
        journal=draw(texts),
    )


@st.composite
def atc_files(draw):
    """Give the blocks, and the samples in order of lead."""
    names = draw(st.lists(st.sampled_from(atc.LEADS), min_size=1, unique=True))
    leads = {
        name: acq.noise(draw(st.integers(1, 50)), seed=draw(seeds))
        for name in sorted(names, key=atc.LEADS.index)
    }
    blocks = [
        atc.lead(name, samples, checksum=draw(st.sampled_from(list(atc.CHECKSUMS))))
        for name, samples in leads.items()
    ]
    blocks += [
        atc.fmt(draw(st.integers(1, 65535)), draw(st.integers(1, 65535))),
        atc.info("2018-10-10T11:13:11-0700", device_data="SN=1"),
        atc.beats([(3, 1), (20, 2)]),
        atc.acceleration([0, 900], [[1, 2, 3]] * 2, length_counts_rate=draw(st.booleans())),
    ]
    return draw(st.permutations(blocks)), list(leads.values())


@st.composite
def studies(draw):
    """Give the sweeps, and the options of write_study."""
    n_sensors, binary = draw(st.integers(1, 15)), draw(st.booleans())
    sweeps = []
    for number in sorted(draw(st.sets(st.integers(1, 99), min_size=1, max_size=3))):
        n_frames = draw(st.integers(2, 20))
        sweeps.append(
            carstens.random_sweep(number, n_frames, n_sensors, audio_samples=64 * n_frames)
        )
    return sweeps, {"binary": binary, "table_ms": None if binary else 4}


@st.composite
def pos_files(draw):
    """Give the values, and the options of write_pos."""
    version = draw(st.sampled_from([0, 2, 3]))
    values = carstens.random_positions(
        draw(st.integers(1, 30)), draw(st.integers(1, 24)) if version else 12
    )
    return values, {"version": version, "header_size": draw(st.integers(120, 130))}


@st.composite
def text_exports(draw):
    """Give the bytes, the columns and the rate."""
    count, rate = draw(st.integers(2, 120)), draw(st.sampled_from([10, 250, 1000, 2000]))
    columns = exports.columns(count, draw(seeds))[: draw(st.integers(1, 3))]
    columns[1:] = [c._replace(values=c.values[: draw(st.integers(1, count))]) for c in columns[1:]]
    header, separator = draw(st.booleans()), draw(st.sampled_from("\t,;"))
    time = draw(st.sampled_from(["sec", "min", "milliSec"]))
    text = exports.text(columns, 1000 / rate, separator, header, draw(st.booleans()), time)
    if separator != "," and draw(st.booleans()):
        text = re.sub(r"(?<=\d)\.(?=\d)", ",", text)
    text = text.replace("\n", draw(st.sampled_from(["\n", "\r\n", "\r", "\n\n"])))
    return text.encode(draw(st.sampled_from(["utf-8", "utf-16", "cp1252"]))), columns, rate


_NASTY = [
    b"\0\0\0\0",
    b"\xff\xff\xff\xff",
    b"\x7f\xff\xff\xff",
    b"\xff\xff\xff\x7f",
    b"\x80\0",
    b"\0\1",
    b"\1\0",
    b"\x7f\xf0",
    b"\xf0\x7f",
    b"\0",
    b"\xff",
]


def mutate(data, rng, places=None):
    """Overwrite, insert, delete or cut bytes, mostly near the given places."""
    data = bytearray(data)
    for _ in range(rng.integers(1, 5)):
        if not data:
            break
        at = (
            int(rng.choice(places) + rng.integers(-4, 5))
            if places and rng.random() < 0.8
            else int(rng.integers(len(data)))
        )
        at = min(max(at, 0), len(data) - 1)
        patch = (
            _NASTY[rng.integers(len(_NASTY))]
            if rng.random() < 0.6
            else rng.bytes(rng.integers(1, 5))
        )
        match rng.choice(["overwrite"] * 12 + ["insert", "delete", "cut"]):
            case "overwrite":
                data[at : at + len(patch)] = patch
            case "insert":
                data[at:at] = patch
            case "delete":
                del data[at : at + len(patch)]
            case "cut":
                del data[at:]
    return bytes(data)


def structure(data):
    """Return the places where zeros meet other bytes, which is where the fields are."""
    return np.flatnonzero(np.diff(np.frombuffer(data, np.uint8) == 0)).tolist()
