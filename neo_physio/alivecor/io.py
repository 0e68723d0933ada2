"""Neo IOs for AliveCor's ATC files and PDF reports."""

import numpy as np
import quantities as pq
from neo import IrregularlySampledSignal

from .._neo.io import PhysioIO, Seconds
from .rawio import AliveCorRawIO
from .report.rawio import AliveCorReportRawIO


class AliveCorIO(AliveCorRawIO, PhysioIO):
    """Read an AliveCor ATC file as a Block of leads, beats and acceleration.

    Parameters
    ----------
    filename : path-like or file object
        The file, under any name.
    **options
        The keyword arguments of :class:`AliveCorRawIO`.
    """

    supported_objects = (*PhysioIO.supported_objects, IrregularlySampledSignal)

    def _irregular_signals(self, seconds: Seconds) -> list[IrregularlySampledSignal]:
        times, values = self.get_acceleration()
        if not len(times):
            return []
        start, stop = seconds
        kept = (times >= (start or 0)) & (times <= (np.inf if stop is None else stop))
        signal = IrregularlySampledSignal(
            times[kept] * pq.s,
            values[kept],
            units=pq.standard_free_fall,
            name="Acceleration",
            file_origin=self.filename,
            array_annotations={"channel_names": np.array(["acc_x", "acc_y", "acc_z"])},
        )
        return [signal]


class AliveCorReportIO(AliveCorReportRawIO, PhysioIO):
    """Read a PDF report of AliveCor's Kardia app as a Block of leads and beats.

    Parameters
    ----------
    filename : path-like or file object
        The report, under any name.
    **options
        The keyword arguments of :class:`AliveCorReportRawIO`.
    """
