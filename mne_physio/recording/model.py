"""A recording at its own rates and units: what each format hands to the Raw and the writers."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, tzinfo
from typing import Literal, NamedTuple, Self, TypedDict, cast

from .channels import Channel
from .rawio import OwnRawIO, block_details
from .reading import Samples

# The extras of an event that tell when it was.
DATED_EXTRAS = ("created", "time_of_day")


class Extras(TypedDict, total=False):
    """What MNE's annotations keep of an event, besides its time and its description."""

    type: str
    created: str | None
    sweep: int
    time_of_day: str | None
    pause: float


class InfoEntries(TypedDict, total=False):
    """Entries for MNE's Info."""

    description: str | None
    device_info: dict[str, str] | None
    line_freq: float | None
    utc_offset: str | None


class Picture(TypedDict, total=False):
    """The arguments of ``plot`` that suit a recording."""

    style: str
    plane: str


class Mark(NamedTuple):
    """An event, timed from the start of its segment until a Timeline places it."""

    segment: int
    onset: float
    duration: float
    description: str
    ch_names: tuple[str, ...] = ()
    extras: Extras | None = None
    # The description without what would identify the recording, if it has any such.
    anonymous: str = ""
    kind: Literal["marker", "append", "sweep", "beat", "code", "label"] = "marker"
    # For the formats of Neo's own readers.
    event_channel: str = ""
    # Whether it was made to last as long as the condition that it begins.
    is_condition: bool = False
    # False where only its place suggests its kind.
    is_sure: bool = True

    @property
    def begins_acquisition(self) -> bool:
        """Whether it is the label of an append or a sweep."""
        return self.kind in ("append", "sweep")

    def anonymized(self) -> "Mark":
        """Return the event without dates or serial numbers."""
        extras = {k: v for k, v in (self.extras or {}).items() if k not in DATED_EXTRAS}
        description = self.anonymous or self.description
        return self._replace(description=description, extras=cast(Extras, extras))


class Break(NamedTuple):
    """Where, in the first segment, a new acquisition begins; its pause and date, if known."""

    onset: float
    pause: float | None = None
    date: datetime | None = None


@dataclass(frozen=True)
class Recording:
    """The chosen channels and segments of a file, with their events."""

    format: str
    # What messages call it: the main file's path, if it has one.
    name: str
    files: tuple[str, ...]
    samples: Samples
    channels: tuple[Channel, ...]
    marks: tuple[Mark, ...] = ()
    segments: tuple[int, ...] = (0,)
    # When each of them began, pauses included.
    segment_starts: tuple[float, ...] = (0.0,)
    # The seconds before a segment, where a sample clock tells them and so even a brief one is real.
    exact_pauses: dict[int, float] = field(default_factory=dict)
    breaks: tuple[Break, ...] = ()
    start: datetime | None = None
    # The segment and time of the pulse that is time zero in BIDS.
    zero: tuple[int, float] | None = None
    # Events and runs can come from channels that ``include`` left out.
    all_channels: tuple[Channel, ...] = ()
    # These two may identify someone. The details are the annotations of the Neo Block.
    info: InfoEntries = field(default_factory=InfoEntries)
    details: dict[str, object] = field(default_factory=dict)
    program: str | None = None
    program_version: str | None = None
    # How many samples damage has cost.
    lost_samples: int = 0
    journal: str = ""
    # Who made the recorder, if that is known.
    manufacturer: str = ""
    picture: Picture = field(default_factory=Picture)
    # Whether its conditions are those of labels that the user chose, and not its acquisitions.
    has_chosen_conditions: bool = False

    @classmethod
    def of(cls, rawio: OwnRawIO, channels: Sequence[Channel]) -> Self:
        """Take from a parsed RawIO what every format gives alike."""
        details, segments = block_details(rawio), range(rawio.segment_count(0))
        return cls(
            format=rawio.name,
            name=rawio.source_name(),
            files=rawio.source_files(),
            samples=rawio.sample_reader(),
            channels=tuple(channels),
            segments=tuple(segments),
            segment_starts=tuple(rawio.segment_t_start(0, index) for index in segments),
            start=details.get("rec_datetime"),
            details=details,
            program=details.get("program"),
            program_version=details.get("program_version"),
            lost_samples=details.get("lost_samples", 0),
            manufacturer=rawio.name.split()[0],
        )

    @property
    def stored_channels(self) -> list[Channel]:
        """The channels in the file, without the code that we make of its digital lines."""
        return [channel for channel in self.channels if not channel.combines] or list(self.channels)

    @property
    def n_samples(self) -> int:
        """The number of samples of all stored channels, each at its own rate."""
        return sum(c.sizes[segment] for c in self.stored_channels for segment in self.segments)

    @property
    def start_utc(self) -> datetime | None:
        """The start in UTC. As in MNE, a clock time without a zone is labelled UTC."""
        if self.start is None:
            return None
        return self.start.astimezone(UTC) if self.start.tzinfo else self.start.replace(tzinfo=UTC)

    @property
    def zone(self) -> tzinfo | None:
        """The time zone in which it was recorded, if the file tells."""
        offset = self.info.get("utc_offset")
        return datetime.strptime(offset, "%z").tzinfo if offset else None

    @property
    def start_text(self) -> str | None:
        """The start in ISO 8601: local time with its offset, where the file tells the zone."""
        start = self.start_local if self.zone else self.start
        return start.isoformat() if start else None

    @property
    def start_local(self) -> datetime | None:
        """The start as the clock on the wall showed it, if that is known; or else in UTC."""
        start = self.start_utc
        return start.astimezone(self.zone) if start and self.zone else start

    def warn(self, message: str) -> None:
        """Warn of something, under the recording's name."""
        warnings.warn(f"{self.name}: {message}", RuntimeWarning, stacklevel=2)

    def anonymized(self) -> "Recording":
        """Return the recording without dates, identifiers or journal."""
        info = InfoEntries(line_freq=self.info.get("line_freq"))
        marks = tuple(mark.anonymized() for mark in self.marks)
        breaks = tuple(Break(later.onset, later.pause) for later in self.breaks)
        details: dict[str, object] = (
            {"lost_samples": self.lost_samples} if self.lost_samples else {}
        )
        return replace(
            self, marks=marks, breaks=breaks, start=None, info=info, details=details, journal=""
        )
