"""Neo finds our readers, and finds its own as before."""

import shutil

import neo
import pytest
import scipy.io

from neo_physio import BiopacExportIO, BiopacIO, BiopacRawIO, sample_path

from ..builders import exports
from ..support import cut, real, run_python

FIND = """
import sys
path = sys.argv[1]
print(type(neo.io.get_io(path)).__name__, neo.io.list_candidate_ios(path)[0].__name__,
      neo.rawio.get_rawio(path).__name__, len(neo.io.io_by_extension["acq"]), "mne" in sys.modules)
"""


@pytest.mark.parametrize(
    ("imports", "no_hook"),
    [
        ("import neo", ""),
        ("import neo.rawio", ""),
        ("import neo_physio, neo", ""),
        ("import importlib.util; importlib.util.find_spec('neo'); import neo", ""),
        ("import neo, importlib, neo_physio; importlib.reload(neo_physio)", ""),
        ("import neo_physio, neo", "1"),
        ("import neo, neo_physio", "1"),
    ],
)
def test_found_in_any_import_order(imports, no_hook):
    found = run_python(imports + FIND, sample_path("acq"), NEO_PHYSIO_NO_HOOK=no_hook)
    assert found == "BiopacIO BiopacIO BiopacRawIO 1 False"


def test_hook_is_idle_until_neo_is_imported_and_can_be_turned_off():
    code = "import sys; print('numpy' in sys.modules, end=' '); import neo; print('neo_physio' in sys.modules)"
    assert run_python(code) == "False True"
    assert run_python(code, NEO_PHYSIO_NO_HOOK="1") == "False False"


def test_broken_package_leaves_neo_working(tmp_path):
    (tmp_path / "neo_physio.py").write_text("raise RuntimeError('broken')")
    code = "import sys; sys.path.insert(0, sys.argv[1]); import neo; print(type(neo.__loader__).__name__, 'acq' in neo.io.io_by_extension)"
    assert run_python(code, tmp_path) == "SourceFileLoader False"


@pytest.mark.parametrize("name", ["FILE.ACQ", "Lesson-L01", "graph.unknown"])
def test_found_by_content(tmp_path, name):
    path = shutil.copyfile(sample_path("acq"), tmp_path / name)
    assert type(neo.io.get_io(path)) is BiopacIO
    assert BiopacRawIO in neo.rawio.get_rawio(path, exclusive_rawio=False)
    assert neo.rawio.get_rawio(path) is BiopacRawIO


def test_other_files_without_an_extension_stay_neos(tmp_path):
    (tmp_path / "sweeps").write_bytes(b"axgx" + bytes(1000))
    assert neo.rawio.get_rawio(tmp_path / "sweeps") is neo.rawio.AxographRawIO


def test_neos_own_readers_keep_their_folders(tmp_path):
    for number in range(3):
        shutil.copyfile(sample_path("acq"), tmp_path / f"{number}.acq")
    shutil.copytree(sample_path("ag100").parent, tmp_path, dirs_exist_ok=True)
    (tmp_path / "session.fake").touch()
    (tmp_path / "session.smr").touch()
    code = """
import neo, sys
print(type(neo.io.get_io(sys.argv[1])).__name__, neo.rawio.get_rawio(sys.argv[1]))
"""
    before = run_python(code, tmp_path, NEO_PHYSIO_NO_HOOK="1")
    assert before.startswith("ExampleIO")
    assert run_python(code, tmp_path) == before


def test_cause_is_logged_when_get_io_swallows_it(tmp_path, caplog):
    path = cut(shutil.copyfile(sample_path("acq"), tmp_path / "cut.acq"), 3000)
    with pytest.raises(OSError, match="Could not identify"):
        neo.io.get_io(path)
    assert "header of channel 0" in caplog.text


def test_readers_are_attributes_of_neo():
    assert neo.rawio.BiopacRawIO == BiopacRawIO
    assert neo.io.BiopacIO == BiopacIO


def test_only_what_is_surely_an_export_is_taken_from_neo(tmp_path):
    columns = exports.columns()
    for path in (real("exports/pair.txt"), exports.write_mat(tmp_path / "a.mat", columns)):
        assert type(neo.io.get_io(path)) is BiopacExportIO
        assert neo.rawio.get_rawio(path).__name__ == "BiopacExportRawIO"
    scipy.io.savemat(tmp_path / "b.mat", {"data": [1, 2]})
    (tmp_path / "c.csv").write_text("time,CH1\n0,1\n")
    code = "import neo, sys; print([(type(neo.io.get_io(p)), neo.rawio.get_rawio(p)) for p in sys.argv[1:]])"
    others = tmp_path / "b.mat", tmp_path / "c.csv", real("exports/columns-only-tabs.txt")
    assert run_python(code, *others) == run_python(code, *others, NEO_PHYSIO_NO_HOOK="1")


def test_importing_neo_imports_no_parser():
    code = (
        "import neo, sys; print(*(name for name in sys.modules if name.startswith('neo_physio.')))"
    )
    names = {name.rpartition(".")[2] for name in run_python(code).split()}
    assert {"rawio", "io"} < names
    assert not names & {"_source", "_samples", "_model", "_layout", "_zlib"}
