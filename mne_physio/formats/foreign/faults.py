"""What Neo's own readers are known to get wrong. Remove an entry once Neo has mended it.

Each check asks whether this file has the fault, and each correction leaves right values alone.
"""

import math
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import neo
import numpy as np

from neo_physio import FormatError

from ..._options import StrPath
from ...recording.rawio import RawIO
from .contents import Event, ForeignBlock, with_unit


class Fault(NamedTuple):
    """A fault that we do not correct."""

    reader: str
    is_in: Callable[[Any, ForeignBlock], bool]
    message: str
    is_fatal: bool = False


def corrected(rawio: RawIO, contents: ForeignBlock) -> ForeignBlock:
    """Correct what can be, and warn of the rest or refuse it."""
    kinds, name = {kind.__name__ for kind in type(rawio).__mro__}, rawio.source_name()
    for fault in (f for f in FAULTS if f.reader in kinds and f.is_in(rawio, contents)):
        message = f"{name}: Neo's {fault.reader} {fault.message}."
        if fault.is_fatal:
            raise FormatError(message)
        warnings.warn(message, RuntimeWarning, stacklevel=4)
    for reader, correct in CORRECTIONS:
        contents = correct(rawio, contents) if reader in kinds else contents
    return contents


def is_clock_corrected(rawio: RawIO) -> bool:
    """Tell whether we put a reader's events on the clock of its signals."""
    kinds = {kind.__name__ for kind in type(rawio).__mro__}
    return any(reader in kinds and correct is _spikeglx_clock for reader, correct in CORRECTIONS)


def _brainvision_scales(rawio: Any, contents: ForeignBlock) -> ForeignBlock:
    """Neo leaves out the resolution of floats, and does not know that no unit means µV."""
    lines = _brainvision_section(rawio.source_name(), "Channel Infos")
    channels = []
    for channel in contents.channels:
        _, _, resolution, unit = (*lines[f"ch{channel.index + 1}"], "", "", "")[:4]
        channel = replace(channel, gain=float(resolution.strip() or 1))
        # Neo's own reading of a unit allows for the header's encoding.
        channels.append(
            with_unit(channel, unit.strip() or "µV")
            if channel.original_unit in ("u", "")
            else channel
        )
    return contents._replace(channels=channels)


def _brainvision_markers(rawio: Any, contents: ForeignBlock) -> ForeignBlock:
    """Neo takes markers a sample late, drops their lengths, and hides that some mark bad data."""
    header = Path(rawio.source_name())
    path = header.parent / ",".join(_brainvision_section(header, "Common Infos")["markerfile"])
    lines = _brainvision_section(
        path if path.exists() else header.with_suffix(".vmrk"), "Marker Infos"
    )
    types = list(rawio.header["event_channels"]["name"])
    rate, events = contents.channels[0].rate, []
    for kind, label, position, size, *_ in lines.values():
        label = f"{kind}/{label}" if label and kind.lower().startswith("bad") else label
        time, duration = max(int(position) - 1, 0) / rate, int(size or 0) / rate
        events.append(
            Event(0, types.index(kind), time, duration, label.replace(r"\1", ",").strip())
        )
    return contents._replace(events=events)


def _brainvision_section(path: StrPath, section: str) -> dict[str, list[str]]:
    lines = neo.rawio.brainvisionrawio.read_brainvsion_soup(str(path))[section]
    return {key.lower(): text.split(",") for key, text in lines.items()}


def _edf_scales(rawio: Any, contents: ForeignBlock) -> ForeignBlock:
    """Neo divides a signal's range by one step too many."""
    channels = []
    for channel in contents.channels:
        limits = rawio.signal_headers[int(rawio.header["signal_channels"]["id"][channel.index])]
        gain = (limits["physical_max"] - limits["physical_min"]) / (
            limits["digital_max"] - limits["digital_min"]
        )
        channels.append(
            replace(
                channel, gain=gain, offset=limits["physical_min"] - limits["digital_min"] * gain
            )
        )
    return contents._replace(channels=channels)


def _edf_start(rawio: Any, contents: ForeignBlock) -> ForeignBlock:
    """Neo gives a tenth of the start's fraction of a second, which pyEDFlib has in 100 ns."""
    fraction = rawio.edf_reader.starttime_subsecond // 10
    return contents._replace(start=contents.start and contents.start.replace(microsecond=fraction))


