"""A whole AcqKnowledge file, section by section."""

import math
from dataclasses import dataclass, replace

from .._bytes.samples import SampleReader
from .._bytes.source import OpenFile, Source
from .._limits import MAX_JOURNAL_BYTES, MAX_LABEL_CHARACTERS, MAX_MARKER_BYTES
from .._text.code_pages import choose_encoding
from .._text.decoding import decode
from .fields import Places
from .headers import ENCODINGS, UNDECIDED, ChannelHeader, Dialect, Graph, read_headers
from .journal import Journal, read_history, read_journal, read_program
from .locate import (
    choose_snapshot,
    locate_compressed,
    locate_interleaved,
    locate_types,
    looks_compressed,
)
from .marker_block import with_types_and_times
from .markers import Marker, MarkerSection, read_markers
from .sample_types import given_as
from .signatures import find_snapshot_section, snapshot_section_at
from .snapshots import SECTION, Snapshot, read_snapshots, snapshot_markers

# From 1990 to 2100, in milliseconds since 1970.
_PLAUSIBLE_DATES = range(631_152_000_000, 4_102_444_800_000)
# What the program writes when it has no date: zero, or a day count of zero in its own calendar.
_NO_DATE = (0, 0xFFFF4037BF19B000)


@dataclass(frozen=True)
class GraphFile:
    """Everything in a file but the samples. The markers are in order of time."""

    graph: Graph
    channels: list[ChannelHeader]
    dtypes: list[str]
    samples: SampleReader
    damaged: set[int]
    markers: list[Marker]
    journal: Journal
    history: tuple[str, str]
    program: dict[str, str]
    snapshot: int | None
    places: Places


def read_graph_file(
    source: Source,
    encoding: str | None,
    snapshot: int | None,
    max_threads: int | None,
    any_axis: bool,
) -> GraphFile:
    """Read all headers, and report whatever is damaged."""
    with source.open() as file:
        graph, channels, table_offset = read_headers(file, encoding, any_axis)
        if graph.is_student_lab:
            graph = replace(graph, compressed=looks_compressed(file, graph, channels, table_offset))
        dtypes, start = locate_types(file, graph, channels, table_offset)
        types_at = start - 4 * len(channels)
        samples: SampleReader
        section: MarkerSection | None
        if graph.compressed:
            section = read_markers(file, graph, start)
        else:
            samples, section = locate_interleaved(file, graph, channels, dtypes, start, max_threads)
            start += sum(track.length * track.dtype.itemsize for track in samples.tracks)

        markers, journal, snapshots_at = [], Journal(), None
        if section is not None:
            journal, snapshots_at = _read_after_markers(file, graph, section, start)
            if section.end is not None and not section.problem:
                typed = with_types_and_times(
                    file, graph, section.markers, section.end, journal.text_end
                )
                section = replace(section, markers=typed)

        damaged: set[int] = set()
        spare = None
        if graph.compressed:
            found = read_snapshots(file, graph, snapshots_at, len(channels)) if snapshots_at else []
            snapshot = choose_snapshot(file, found, channels, dtypes, snapshot)
            chosen = Snapshot() if snapshot is None else found[snapshot]
            samples, damaged = locate_compressed(
                file, chosen, channels, dtypes, snapshots_at or start, max_threads
            )
            spare = snapshot_markers(file, graph, chosen)
        elif snapshot is not None:
            raise ValueError(f"snapshot= is for compressed files, and {source.path} is not one.")

        history, program = ("", ""), {}
        if graph.dialect is Dialect.MODERN and (later := snapshots_at or journal.end):
            if snapshots_at:
                later += SECTION.unpack(file.read(later, SECTION.size), graph.order).length
            history = read_history(file, graph, later)
            program = read_program(file, graph, later)

    if section is not None:
        ticks = _tick_range(channels)
        markers = _check_markers(
            source, start, _better_table(source, start, section, spare, ticks), ticks
        )
    dtypes = list(map(given_as, dtypes))
    for index, channel in enumerate(channels):
        if dtypes[index].startswith("float"):
            channels[index] = replace(channel, gain=1.0, offset=0.0)  # physical values already
        elif not (abs(channel.gain) < 1e18 and math.isfinite(channel.offset)):
            problem = f"its scale ({channel.gain}) or offset ({channel.offset}) is impossible"
            outcome = "Its stored counts are given, without a unit."
            source.damage(f"header of channel {index}", channel.position, problem, outcome)
            channels[index] = replace(channel, gain=1.0, offset=0.0, unit="")
            damaged.add(index)
    places = Places([c.position for c in channels], types_at, start if section else None)
    graph_file = GraphFile(
        graph,
        channels,
        dtypes,
        samples,
        damaged,
        markers,
        journal,
        history,
        program,
        snapshot,
        places,
    )
    is_undecided = encoding is None and graph.encoding == UNDECIDED
    return _in_its_code_page(graph_file, source.path) if is_undecided else graph_file


