"""A recording as a pandas DataFrame."""

from typing import Any, Unpack

from .._arrays import Floats
from .._options import File, ReaderOptions, Units
from ..formats.table import open_recording
from ..recording.table import Table, table_of


def read_dataframe(
    fname: File, *, units: Units = "file", clock: bool = False, **options: Unpack[ReaderOptions]
) -> Any:
    """Read a recording as a table, at the highest rate among the included channels.

    Parameters
    ----------
    fname : path-like or file object
        The recording, in any of the formats.
    units : {"file", "mne"}
        Keep the file's units, such as mV and µS, or convert to MNE's, such as V and S.
    clock : bool
        Add a column ``clock`` with each row's date and time of day, which counts the pauses
        between acquisitions. It has a time zone only if the file tells one. Where the file does
        not tell the time it is NaT, with a warning.
    **options
        Options of the readers, such as ``include`` or ``upsample``.

    Returns
    -------
    pandas.DataFrame
        A column for each channel, indexed by ``time`` in seconds. ``attrs`` has the
        ``sampling_rate`` in Hz, and ``units``, a dict by column. With ``conditions``, the last
        column, ``condition``, has the label of each row's condition, or NaN if it is in none.
    """
    table = table_of(open_recording(fname, options), units, with_clock=clock)
    return make_frame(table, 0, table.timeline.read())


def make_frame(table: Table, start: int, block: Floats) -> Any:
    """Wrap a block of a table's rows, without copying it."""
    import pandas as pd

    times = pd.Index(table.timeline.times(start, block.shape[1]), name="time")
    units = {channel.name: channel.unit_text for channel in table.timeline.channels}
    frame = pd.DataFrame(block.T, times, list(units), copy=False)
    for name, column in table.added.items():
        frame[name] = column.for_pandas(start, len(frame))
    frame.attrs = {"sampling_rate": table.timeline.rate, "units": units}
    return frame
