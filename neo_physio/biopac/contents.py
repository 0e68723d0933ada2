"""A graph as channels, segments and annotations."""

from typing import Any

from .._errors import warn
from .._neo.contents import Contents, Signal
from .._text.units import known_unit
from .graphfile import GraphFile
from .headers import Graph
from .journal import program_of_lesson
from .segments import make_segments


def graph_contents(
    graph_file: GraphFile, path: str, split: bool, files: tuple[str, ...]
) -> Contents:
    """Describe a graph, as one segment or split at its appends."""
    segments, samples = make_segments(graph_file, split)
    annotations = _block_annotations(graph_file) | segments[0].annotations
    for key in ("append_times", "name"):
        annotations.pop(key, None)
    if offset := annotations.get("first_time_offset"):
        warn(
            f"{path}: its header starts the time axis at {offset:g} s. Times here start "
            "at zero all the same; the annotation first_time_offset has the difference."
        )
    return Contents(_channels(graph_file), segments, samples, annotations, files)


def _channels(graph_file: GraphFile) -> list[Signal]:
    return [
        Signal(
            name=header.name,
            rate=1000 / graph_file.graph.tick_ms / header.divider,
            dtype=graph_file.dtypes[index],
            unit=known_unit(header.unit, header.name),
            gain=header.gain,
            offset=header.offset,
            annotations={
                "hardware_numbers": header.hardware_number,
                "descriptions": header.description,
                "original_units": header.unit,
                "damaged": index in graph_file.damaged,
            },
        )
        for index, header in enumerate(graph_file.channels)
    ]


def _block_annotations(graph_file: GraphFile) -> dict[str, Any]:
    graph, samples = graph_file.graph, graph_file.samples
    lost = sum(max(c.count - samples.size(0, i), 0) for i, c in enumerate(graph_file.channels))
    annotations = {
        "revision": graph.revision,
        "program_version": graph.program_version,
        **(graph_file.program or program_of_lesson(graph_file.journal)),
        "dialect": graph.dialect.value,
        "encoding": graph.encoding,
        "compressed": graph.compressed,
        "snapshot": graph_file.snapshot,
        "lost_samples": lost or None,
        "base_sampling_rate": 1000 / graph.tick_ms,
        "horizontal_axis": graph.axis,
        **_axis_annotations(graph),
        "journal": graph_file.journal.text,
        "journal_html": graph_file.journal.html or None,
        "history": graph_file.history[0],
        "history_xml": graph_file.history[1] or None,
    }
    return {key: value for key, value in annotations.items() if value is not None}


def _axis_annotations(graph: Graph) -> dict[str, Any]:
    first = graph.first_time_ms / 1000
    if graph.axis == "time":
        return {"first_time_offset": first or None}
    if graph.axis == "time of day":
        return {"time_of_day": first}
    step = graph.tick_ms / 1000
    return {"axis_unit": graph.axis_unit, "axis_first_value": first, "axis_step": step}