def _in_its_code_page(found: GraphFile, path: str) -> GraphFile:
    """Decode the text of a file from before version 4, now that all of it is there to judge."""
    texts = [text for c in found.channels for text in (c.name, c.unit, c.description)]
    texts += [found.graph.axis_unit, found.journal.text, *(m.text for m in found.markers)]
    stored = {text: text.encode(UNDECIDED) for text in texts if not text.isascii()}
    encoding = choose_encoding(stored.values(), ENCODINGS[found.graph.dialect], path)
    decoded = {text: decode(data, encoding, maybe_cut=True) for text, data in stored.items()}

    def field(text: str) -> str:
        return decoded.get(text, text).strip()

    return replace(
        found,
        graph=replace(found.graph, encoding=encoding, axis_unit=field(found.graph.axis_unit)),
        channels=[
            replace(c, name=field(c.name), unit=field(c.unit), description=field(c.description))
            for c in found.channels
        ],
        markers=[
            m._replace(text=decoded[m.text]) if m.text in decoded else m for m in found.markers
        ],
        journal=found.journal._replace(text=decoded.get(found.journal.text, found.journal.text)),
    )


def _read_after_markers(
    file: OpenFile, graph: Graph, section: MarkerSection, start: int
) -> tuple[Journal, int | None]:
    """Return the journal and the offset of the snapshot section."""
    journal = Journal()
    if section.end is not None:
        journal = read_journal(file, graph, section.end, len(section.markers))
    if journal.end is not None and snapshot_section_at(file, graph, journal.end):
        return journal, journal.end
    if not graph.compressed:
        return journal, None
    return journal, find_snapshot_section(file, graph, start, MAX_MARKER_BYTES + MAX_JOURNAL_BYTES)


def _tick_range(channels: list[ChannelHeader]) -> range:
    """Return the ticks at which a marker can lie. Counts are rounded down, hence the margin."""
    end = max((c.count * c.divider for c in channels), default=0)
    return range(end + min((c.divider for c in channels), default=1) + 1)


def _better_table(
    source: Source, offset: int, section: MarkerSection, spare: list[Marker] | None, ticks: range
) -> list[Marker]:
    """Choose between the main marker table and the copy in the snapshot."""
    main = section.markers
    if section.problem:
        lost = "" if section.end is not None else ", and the journal is lost"
        best = spare if spare is not None else main
        outcome = f"{len(best)} markers are recovered{lost}; the signals are not affected."
        source.damage("marker section", offset, section.problem, outcome)
        return best
    if not spare or [m.code for m in spare] != [m.code for m in main]:
        return main
    shifts = {copy.tick - marker.tick for marker, copy in zip(main, spare, strict=True)}
    shifted = len(shifts) == 1 or any(marker.tick not in ticks for marker in main)
    if shifts == {0} or not shifted or any(copy.tick not in ticks for copy in spare):
        return main
    problem = f"the file has two copies of its markers, up to {max(map(abs, shifts))} samples apart"
    outcome = "The copy that was saved with the samples is used."
    source.damage("marker section", offset, problem, outcome)
    return [marker._replace(tick=copy.tick) for marker, copy in zip(main, spare, strict=True)]


def _check_markers(
    source: Source, offset: int, markers: list[Marker], ticks: range
) -> list[Marker]:
    """Drop what cannot be true of the markers, and say so."""
    kept = sorted((marker for marker in markers if marker.tick in ticks), key=lambda m: m.tick)
    if len(kept) < len(markers):
        first = next(marker for marker in markers if marker.tick not in ticks)
        problem = (
            f"{len(markers) - len(kept)} marker positions are outside the recording "
            f"(the first, {first.text[:40]!r}, at sample {first.tick})"
        )
        source.damage("marker section", offset, problem, "Those markers are left out.")

    absurd = 0
    for index, marker in enumerate(kept):
        if marker.created_ms and marker.created_ms not in _PLAUSIBLE_DATES:
            absurd += marker.created_ms not in _NO_DATE
            kept[index] = marker._replace(created_ms=0)
    if absurd:
        problem = f"{absurd} markers have an impossible creation date"
        source.damage("marker section", offset, problem, "Those dates are left out.")

    width = MAX_LABEL_CHARACTERS // max(len(kept), 1)
    if any(len(marker.text) > width for marker in kept):
        problem = f"its texts pass the limit of {width} characters for {len(kept)} markers"
        source.damage("marker section", offset, problem, "Longer texts are cut.")
        kept = [marker._replace(text=marker.text[:width]) for marker in kept]
    return kept
