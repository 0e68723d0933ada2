"""Writes synthetic AcqKnowledge files. Shares no code with the reader."""

import math
import struct
import zlib
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

# Revision and byte order of one file in each dialect.
DIALECTS = {"windows": (45, "<"), "macintosh": (35, ">"), "modern": (132, ">")}
_STRUCT_CODES = {
    "int8": "b",
    "int16": "h",
    "int32": "i",
    "int64": "q",
    "float32": "f",
    "float64": "d",
}


@dataclass
class Channel:
    samples: np.ndarray
    name: str = "Analog input"
    unit: str = "mV"
    divider: int = 1
    gain: float = 0.25
    offset: float = 0.0
    number: int | None = None
    stated_count: int | None = None
    stated_type: tuple[int, int] | None = None
    display_order: int | None = None

    @property
    def values(self):
        if self.samples.dtype.kind == "f":
            return self.samples.astype(float)
        return self.samples * self.gain + self.offset


@dataclass
class Marker:
    tick: int
    text: str = ""
    code: str = "defl"
    channel: int = -1
    created: int = 0


def noise(count, dtype="int16", seed=0):
    values = np.random.default_rng(seed).integers(-30000, 30000, count)
    return (values / 7 if np.dtype(dtype).kind == "f" else values).astype(dtype)


def line(number, high, name="Line", count=100, **options):
    """A digital line that is at 5 V for the samples ``high``."""
    samples = np.zeros(count, "int16")
    samples[high] = 16384
    return Channel(samples, name, "Volts", gain=10 / 32768, number=number, **options)


