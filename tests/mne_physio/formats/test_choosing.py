"""Which format a file has, and what its outputs are called."""

import io
import json
import shutil

import pytest
from click.testing import CliRunner

from mne_physio import convert, file_info, read_dataframe, read_raw, read_raw_acq
from mne_physio.cli import main
from neo_physio import sample_path

from ...support import real, run_python

NAMES_ONLY = "Lead A\tLead B\n" + "".join(f"{n % 7}.5\t1\n" for n in range(200))


@pytest.mark.parametrize("name", ["a.txt", "a.dat", "a"])
def test_a_table_is_read_everywhere_once_it_has_a_rate(tmp_path, name):
    (path := tmp_path / name).write_text(NAMES_ONLY)
    for source in (path, io.BytesIO(path.read_bytes())):
        for read in (read_raw, read_raw_acq):
            assert read(source, sampling_rate=200).ch_names == ["Lead A", "Lead B"]
    assert read_dataframe(path, sampling_rate=200).shape == (200, 2)
    for command in (["info"], ["events"], ["plot", "--out", str(tmp_path / "a.png")]):
        done = CliRunner().invoke(main, [*command, str(path), "--sampling-rate", "200"])
        assert done.exit_code == 0
        assert done.stderr == ""
        assert "BIOPAC" not in done.output
    assert "--sampling-rate" in CliRunner().invoke(main, ["info", str(path)]).stderr
    (result,) = convert(tmp_path, "csv", tmp_path / "out", sampling_rate=200)
    assert result.error == "There is no recording in it."


@pytest.mark.parametrize(
    ("name", "maker"),
    [
        ("", None),
        ("ema/ag501.txt", None),
        ("ema/ag500-export.txt", "Carstens"),
        ("exports/dated.txt", "BIOPAC"),
    ],
)
def test_outputs_name_only_a_maker_that_the_file_does(tmp_path, name, maker):
    (path := tmp_path / "a.txt").write_bytes(
        real(name).read_bytes() if name else NAMES_ONLY.encode()
    )
    (result,) = convert(path, "bids", tmp_path / "out", sampling_rate=200)
    assert json.loads(result.outputs[0].read_text()).get("Manufacturer") == maker


def test_our_own_table_of_an_export_is_no_recording(tmp_path):
    for _ in range(2):
        (result,) = convert(
            real("exports/columns-only-commas.txt"), "csv", tmp_path, overwrite=True
        )
        assert result.status == "converted"
    assert file_info(result.outputs[-1])["channels"][0]["sampling_rate"] == 1000


def test_only_a_known_extension_is_cut(tmp_path):
    stems = {"A.One-L05": "A.One-L05", "A.Two-L05": "A.Two-L05", "B.1": "B.1", "C.x.ACQ": "C.x"}
    for name, stem in stems.items():
        path = shutil.copy(sample_path("lesson"), tmp_path / name)
        (result,) = convert(path, "csv", tmp_path / "out")
        assert result.outputs[-1].name == f"{stem}.csv"
    (runs := tmp_path / "runs.csv").write_text("run,start,file\nx,1,A\n")
    with pytest.warns(RuntimeWarning, match="not among the inputs"):
        assert convert(tmp_path / "A.One-L05", "csv", tmp_path, runs=runs)[0].status == "failed"


def test_a_failure_is_logged_once(tmp_path):
    code = (
        "import sys, mne_physio; from mne_physio.cli import main; sys.stderr = sys.stdout\n"
        "mne_physio.convert('gone.acq', 'csv', sys.argv[1])\n"
        "try: main(['convert', 'lost.acq', '--to', 'csv', '--out', sys.argv[1]])\n"
        "except SystemExit: pass"
    )
    printed = run_python(code, tmp_path)
    assert printed.count("gone.acq") == 1
    assert printed.partition("Needs attention")[0].count("lost.acq") == 1
