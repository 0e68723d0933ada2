"""What speaks for and against a match, as values. ``sentences.py`` puts them into words."""

import enum
from typing import NamedTuple

from .._options import Align
from ..bids.scans import Scan
from ..triggers.trains import Train


class Basis(enum.Enum):
    """What tells that a train is this scan's, and no other's."""

    LENGTH = enum.auto()
    LENGTH_AGAINST_CLOCK = enum.auto()
    ORDER = enum.auto()
    CLOCK = enum.auto()


class Kind(enum.Enum):
    """A kind of finding."""

    # These keep a scan from being placed.
    UNREADABLE = enum.auto()
    COUNT_DIFFERS = enum.auto()
    SAME_SURPLUS = enum.auto()
    END_OFF_THE_BEAT = enum.auto()
    MAY_BEGIN_WITHIN = enum.auto()
    MAY_END_WITHIN = enum.auto()
    ENDS_BEFORE_SCAN = enum.auto()
    NEXT_START_TOO_SOON = enum.auto()
    START_AROUND_DISCARDS = enum.auto()
    DISCARDS_UNCLEAR = enum.auto()
    ORDERS_DIFFER = enum.auto()
    TIMES_DIFFER = enum.auto()
    NAME_DISAGREES = enum.auto()
    NO_TRAIN = enum.auto()
    TIMES_DO_NOT_CONFIRM = enum.auto()
    NOTHING_TELLS = enum.auto()
    CONTESTED = enum.auto()
    # These are said of a train without a scan.
    COULD_BE = enum.auto()
    NO_SCAN = enum.auto()
    LIKE_NO_RUN = enum.auto()
    # These are remarks on a scan that is placed.
    ALIGNED = enum.auto()
    STRAY_NOT_COUNTED = enum.auto()
    MISSING_PULSES = enum.auto()
    EXTRA_PULSES = enum.auto()
    TIMES_DISAGREE = enum.auto()
    STARTS_DISAGREE = enum.auto()
    SHORTER_IMAGE = enum.auto()
    DRIFT = enum.auto()
    NOISE_ASSUMED = enum.auto()
    DISCARDS_ASSUMED = enum.auto()
    DUMMIES_KEPT = enum.auto()
    # These are said once of a recording.
    OTHER_DAY = enum.auto()
    ORDER_ALONE = enum.auto()
    BRIEF_PULSES = enum.auto()
    # These are said of a row that the user stated.
    ROW_WITHOUT_PULSES = enum.auto()
    ROW_AT_OTHER_PACE = enum.auto()
    ROW_OFF_THE_PULSES = enum.auto()
    ROW_AGAINST_COUNT = enum.auto()
    ROW_TOO_SHORT = enum.auto()
    ROW_TOO_LONG = enum.auto()
    ROW_WITH_DISCARDS = enum.auto()
    ROW_NOT_ALIGNED = enum.auto()
    ROWS_OVERLAP = enum.auto()


class Finding(NamedTuple):
    """Something that the user must know of a match, with the figures that its kind has."""

    kind: Kind
    # Of pulses or of volumes.
    number: int = 0
    seconds: tuple[float, ...] = ()
    names: tuple[str, ...] = ()
    # The end at which the train was aligned, or at which aligning would help.
    end: Align = None
    # Where the count differs, whether the train is the shorter.
    lacks_pulses: bool = False


class Match(NamedTuple):
    """A train, a scan, or both, with the evidence. Without an objection, the scan is placed."""

    train: Train | None
    scan: Scan | None
    objection: Finding | None = None
    # The first stored volume, within the train's segment.
    zero: float = 0.0
    basis: Basis = Basis.LENGTH
    remarks: tuple[Finding, ...] = ()
    # The time between its volumes, as the pulses show it.
    interval: float | None = None
    # Whether its name or other scans' times speak for it, so that a rival recording cannot.
    is_proven: bool = False
    # For a train without a scan, the free scans whose pulses it has, all or nearly.
    alike: tuple[Scan, ...] = ()
    # Whether it has all the pulses of one of those.
    is_whole: bool = False
