"""What speaks for and against a match, as values, and the words for each."""

import enum
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .._options import Align
from ..bids.scans import Scan
from ..sheets.run_sheet import NOT_MATCHED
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


_MOST_LISTED = 12
_STATE_IT = "To state where it is, correct the table from `mne-physio runs` and pass runs="
_EITHER_END = 'Pass align="first" or align="last" to say which end is right'

# {scan} says what its train should be like. The other fields are those of the finding.
_SENTENCES = {
    Kind.UNREADABLE: "{problem}. Fetch or mend it",
    Kind.COUNT_DIFFERS: "{number} pulses for {scan}",
    Kind.SAME_SURPLUS: (
        "like other trains it has pulses for {number} more than its {scan}, as dummy volumes give"
    ),
    Kind.END_OFF_THE_BEAT: "its first or last pulse is off the beat",
    Kind.MAY_BEGIN_WITHIN: "the recording may begin within it: {number} pulses for {scan}",
    Kind.MAY_END_WITHIN: "the recording may end within it: {number} pulses for {scan}",
    Kind.ENDS_BEFORE_SCAN: "the recording ends before it does",
    Kind.NEXT_START_TOO_SOON: "another pulse comes before its end",
    Kind.START_AROUND_DISCARDS: "its pulse may come before or after the discarded volumes",
    Kind.DISCARDS_UNCLEAR: "it is not clear whether the discarded volumes have pulses",
    Kind.ORDERS_DIFFER: "the {names[0]} and the {names[1]} give different orders",
    Kind.TIMES_DIFFER: "{names[0]} and {names[1]} disagree",
    Kind.NAME_DISAGREES: (
        "the recording is named after it, but the times or the order say otherwise"
    ),
    Kind.NO_TRAIN: "no train is left that fits its {scan}",
    Kind.TIMES_DO_NOT_CONFIRM: (
        "the scan times do not confirm that its {scan}, are the train at {any_time} s"
    ),
    Kind.NOTHING_TELLS: (
        "neither the times nor the order tell that its {scan}, are the train at {any_time} s"
    ),
    Kind.CONTESTED: "{names[0]} fits it too",
    Kind.COULD_BE: "it could be {any_name}",
    Kind.NO_SCAN: "perhaps an aborted or deleted scan",
    Kind.LIKE_NO_RUN: "it is like no BOLD run, and may be a localizer, a field map or diffusion",
    Kind.ALIGNED: "{number} pulses for {scan}, aligned at the {end}",
    Kind.STRAY_NOT_COUNTED: "a pulse off the beat is not counted",
    Kind.MISSING_PULSES: "missing pulses at {all_times} s",
    Kind.EXTRA_PULSES: "extra pulses at {all_times} s",
    Kind.TIMES_DISAGREE: (
        "the scan times disagree with the recording, so it is placed by its length alone"
    ),
    Kind.SHORTER_IMAGE: "{names[0]} has {number} volumes, and is taken to lack only the last ones",
    Kind.STARTS_DISAGREE: "the starts of the recordings do not confirm it, and are not used",
    Kind.DRIFT: (
        "its pulses are {seconds[0]:.6g} s apart, so its last volume is {seconds[1]:+.3g} s from "
        "where the sidecar puts it"
    ),
    Kind.NOISE_ASSUMED: (
        "its {number} noRF volumes have no time of their own, and are taken to come last"
    ),
    Kind.DISCARDS_ASSUMED: (
        "its discarded volumes are taken to have no pulses, but some pulses were briefer than a "
        "sample and not recorded. If those volumes do have pulses and the run lost its last ones, "
        "time zero is too early"
    ),
    Kind.DUMMIES_KEPT: (
        "other trains have the same surplus, as dummy volumes give, which come first. If so, pass "
        'align="last"'
    ),
    Kind.OTHER_DAY: (
        "it was recorded on {names[1]}, but {names[0]} is dated {names[2]}. Unless the dataset's "
        "dates are shifted, it is another session's recording"
    ),
    Kind.ORDER_ALONE: (
        "only the order tells {all_names} from equal runs. That is wrong if the recording misses "
        "one scan and holds another that was deleted, so check your notes"
    ),
    Kind.BRIEF_PULSES: (
        "the pulses last one sample, so some may have been briefer than a sample and not recorded. "
        "Record the trigger at a higher rate, or lengthen its pulses"
    ),
    Kind.ROW_WITHOUT_PULSES: "the trigger has no pulses there",
    Kind.ROW_AT_OTHER_PACE: "the {number} pulses there do not keep the pace of its {scan}",
    Kind.ROW_OFF_THE_PULSES: (
        "time zero is put at {seconds[0]:.10g} s, but the pulses put it at {seconds[1]:.10g} s"
    ),
    Kind.ROW_AGAINST_COUNT: (
        "time zero is put at {seconds[0]:.10g} s, but there are {number} pulses for {scan}. If the "
        "last pulse is the last volume, it is at {seconds[1]:.10g} s: state that zero, or none and "
        'pass align="last". If the first is the first, pass align="first"'
    ),
    Kind.ROW_TOO_SHORT: "it ends {seconds[0]:.6g} s after time zero, too soon for its {scan}",
    Kind.ROW_TOO_LONG: (
        "it lasts {seconds[0]:.6g} s, too long for its {scan}, and its start is taken for the "
        'first stored volume. State a zero or, if it ends with the last volume, pass align="last"'
    ),
    Kind.ROW_WITH_DISCARDS: (
        "it has discarded or noRF volumes first and no zero, so start is taken for the first "
        "stored one"
    ),
    Kind.ROW_NOT_ALIGNED: "it has neither pulses nor a stop to align, so its start is time zero",
    Kind.ROWS_OVERLAP: "it overlaps {names[0]} by {seconds[0]:.6g} s",
}
_ADVICE = {
    Kind.COUNT_DIFFERS: _EITHER_END,
    Kind.SAME_SURPLUS: 'Those come first, so pass align="last"',
    Kind.END_OFF_THE_BEAT: _EITHER_END,
    Kind.DISCARDS_UNCLEAR: 'If its last pulse is its last volume, pass align="last"',
    Kind.CONTESTED: (
        "State the right file in runs= or, if both are right, give their names a recording- label"
    ),
}


