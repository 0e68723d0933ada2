"""The ``info`` and ``fmt `` blocks."""

import re
from datetime import datetime
from typing import Annotated, Any, NamedTuple

from .._bytes.layout import Layout
from .._bytes.source import Source
from .._errors import warn
from .._text.decoding import annotation_key, decode
from .blocks import Block


class _InfoFields(NamedTuple):
    date_recorded: Annotated[bytes, 0, "32s"]
    recording_uuid: Annotated[bytes, 32, "40s"]
    phone_id: Annotated[bytes, 72, "44s"]
    phone_model: Annotated[bytes, 116, "32s"]
    recorder_software: Annotated[bytes, 148, "32s"]
    recorder_hardware: Annotated[bytes, 180, "32s"]
    device_data: Annotated[bytes, 212, "52s"]


class _FormatFields(NamedTuple):
    sample_format: Annotated[int, 0, "B"]
    rate: Annotated[int, 1, "H"]
    nanovolts: Annotated[int, 3, "H"]
    flags: Annotated[int, 5, "B"]


_INFO = Layout(_InfoFields)
_FORMAT = Layout(_FormatFields)
_INT16 = 1
# From the lowest bit up. The polarity flag is unused: samples are never inverted.
_FLAGS = (
    "polarity",
    "mains_60_hz",
    "mains_filter",
    "low_pass_filter",
    "baseline_filter",
    "notch_filter",
    "enhanced_filter",
    "multi_lead_filter",
)
_ONE_DIGIT_OFFSET = re.compile(r"([+-])(\d:\d\d)$")


class EcgFormat(NamedTuple):
    """How ECG samples are to be understood."""

    rate: float
    millivolts: float
    annotations: dict[str, Any]


def read_format(source: Source, block: Block, payload: bytes, *, needed: bool) -> EcgFormat | None:
    """Read the ``fmt `` block. If it is unusable, raise unless something else can be read."""
    fields = _FORMAT.unpack(payload)
    if len(payload) < _FORMAT.size:
        problem = "it is too short"
    elif fields.sample_format != _INT16:
        problem = f"sample format {fields.sample_format} is unknown"
    elif not fields.rate or not fields.nanovolts:
        problem = f"its {'resolution' if fields.rate else 'sampling rate'} is zero"
    else:
        annotations = {
            "sampling_rate": float(fields.rate),
            "resolution_nv": fields.nanovolts,
            "mains_frequency": 60.0 if fields.flags & 2 else 50.0,
            "flags": fields.flags,
            **{name: bool(fields.flags >> bit & 1) for bit, name in enumerate(_FLAGS)},
        }
        return EcgFormat(float(fields.rate), fields.nanovolts / 1e6, annotations)
    if needed:
        raise source.error(block.label, block.offset, problem)
    source.damage(block.label, block.offset, problem, "The ECG is lost.")
    return None


def read_info(source: Source, payload: bytes) -> dict[str, Any]:
    """Return every field, the device's key/value pairs, and the date if there is one."""
    fields = _INFO.unpack(payload)._asdict()
    info: dict[str, Any] = {
        name: decode(field, "utf-8", maybe_cut=field[-1] != 0).strip()
        for name, field in fields.items()
    }
    # Before version 1.6 this field was a location, which has commas but no pairs.
    for item in info["device_data"].split(","):
        key, equals, value = item.partition("=")
        if equals:
            info[annotation_key(f"device_{key.strip()}", info)] = value.strip()
    if text := info["date_recorded"]:
        try:
            date = datetime.fromisoformat(_ONE_DIGIT_OFFSET.sub(r"\g<1>0\2", text))
            if not 1 < date.year < 9999:
                raise ValueError
            info["rec_datetime"] = date
        except ValueError:
            warn(f"{source.path}: the date {text!r} is not understood, so none is set.")
    return info
