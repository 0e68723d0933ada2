"""Refusing arguments of ``convert`` that are wrong, or that would do nothing."""

import math

from .._options import check_choice
from ..writers import WRITERS
from ..writers.request import Settings


def check_settings(settings: Settings, *, has_names: bool) -> None:
    """Raise before any work is done."""
    to, run_options, labels = settings.to, settings.run_options, settings.labels
    check_choice("to", to, tuple(WRITERS))
    check_choice("split", run_options.split, ("triggers", "appends", "conditions", None))
    check_choice("units", settings.units, ("mne", "file", None))
    check_choice("align", run_options.align, ("first", "last", None))
    _check_arguments_of_output(settings, has_names)
    is_func = labels.datatype == "func"
    by_trains = run_options.split == "triggers" or is_func
    if settings.overwrite and settings.skip_existing:
        raise ValueError("Choose one of overwrite and skip_existing.")
    if settings.clock and settings.anonymize:
        raise ValueError("Choose one of clock and anonymize: the clock shows the date.")
    if run_options.trigger and not (WRITERS[to].has_time_zero or by_trains or run_options.runs):
        timed = [name for name, writer in WRITERS.items() if writer.has_time_zero]
        raise ValueError(f'trigger applies to {_listed(timed)}, or with split="triggers".')
    if by_trains and not (run_options.trigger or run_options.runs):
        raise ValueError(
            "Runs are found by their pulses: name a channel in trigger=, or state them in runs=."
        )
    if not 0 <= run_options.padding < math.inf:
        raise ValueError("padding must be a number of seconds, and not negative.")
    if run_options.padding and not (by_trains or run_options.runs):
        raise ValueError('padding needs split="triggers", datatype="func" or runs=.')
    by_labels = run_options.split in ("appends", "conditions")
    if run_options.runs and by_labels:
        raise ValueError(f'Choose one of runs= and split="{run_options.split}".')
    if run_options.align and not is_func:
        raise ValueError('align needs datatype="func".')
    if is_func and by_labels:
        raise ValueError('datatype="func" splits at the triggers.')


def _check_arguments_of_output(settings: Settings, has_names: bool) -> None:
    given = {
        "subject": settings.labels.subject,
        "session": settings.labels.session,
        "recording": settings.labels.recording,
        "datatype": settings.labels.datatype != "beh",
        "names": has_names,
        "units": settings.units,
        "clock": settings.clock,
        "combine": settings.combine,
    }
    for argument, value in given.items():
        if value and argument not in WRITERS[settings.to].arguments:
            takers = [name for name, writer in WRITERS.items() if argument in writer.arguments]
            raise ValueError(f"{argument} applies only to {_listed(takers)}.")


def _listed(names: list[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
