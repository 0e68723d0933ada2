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
from .contents import Event, read_contents
from .faults import CORRECTIONS, corrected
from .samples import ForeignSamples, naming_errors

_MANUFACTURERS = {"Spike2": "CED", "Ced": "CED"}
# Files that readers open beside the named one, although they do not list the extension.
_COMPANIONS = ("eeg", "vmrk", "dat", "lfp", "xml")
# Signals that all begin later than this after their segment are not padded.
_LONGEST_LEAD_SECONDS = 1.0


class _Span(NamedTuple):
    """One of the reader's segments, on the reader's clock."""

    segment: int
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
        contents, positions = corrected(rawio, read_contents(rawio, block)), stream_positions(rawio)
        streams = {positions[channel.index][0]: channel for channel in contents.channels}
        spans = [_span(rawio, block, s, streams) for s in range(rawio.segment_count(block))]
        groups = _touching([spans[s] for s in chosen] if chosen else spans, streams)
        samples = ForeignSamples(rawio, block, [[span.segment for span in g] for g in groups])
    channels = [
        replace(
            channel,
            sizes=tuple(sum(channel.sizes[span.segment] for span in group) for group in groups),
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
        segment_details(rawio, block)[first.segment].get("rec_datetime") if first.segment else None
    )
    if isinstance(own_date, datetime) and own_date != contents.start:
        start: datetime | None = own_date + timedelta(0, first.origin - first.stated_start)
    else:
        start = contents.start and contents.start + timedelta(
            0, first.origin - spans[0].stated_start
        )
    return Recording(
        format=kind,
        manufacturer=_MANUFACTURERS.get(kind, ""),
        name=name,
        files=_files(rawio),
        samples=samples,
        channels=tuple(channels),
        marks=tuple(_marks(rawio, contents.events, spans, groups)),
        segments=tuple(range(len(groups))),
        segment_starts=tuple(group[0].origin for group in groups),
        exact_pauses={segment: pause for segment, pause in pauses.items() if pause > 0},
        start=start,
    )


def _span(rawio: RawIO, block: int, segment: int, streams: dict[int, Stored]) -> _Span:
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
    return _Span(segment, stated, origin, starts, ends)


def _touching(spans: list[_Span], streams: dict[int, Stored]) -> list[list[_Span]]:
    """Group the segments in which every stream goes on with its next sample."""
    groups = [[spans[0]]]
    for before, span in itertools.pairwise(spans):
        if (
            span.starts
            and span.starts.keys() == before.ends.keys()
            and all(abs(t - before.ends[s]) * streams[s].rate < 0.5 for s, t in span.starts.items())
        ):
            groups[-1].append(span)
        else:
            groups.append([span])
    return groups


def _marks(
    rawio: RawIO, events: list[Event], spans: list[_Span], groups: list[list[_Span]]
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
        for before, span in zip([None, *group], group, strict=False):
            if before:  # what the join adds or drops, less than half a sample
                shift += next(before.ends[s] - start for s, start in span.starts.items())
            places[span.segment] = index, shift
    # Some readers give every segment all the events.
    inside = [event for event in events if _is_within(event, spans[event.segment])]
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
    _warn_of_other_clock(rawio, events, inside, spans)


def _is_within(event: Event, span: _Span) -> bool:
    is_cut = span.origin - span.stated_start > _LONGEST_LEAD_SECONDS
    first = span.origin if is_cut else min(span.origin, span.stated_start)
    return first - 1e-9 <= event.time <= span.end + 1e-9


def _warn_of_other_clock(
    rawio: RawIO, events: list[Event], inside: list[Event], spans: list[_Span]
) -> None:
    lost = {(e.channel, e.time) for e in events} - {(e.channel, e.time) for e in inside}
    problems = [f"{len(lost)} events lie outside the signals, and are left out."] * bool(lost)
    late = spans[0].origin - spans[0].stated_start
    is_corrected = type(rawio).__name__ in dict(CORRECTIONS)
    if (
        late > _LONGEST_LEAD_SECONDS
        and not is_corrected
        and events
        and max(e.time for e in events) <= spans[-1].end - late
    ):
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
