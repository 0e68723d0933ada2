"""What the markers mean: events and intervals."""

from collections import Counter

import numpy as np

from .._neo.contents import Events
from .graphfile import GraphFile
from .headers import Dialect
from .marker_types import PAIRS, type_name
from .markers import Marker


def marker_events(graph_file: GraphFile) -> tuple[Events, ...]:
    """Return all markers as events and, if there are any, the begin/end pairs as epochs."""
    markers, tick_ms = graph_file.markers, graph_file.graph.tick_ms
    numbers = Counter(channel.hardware_number for channel in graph_file.channels)
    channel_ids = {
        channel.hardware_number: str(index)
        for index, channel in enumerate(graph_file.channels)
        if channel.hardware_number >= 0 and numbers[channel.hardware_number] == 1
    }
    pairs = _pairs(markers)
    durations = np.zeros(len(markers))
    for begin, end in pairs.items():
        durations[begin] = (markers[end].tick - markers[begin].tick) * tick_ms / 1000
    created_ms = np.array([marker.created_ms for marker in markers], dtype=np.int64)
    zone = "+00:00" if graph_file.graph.dialect is Dialect.MODERN else ""
    dates = np.char.add(created_ms.astype("datetime64[ms]").astype("U23"), zone)
    events = Events(
        "Markers",
        np.array([marker.tick for marker in markers], dtype=np.float64) * tick_ms / 1000,
        np.array([marker.text for marker in markers], dtype=str),
        {
            "type_codes": np.array([marker.code for marker in markers], dtype=str),
            "type_names": np.array([type_name(marker.code) for marker in markers], dtype=str),
            "channel_ids": np.array(
                [channel_ids.get(m.hardware_number, "") for m in markers], dtype=str
            ),
            "hardware_numbers": np.array([m.hardware_number for m in markers], dtype=np.int64),
            "created": np.where(created_ms > 0, dates, ""),
            "pair_durations": durations,
        },
    )
    if not pairs:
        return (events,)
    begins = sorted(pairs)
    chosen = events.select(np.array(begins))
    labels = [markers[index].text or PAIRS[markers[index].code][1] for index in begins]
    durations = chosen.annotations.pop("pair_durations")
    return events, Events(
        "Intervals", chosen.times, np.array(labels), chosen.annotations, durations
    )


def _pairs(markers: list[Marker]) -> dict[int, int]:
    """Match each end to the latest open begin of its type on its channel."""
    unmatched: dict[tuple[str, int], list[int]] = {}
    pairs = {}
    for index, marker in enumerate(markers):
        if marker.code in PAIRS:
            unmatched.setdefault((PAIRS[marker.code][0], marker.hardware_number), []).append(index)
        elif begins := unmatched.get((marker.code, marker.hardware_number)):
            pairs[begins.pop()] = index
    return pairs
