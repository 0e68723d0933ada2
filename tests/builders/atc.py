"""Writes synthetic ATC files from the specification. Shares no code with the reader."""

import struct
import zlib
from pathlib import Path

import numpy as np

LEADS = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"]
SUFFIXES = dict(zip(LEADS, " 23456789abc", strict=True))
CHECKSUMS = {
    "unsigned": sum,
    "signed": lambda data: sum(byte - 256 * (byte > 127) for byte in data),
    "crc32": zlib.crc32,
}


def block(name, payload, checksum="unsigned", stated_length=None):
    length = len(payload) if stated_length is None else stated_length
    data = name.encode() + struct.pack("<I", length) + payload
    return data + struct.pack("<I", CHECKSUMS[checksum](data) % 2**32)


def info(date="", uuid="", phone_id="", phone="", software="", hardware="", device_data=""):
    texts = date, uuid, phone_id, phone, software, hardware, device_data
    return block("info", struct.pack("32s40s44s32s32s32s52s", *(text.encode() for text in texts)))


def fmt(rate=300, resolution=500, flags=0, sample_format=1):
    return block("fmt ", struct.pack("<BHHB2x", sample_format, rate, resolution, flags))


def lead(name, samples, kind="ecg", **options):
    return block(kind + SUFFIXES[name], np.asarray(samples, "<i2").tobytes(), **options)


def beats(ticks_and_types, tick_rate=300):
    items = b"".join(struct.pack("<IH", *beat) for beat in ticks_and_types)
    return block("ann ", struct.pack("<I", tick_rate) + items)


def acceleration(ticks, values, tick_rate=1_000_000, length_counts_rate=True):
    items = b"".join(
        struct.pack("<Q3f", tick, *xyz) for tick, xyz in zip(ticks, values, strict=True)
    )
    length = len(items) + 4 * length_counts_rate
    return block("acc ", struct.pack("<I", tick_rate) + items, stated_length=length)


def write(path, blocks, version=5):
    Path(path).write_bytes(b"ALIVE\0\0\0" + struct.pack("<I", version) + b"".join(blocks))
    return Path(path)
