"""Writing a table with its sidecar, under checksums by which we know them again."""

import contextlib
import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ...publishing.publish import Outputs

try:
    from isal.igzip import IGzipFile as GzipFile
except ImportError:
    from gzip import GzipFile

CHECKSUMS_KEY = "MnePhysioChecksums"
_GZIP_TRAILER = 8
# How the files begin that git-annex and Git LFS leave in place of a content.
_STAND_INS = (b"/annex/objects/", b"version https://git-lfs")


def with_sidecar(
    table: Path, about: dict[str, Any], write: Callable[[Path], None], stem: str
) -> Outputs:
    """Give a sidecar and its table. ``stem`` is their name before any label was added to it."""

    def write_with_checksums(path: Path) -> None:
        write(path)
        write_json(about | {CHECKSUMS_KEY: checksums(stem, about, path)}, sidecar_of(path))

    return {sidecar_of(table): partial(write_json, about), table: write_with_checksums}


def checksums(stem: str, about: dict[str, Any], table: Path) -> dict[str, str]:
    """Sum up a name, what a sidecar says, and a table if it exists."""
    content = {key: value for key, value in about.items() if key != CHECKSUMS_KEY}
    sums = {"Name": _digest(stem.encode()), "Sidecar": _digest(json.dumps(content).encode())}
    with contextlib.suppress(OSError), table.open("rb") as file:
        if table.suffix == ".gz":  # it ends with a checksum of its content, and its size
            file.seek(max(file.seek(0, os.SEEK_END) - _GZIP_TRAILER, 0))
        sums["Table"] = _digest(file.read())
    return sums


def is_readable(table: Path) -> bool:
    """Tell whether a table's content is at hand, as it is not until DataLad has fetched it."""
    try:
        with table.open("rb") as file:
            return not file.read(64).startswith(_STAND_INS)
    except OSError:
        return False


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def sidecar_of(table: Path) -> Path:
    """Return the path of a table's own sidecar."""
    return table.with_name(table.name.partition(".")[0] + ".json")


def json_text(content: dict[str, Any]) -> str:
    """Lay a sidecar out."""
    return json.dumps(content, indent=2) + "\n"


def write_json(content: dict[str, Any], path: Path) -> None:
    """Write a sidecar."""
    path.write_text(json_text(content), encoding="utf-8")


@contextmanager
def gzipped(path: Path) -> Iterator[Any]:
    """Open a file to write, with no name and no time in its header: the validator warns of both."""
    with path.open("wb") as file, GzipFile("", "wb", 2, file, mtime=0) as packed:
        yield packed


def write_bytes(content: bytes, path: Path) -> None:
    """Write a table, gzipped if its name says so."""
    with gzipped(path) if path.suffix == ".gz" else path.open("wb") as file:
        file.write(content)
