"""A block of one of Neo's readers as a Recording."""

import itertools
import os
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from ...recording.channels import Stored
from ...recording.model import Mark, Recording
from ...recording.names import unique_names
from ...recording.rawio import RawIO, segment_details, stream_positions
from .contents import Event, read_block
from .faults import corrected, is_clock_corrected
from .samples import ForeignSamples, naming_errors

_MANUFACTURERS = {"Spike2": "CED", "Ced": "CED"}
# Files that readers open beside the named one, although they do not list the extension.
_COMPANIONS = ("eeg", "vmrk", "dat", "lfp", "xml")
# Signals that all begin later than this after their segment are not padded.
_LONGEST_LEAD_SECONDS = 1.0


class _ForeignSegment(NamedTuple):
    """One of the reader's segments, on the reader's clock."""

    number: int
    stated_start: float
    origin: float
    # By stream, for those that have samples.
    starts: dict[int, float]
    ends: dict[int, float]

    @property
    def end(self) -> float:
        return max(self.ends.values(), default=self.origin)


def describe(rawio: RawIO, block: int = 0, chosen: Sequence[int] | None = None) -> Recording:
    """Join the chosen segments. Those that touch become one."""
    name, kind = str(rawio.source_name()), type(rawio).__name__.removesuffix("RawIO")
    with naming_errors(type(rawio), name):
        contents, positions = corrected(rawio, read_block(rawio, block)), stream_positions(rawio)
        streams = {positions[channel.index][0]: channel for channel in contents.channels}
        segments = [
            _foreign_segment(rawio, block, s, streams) for s in range(rawio.segment_count(block))
        ]
        groups = _touching([segments[s] for s in chosen] if chosen else segments, streams)
        samples = ForeignSamples(rawio, block, [[segment.number for segment in g] for g in groups])
    channels = [
        replace(
            channel,
            sizes=tuple(
                sum(channel.sizes[segment.number] for segment in group) for group in groups
            ),
            delays=tuple(
                g[0].starts.get(positions[channel.index][0], g[0].origin) - g[0].origin
                for g in groups
            ),
        )
        for channel in contents.channels
    ]
    pauses = {
        i: round(b[0].origin - a[-1].end, 9)
        for i, (a, b) in enumerate(itertools.pairwise(groups), 1)
    }
    first = groups[0][0]
    own_date = (
        segment_details(rawio, block)[first.number].get("rec_datetime") if first.number else None
    )
    if isinstance(own_date, datetime) and own_date != contents.start:
        start: datetime | None = own_date + timedelta(0, first.origin - first.stated_start)
    else:
        start = contents.start and contents.start + timedelta(
            0, first.origin - segments[0].stated_start
        )
    return Recording(
        format=kind,
        manufacturer=_MANUFACTURERS.get(kind, ""),
        name=name,
        files=_files(rawio),
        samples=samples,
        channels=tuple(channels),
        marks=tuple(_marks(rawio, contents.events, segments, groups)),
        segments=tuple(range(len(groups))),
        segment_starts=tuple(group[0].origin for group in groups),
        exact_pauses={index: pause for index, pause in pauses.items() if pause > 0},
        start=start,
    )


def _foreign_segment(
    rawio: RawIO, block: int, segment: int, streams: dict[int, Stored]
) -> _ForeignSegment:
    present = sorted(
        (s for s in streams if streams[s].sizes[segment]), key=lambda s: -streams[s].rate
    )
    starts = {s: float(rawio.get_signal_t_start(block, segment, s)) for s in present}
    ends = {s: start + streams[s].sizes[segment] / streams[s].rate for s, start in starts.items()}
    stated = origin = min([float(rawio.segment_t_start(block, segment)), *starts.values()])
    if present:
        if min(starts.values()) - stated > _LONGEST_LEAD_SECONDS:
            origin = min(starts.values())
        first, rate = starts[present[0]], streams[present[0]].rate
        origin = first - round((first - origin) * rate) / rate  # the clock ticks with the fastest
    return _ForeignSegment(segment, stated, origin, starts, ends)