def _neuroscope_rate(rawio: Any, contents: ForeignBlock) -> ForeignBlock:
    """Neo gives field potentials the rate of the wideband signal."""
    if rawio.data_file_path.suffix not in (".lfp", ".eeg"):
        return contents
    if not (rate := ElementTree.parse(rawio.xml_file_path).findtext(".//lfpSamplingRate")):
        raise FormatError(f"{rawio.xml_file_path} has no lfpSamplingRate, so the rate is unknown.")
    return contents._replace(channels=[replace(c, rate=float(rate)) for c in contents.channels])


def _spikeglx_clock(rawio: Any, contents: ForeignBlock) -> ForeignBlock:
    """Neo counts events from the first sample, and signals from the start of the acquisition."""
    streams = list(rawio.header["signal_streams"]["name"])
    if not contents.events or rawio.rescale_event_timestamp(np.zeros(1), "float64", 0)[0]:
        return contents
    first = float(rawio.get_signal_t_start(0, 0, streams.index("nidq")))
    return contents._replace(events=[e._replace(time=e.time + first) for e in contents.events])


def _tdt_values(rawio: Any, contents: ForeignBlock) -> ForeignBlock:
    """Neo gives the bits of an event's value, a float64, as an integer."""

    def value(label: str) -> str:
        is_bits = re.fullmatch(r"-?\d{17,19}", label)
        return f"{np.int64(label).view(np.float64):.15g}" if is_bits else label

    return contents._replace(events=[e._replace(label=value(e.label)) for e in contents.events])


def _bci2000_is_rounded(rawio: Any, contents: ForeignBlock) -> bool:
    with Path(rawio.source_name()).open(encoding="latin-1") as file:
        header = file.read(rawio.raw_annotations["blocks"][0]["file_info"]["HeaderLen"])
    line = re.search(r" SourceChGain= +\d+ (.*)", header)
    stated = [re.match(r"[-+\d.eE]*", text) for text in (line[1].split() if line else ())]
    gains = zip(
        contents.channels, (float(match[0]) for match in stated if match and match[0]), strict=False
    )
    return any(channel.offset or not math.isclose(channel.gain, gain) for channel, gain in gains)


def _nex_has_gaps(rawio: Any, contents: ForeignBlock) -> bool:
    # Only this private list tells the fragments. Without it, any signal that ends early may be so.
    entities = getattr(rawio, "_entity_headers", None)
    for channel in contents.channels:
        if entities is None:
            return bool(rawio.segment_t_stop(0, 0) > channel.sizes[0] / channel.rate + 1)
        entity = entities[int(rawio.header["signal_channels"]["id"][channel.index])]
        stored = np.fromfile(
            rawio.source_name(), "<i4", 2 * int(entity["n"]), offset=int(entity["offset"])
        )
        ticks, firsts = stored.reshape(2, -1)
        if np.ptp(ticks / rawio.global_header["freq"] * channel.rate - firsts) > 1:
            return True
    return False


CORRECTIONS = [
    ("BrainVisionRawIO", _brainvision_scales),
    ("BrainVisionRawIO", _brainvision_markers),
    ("EDFRawIO", _edf_scales),
    ("EDFRawIO", _edf_start),
    ("NeuroScopeRawIO", _neuroscope_rate),
    ("SpikeGLXRawIO", _spikeglx_clock),
    ("TdtRawIO", _tdt_values),
]
FAULTS = [
    Fault(
        "BCI2000RawIO",
        _bci2000_is_rounded,
        "misreads the gains or offsets of this file, so its values would be wrong or all zero. "
        "Export it as EDF with BCI2000",
        is_fatal=True,
    ),
    Fault(
        "BCI2000RawIO",
        lambda _, contents: not contents.events,
        "finds no events, also where the file has some",
    ),
    Fault(
        "MicromedRawIO",
        lambda rawio, _: (
            rawio.segment_count(0) > 1
            or any(offset for _, offset in getattr(rawio, "info_segments", ()))
        ),
        "misplaces the events after a pause, and this file has one",
    ),
    Fault(
        "NeuroExplorerRawIO",
        _nex_has_gaps,
        "joins the fragments of a signal, so the times after its first pause are wrong",
    ),
    Fault(
        "PlexonRawIO",
        lambda *_: True,
        "gives zeros for a signal's last block, gives no unit, and joins signals across pauses, "
        "after which events are misplaced",
    ),
]
