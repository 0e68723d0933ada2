"""The command that downloads the real recordings, against a server on this computer."""

import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from .recordings import LISTED, download
from .support import real


@pytest.fixture
def host(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (folder := tmp_path / "host/owner/project/abc").mkdir(parents=True)
    (folder / "a b#1.acq").write_bytes(b"samples")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "host")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def row(path="a b#1.acq", content=b"samples"):
    checksum = hashlib.sha256(content).hexdigest()
    return {"github repository": "owner/project", "commit": "abc", "path": path, "sha256": checksum}


def test_a_file_is_fetched_once_and_again_if_it_was_altered(tmp_path, host):
    listed, target = {"acq/a.acq": row()}, tmp_path / "data/acq/a.acq"
    assert download(listed, tmp_path / "data", host) == 0
    assert target.read_bytes() == b"samples"
    assert download(listed, tmp_path / "data", f"{host}/nowhere") == 0
    target.write_bytes(b"altered")
    assert download(listed, tmp_path / "data", host) == 0
    assert target.read_bytes() == b"samples"


@pytest.mark.parametrize(
    ("bad", "cause"), [(row(content=b"other"), "SHA256"), (row("gone"), "404")]
)
def test_a_failure_is_named_and_costs_no_other_file(tmp_path, host, capsys, bad, cause):
    assert download({"bad.acq": bad, "good.acq": row()}, tmp_path / "data", host) == 1
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["good.acq"]
    printed = capsys.readouterr()
    assert cause in printed.err.partition("error: bad.acq: ")[2]
    assert "1 of 2 recordings" in printed.out


def test_the_list_has_the_checksums_of_the_recordings():
    for name, listed in LISTED.items():
        assert hashlib.sha256(real(name).read_bytes()).hexdigest() == listed["sha256"], name
