"""The samples of any Neo RawIO, through its public methods."""

import contextlib
import inspect
import os
import pickle
import threading
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, Self

import neo
import numpy as np
from numpy.typing import NDArray

from neo_physio import FormatError

from ...recording.rawio import RawIO, stream_positions, stream_sizes
from ...recording.reading import BLOCK_VALUES, Window


@contextlib.contextmanager
def naming_errors(reader: type, name: object) -> Iterator[None]:
    """Pass an error of Neo's on with the name of the file."""
    try:
        yield
    except (FormatError, MemoryError):
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise FormatError(f"{name}: Neo's {reader.__name__} failed with {cause}") from error


class ForeignSamples:
    """Reads windows of one block. Its pickle says how to open the reader again, if that works."""

    def __init__(self, rawio: RawIO, block: int, groups: list[list[int]]) -> None:
        """Each group is a list of the reader's segments, which are read as one."""
        self._rawio: RawIO | None = rawio
        self._lock = threading.Lock()
        self.block, self.name = block, rawio.source_name()
        self.groups, self.sizes = groups, stream_sizes(rawio, block)
        self.positions = stream_positions(rawio)
        self.reader, self.arguments = type(rawio), _arguments(rawio)
        self.fingerprint = b""

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __getstate__(self) -> dict[str, Any]:
        state = vars(self) | {"_lock": None}
        with self._lock, contextlib.suppress(Exception):
            if self._rawio is not None and not self.fingerprint:
                fingerprint = self._fingerprint(self._rawio)
                self._open(fingerprint)
                self.fingerprint = fingerprint
            return state | {"_rawio": None, "fingerprint": self.fingerprint}
        try:
            pickle.dumps(self._rawio)
        except Exception as error:
            raise TypeError(
                f"{self.name}: cannot pickle this {self.reader.__name__}, nor open it again from "
                "its attributes. Load the samples first."
            ) from error
        return state | {"arguments": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def read(self, seg_index: int, windows: Iterable[Window]) -> None:
        """Read together the channels of a stream that want the same samples."""
        groups: dict[tuple[int, int, int], list[Window]] = {}
        for window in windows:
            channel, start, out, *_ = window
            groups.setdefault((self.positions[channel][0], start, len(out)), []).append(window)
        # Many of Neo's readers share one file position.
        with self._lock, naming_errors(self.reader, self.name):
            rawio = self._rawio = self._rawio or self._open(self.fingerprint)
            for (stream, start, length), group in groups.items():
                places = sorted({self.positions[window[0]][1] for window in group})
                for segment, first, begin, end in self._pieces(
                    seg_index, stream, start, length, len(places)
                ):
                    chunk = self._chunk(rawio, segment, stream, places, first, first + end - begin)
                    rows = dict(zip(places, chunk.T, strict=True))
                    for channel, _, out, gain, offset in group:
                        out[begin:end] = rows[self.positions[channel][1]]
                        out[begin:end] = out[begin:end] * gain + offset

    def _pieces(
        self, group: int, stream: int, start: int, length: int, width: int
    ) -> Iterator[tuple[int, int, int, int]]:
        """Yield a segment of the reader's, a first sample in it, and its place in the window."""
        step = max(BLOCK_VALUES // width, 1)
        for segment in self.groups[group]:
            size = self.sizes[stream][segment]
            for first in range(max(start, 0), min(start + length, size), step):
                yield segment, first, first - start, min(first + step - start, size - start, length)
            start -= size

    def _chunk(
        self, rawio: RawIO, segment: int, stream: int, places: list[int], start: int, stop: int
    ) -> NDArray[Any]:
        """Readers differ in how they let channels be chosen, but all can give all."""
        read = partial(rawio.get_analogsignal_chunk, self.block, segment, start, stop, stream)
        chunk = None
        if len(places) < sum(own == stream for own, _ in self.positions.values()):
            with contextlib.suppress(Exception):
                chunk = np.reshape(read(np.array(places)), (stop - start, len(places)))
        if chunk is None:
            chunk = np.reshape(read(None), (stop - start, -1))[:, places]
        if scales_by_itself(rawio):
            return rawio.rescale_signal_raw_to_float(chunk, "float64", stream, np.array(places))
        return chunk

    def _open(self, fingerprint: bytes) -> RawIO:
        rawio = self.reader(**self.arguments)
        if not rawio.header:
            rawio.parse_header()
        if self._fingerprint(rawio) != fingerprint:
            raise FormatError(f"{self.name} has changed since it was opened. Open it again.")
        return rawio

    def _fingerprint(self, rawio: RawIO) -> bytes:
        sizes = stream_sizes(rawio, self.block)
        firsts = [
            self._chunk(rawio, 0, stream, [0], 0, min(size, 64)).tobytes()
            for stream, (size, *_) in enumerate(sizes)
            if size
        ]
        return repr((rawio.header["signal_channels"].tolist(), sizes, firsts)).encode()


def scales_by_itself(rawio: RawIO) -> bool:
    """Tell whether a reader's values are something else than its header's gains and offsets say."""
    usual = neo.rawio.baserawio.BaseRawIO.rescale_signal_raw_to_float
    return type(rawio).rescale_signal_raw_to_float is not usual


def _arguments(rawio: RawIO) -> dict[str, Any]:
    """Recover a reader's arguments. Neo's keep them as attributes of the same names."""
    names = inspect.signature(type(rawio)).parameters
    found = {name: getattr(rawio, name) for name in names if hasattr(rawio, name)}
    for name in ("filename", "dirname"):
        if isinstance(found.get(name), str | os.PathLike):
            found[name] = os.path.abspath(found[name])  # noqa: PTH100
    return found
