"""A recording as a pandas DataFrame."""

from typing import Any

from ..formats.table import open_recording
from ..recording.model import File, Recording
from ..recording.timeline import Timeline
from ..recording.units import mne_timeline
from ..recording.upsample import Floats
from .request import Units


def read_dataframe(fname: File, *, units: Units = "file", **options: Any) -> Any:
    """Read a recording as a table, at the highest rate among the included channels.

    Parameters
    ----------
    fname : path-like or file object
        The recording, in any of the formats.
    units : {"file", "mne"}
        Keep the file's units, such as mV and µS, or convert to MNE's, such as V and S.
    **options
        Options of the readers, such as ``include`` or ``upsample``.

    Returns
    -------
    pandas.DataFrame
        A column for each channel, indexed by ``time`` in seconds. ``attrs`` has the
        ``sampling_rate`` in Hz, and ``units``, a dict by column.
    """
    timeline = table_timeline(open_recording(fname, options), units)
    return make_frame(timeline, 0, timeline.read())


def table_timeline(recording: Recording, units: Units) -> Timeline:
    """Put all channels on one clock."""
    if units not in ("mne", "file"):
        raise ValueError(f'units must be "mne" or "file", not {units!r}.')
    return mne_timeline(recording) if units == "mne" else Timeline(recording, recording.channels)


def make_frame(timeline: Timeline, start: int, block: Floats) -> Any:
    """Wrap a block of a timeline, without copying it."""
    import pandas as pd

    times = pd.Index(timeline.times(start, block.shape[1]), name="time")
    units = {channel.name: channel.unit_text for channel in timeline.channels}
    frame = pd.DataFrame(block.T, times, list(units), copy=False)
    frame.attrs = {"sampling_rate": timeline.rate, "units": units}
    return frame