def _touching(
    segments: list[_ForeignSegment], streams: dict[int, Stored]
) -> list[list[_ForeignSegment]]:
    """Group the segments in which every stream goes on with its next sample."""
    groups = [[segments[0]]]
    for before, segment in itertools.pairwise(segments):
        if (
            segment.starts
            and segment.starts.keys() == before.ends.keys()
            and all(
                abs(t - before.ends[s]) * streams[s].rate < 0.5 for s, t in segment.starts.items()
            )
        ):
            groups[-1].append(segment)
        else:
            groups.append([segment])
    return groups


def _marks(
    rawio: RawIO,
    events: list[Event],
    segments: list[_ForeignSegment],
    groups: list[list[_ForeignSegment]],
) -> Iterator[Mark]:
    names = [
        str(name) or f"Event channel {i}"
        for i, name in enumerate(rawio.header["event_channels"]["name"])
    ]
    used = sorted({event.channel for event in events})
    sources = dict(zip(used, unique_names([names[index] for index in used]), strict=True))
    users = Counter(
        text for _, text in {(e.channel, e.label or sources[e.channel]) for e in events}
    )
    places = {}
    for index, group in enumerate(groups):
        shift = -group[0].origin
        for before, segment in zip([None, *group], group, strict=False):
            if before:  # what the join adds or drops, less than half a sample
                shift += next(before.ends[s] - start for s, start in segment.starts.items())
            places[segment.number] = index, shift
    # Some readers give every segment all the events.
    inside = [event for event in events if _is_within(event, segments[event.segment])]
    seen: dict[tuple[int, int, float], int] = {}
    for event in (event for event in inside if event.segment in places):
        (index, shift), source = places[event.segment], sources[event.channel]
        if seen.setdefault((index, event.channel, event.time), event.segment) == event.segment:
            text = (
                f"{source}/{event.label}" if event.label and users[event.label] > 1 else event.label
            )
            yield Mark(
                index,
                max(event.time + shift, 0.0),
                event.duration,
                text or source,
                event_channel=source,
            )
    _warn_of_other_clock(rawio, events, inside, segments)


def _is_within(event: Event, segment: _ForeignSegment) -> bool:
    is_cut = segment.origin - segment.stated_start > _LONGEST_LEAD_SECONDS
    first = segment.origin if is_cut else min(segment.origin, segment.stated_start)
    return first - 1e-9 <= event.time <= segment.end + 1e-9


def _warn_of_other_clock(
    rawio: RawIO, events: list[Event], inside: list[Event], segments: list[_ForeignSegment]
) -> None:
    lost = {(e.channel, e.time) for e in events} - {(e.channel, e.time) for e in inside}
    problems = [f"{len(lost)} events lie outside the signals, and are left out."] if lost else []
    late = segments[0].origin - segments[0].stated_start
    would_fit_earlier = events and max(event.time for event in events) <= segments[-1].end - late
    if late > _LONGEST_LEAD_SECONDS and would_fit_earlier and not is_clock_corrected(rawio):
        problems.append(
            f"Its signals begin {late:g} s after its segment, so its events may be on another "
            "clock."
        )
    if problems:
        warnings.warn(f"{rawio.source_name()}: {' '.join(problems)}", RuntimeWarning, stacklevel=5)


def _files(rawio: Any) -> tuple[str, ...]:
    """List the named file first, and then those that belong to it."""
    path = Path(rawio.source_name()).absolute()
    stem = path.stem if path.is_file() else path.name  # Blackrock's reader drops the extension
    beside = (path.with_name(f"{stem}.{ending}") for ending in [*rawio.extensions, *_COMPANIONS])
    return tuple(dict.fromkeys(str(file) for file in [path, *beside] if os.path.exists(file)))  # noqa: PTH110
