"""Small hostile files, read in a process whose memory and processor time are capped."""

import gzip
import struct
import sys
import zlib

import numpy as np
import pytest

from mne_physio import convert, read_raw
from neo_physio import FormatError

from .builders import atc, carstens, report
from .builders.acq import Acq, Channel, Marker, noise
from .support import cut, patched, run_python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps need Linux")

READ = """
import re, resource, sys, warnings
import neo, neo_physio, mne_physio.raw.raw
from mne_physio.formats.table import identify, read_raw

in_use = 1024 * int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1])
resource.setrlimit(resource.RLIMIT_AS, (in_use + 2**29,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
path = sys.argv[1]
rawio = identify(path).rawio
(io,) = [io for io in neo.io.iolist if issubclass(io, rawio)]
for read in (lambda: io(path, on_damage="warn").read_block(), lambda: read_raw(path, on_damage="warn", preload=True, verbose="error")):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            read()
            print("read", *(warning.message for warning in caught[:3]))
        except neo_physio.FormatError as error:
            print("refused", error)
"""
PRIMES = [n for n in range(32_000, 32_767) if all(n % d for d in range(2, 182))]


def zeros_stream(n_mib):
    packer = zlib.compressobj(9)
    first = packer.compress(bytes(1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH)
    block = packer.compress(bytes(1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH)
    return first + block * (n_mib - 1) + packer.flush()


def bomb(path, count):
    whole = (
        Acq([Channel(noise(0), "", "", stated_count=count)], compressed=True)
        .write(path)
        .read_bytes()
    )
    stream = zeros_stream(2000)
    path.write_bytes(
        whole[: -8 - len(zlib.compress(b""))] + struct.pack(">II", 2 * count, len(stream)) + stream
    )
    return path


def gzip_bomb(path):
    path.write_bytes(
        gzip.compress(Acq([Channel(noise(9))]).write(path).read_bytes())
        + gzip.compress(bytes(1 << 24)) * 120
    )
    return path


def laughs(path):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    xml = f'<!DOCTYPE ackHistory [<!ENTITY e0 "ha">{entities}]><ackHistory>&e10;</ackHistory>'
    return Acq([Channel(noise(9))], history=xml).write(path)


def huge_count(path):
    built = Acq([Channel(noise(99), stated_count=2**31 - 1, divider=32_767)])
    return cut(built.write(path), len(built.headers()) + 198)


def written_fast(path, channels):
    """The layout does not matter here, and the builder would spin through every tick."""
    built = Acq(channels)
    path.write_bytes(
        built.headers()
        + bytes(sum(c.samples.nbytes for c in channels))
        + built.marker_section()
        + built.later_sections()
    )
    return path


CASES = {
    "huge count": (huge_count, "read", "cut short"),
    "channel count": (
        lambda p: patched(Acq([]).write(p), 10, b"\x7f\xff"),
        "refused",
        "limit is 512",
    ),
    "coprime dividers": (
        lambda p: written_fast(p, [Channel(noise(999), divider=d) for d in PRIMES[:60]]),
        "read",
        "",
    ),
    "too many dividers": (
        lambda p: written_fast(p, [Channel(noise(9), divider=d) for d in range(1, 99)]),
        "refused",
        "limit of 64",
    ),
    "every length its own": (
        lambda p: written_fast(p, [Channel(noise(n), divider=1 + n % 60) for n in range(512)]),
        "",
        "",
    ),
    "upsampling": (
        lambda p: written_fast(p, [Channel(noise(1)), Channel(noise(99_999), divider=32_767)]),
        "refused",
        "include=",
    ),
    "hidden bomb": (lambda p: bomb(p, 100), "read", "inflates to more than"),
    "declared bomb": (lambda p: bomb(p, 1000 << 20), "refused", "limit"),
    "gzip bomb": (gzip_bomb, "refused", "inflates to more than the limit"),
    "entities": (laughs, "read", "entities"),
    "open tags": (
        lambda p: Acq([Channel(noise(9))], journal="<p>" + "<a <!--&#" * 200_000).write(p),
        "read",
        "",
    ),
    "wide marker": (
        lambda p: Acq([Channel(noise(9))], [Marker(1, "x" * 32_000)] + [Marker(1)] * 30_000).write(
            p
        ),
        "read",
        "texts are cut",
    ),
    "atc length": (
        lambda p: atc.write(p, [atc.fmt(), b"ecg \xff\xff\xff\xff" * 50_000]),
        "read",
        "cut short",
    ),
    "atc blocks": (lambda p: atc.write(p, [atc.fmt(), bytes(1 << 20)]), "refused", "4096 blocks"),
    "atc timestamps": (
        lambda p: atc.write(p, [atc.acceleration([0, 1, 2, 2**63], np.ones((4, 3)))]),
        "refused",
        "limit",
    ),
    "atc centuries": (
        lambda p: atc.write(p, [atc.acceleration([0, 2**62], np.ones((2, 3)))]),
        "refused",
        "would last",
    ),
    "pdf bomb": (
        lambda p: report.write(p.with_suffix(".pdf"), [zeros_stream(2000)]),
        "refused",
        "limit",
    ),
    "pdf pages of bombs": (
        lambda p: report.write(p.with_suffix(".pdf"), ["1 1 l\n" * 340_000] * 99),
        "refused",
        "limit",
    ),
    "pdf pages of operations": (
        lambda p: report.write(p.with_suffix(".pdf"), ["q Q\n" * 30_000] * 99),
        "refused",
        "drawing operations",
    ),
    "pos sensors": (
        lambda p: patched(carstens.write_pos(p, np.ones((1, 10, 7))), 41, b"1e9\n"),
        "refused",
        "NumberOfChannels",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_within_caps(tmp_path, case):
    build, outcome, words = CASES[case]
    path = build(tmp_path / "hostile")
    assert path.stat().st_size < 3e6
    _, through_mne = run_python(
        READ, path, OPENBLAS_NUM_THREADS="1", MALLOC_ARENA_MAX="1"
    ).splitlines()
    assert through_mne.startswith(outcome)
    assert words in through_mne


def textgrid(n_tiers, labels):
    head = f'File type = "ooTextFile"\nObject class = "TextGrid"\n\n0\n2\n<exists>\n{n_tiers}\n'
    points = "".join(f'1\n"{label}"\n' for label in labels)
    return head + f'"TextTier"\n"words"\n0\n2\n{len(labels)}\n{points}' * n_tiers


@pytest.mark.parametrize(
    ("n_tiers", "labels"),
    [
        (1, ["a"] * 200_001),
        (201, ["a"] * 1000),
        (1001, ["a"]),
        (1, ["a" * 30_000] + ["a"] * 20_000),
    ],
    ids=["intervals", "intervals of all tiers", "tiers", "one long label"],
)
def test_a_textgrid_has_one_budget(tmp_path, n_tiers, labels):
    path = carstens.write_pos(tmp_path / "a.pos", np.ones((500, 8, 7)))
    path.with_suffix(".TextGrid").write_text(textgrid(n_tiers, labels))
    with pytest.raises(FormatError, match="limit"):
        read_raw(path, textgrid=True, verbose="error")


@pytest.mark.parametrize(
    "rows", ["a,1\n" * 100_001, "a,1" + "," * 2_000_001], ids=["rows", "cells"]
)
def test_a_table_of_runs_has_one_budget(tmp_path, rows):
    (tmp_path / "runs.csv").write_text("run,start\n" + rows)
    with pytest.raises(FormatError, match="limit"):
        convert(tmp_path, "csv", tmp_path, runs=tmp_path / "runs.csv")
