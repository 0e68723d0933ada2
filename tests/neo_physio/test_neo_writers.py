"""Annotations are plain enough for Neo's own writers."""

import sys

import neo
import pytest
from numpy.testing import assert_array_equal

from neo_physio import sample_path

from ..builders import acq, atc, samples
from ..support import real


@pytest.fixture(
    params=["acq", "atc", "ag100", "bare acq", "paired acq", "moving atc"]
    + [f"acq/{name}.acq" for name in ("small-unicode-4.4.0", "r42_test", "r35_test")]
    + ["atc/signed_checksum.atc", "ema/ag501.pos", "ema/ag500.pos"]
)
def path(request, tmp_path):
    channels = [acq.Channel(acq.noise(99), "", "g")]
    match request.param:
        case "bare acq":
            return acq.Acq(channels).write(tmp_path / "a.acq")
        case "paired acq":
            return acq.Acq(channels, [acq.Marker(1, "", "selb"), acq.Marker(5, "", "sele")]).write(
                tmp_path / "a.acq"
            )
        case "moving atc":
            blocks = [
                atc.fmt(),
                atc.lead("I", [1, 2]),
                atc.acceleration([0, 5], [[1, 2, 3]] * 2),
                atc.block("xxxx", b""),
            ]
            return atc.write(tmp_path / "a.atc", blocks)
    return real(request.param) if "/" in request.param else sample_path(request.param)


def test_nix_and_matlab_accept_the_block(path, tmp_path):
    block = neo.io.get_io(path).read_block()
    neo.io.NeoMatlabIO(str(tmp_path / "block.mat")).write_block(block)
    if sys.platform == "win32":  # Neo formats a segment's date with "%s", which Windows lacks
        for segment in block.segments:
            segment.rec_datetime = None
    with neo.io.NixIO(str(tmp_path / "block.nix"), "ow") as nix:
        nix.write_block(block)
    with neo.io.NixIO(str(tmp_path / "block.nix"), "ro") as nix:
        saved = nix.read_block()
    assert set(saved.annotations) >= set(block.annotations)
    assert_array_equal(
        saved.segments[0].analogsignals[0].magnitude, block.segments[0].analogsignals[0].magnitude
    )


def test_bundled_samples_are_what_the_builders_make(tmp_path):
    samples.make_all(tmp_path)
    made = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert len(made) == 24
    # zlib's output differs between its builds.
    for path in (path for path in made if path.suffix != ".pdf"):
        assert (
            path.read_bytes()
            == (sample_path("acq").parent / path.relative_to(tmp_path)).read_bytes()
        )
    for kind, key in [("acq", "journal"), ("atc", "recorder_software"), ("ag100", "protocol")]:
        assert "synthetic" in neo.io.get_io(sample_path(kind)).read_block().annotations[key].lower()
