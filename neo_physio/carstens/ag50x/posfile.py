"""The ``.pos`` files of the AG500 and AG501: float32, seven values a sensor and frame."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._bytes.files import File, name_of
from ..._bytes.samples import BinaryTable, SampleTable
from ..._bytes.source import Source, first_bytes
from ..._errors import warn
from ..._limits import MAX_CHANNELS, MAX_POS_HEADER_BYTES
from ..._text.decoding import decode

VALUES_A_SENSOR = 7
SIGNATURE = b"AG50xDATA_V"
_HEADER_START = re.compile(re.escape(SIGNATURE) + rb"([0-9]{3})\r?\n([0-9]{8})\r?\n")
_KNOWN_VERSIONS = (2, 3)
_AG500_SENSORS = 12
_AG500_RATE = 200.0
_MOST_SENSORS_TRIED = 48
PROBE_BYTES = 1 << 15


@dataclass(frozen=True)
class PosFile:
    """A file's header and where its frames are. The AG500 writes no header."""

    version: int | None
    header: dict[str, str]
    header_text: str
    n_sensors: int
    rate: float | None
    table: SampleTable
    is_export: bool = False


def looks_like_ag500(head: bytes) -> bool:
    """Tell millimetres and degrees from the text and integers in other programs' ``.pos``."""
    if len(head) < 4 * VALUES_A_SENSOR * _AG500_SENSORS:
        return False
    with np.errstate(invalid="ignore"):
        values = np.abs(np.frombuffer(head, "<f4", len(head) // 4).astype(float))
    telling = values[(values != 0) & ~np.isnan(values)]
    if not len(telling):
        return not head.strip(b"\0")
    is_text = not head[:64].translate(None, bytes(range(32, 127)) + b"\t\r\n")
    return not is_text and bool(np.mean((telling > 1e-7) & (telling < 1e5)) > 0.95)


def holds_amplitudes(name: str, head: bytes) -> bool:
    """Tell an ``.amp`` file by its name, its header, or frames of six values a sensor."""
    if name.lower().removesuffix(".gz").endswith(".amp"):
        return True
    if head.startswith(SIGNATURE):
        return b"\nCalf_Channel_" in head.partition(b"\0")[0]
    if not looks_like_ag500(head) or len(head) <= 4 * VALUES_A_SENSOR * _AG500_SENSORS + 4:
        return False
    values = _values(head)
    six, seven = (_change(values, count * _AG500_SENSORS) for count in (6, VALUES_A_SENSOR))
    return six < seven / 3


def _values(head: bytes) -> NDArray[np.float64]:
    with np.errstate(invalid="ignore"):
        values = np.frombuffer(head, "<f4", len(head) // 4).astype(float)
    finite: NDArray[np.float64] = np.nan_to_num(values, posinf=0, neginf=0)
    return finite.clip(-1e5, 1e5)


def _change(values: NDArray[np.float64], frame_length: int) -> float:
    """Return how far values move from frame to frame. With the right frame length it is little."""
    return float(np.abs(values[frame_length:] - values[:-frame_length]).mean())


def _warn_of_other_sensors(path: str, head: bytes) -> None:
    """Warn if the frames of a file without a header are plainly not of twelve sensors."""
    values = _values(head)
    counts = range(1, min(_MOST_SENSORS_TRIED, len(values) // VALUES_A_SENSOR // 2) + 1)
    changes = {count: _change(values, count * VALUES_A_SENSOR) for count in counts}
    if _AG500_SENSORS not in changes:
        return
    # A multiple of the true number fits too.
    least = min(changes.values())
    likeliest = next(count for count, change in changes.items() if change <= 2 * least)
    if likeliest != _AG500_SENSORS and changes[likeliest] < np.median(list(changes.values())) / 3:
        warn(
            f"{path}: it has no header, and is read as an AG500's {_AG500_SENSORS} sensors. But "
            f"its values repeat every {likeliest} sensors, so the channels are likely mixed up. "
            f"Pass n_sensors={likeliest}, and its rate in sampling_rate=."
        )


def is_pos_file(filename: File) -> bool:
    """Tell whether a file has the AG501's header, or is a ``.pos`` of plausible floats."""
    name = name_of(filename)
    may_be_ag500 = name.lower().removesuffix(".gz").endswith(".pos") or name.startswith("<")
    if not may_be_ag500 and first_bytes(filename, len(SIGNATURE)) != SIGNATURE:
        return False
    head = first_bytes(filename, PROBE_BYTES)
    is_ours = head.startswith(SIGNATURE) or looks_like_ag500(head)
    return is_ours and not holds_amplitudes(name, head)


def read_pos_file(source: Source, n_headerless_sensors: int | None = None) -> PosFile:
    """Read the header, or make sure that a file without one is from an AG500."""
    with source.open() as file:
        head = file.read(0, PROBE_BYTES)
        if holds_amplitudes(source.path, head):
            advice = "Compute positions with the vendor's calcpos, and open the .pos file."
            raise source.error("header", 0, "an .amp file holds amplitudes, not positions", advice)
        if not head.startswith(SIGNATURE):
            if not looks_like_ag500(head):
                advice = (
                    "Axona and BESA also use the extension .pos."
                    if source.path.lower().endswith(".pos")
                    else "A text export must have rows of numbers."
                )
                raise source.error(
                    "header", 0, "this is not an AG500 or AG501 position file", advice
                )
            if n_headerless_sensors is None:
                _warn_of_other_sensors(source.path, head)
            count = n_headerless_sensors or _AG500_SENSORS
            return PosFile(None, {}, "", count, _AG500_RATE, _frames(source, 0, count))
        start = _HEADER_START.match(head)
        if not start or not start.end() <= int(start[2]) <= min(file.size, MAX_POS_HEADER_BYTES):
            raise source.error(
                "header", len(SIGNATURE), "it is cut short, or its size is impossible"
            )
        text = decode(file.read(0, int(start[2])), "utf-8")
    if int(start[1]) not in _KNOWN_VERSIONS:
        warn(f"{source.path}: header version {start[1].decode()} is unknown, and is read as 003.")
    pairs = (line.partition("=") for line in text.splitlines())
    header = {key.strip(): value.strip() for key, equals, value in pairs if equals}
    n_sensors, rate = (
        _number(header.get(key, "")) for key in ("NumberOfChannels", "SamplingFrequencyHz")
    )
    most = MAX_CHANNELS // VALUES_A_SENSOR
    if n_sensors not in range(1, most + 1):
        raise source.error(
            "header", start.end(), f"NumberOfChannels is not from 1 to the limit of {most}"
        )
    table = _frames(source, int(start[2]), int(n_sensors))
    return PosFile(
        int(start[1]), header, text, int(n_sensors), rate if 1e-3 < rate < 1e7 else None, table
    )


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return 0.0


def holds_unit_vectors(pos: PosFile) -> bool:
    """Tell whether values 4 to 6 of the first frames have length one, which angles would not."""
    stop = min(pos.table.n_rows, 256)
    for _, rows in pos.table.rows(0, stop):
        with np.errstate(all="ignore"):
            vectors: NDArray[np.float64] = rows.reshape(-1, VALUES_A_SENSOR)[:, 3:6].astype(float)
            lengths = np.linalg.norm(vectors, axis=1)
        used = lengths[lengths > 0]
        return bool(len(used) and np.mean(np.abs(used - 1) < 0.05) > 0.9)
    return False


def _frames(source: Source, offset: int, n_sensors: int) -> BinaryTable:
    return BinaryTable.filling(source, offset, "<f4", n_sensors * VALUES_A_SENSOR)
