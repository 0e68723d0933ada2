"""A recording as a pandas DataFrame."""

from typing import Any, Unpack

from .._options import File, ReaderOptions, Units
from ..formats.table import open_recording
from ..recording.conditions import COLUMN, Conditions, conditions_on
from ..recording.timeline import Timeline
from ..recording.units import table_timeline
from ..recording.upsample import Floats


def read_dataframe(fname: File, *, units: Units = "file", **options: Unpack[ReaderOptions]) -> Any:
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
        ``sampling_rate`` in Hz, and ``units``, a dict by column. With ``conditions=True``
        the last column, ``condition``, has the label of each row's acquisition.
    """
    recording = open_recording(fname, options)
    timeline = table_timeline(recording, units)
    return make_frame(timeline, 0, timeline.read(), conditions_on(recording, timeline))


def make_frame(timeline: Timeline, start: int, block: Floats, conditions: Conditions | None) -> Any:
    """Wrap a block of a timeline, without copying it."""
    import pandas as pd

    times = pd.Index(timeline.times(start, block.shape[1]), name="time")
    units = {channel.name: channel.unit_text for channel in timeline.channels}
    frame = pd.DataFrame(block.T, times, list(units), copy=False)
    if conditions:
        frame[COLUMN] = conditions.categorical(start, len(frame))
    frame.attrs = {"sampling_rate": timeline.rate, "units": units}
    return frame
