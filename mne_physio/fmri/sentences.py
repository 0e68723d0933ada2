"""The words for each finding, and the advice that goes with it."""

from collections.abc import Iterable, Mapping
from typing import Any

from .evidence import Finding, Kind
from .scans import Scan

# How a note begins if its row is not placed. Users' saved tables have it.
NOT_MATCHED = "not matched"
_STATE_IT = "To state where it is, correct the table from `mne-physio runs` and pass runs="
_EITHER_END = 'Pass align="first" or align="last" to say which end is right'

# {scan} says what its train should be like. The other fields are those of the finding.
_SENTENCES = {
    Kind.UNREADABLE: "{problem}. Fetch or mend it",
    Kind.COUNT_DIFFERS: "{number} pulses for {scan}",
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
    Kind.ALIGNED: "{number} pulses for {scan}, aligned at the {end}",
    Kind.STRAY_NOT_COUNTED: "a pulse off the beat is not counted",
    Kind.MISSING_PULSES: "missing pulses at {all_times} s",
    Kind.EXTRA_PULSES: "extra pulses at {all_times} s",
    Kind.TIMES_DISAGREE: (
        "the scan times disagree with the recording, so it is placed by its length alone"
    ),
    Kind.SHORTER_IMAGE: "{names[0]} has {number} volumes, and is taken to lack only the last ones",
}
_ADVICE = {
    Kind.COUNT_DIFFERS: _EITHER_END,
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
        any_name=" or ".join(finding.names),
        any_time=" or ".join(f"{time:g}" for time in finding.seconds),
        all_times=list(finding.seconds),
    )
    advice = _own_advice(finding)
    return f"{text}. {advice}" if advice else text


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
    if scan and objection.kind is not Kind.CONTESTED:
        return f"{NOT_MATCHED}: it seems to be {scan.label}, but {sentence(objection, scan)}"
    return f"{NOT_MATCHED}: {sentence(objection, scan)}"


def describe_train(row: Mapping[str, Any]) -> str:
    """Name a train, given its row."""
    if not row["interval"]:
        return f"a run from {row['start']:g} to {row['stop']:g} s"
    return (
        f"a train of {row['pulses']} pulses, {row['interval']:.4g} s apart, at {row['start']:g} s"
    )


def _expected_pulses(scan: Scan) -> str:
    text = f"{scan.image.volumes} volumes"
    if scan.discarded:
        text += f" after {scan.discarded} discarded"
    if scan.noise_volumes:
        text += f" and {scan.noise_volumes} noRF"
    if scan.volume_timing:
        return f"{text}, by VolumeTiming"
    if scan.repetition_time:
        return f"{text}, {scan.repetition_time:g} s apart"
    return f"{text}, no RepetitionTime"
