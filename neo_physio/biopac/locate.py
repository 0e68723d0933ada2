"""Finding the samples, when the counts and lengths that lead to them may be wrong."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._bytes.source import OpenFile
from .._errors import warn
from .._limits import max_inflated_bytes
from .headers import ChannelHeader, Graph
from .inflate import CompressedSamples, ZlibStream
from .interleave import InterleavedSamples, Track, whole_samples
from .markers import MarkerSection, markers_begin_at, read_markers
from .power_cut import recount, samples_go_on
from .sample_types import type_tables
from .signatures import has_later_sections
from .snapshots import Snapshot, StoredChannel

_MAX_TABLES_TRIED = 256
_DEFLATE_BEST_RATIO = 1032

Headers = Sequence[ChannelHeader]


def locate_types(
    file: OpenFile, graph: Graph, channels: Headers, stated: int
) -> tuple[list[str], int]:
    """Return the sample types and the offset after their table, which can lie late."""
    if not channels:
        return [], stated
    first = None
    tables = type_tables(file, graph, stated, len(channels))
    for offset, dtypes in itertools.islice(tables, _MAX_TABLES_TRIED):
        end = offset + 4 * len(channels)
        n_bytes = 0 if graph.compressed else _stored_bytes(channels, dtypes)
        if markers_begin_at(file, graph, end + n_bytes):
            return dtypes, end
        first = first or (offset, dtypes, end, n_bytes)
    if first is None:
        raise file.source.error("sample types", stated, "no table of known types is there")
    offset, dtypes, end, n_bytes = first
    if offset != stated and read_markers(file, graph, end + n_bytes).problem:
        problem = "the table is not at its stated place, and no markers confirm where it is"
        outcome = f"It is taken to be at byte {offset}; check that the signals look right."
        file.source.damage("sample types", stated, problem, outcome)
    return dtypes, end


def looks_compressed(file: OpenFile, graph: Graph, channels: Headers, stated: int) -> bool:
    """Tell whether the markers lie where an uncompressed file would have its samples."""
    tables = type_tables(file, graph, stated, len(channels)) if channels else iter(())
    for offset, dtypes in itertools.islice(tables, _MAX_TABLES_TRIED):
        end = offset + 4 * len(channels)
        if markers_begin_at(file, graph, end + _stored_bytes(channels, dtypes)):
            return False
        if markers_begin_at(file, graph, end):
            return True
    return False


def _stored_bytes(channels: Headers, dtypes: list[str]) -> int:
    return sum(
        c.count * np.dtype(dtype).itemsize for c, dtype in zip(channels, dtypes, strict=True)
    )


def locate_interleaved(
    file: OpenFile,
    graph: Graph,
    channels: Headers,
    dtypes: list[str],
    start: int,
    max_threads: int | None,
) -> tuple[InterleavedSamples, MarkerSection | None]:
    """Return the samples of an uncompressed file, and its markers if it has got that far."""
    source = file.source
    tracks = tuple(
        Track(
            np.dtype(dtype).newbyteorder(graph.order), channel.divider, channel.count, graph.order
        )
        for channel, dtype in zip(channels, dtypes, strict=True)
    )
    stated = tuple(channel.count for channel in channels)
    end = start + _stored_bytes(channels, dtypes)
    samples = InterleavedSamples(source, start, tracks, stated, max_threads)
    if end > file.size:
        if has_later_sections(file, graph, start):
            problem = "the sample counts reach past the end of a file that is otherwise complete"
            raise source.error("channel headers", channels[0].position, problem)
        samples = replace(samples, counts=tuple(whole_samples(tracks, file.size - start)))
        outcome = (
            f"{sum(samples.counts)} of {sum(stated)} samples are kept; "
            "the rest, the markers and the journal are lost."
        )
        source.damage("samples", file.size, "the file is cut short inside them", outcome)
        return samples, None

    section = read_markers(file, graph, end)
    if section.recognized or not channels or not samples_go_on(file, graph, end, any(stated)):
        return samples, section
    samples = recount(samples)
    problem = "they go on past their stated counts and no markers follow, as after a power cut"
    outcome = (
        f"The rest of the file is read as samples ({sum(samples.counts)}, not {sum(stated)}), so "
        "check the end of each signal; the markers and the journal are missing."
    )
    source.damage("samples", end, problem, outcome)
    return samples, None


def choose_snapshot(
    file: OpenFile,
    snapshots: list[Snapshot],
    channels: Headers,
    dtypes: list[str],
    wanted: int | None,
) -> int | None:
    """Return the index of the snapshot that holds the graph's samples."""
    if wanted is not None:
        if not -len(snapshots) <= wanted < len(snapshots):
            raise ValueError(f"snapshot={wanted}, but {file.source.path} has {len(snapshots)}.")
        return wanted % len(snapshots)
    if not snapshots:
        return None
    expected = [
        c.count * np.dtype(dtype).itemsize for c, dtype in zip(channels, dtypes, strict=True)
    ]
    matching = [
        index
        for index, snapshot in enumerate(snapshots)
        if [s and s.inflated_bytes for s in _in_graph_order(snapshot, channels)] == expected
    ]
    if len(matching) > 1:
        warn(
            f"{file.source.path}: snapshots {matching} all fit the channels, and it is not known "
            f"which is current. Snapshot {matching[0]} is read; pass snapshot= to choose."
        )
    return matching[0] if matching else 0


