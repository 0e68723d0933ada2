"""Gzip files and file objects, in Neo and in MNE."""

import gzip
import io
import pickle
import zipfile
from concurrent.futures import ThreadPoolExecutor

import neo
import pytest
from numpy.testing import assert_array_equal

from mne_physio import file_info, read_raw, read_raw_acq
from neo_physio import AG100IO, FormatError, FormatWarning, sample_path
from neo_physio._bytes import gzipped, streams

from .builders.acq import Acq, Channel, noise
from .support import needs, real

NAMES = [
    "acq/physio-5.0.1.acq",
    "acq/physio-4.4.0-c.acq",
    "exports/pair.txt",
    "atc/6_lead_ab.atc",
    "ema/ag500.pos",
    "ema/ag501.pos",
]


def zip_member(path, folder):
    with zipfile.ZipFile(folder / "a.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.write(path, path.name)
    return zipfile.ZipFile(folder / "a.zip").open(path.name)


def gzip_file(path, folder):
    """In two members, as some tools write it."""
    data, packed = path.read_bytes(), folder / f"{path.name}.gz"
    packed.write_bytes(gzip.compress(data[:3000], 1) + gzip.compress(data[3000:], 1))
    return packed


SOURCES = {
    "BytesIO": lambda path, folder: io.BytesIO(path.read_bytes()),
    "gzipped BytesIO": lambda path, folder: io.BytesIO(gzip.compress(path.read_bytes(), 1)),
    "fsspec": lambda path, folder: needs("fsspec").filesystem("file").open(str(path)),
    "zip member": zip_member,
    "gzip": gzip_file,
}


@pytest.mark.parametrize("kind", SOURCES)
@pytest.mark.parametrize("name", NAMES)
def test_equals_the_file(name, kind, tmp_path):
    source, expected = SOURCES[kind](real(name), tmp_path), read_raw(real(name))
    raw = read_raw(source)
    assert raw.ch_names == expected.ch_names
    assert raw.annotations == expected.annotations
    assert_array_equal(raw.copy().get_data(), expected.get_data())
    signals = (neo.io.get_io(one).read_segment().analogsignals[0] for one in (source, real(name)))
    assert_array_equal(*signals)
    assert file_info(source)["duration"] == expected.duration
    assert not getattr(source, "closed", False)


def test_windows_of_a_long_gzip_file(tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "BLOCK_BYTES", 1000)
    monkeypatch.setattr(gzipped, "BLOCK_BYTES", 1000)
    monkeypatch.setattr(gzipped, "_MAX_CHECKPOINTS", 8)
    path = Acq([Channel(noise(200_000))]).write(tmp_path / "a.acq")
    expected, pickled = read_raw(path).get_data(), pickle.dumps(read_raw(gzip_file(path, tmp_path)))
    assert len(pickled) < 20_000
    raw, starts = pickle.loads(pickled), [190_000, 5, 120_000, 60_001, 199_000]
    with ThreadPoolExecutor(3) as pool:
        windows = pool.map(lambda start: raw.get_data(start=start, stop=start + 999), starts)
    assert_array_equal(list(windows), [expected[:, start : start + 999] for start in starts])


def test_damaged_gzip(tmp_path):
    path = Acq([Channel(noise(50_000))]).write(tmp_path / "a.acq")
    packed = gzip.compress(path.read_bytes())
    with pytest.warns(FormatWarning, match="cut short"):
        values = read_raw(io.BytesIO(packed[:50_000])).get_data()[0]
    assert_array_equal(values[:20_000], read_raw(path).get_data()[0, :20_000])
    with pytest.raises(FormatError, match=r"gzip stream.*corrupt"):
        read_raw(io.BytesIO(packed[:50_000] + b"xy" + packed[50_002:]))


def test_gzip_without_its_checksum_is_reported():
    with pytest.warns(FormatWarning, match="gzip stream.*cut short"):
        read_raw(io.BytesIO(gzip.compress(sample_path("acq").read_bytes())[:-8]))


def test_closed_and_unpicklable_objects():
    with sample_path("acq").open("rb") as file:
        lazy, loaded = read_raw(file), read_raw(file, preload=True)
        with pytest.raises(TypeError, match="file object cannot be pickled"):
            pickle.dumps(lazy)
    for read in (lazy.get_data, lambda: read_raw(file)):
        with pytest.raises(FormatError, match="closed"):
            read()
    assert_array_equal(pickle.loads(pickle.dumps(loaded)).get_data(), loaded.get_data())
    in_memory = read_raw(io.BytesIO(sample_path("acq").read_bytes()))
    assert_array_equal(pickle.loads(pickle.dumps(in_memory)).get_data(), loaded.get_data())


def test_refusals(tmp_path):
    zip_member(sample_path("acq"), tmp_path).close()
    for read in (read_raw, read_raw_acq):
        with pytest.raises(FormatError, match=r"zipfile\.ZipFile\(.*\)\.open\("):
            read(tmp_path / "a.zip")
    with pytest.raises(TypeError, match='mode "rb"'):
        read_raw(io.StringIO("sec,CH1"))
    with pytest.raises(TypeError, match="needs a path"):
        AG100IO(io.BytesIO(b"abc"))


@pytest.mark.parametrize("padding", [0, 1, 5000])
def test_gzip_members_are_read_as_python_reads_them(tmp_path, padding):
    whole, path = sample_path("acq").read_bytes(), tmp_path / "a.gz"
    members = [
        gzip.compress(part) + bytes(padding)
        for part in (whole[:9], whole[9:99_999], whole[99_999:])
    ]
    path.write_bytes(b"".join(members))
    assert gzip.decompress(path.read_bytes()) == whole
    assert_array_equal(read_raw(path).get_data(), read_raw(sample_path("acq")).get_data())
    path.write_bytes(b"".join([*members, b"\x1f\x77", members[0]]))
    with pytest.warns(FormatWarning, match="no gzip member"):
        read_raw(path)
