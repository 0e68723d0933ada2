"""A mutated file gives a result or a FormatError, and nothing else."""

import contextlib
import gzip
import io
import warnings
import zipfile
from unittest import mock

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from mne_physio import read_evokeds_atc, read_raw
from mne_physio.sheets.name_table import read_name_table
from mne_physio.sheets.run_table import read_run_table
from neo_physio import AG100IO, AG50xIO, AliveCorIO, BiopacExportIO, BiopacIO, FormatError
from neo_physio._text.table import rows

from . import strategies
from .builders import acq, atc, carstens, exports
from .strategies import mutate, structure
from .support import channel_data, format_warnings, needs, real
from .test_properties import folder

generators = st.integers(0, 2**32).map(np.random.default_rng)


def survive(io_class, path, neo_options=None, **mne_options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with contextlib.suppress(FormatError):
            assert io_class(path, on_damage="warn", **(neo_options or {})).read_block().segments
        with contextlib.suppress(FormatError):
            assert read_raw(path, on_damage="warn", verbose="error", **mne_options).get_data().size
        if io_class is AliveCorIO:
            with contextlib.suppress(FormatError):
                assert all(evoked.data.size for evoked in read_evokeds_atc(path, on_damage="warn"))


def mutate_file(path, rng):
    data = path.read_bytes()
    path.write_bytes(mutate(data, rng, structure(data)))
    return path


@given(strategies.acq_files(), generators)
def test_built_acq(built, rng):
    built.markers += [
        acq.Marker(2, "Segment 2", "apnd", created=1_600_000_000_000),
        acq.Marker(3, "", "selb", 1),
        acq.Marker(4, "", "sele", 1),
    ]
    built.history = "<ackHistory><Level1><chan>1</chan></Level1></ackHistory>"
    with folder() as tmp:
        survive(
            BiopacIO,
            mutate_file(built.write(tmp / "a.acq"), rng),
            {"split_segments": bool(rng.integers(2))},
        )


@given(strategies.atc_files(), generators)
def test_built_atc(built, rng):
    with folder() as tmp:
        survive(
            AliveCorIO,
            mutate_file(atc.write(tmp / "a.atc", [*built[0], atc.lead("I", [1, 2], "avg")]), rng),
        )


@given(strategies.studies(), generators)
def test_built_ag100(built, rng):
    with folder() as tmp:
        carstens.write_study(tmp, built[0], protocol="notes", **built[1])
        (tmp / f"TEST.A{built[0][0].number:02}").write_bytes(rng.bytes(128))
        for path in rng.choice(sorted(tmp.iterdir()), 3, replace=False):
            path.unlink() if rng.random() < 0.25 else mutate_file(path, rng)
        survive(AG100IO, tmp, audio=True, audio_codec="oki")


@given(strategies.pos_files(), generators)
def test_built_ag50x(built, rng):
    with folder() as tmp:
        path = carstens.write_pos(
            tmp / "a.pos", built[0], keys=["recorded=2016-11-21T17:54:58"], **built[1]
        )
        soundfile.write(tmp / "a.wav", np.zeros(9), 8000, "PCM_24")
        target = path if rng.random() < 0.6 else tmp / "a.wav"
        target.write_bytes(mutate(target.read_bytes(), rng, list(range(100))))
        survive(AG50xIO, path, audio=True)


def mistyped(data, rng):
    for _ in range(rng.integers(3)):
        at = rng.integers(len(data))
        typed = rng.choice([b"", b"\n", b"\t", b",", b'"', b"\r", b"E99", b"-", b" ", b"9" * 30])
        data = data[:at] + typed + data[at + rng.integers(2) :]
    return data


@given(strategies.text_exports(), generators)
def test_built_text_export(built, rng):
    data = mistyped(built[0], rng)
    with folder() as tmp:
        (tmp / "a.txt").write_bytes(mutate(data, rng) if rng.integers(2) else data)
        survive(BiopacExportIO, tmp / "a.txt")


def edited(data, rng):
    """Change a text as a person might, and then as a faulty disk might."""
    lines = data.splitlines(keepends=True)
    for _ in range(rng.integers(3)):
        one, other = rng.integers(min(len(lines), 30), size=2)
        lines[one] = [b"", lines[other], lines[one] * 2][rng.integers(3)]
    data = mistyped(b"".join(lines) or b" ", rng)
    return mutate(data, rng) if data and rng.integers(2) else data


@pytest.mark.parametrize(
    "name",
    [
        "ema/ag500-export.txt",
        "ema/ag501.txt",
        "exports/dated.txt",
        "exports/columns-only-commas.txt",
    ],
)
@given(generators)
def test_edited_real_text(name, rng):
    data = b"".join(real(name).read_bytes().splitlines(keepends=True)[:40])
    with folder() as tmp, warnings.catch_warnings(), contextlib.suppress(FormatError):
        warnings.simplefilter("ignore")
        (tmp / "a.txt").write_bytes(edited(data, rng))
        rate = {"sampling_rate": 200} if rng.integers(2) else {}
        assert read_raw(tmp / "a.txt", verbose="error", **rate).get_data().size


@given(generators)
def test_edited_textgrid(rng):
    data = edited(real("ema/ag500-export.TextGrid").read_bytes(), rng)
    with folder() as tmp:
        (tmp / "a.TextGrid").write_bytes(data)
        path = carstens.write_pos(tmp / "a.pos", np.ones((9, 8, 7)))
        survive(AG50xIO, path, {"textgrid": True}, textgrid=True)


@given(st.sampled_from([read_run_table, read_name_table]), st.booleans(), generators)
def test_edited_table(read, is_workbook, rng):
    rows = [
        ["file", "run", "start", "End"],
        ["a.acq", 1, "1:30", "1,290"],
        ["b.acq", 2, 5.5, "12 s"],
    ]
    with folder() as tmp, warnings.catch_warnings(), contextlib.suppress(ValueError):
        warnings.simplefilter("ignore")
        if is_workbook:
            workbook = needs("openpyxl").Workbook()
            for row in rows:
                workbook.active.append(row)
            workbook.save(tmp / "whole.xlsx")
            with (
                zipfile.ZipFile(tmp / "whole.xlsx") as whole,
                zipfile.ZipFile(tmp / "a", "w") as new,
            ):
                for name in whole.namelist():
                    data = whole.read(name)
                    new.writestr(name, mistyped(data, rng) if "sheet1" in name else data)
        else:
            text = "".join(";".join(map(str, row)) + "\n" for row in rows)
            (tmp / "a").write_bytes(edited(text.encode(), rng))
        assert all("row" in row.where for row in read(tmp / "a").rows)


@given(strategies.text_exports(), generators)
def test_pandas_and_the_careful_parse_agree_on_a_mistyped_export(built, rng):
    data = mistyped(built[0], rng)

    def read():
        with format_warnings() as warned, contextlib.suppress(FormatError):
            return channel_data(BiopacExportIO(io.BytesIO(data))), warned
        return [], []

    with mock.patch.object(rows, "BLOCK_BYTES", 512):
        fast, fast_warnings = read()
        with mock.patch.object(rows, "parse_floats", return_value=None):
            careful, careful_warnings = read()
    assert bool(fast_warnings) == bool(careful_warnings)
    for found, expected in zip(fast, careful, strict=True):
        # Only the careful parse gives up a row for a stray quote in its time.
        kept = ~np.isnan(expected)
        np.testing.assert_allclose(found[kept], expected[kept], rtol=1e-12)


@given(st.sampled_from(["5", "7", "7.3"]), generators)
def test_built_matlab_export(version, rng):
    with folder() as tmp:
        survive(
            BiopacExportIO,
            mutate_file(exports.write_mat(tmp / "a.mat", exports.columns(9), version), rng),
        )


@given(strategies.acq_files(), generators)
def test_built_gzip(built, rng):
    with folder() as tmp:
        (tmp / "a.acq.gz").write_bytes(
            mutate(gzip.compress(built.write(tmp / "a").read_bytes(), mtime=0), rng)
        )
        survive(BiopacIO, tmp / "a.acq.gz")


@pytest.mark.parametrize(
    ("io_class", "name"),
    [
        (BiopacIO, "acq/unequal-lengths-r38.acq"),
        (BiopacIO, "acq/r35_test.acq"),
        (BiopacIO, "acq/digital-trigger-r132.acq"),
        (BiopacIO, "acq/nojournal-3.8.1-c.acq"),
        (BiopacIO, "acq/physio-5.0.1-c.acq"),
        (AliveCorIO, "atc/6_lead_ab.atc"),
        (AG50xIO, "ema/ag500.pos"),
        (BiopacExportIO, "exports/columns-only-tabs.txt"),
    ],
)
def test_real_files(io_class, name):
    data = real(name).read_bytes()
    places = [place for place in structure(data) if place < 14_000 or place > len(data) - 200]

    @given(generators)
    def check(rng):
        with folder() as tmp:
            path = tmp / name.partition("/")[2]
            path.write_bytes(mutate(data, rng, places))
            survive(io_class, path)

    check()