def _in_graph_order(snapshot: Snapshot, channels: Headers) -> list[StoredChannel | None]:
    numbers = [channel.hardware_number for channel in channels]
    by_number = {stored.hardware_number: stored for stored in snapshot.channels}
    if len(by_number) == len(snapshot.channels) and len(set(numbers)) == len(numbers):
        return [by_number.get(number) for number in numbers]
    return [*snapshot.channels, *[None] * len(channels)][: len(channels)]


def locate_compressed(
    file: OpenFile,
    snapshot: Snapshot,
    channels: Headers,
    dtypes: list[str],
    start: int,
    max_threads: int | None,
) -> tuple[CompressedSamples, set[int]]:
    """Return the samples of a compressed file, and the channels whose values are suspect."""
    source, streams = file.source, []
    found = _in_graph_order(snapshot, channels)
    for index, (channel, name, stored) in enumerate(zip(channels, dtypes, found, strict=True)):
        label = f"compressed samples of channel {index} ({channel.name!r})"
        dtype = np.dtype(name).newbyteorder("<")  # in every dialect
        if stored is None:
            if channel.count:
                outcome = f"All {channel.count} are lost."
                source.damage(label, start, "they are cut off or missing", outcome)
            streams.append(ZlibStream(label, start, 0, dtype, 0))
            continue
        length = stored.inflated_bytes // dtype.itemsize
        if stored.inflated_bytes != channel.count * dtype.itemsize:
            problem = f"{length} samples are stored, but its header counts {channel.count}"
            length = min(length, channel.count) or max(length, channel.count)
            source.damage(label, stored.offset, problem, f"At most {length} are read.")
        streams.append(ZlibStream(label, stored.offset, stored.n_bytes, dtype, length))

    samples = CompressedSamples(source, streams, max_threads)
    limit = max_inflated_bytes(file.size)
    suspect, total = set(), 0
    for index, stream in enumerate(streams):
        cut = stream.offset + stream.n_bytes > file.size
        overstated = stream.length * stream.dtype.itemsize > _DEFLATE_BEST_RATIO * stream.n_bytes
        if (
            stream.length
            and (samples.small or cut or overstated)
            and samples.check_now(file, index).suspect
        ):
            suspect.add(index)
        total += samples.counts[index] * stream.dtype.itemsize
        if total > limit:
            problem = f"they inflate to more than the limit of {limit} bytes for this file"
            advice = "If the file is genuine, save it uncompressed in AcqKnowledge."
            raise source.error("compressed samples", stream.offset, problem, advice)
    return samples, suspect
