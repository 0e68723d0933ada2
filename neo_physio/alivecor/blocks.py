"""The chain of blocks in an ATC file, and their checksums."""

import re
import zlib
from typing import Annotated, NamedTuple

import numpy as np

from .._bytes.layout import Layout
from .._bytes.source import Source
from .._limits import MAX_ATC_BLOCKS

SIGNATURE = b"ALIVE\0\0\0"


class _FileFields(NamedTuple):
    signature: Annotated[bytes, 0, "8s"]
    version: Annotated[int, 8, "I"]


class _BlockHeaderFields(NamedTuple):
    name: Annotated[bytes, 0, "4s"]
    length: Annotated[int, 4, "I"]


FILE_HEADER = Layout(_FileFields)
BLOCK_HEADER = Layout(_BlockHeaderFields)
ACCELERATION_ITEM_BYTES = 20
_CHECKSUM_BYTES = 4
_KNOWN_NAME = re.compile(rb"info|fmt |ann |acc |(?:ecg|avg|med)[ 2-9a-c]")
_MAX_RESYNC_TRIES = 16


class Block(NamedTuple):
    """One block: ``offset`` is where its header begins, ``size`` the payload that is there."""

    name: str
    offset: int
    size: int
    intact: bool

    @property
    def start(self) -> int:
        """The offset of the payload."""
        return self.offset + BLOCK_HEADER.size

    @property
    def label(self) -> str:
        """The block's name for messages."""
        return f"block {self.name!r}"

    def payload(self, data: bytes) -> bytes:
        """Cut the payload out of the file's bytes."""
        return data[self.start : self.start + self.size]


def read_blocks(source: Source, data: bytes) -> list[Block]:
    """Walk the blocks and verify each, reporting those that fail."""
    blocks: list[Block] = []
    offset, tries_left = FILE_HEADER.size, _MAX_RESYNC_TRIES
    while offset < len(data):
        if len(blocks) == MAX_ATC_BLOCKS:
            raise source.error(
                "block", offset, f"there are over {MAX_ATC_BLOCKS} blocks, the limit"
            )
        block = _block_at(data, offset)
        offset = block.start + block.size + _CHECKSUM_BYTES
        if not block.intact:
            problem = "it is cut short" if offset > len(data) else "its checksum does not match"
            # A wrong length looks the same, and must not turn later blocks into samples.
            if offset != len(data) and not _KNOWN_NAME.match(data, offset):
                for match in _KNOWN_NAME.finditer(data, block.start):
                    tries_left -= 1
                    if tries_left < 0:
                        break
                    if _block_at(data, match.start()).intact:
                        offset = match.start()
                        problem += ", or its length is wrong"
                        break
            end = len(data) if offset > len(data) else offset - _CHECKSUM_BYTES
            block = block._replace(size=max(min(block.size, end - block.start), 0))
            outcome = f"Its {block.size} bytes are used, but any of them may be wrong."
            source.damage(block.label, block.offset, problem, outcome)
        blocks.append(block)
    return blocks


def _block_at(data: bytes, offset: int) -> Block:
    name, size = BLOCK_HEADER.unpack(data, "<", offset)
    # The specification leaves the tick rate out of this block's length; some writers may not.
    if name == b"acc " and size % ACCELERATION_ITEM_BYTES == 0:
        size += 4
    end = offset + BLOCK_HEADER.size + size
    intact = end + _CHECKSUM_BYTES <= len(data) and _checksum_matches(data, offset, end)
    return Block(name.decode("latin-1").replace("\0", " "), offset, size, intact)


def _checksum_matches(data: bytes, start: int, end: int) -> bool:
    """Accept the sums of unsigned or signed bytes that writers use, and the specified CRC32."""
    stored = int.from_bytes(data[end : end + _CHECKSUM_BYTES], "little")
    values = np.frombuffer(data, np.uint8, end - start, start)
    total = int(np.add.reduce(values, dtype=np.uint32))
    return (
        stored == total
        or stored == (total - 256 * int(np.count_nonzero(values > 127))) % 2**32
        or stored == zlib.crc32(values.data)
    )
