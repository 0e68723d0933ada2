"""Refusing arguments of ``convert`` that are wrong, or that would do nothing."""

import math

from .._options import check_choice
from ..writers import WRITERS
from ..writers.request import Settings


def check_settings(settings: Settings) -> None:
    """Raise before any work is done."""
    to, cutting, labels = settings.to, settings.cutting, settings.labels
    check_choice("to", to, tuple(WRITERS))
    check_choice("split", cutting.split, ("triggers", "appends", None))
    check_choice("units", settings.units, ("mne", "file", None))
    check_choice("align", cutting.align, ("first", "last", None))
    is_func, is_bids = labels.datatype == "func", to == "bids"
    by_trains = cutting.split == "triggers" or is_func
    for wrong, message in [
        (
            settings.overwrite and settings.skip_existing,
            "Choose one of overwrite and skip_existing.",
        ),
        (
            cutting.trigger and not (is_bids or by_trains or cutting.runs),
            'trigger applies to bids, or with split="triggers".',
        ),
        (
            by_trains and not (cutting.trigger or cutting.runs),
            "Runs are found by their pulses: name a channel in trigger=, or state them in runs=.",
        ),
        (
            not 0 <= cutting.padding < math.inf,
            "padding must be a number of seconds, and not negative.",
        ),
        (
            cutting.padding and not (by_trains or cutting.runs),
            'padding needs split="triggers", datatype="func" or runs=.',
        ),
        (cutting.runs and cutting.split == "appends", 'Choose one of runs= and split="appends".'),
        (cutting.align and not is_func, 'align needs datatype="func".'),
        (
            is_func and cutting.split == "appends",
            'datatype="func" splits at the triggers.',
        ),
        (
            not is_bids and (labels.subject or labels.session or labels.recording or is_func),
            "subject, session, recording and datatype apply only to bids.",
        ),
        (
            settings.units and to not in ("csv", "tsv", "parquet"),
            "units applies only to csv, tsv and parquet.",
        ),
        (settings.combine and to != "wav", "combine applies only to wav."),
    ]:
        if wrong:
            raise ValueError(message)