def sentence(finding: Finding, scan: Scan | None) -> str:
    """Say what was found, with any advice of its own."""
    text = _SENTENCES[finding.kind].format(
        **finding._asdict(),
        scan=scan and _expected_pulses(scan),
        problem=scan and (scan.image.problem or "its sidecar has no RepetitionTime"),
        any_name=_some(finding.names, " or "),
        all_names=_some(finding.names, ", "),
        any_time=_some([f"{time:g}" for time in finding.seconds], " or "),
        all_times=f"[{_some(list(map(str, finding.seconds)), ', ')}]",
    )
    advice = _own_advice(finding)
    return f"{text}. {advice}" if advice else text


def _some(items: Sequence[str], separator: str) -> str:
    listed = separator.join(items[:_MOST_LISTED])
    n_more = len(items) - _MOST_LISTED
    return f"{listed}{separator}{n_more} more" if n_more > 0 else listed


def _own_advice(finding: Finding) -> str:
    if finding.kind in (Kind.MAY_BEGIN_WITHIN, Kind.MAY_END_WITHIN) and finding.end:
        return f'To write what there is, pass align="{finding.end}"'
    return _ADVICE.get(finding.kind, "")


def remarks_note(remarks: Iterable[Finding], scan: Scan) -> str:
    """Say what was irregular about a scan that is placed."""
    return "; ".join(sentence(remark, scan) for remark in remarks)


def scan_note(objection: Finding, scan: Scan, *, with_advice: bool = True) -> str:
    """Say why a scan is not placed, and how it could be."""
    note = f"{NOT_MATCHED}: {sentence(objection, scan)}"
    return f"{note}. {_STATE_IT}" if with_advice and not _own_advice(objection) else note


def train_note(objection: Finding, scan: Scan | None) -> str:
    """Say why a train is not written."""
    if scan:
        return f"{NOT_MATCHED}: it seems to be {scan.label}, but {sentence(objection, scan)}"
    return f"{NOT_MATCHED}: {sentence(objection, scan)}"


def describe_train(train: Train) -> str:
    """Name a train."""
    row = train.row()
    if not row["interval"]:
        return f"a run from {row['start']:g} to {row['stop']:g} s"
    return (
        f"a train of {row['pulses']} pulses, {row['interval']:.4g} s apart, at {row['start']:g} s"
    )


def _expected_pulses(scan: Scan) -> str:
    text = f"{scan.image.volumes} volumes"
    if scan.discarded:
        text += f" after {scan.discarded} discarded"
    if n_noise := scan.noise.before + scan.noise.after:
        text += f" and {n_noise} noRF"
    if scan.volume_timing:
        return f"{text}, by VolumeTiming"
    if scan.repetition_time:
        return f"{text}, {scan.repetition_time:g} s apart"
    return f"{text}, no RepetitionTime"
