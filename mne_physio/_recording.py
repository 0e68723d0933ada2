"""A recording at its own rates and units: what each format hands to the Raw and the writers."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

StrPath = str | os.PathLike[str]
Floats = NDArray[np.float64]
# Channel, first sample, array to fill, gain, offset.
Window = tuple[int, int, Floats, float, float]

_SEGMENT_NUMBER = re.compile(r"Segment \d+")


class Samples(Protocol):
    """What a RawIO's ``sample_reader`` returns."""

    def read(self, seg_index: int, windows: Iterable[Window]) -> None:
        """Fill the windows."""


@dataclass(frozen=True)
class Signal:
    """One channel. ``sizes`` has its number of samples in each of the RawIO's segments."""

    name: str
    channel: int
    rate: float
    sizes: tuple[int, ...]
    gain: float = 1.0
    offset: float = 0.0
    unit: str = "dimensionless"
    original_unit: str = ""
    ch_type: str = "misc"
    damaged: bool = False
    dtype: str = "int16"
    # Set for a trigger, which is 1 above this value and 0 otherwise.
    threshold: float | None = None
    # Set for a stimulus code, which is made of these digital lines and their bits.
    lines: "tuple[tuple[Signal, int], ...]" = ()
    # Set for a channel without a clock: gives times and values, of which ``channel`` is a column.
    timestamped: Callable[[], tuple[Floats, NDArray[Any]]] | None = None

    @property
    def is_audio(self) -> bool:
        """Whether this has the name of an articulograph's sound."""
        return re.fullmatch(r"audio(_\d+)?", self.name) is not None

    @property
    def unit_text(self) -> str:
        """The unit of the values in words that users know."""
        if self.unit in ("dimensionless", "1/min", "percent", "g_0"):
            return self.original_unit
        return self.unit


class Mark(NamedTuple):
    """An event, timed from the start of its segment until a Timeline places it."""

    segment: int
    onset: float
    duration: float
    description: str
    ch_names: tuple[str, ...] = ()
    extras: dict[str, Any] | None = None


@dataclass(frozen=True)
class Recording:
    """The chosen channels and segments of a file, with their events."""

    format: str
    files: tuple[str, ...]
    samples: Samples
    signals: tuple[Signal, ...]
    marks: tuple[Mark, ...] = ()
    segments: tuple[int, ...] = (0,)
    # When each of them began, pauses included.
    segment_starts: tuple[float, ...] = (0.0,)
    # Times at which acquisitions were joined within the first segment.
    breaks: tuple[float, ...] = ()
    start: datetime | None = None
    # Entries for MNE's Info, and the annotations of the Neo Block. Either may identify someone.
    info: dict[str, Any] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    # For articulographs: the two coordinates that span the midsagittal plane.
    plane: str = ""

    @classmethod
    def of(cls, rawio: Any, signals: tuple[Signal, ...], **fields: Any) -> Self:
        """Take from a parsed RawIO what every format gives alike."""
        details = block_details(rawio)
        return cls(
            format=rawio.name,
            files=rawio.source_files(),
            samples=rawio.sample_reader(),
            signals=signals,
            start=details.get("rec_datetime"),
            details=details,
            **fields,
        )

    @property
    def stored_signals(self) -> list[Signal]:
        """The channels in the file, without those made from them."""
        return [signal for signal in self.signals if not signal.lines] or list(self.signals)

    @property
    def start_utc(self) -> datetime | None:
        """The start in UTC. As in MNE, a clock time without a zone is labelled UTC."""
        if self.start is None:
            return None
        return self.start.astimezone(UTC) if self.start.tzinfo else self.start.replace(tzinfo=UTC)

    def anonymized(self) -> "Recording":
        """Return the recording without dates, identifiers or journal."""
        marks = []
        for mark in self.marks:
            description, extras = anonymous_event(mark.description, mark.extras or {})
            marks.append(mark._replace(description=description, extras=extras))
        info = {key: self.info[key] for key in ("line_freq",) if key in self.info}
        return replace(self, marks=tuple(marks), start=None, info=info, details={})


def anonymous_event(description: str, extras: Any) -> tuple[str, dict[str, Any]]:
    """Take the dates out of an event. AcqKnowledge can write one into an append's text."""
    if extras.get("type") == "apnd" and re.search(r"\d[:/.-]\d", description):
        number = _SEGMENT_NUMBER.match(description)
        description = number[0] if number else "Append"
    return description, {k: v for k, v in extras.items() if k not in ("created", "time_of_day")}


def block_details(rawio: Any) -> dict[str, Any]:
    """Return a RawIO's block annotations."""
    annotations = rawio.raw_annotations["blocks"][0]
    return {k: v for k, v in annotations.items() if k not in ("segments", "file_origin")}


def stored_channels(rawio: Any) -> Iterator[tuple[Signal, dict[str, Any]]]:
    """Yield each channel of a RawIO in the file's order, with its array annotations."""
    streams = list(rawio.header["signal_streams"]["id"])
    annotations = rawio.raw_annotations["blocks"][0]["segments"][0]["signals"]
    segments = range(rawio.segment_count(0))
    sizes = [
        tuple(rawio.get_signal_size(0, seg, s) for seg in segments) for s in range(len(streams))
    ]
    seen = [0] * len(streams)
    for index, row in enumerate(rawio.header["signal_channels"]):
        stream = streams.index(row["stream_id"])
        arrays = annotations[stream]["__array_annotations__"]
        own = {key: values[seen[stream]].item() for key, values in arrays.items()}
        seen[stream] += 1
        unit = str(row["units"])
        signal = Signal(
            name=str(row["name"]),
            channel=index,
            rate=float(row["sampling_rate"]),
            sizes=sizes[stream],
            gain=float(row["gain"]),
            offset=float(row["offset"]),
            unit=unit,
            dtype=str(row["dtype"]),
            original_unit=own.get("original_units", "" if unit == "dimensionless" else unit),
            damaged=own.get("damaged", False),
        )
        yield signal, own


def marks_on(marks: Iterable[Mark], signals: Sequence[Signal]) -> tuple[Mark, ...]:
    """Leave out the events of channels that were not chosen, as MNE's ``pick`` does."""
    names = {signal.name for signal in signals}
    return tuple(mark for mark in marks if names.issuperset(mark.ch_names))
