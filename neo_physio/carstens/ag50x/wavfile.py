"""The ``.wav`` file that goes with a ``.pos`` file, read in windows.

With the standard library's reader users would lose float files, and with SciPy's windows of 24-bit
files, and any file that is cut short.
"""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._bytes.files import not_found
from ..._bytes.layout import Layout
from ..._bytes.samples import BinaryTable, SampleTable
from ..._bytes.source import Source


class _RiffFields(NamedTuple):
    tag: Annotated[bytes, 0, "4s"]
    kind: Annotated[bytes, 8, "4s"]


class _ChunkFields(NamedTuple):
    name: Annotated[bytes, 0, "4s"]
    size: Annotated[int, 4, "I"]


class _SoundFields(NamedTuple):
    code: Annotated[int, 0, "H"]
    n_channels: Annotated[int, 2, "H"]
    rate: Annotated[int, 4, "I"]
    bits: Annotated[int, 14, "H"]
    extended_code: Annotated[int, 24, "H"]


_RIFF = Layout(_RiffFields)
_CHUNK = Layout(_ChunkFields)
_FORMAT = Layout(_SoundFields)
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_DTYPES = {(_PCM, 8): "u1", (_PCM, 16): "<i2", (_PCM, 24): "<i4", (_PCM, 32): "<i4"} | {
    (_FLOAT, 32): "<f4",
    (_FLOAT, 64): "<f8",
}
_MAX_CHUNKS = 256
_MAX_AUDIO_CHANNELS = 32


class Wav(NamedTuple):
    """Sound, with the gain and offset that bring it to the range from -1 to 1."""

    table: SampleTable
    n_channels: int
    rate: float
    dtype: str
    gain: float
    offset: float


@dataclass(frozen=True)
class _Int24Table(SampleTable):
    source: Source
    packed: BinaryTable
    n_rows: int

    def rows(self, start: int, stop: int) -> Iterable[tuple[int, NDArray[Any]]]:
        for first, rows in self.packed.rows(start, stop):
            wide = np.zeros((len(rows), rows.shape[1] // 3, 4), np.uint8)
            wide[:, :, 1:] = rows.reshape(len(rows), -1, 3)
            yield first, wide.view("<i4")[:, :, 0] >> 8


def find_wav(pos_path: str, given: str | None) -> str | None:
    """Look where told, or beside the file, then in a folder ``wav`` beside or inside its folder."""
    if given and not Path(given).is_dir():
        return given
    path = Path(pos_path.removesuffix(".gz"))
    nearby = [
        base / name for base in (path.parent.parent, path.parent) for name in ("wav", "WAV", "Wav")
    ]
    for folder in [Path(given)] if given else [path.parent, *nearby]:
        for stem in dict.fromkeys([path.stem, path.stem.lower(), path.stem.upper()]):
            for candidate in (folder / f"{stem}.wav", folder / f"{stem}.WAV"):
                if os.path.isfile(candidate):  # noqa: PTH113 (Path raises for a forbidden folder)
                    return str(candidate)
    if given:
        raise not_found(Path(given, f"{path.stem}.wav"))
    return None


def read_wav(source: Source) -> Wav | None:
    """Read the header. A file that cannot be used costs only the audio."""
    fields, offset = None, _RIFF.size
    with source.open() as file:
        is_wav = tuple(_RIFF.unpack(file.read(0, _RIFF.size))) == (b"RIFF", b"WAVE")
        for _ in range(_MAX_CHUNKS if is_wav else 0):
            name, size = _CHUNK.unpack(file.read(offset, _CHUNK.size))
            offset += _CHUNK.size
            if name == b"fmt ":
                fields = _FORMAT.unpack(file.read(offset, min(size, _FORMAT.size)))
            elif name == b"data" and fields and offset <= file.size:
                return _sound(source, fields, offset, size)
            offset += size + size % 2
    source.damage("header", 0, "this is not a complete WAV file", "The audio is left out.")
    return None


def _sound(source: Source, fields: _SoundFields, offset: int, size: int) -> Wav | None:
    code = fields.extended_code if fields.code == _EXTENSIBLE else fields.code
    dtype = _DTYPES.get((code, fields.bits))
    if dtype is None or not fields.rate or not 0 < fields.n_channels <= _MAX_AUDIO_CHANNELS:
        problem = (
            f"format {code} with {fields.n_channels} channels of {fields.bits} bits "
            f"at {fields.rate} Hz is not supported"
        )
        source.damage("format", _RIFF.size, problem, "The audio is left out.")
        return None
    frame_bytes = fields.n_channels * fields.bits // 8
    n_frames = min(size, source.size - offset) // frame_bytes
    if size > source.size - offset:
        source.damage("samples", source.size, "the file is cut short", f"{n_frames} are kept.")
    table: SampleTable = BinaryTable(source, offset, dtype, fields.n_channels, n_frames)
    if fields.bits == 24:
        table = _Int24Table(
            source, BinaryTable(source, offset, "u1", frame_bytes, n_frames), n_frames
        )
    gain = 1.0 if code == _FLOAT else 2.0 ** (1 - fields.bits)
    level = -1.0 if fields.bits == 8 else 0.0
    return Wav(table, fields.n_channels, float(fields.rate), np.dtype(dtype).name, gain, level)
