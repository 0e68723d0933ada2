"""A whole ATC file."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._bytes.samples import SampleReader, Window
from .._bytes.source import Source
from .._errors import warn
from .._limits import MAX_ATC_BYTES
from .blocks import ACCELERATION_ITEM_BYTES, FILE_HEADER, SIGNATURE, Block, read_blocks
from .info import EcgFormat, read_format, read_info

LEADS = dict(
    zip(
        " 23456789abc",
        ["I", "II", "III", "aVR", "aVL", "aVF", *(f"V{n}" for n in range(1, 7))],
        strict=True,
    )
)
_TEMPLATES = {
    kind + suffix: f"{word}_beat_{lead}"
    for kind, word in [("avg", "average"), ("med", "median")]
    for suffix, lead in LEADS.items()
}
_KNOWN = {"info", "fmt ", "ann ", "acc ", *_TEMPLATES, *("ecg" + suffix for suffix in LEADS)}
_OLD_NAMES = {"2ecg": "ecg2"}
_VERSIONS = range(2, 6)
_TICK_RATE_BYTES = 4
_BEAT = np.dtype([("tick", "<u4"), ("type", "<u2")])
_ACCELERATION = np.dtype([("tick", "<u8"), ("xyz", "<f4", 3)])


@dataclass(frozen=True)
class AtcSamples(SampleReader):
    """Reads the leads, and the acceleration, which has no clock to be a stream."""

    source: Source
    leads: tuple[Block, ...]
    acceleration_block: Block | None

    def size(self, seg_index: int, channel: int) -> int:
        """Return the number of whole samples in a lead."""
        return self.leads[channel].size // 2

    def fill(self, seg_index: int, windows: list[Window]) -> None:
        """Read each window from its lead's block."""
        with self.source.open() as file:
            for window in windows:
                data = file.read(
                    self.leads[window.channel].start + 2 * window.start, 2 * len(window.out)
                )
                window.store(window.start, np.frombuffer(data, "<i2"))

    def acceleration(self) -> tuple[NDArray[np.float64], NDArray[np.float32]]:
        """Return the times in seconds, in order, and x, y and z in standard gravities."""
        block = self.acceleration_block
        if block is None:
            return np.empty(0), np.empty((0, 3), np.float32)
        with self.source.open() as file:
            times, items = _timed_items(file.read(block.start, block.size), _ACCELERATION)
        order = np.argsort(times, kind="stable")
        return times[order], items["xyz"][order]


@dataclass
class AtcFile:
    """Everything in a file but the samples."""

    samples: AtcSamples
    ecg_format: EcgFormat | None
    annotations: dict[str, Any]
    damaged: list[bool]
    beat_times: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    beat_types: NDArray[np.uint16] = field(default_factory=lambda: np.empty(0, np.uint16))


def read_atc_file(source: Source) -> AtcFile:
    """Verify every block, and read all but the samples."""
    data = source.read_all(MAX_ATC_BYTES)
    header = FILE_HEADER.unpack(data)
    if header.signature != SIGNATURE or len(data) < FILE_HEADER.size:
        advice = "mne_physio.read_raw chooses a reader by content."
        raise source.error("signature", 0, "this is not an ATC file", advice)
    if header.version not in _VERSIONS:
        warn(f"{source.path}: file version {header.version} is unknown, and is read as version 5.")
    found = read_blocks(source, data)
    blocks = _by_name(source, data, found)

    acceleration = _usable(source, data, blocks.get("acc "), ACCELERATION_ITEM_BYTES)
    leads = [blocks[name] for suffix in LEADS if (name := "ecg" + suffix) in blocks]
    ecg_format = None
    if block := blocks.get("fmt "):
        ecg_format = read_format(source, block, block.payload(data), needed=acceleration is None)
    elif acceleration is None:
        raise source.error("block 'fmt '", len(data), "the file ends without one")
    elif leads:
        source.damage("block 'fmt '", len(data), "the file ends without one", "The ECG is lost.")

    annotations: dict[str, Any] = {"file_version": header.version}
    annotations |= read_info(source, blocks["info"].payload(data) if "info" in blocks else b"")
    if ecg_format is None:
        leads = []
    else:
        annotations |= ecg_format.annotations | _templates(data, blocks, ecg_format)
    for key, names in [
        ("unknown_blocks", [b.name for b in found if _OLD_NAMES.get(b.name, b.name) not in _KNOWN]),
        ("damaged_blocks", [b.name for b in blocks.values() if not b.intact]),
    ]:
        if names:
            annotations[key] = np.array(names)
    for lead in leads:
        if lead.intact and lead.size % 2:
            source.damage(lead.label, lead.offset, "it ends in half a sample", "That is left out.")

    damaged = [not (lead.intact and blocks["fmt "].intact) for lead in leads]
    atc_file = AtcFile(
        AtcSamples(source, tuple(leads), acceleration), ecg_format, annotations, damaged
    )
    if block := _usable(source, data, blocks.get("ann "), _BEAT.itemsize):
        atc_file.beat_times, beats = _timed_items(block.payload(data), _BEAT)
        atc_file.beat_types = beats["type"]
    return atc_file


def _by_name(source: Source, data: bytes, found: list[Block]) -> dict[str, Block]:
    """Keep the first intact block of each known name. A repeat that differs is damage."""
    blocks: dict[str, Block] = {}
    for block in found:
        name = _OLD_NAMES.get(block.name, block.name)
        if name not in _KNOWN:
            continue
        first = blocks.setdefault(name, block._replace(name=name))
        if first.offset != block.offset and first.payload(data) != block.payload(data):
            if block.intact and not first.intact:
                blocks[name] = block._replace(name=name)
            problem = f"it repeats the one at byte {first.offset} with other contents"
            source.damage(
                block.label,
                block.offset,
                problem,
                f"The one at byte {blocks[name].offset} is used.",
            )
    return blocks


def _usable(source: Source, data: bytes, block: Block | None, item_bytes: int) -> Block | None:
    """Return a block of timed items if it has any, and a tick rate to time them by."""
    if block is None:
        return None
    n_items, spare = divmod(max(block.size - _TICK_RATE_BYTES, 0), item_bytes)
    if spare and block.intact:
        source.damage(block.label, block.offset, "it ends in part of an item", "That is left out.")
    if n_items and not any(data[block.start : block.start + _TICK_RATE_BYTES]):
        source.damage(block.label, block.offset, "its tick rate is zero", "Its items are lost.")
        return None
    return block if n_items else None


def _timed_items(payload: bytes, dtype: np.dtype[Any]) -> tuple[NDArray[np.float64], NDArray[Any]]:
    tick_rate = int.from_bytes(payload[:_TICK_RATE_BYTES], "little")
    count = (len(payload) - _TICK_RATE_BYTES) // dtype.itemsize
    items = np.frombuffer(payload, dtype, count, _TICK_RATE_BYTES)
    return items["tick"] / tick_rate, items


def _templates(data: bytes, blocks: dict[str, Block], ecg_format: EcgFormat) -> dict[str, Any]:
    """Return the average and median beats in millivolts, and list those that are damaged."""
    templates: dict[str, Any] = {}
    damaged = []
    for name, key in _TEMPLATES.items():
        if (block := blocks.get(name)) and block.size > 1:
            templates[key] = (
                np.frombuffer(data, "<i2", block.size // 2, block.start) * ecg_format.millivolts
            )
            if not (block.intact and blocks["fmt "].intact):
                damaged.append(key)
    return templates | ({"damaged_beats": np.array(damaged)} if damaged else {})
