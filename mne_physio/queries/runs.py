"""A recording's trains of pulses, as plain data."""

from typing import Unpack

from .._options import File, ReaderOptions
from ..formats.table import open_recording
from ..triggers.runs import RunRow, runs_of
from ..triggers.trigger import Trigger


def find_runs(fname: File, trigger: str, **options: Unpack[ReaderOptions]) -> list[RunRow]:
    """List the trains of pulses on a trigger, such as those of a scanner's runs.

    Parameters
    ----------
    fname : path-like or file object
        The recording, in any of the formats.
    trigger : str
        The name of a digital line, an analog trigger, or ``STI 014``.
    **options
        Options of the readers, such as ``active_low`` or ``stim_threshold``.

    Returns
    -------
    list of dict
        ``start``, the first pulse, and ``stop``, one interval after the last, in seconds;
        ``pulses``, the number recorded; their mean ``interval``, or None for a lone one; and the
        times of ``missing`` and ``extra`` pulses, which only a steady train can have.
    """
    return [run.row() for run in runs_of(open_recording(fname, options), Trigger(trigger, options))]