@dataclass
class Acq:
    channels: list[Channel]
    markers: list[Marker] = field(default_factory=list)
    revision: int = 132
    order: str = ">"
    tick_ms: float = 1.0
    axis: int = 0
    axis_unit: str = ""
    first_time_ms: float = 0.0
    compressed: bool = False
    journal: str = ""
    history: str = ""
    extra_blocks: int = 1
    stated_extra_blocks: int = 1
    late_table: bytes = b""
    # Each is a list of arrays; the default is one snapshot of the channels.
    snapshots: list | None = None
    encoding: str | None = None
    level: int = 6
    # Student Lab's preset labels.
    presets: tuple = ()

    @property
    def modern(self):
        return self.revision > 60

    @property
    def windows(self):
        return not self.modern and self.order == "<"

    def _pack(self, codes, *values):
        return struct.pack(self.order + codes, *values)

    def _record(self, size, *fields):
        record = bytearray(size)
        for offset, code, value in fields:
            if offset + struct.calcsize(code) <= size:
                struct.pack_into(self.order + code, record, offset, value)
        return bytes(record)

    def _text(self, text):
        default = "utf-8" if self.modern else "cp1252" if self.windows else "mac_roman"
        return text.encode(self.encoding or default)

    def _number(self, index):
        number = self.channels[index].number
        return index + 1 if number is None else number

    def headers(self):
        size = 13104 if self.windows else 322
        if self.modern:
            size = 2414 if self.revision >= 124 else 1574
        parts = [
            self._record(
                size,
                (2, "i", self.revision),
                (6, "i", size),
                (10, "h", len(self.channels)),
                (12, "h", self.axis),
                (16, "d", self.tick_ms),
                (24, "d", 1234.5),  # the scroll position
                (78, "d", self.first_time_ms),
                (128, "10s", self._text(self.axis_unit)),
                (972 if self.modern else 1936, "i", self.compressed),
                (2398, "h", self.stated_extra_blocks),
            )
        ]
        if self.revision >= 124:
            parts += [self._record(40, (0, "i", 40))] * self.extra_blocks
        size = 1828 if self.modern else 254 if self.windows else 132
        for index, channel in enumerate(self.channels):
            count = len(channel.samples) if channel.stated_count is None else channel.stated_count
            parts.append(
                self._record(
                    size,
                    (0, "i", size),
                    (4, "h", self._number(index)),
                    (6, "39s", self._text(channel.name)),
                    (68, "19s", self._text(channel.unit)),
                    (88, "i", count),
                    (92, "d", channel.gain),
                    (100, "d", channel.offset),
                    (108, "h", channel.display_order or self._number(index)),
                    (152 if self.modern else 250, "h", channel.divider),
                )
            )
        parts.append(self._pack("ii", 8, 0) if self.modern else self._pack("hh6x", 10, 0x100))
        parts.append(self.late_table)
        for channel in self.channels:
            dtype = channel.samples.dtype
            parts.append(
                self._pack(
                    "hh", *(channel.stated_type or (dtype.itemsize, 2 - (dtype.kind == "f")))
                )
            )
        return b"".join(parts)

    def interleaved(self):
        """Lay every tick out in full, then keep only the bytes that are due."""
        end = max((len(c.samples) * c.divider for c in self.channels), default=0)
        step = math.gcd(*(c.divider for c in self.channels)) or 1
        for start in range(0, end, step << 16):
            ticks = np.arange(start, min(start + (step << 16), end), step)
            cells, due = [], []
            for channel in self.channels:
                index = ticks // channel.divider
                stored = (ticks % channel.divider == 0) & (index < len(channel.samples))
                column = np.zeros(len(ticks), channel.samples.dtype.newbyteorder(self.order))
                column[stored] = channel.samples[index[stored]]
                cells.append(column.view(np.uint8).reshape(len(ticks), -1))
                due.append(np.repeat(stored[:, None], column.itemsize, axis=1))
            yield np.hstack(cells)[np.hstack(due)].tobytes()

    def _modern_marker(self, marker):
        text = self._text(marker.text) + b"\0"
        return (
            self._pack("i4xh4s", marker.tick, marker.channel, marker.code.encode())
            + self._pack("Q", marker.created) * (self.revision >= 128)
            + bytes(8) * (self.revision >= 121)
            + self._pack("h", len(text))
            + text
        )

    def marker_section(self):
        if self.modern:
            items = b"".join(map(self._modern_marker, [Marker(1), *self.markers]))
            return self._pack("ii", 8 + len(items), len(self.markers) + 1) + items
        items = b""
        for marker in self.markers:
            text = self._text(marker.text)
            codes, length = ("i6xh", len(text)) if self.windows else ("i4xh", len(text) + 1)
            items += self._pack(codes, marker.tick, length) + text + b"\0"
        section = (
            self._pack("ii", len(items) + (0 if self.windows else 8), len(self.markers)) + items
        )
        return section + self.marker_block() * (self.windows and self.revision in (41, 43, 45))

    def marker_block(self):
        """Types and times. Without any time it is as a later version writes it."""
        dated = any(marker.created for marker in self.markers)
        kinds = [3 * (dated and marker.code == "apnd") for marker in self.markers]
        size = 88 if self.revision in (42, 44) else 84
        header = self._record(
            size,
            (0, "4s", b"\x02\x20\x10\x08"),
            (4, "i", kinds.count(0)),
            (16, "i", kinds.count(3)),
            (size - 4, "i", len(self.presets) - 1),
        )
        presets = (self._pack("2x128s", self._text(text)) for text in self.presets)
        times = (
            (m.created + 11_644_473_600_000) * 10_000 if m.created else 7 * 10**15
            for m in self.markers
        )
        records = (self._pack("i16xQ", *record) for record in zip(kinds, times, strict=True))
        return b"".join([header, *presets, *records])

    def journal_section(self):
        text = self._text(self.journal)
        if not self.modern:
            after = self.marker_block() if self.revision in (42, 44) else self._pack("ii", 8, 0)
            return b"\x44\x33\x22\x11" + self._pack("hi", 0, len(text)) + text + after
        if not text:
            return self._pack("ih", 6, 0)
        if self.revision >= 108:
            body = self._pack("i576xiii", 576, 1, len(text), len(text) + 1) + text + bytes(5)
        else:
            body = self._pack("i550x", 554) + text
        return self._pack("ih", 6 + len(body), 1) + body

    def _snapshot(self, arrays):
        stamp, description = b"01/02/2020 03:04:05", b"Data Snapshot"
        if self.modern:
            lengths = len(stamp), len(description)
            parts = [
                self._pack("iHh2xiii26x", 48, 0xDEAD, 7, len(arrays), *lengths),
                stamp,
                description,
            ]
        else:
            parts = [self._pack("iHh4xii", 20, 0xDEAD, 1, len(arrays), len(stamp)), stamp]
        for index, samples in enumerate(arrays):
            label, unit = (
                self._text(self.channels[index].name),
                self._text(self.channels[index].unit),
            )
            data = samples.astype(samples.dtype.newbyteorder("<")).tobytes()
            stream = zlib.compress(data, self.level)
            lengths = len(label), len(unit), len(data), len(stream)
            parts += [
                self._pack("i4xh34x4i", 60, self._number(index), *lengths),
                label,
                unit,
                stream,
            ]
        return b"".join(parts)

    def later_sections(self):
        if not (self.modern or self.windows):
            return b""
        snapshots = (
            self.snapshots or [[c.samples for c in self.channels]] if self.compressed else []
        )
        body = b"".join(map(self._snapshot, snapshots))
        parts = [
            self.journal_section(),
            self._pack("IIh", len(body), 0xDEADED3D, len(snapshots)),
            body,
        ]
        if self.history:
            xml = self.history.encode()
            parts.append(self._pack("i4s4x", len(xml), b"PXML") + xml)
        return b"".join(parts)

    def write(self, path):
        with Path(path).open("wb") as file:
            file.write(self.headers())
            if not self.compressed:
                file.writelines(self.interleaved())
            file.write(self.marker_section() + self.later_sections())
        return Path(path)


def in_dialect(dialect, channels, markers=(), **options):
    revision, order = DIALECTS[dialect]
    return Acq(channels, list(markers), revision, order, **options)


def read_tick_by_tick(data, order, channels):
    """The interleaving rule, word for word. ``channels`` are (dtype, divider, count)."""
    found, offset, tick = [[] for _ in channels], 0, 0
    while any(len(samples) < count for samples, (_, _, count) in zip(found, channels, strict=True)):
        for samples, (dtype, divider, count) in zip(found, channels, strict=True):
            if tick % divider == 0 and len(samples) < count:
                if offset + dtype.itemsize > len(data):
                    return found
                samples.append(
                    struct.unpack_from(order + _STRUCT_CODES[dtype.name], data, offset)[0]
                )
                offset += dtype.itemsize
        tick += 1
    return found
