import pytest

from neo_physio import BiopacExportRawIO
from neo_physio._text.table import rows
from neo_physio.biopac.exports import ends, textfile

from ...support import parsed


@pytest.fixture(params=["small", "large"])
def read(request, tmp_path, monkeypatch):
    """Read text as a file that is parsed whole, and as one that is parsed in blocks."""
    if "large" in request.param:
        monkeypatch.setattr(ends, "_CAREFUL_BYTES", 100)
        monkeypatch.setattr(rows, "BLOCK_BYTES", 1024)
        monkeypatch.setattr(textfile, "_SMALL_BYTES", 0)

    def read(content, **options):
        (tmp_path / "a.txt").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return parsed(BiopacExportRawIO, tmp_path / "a.txt", **options)

    return read
