"""Refusing arguments of ``convert`` that are wrong, or that would do nothing."""

import math

from .._options import check_choice
from ..fmri.names import LABEL
from ..writers import WRITERS
from ..writers.request import Settings


def check_settings(settings: Settings) -> None:
    """Raise before any work is done."""
    to, cutting, labels = settings.to, settings.cutting, settings.labels
    check_choice("to", to, tuple(WRITERS))
    check_choice("split", cutting.split, ("triggers", "appends", None))
    check_choice("units", settings.units, ("mne", "file", None))
    check_choice("datatype", labels.datatype, ("beh", "func"))
    given = {"task": labels.task, "subject": labels.subject, "session": labels.session}
    for name, label in given.items():
        if label is not None and not (isinstance(label, str) and LABEL.fullmatch(label)):
            raise ValueError(
                f"A BIDS {name} label has only letters, digits and +, unlike {label!r}."
            )
    by_trains, is_bids = cutting.split == "triggers" or labels.datatype == "func", to == "bids"
    for wrong, message in [
        (
            settings.overwrite and settings.skip_existing,
            "Choose one of overwrite and skip_existing.",
        ),
        (
            cutting.trigger and not (is_bids or by_trains),
            'trigger applies to bids, or with split="triggers".',
        ),
        (
            by_trains and not cutting.trigger,
            "Runs are found by their pulses: name a channel in trigger=.",
        ),
        (
            not 0 <= cutting.padding < math.inf,
            "padding must be a number of seconds, and not negative.",
        ),
        (cutting.padding and not by_trains, 'padding needs split="triggers" or datatype="func".'),
        (
            labels.datatype == "func" and cutting.split == "appends",
            'datatype="func" splits at the triggers.',
        ),
        (
            not is_bids and (labels.subject or labels.session or labels.datatype == "func"),
            "subject, session and datatype apply only to bids.",
        ),
        (
            settings.units and to not in ("csv", "tsv", "parquet"),
            "units applies only to csv, tsv and parquet.",
        ),
        (settings.combine and to != "wav", "combine applies only to wav."),
    ]:
        if wrong:
            raise ValueError(message)
