"""From recordings and a dataset to their runs: one way, for tables, pictures and conversion.

``find_session`` does what concerns one recording, and may warn or raise. ``place`` then matches
each session's recordings together.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import tzinfo
from pathlib import Path
from typing import NamedTuple

from .._options import Align
from .._text import describe_error
from ..bids.images import Images
from ..bids.names import Labels, Name, loosely
from ..bids.scans import Scan
from ..bids.subjects import STATE_IT, session_name
from ..recording.acquisitions import acquisitions
from ..recording.model import Recording
from ..sheets.run_sheet import NO_IMAGES
from ..triggers.trains import Trains, warn_of_other_mode
from .explaining import matches_of
from .findings import Finding, Kind, Match, train_note
from .matching import RecordingTrains, pair_session
from .placement import Message, Part, Placement, Unplaced, placement_of, row_without_train
from .recording_times import in_sequence


class Unmatched(NamedTuple):
    """A recording that is yet to be matched to its session's scans."""

    name: Name
    recording: RecordingTrains
    scans: list[Scan]
    # The numbers of volumes of the session's images that are no runs.
    other_lengths: frozenset[int]
    mode_advice: str
    zone: tzinfo | None


def find_session(
    recording: Recording, found: Trains, name: Name, labels: Labels, images: Images
) -> Unmatched | Placement:
    """Find a recording's session. If that has no scans, its trains are only numbered."""
    name = session_name(recording, name, labels, images)
    folder = images.dataset.root / name.session_folder
    if not (scans := images.scans(folder)):
        return _numbered(recording, found, name, labels, images)
    images.warn_of_false_times(folder, recording.warn)
    named = named_scans(recording, name, scans, images)
    own = RecordingTrains(acquisitions(recording), found.trains, named)
    return Unmatched(name, own, scans, images.other_lengths(folder), found.advice, recording.zone)


def place(recordings: Mapping[Path, Unmatched | Placement], align: Align) -> dict[Path, Placement]:
    """Match the recordings of a batch, and let no two of them take the same run."""
    placements: dict[Path, Placement] = {}
    # By session and by device: each device has a clock of its own.
    sessions: dict[tuple[Path, str | None], dict[Path, Unmatched]] = {}
    for source, one in recordings.items():
        placements[source] = one if isinstance(one, Placement) else Placement()
        if isinstance(one, Unmatched) and one.recording.trains:
            key = one.name.session_folder, one.name.entities.get("recording")
            sessions.setdefault(key, {})[source] = one
    for (folder, _), session in sessions.items():
        try:
            placements |= _place_session(session, align)
        except Exception as error:  # whatever its sidecars hold, it must cost no other session
            cause = describe_error(error)
            text = f"the scans in {folder} cannot be matched ({cause}). Check their sidecars."
            placements |= {source: Placement(messages=[Message(text)]) for source in session}
    return _among_others(placements)


def _place_session(session: dict[Path, Unmatched], align: Align) -> dict[Path, Placement]:
    sources, placements = list(session), {}
    for places in in_sequence([one.recording.acquisitions for one in session.values()]):
        group = [session[sources[place]] for place in places]
        for place, one, matches in zip(places, group, _matched(group, align), strict=True):
            placements[sources[place]] = placement_of(matches, one.name, one.mode_advice, one.zone)
    return placements


def _matched(group: Sequence[Unmatched], align: Align) -> Iterator[list[Match]]:
    """Match recordings on one clock. One whose start seems wrong is matched on its own."""
    together = _matched_together(group, align)
    taken = {scan for matches in together for scan in _paired(matches)}
    for one, matches in zip(group, together, strict=True):
        objections = {match.objection.kind for match in matches if match.objection}
        could_gain = any(m.is_whole for m in matches) and Kind.NAME_DISAGREES not in objections
        if len(group) == 1 or not could_gain:
            yield matches
            continue
        (alone,) = _matched_together([one], align)
        before, after = _paired(matches), _paired(alone)
        gained = after.keys() - before.keys()
        if gained and gained.isdisjoint(taken) and before.items() <= after.items():
            doubt = Finding(Kind.STARTS_DISAGREE)
            matches = [
                match._replace(remarks=(doubt, *match.remarks), is_proven=False)
                if match.scan in gained
                else match
                for match in alone
                if match.train or match.scan not in taken
            ]
        yield matches


def _matched_together(group: Sequence[Unmatched], align: Align) -> list[list[Match]]:
    pairing = pair_session([one.recording for one in group], group[0].scans, align)
    return matches_of(pairing, group[0].other_lengths, align)


def _paired(matches: list[Match]) -> dict[Scan, float]:
    """Return the scans that have a train, each with that train's start."""
    return {m.scan: m.train.row()["start"] for m in matches if m.scan and m.train}


def _numbered(
    recording: Recording, found: Trains, name: Name, labels: Labels, images: Images
) -> Placement:
    if other := images.any_bold:
        whose = "_".join(name.session_folder.parts)
        recording.warn(
            f"the dataset has BOLD images, such as {other.name}, but none of {whose}, so the "
            f"trains are only numbered. {labels.advice_to_check}"
        )
    warn_of_other_mode(recording, found, are_written=True)
    placement = Placement()
    for number, train in enumerate(found.trains, 1):
        keeps_number = "run" in name.entities and len(found.trains) == 1
        numbered, row = name if keeps_number else name.having(run=f"{number:02}"), train.row()
        placement.parts.append(Part(numbered, train.stretch, numbered.stem))
        placement.rows.append(
            {**row, "run": numbered.stem, "zero": row["start"], "note": NO_IMAGES}
        )
    return placement


def _among_others(placements: Mapping[Path, Placement]) -> dict[Path, Placement]:
    """Give up the runs that two recordings could have, and be silent on those placed elsewhere.

    A device that has a train for a run still says why it does not get it, if only another does.
    """
    # By a run's path: each recording that has a train for it, and whether it would write it.
    wanting: dict[Path, list[tuple[Path, bool]]] = {}
    for source, placement in placements.items():
        for part in placement.parts:
            wanting.setdefault(part.name.path(), []).append((source, True))
        for name in placement.suspected:
            wanting.setdefault(name.path(), []).append((source, False))
    placed = {p.name.without("recording").stem for one in placements.values() for p in one.parts}
    settled = {}
    by_same_device = {part.name.stem for one in placements.values() for part in one.parts}
    for source, placement in placements.items():
        unplaced = [one for one in placement.unplaced if one.name.stem not in by_same_device]
        missed = {one.name.without("recording").stem for one in unplaced if one.has_train}
        own_runs = {row["run"] or "" for row in placement.rows}
        rivals = {
            part.run: other
            for part in placement.parts
            for other, would_write in wanting[part.name.path()]
            if other != source and (would_write or not part.is_proven)
        }
        settled[source] = _settled(placement, rivals, (own_runs & placed) - missed)
        contested = (Unplaced(part.name, True) for part in placement.parts if part.run in rivals)
        settled[source].unplaced = [*unplaced, *contested]
    return settled


def _settled(placement: Placement, rivals: dict[str, Path], placed: set[str]) -> Placement:
    own = {part.run for part in placement.parts}
    notes = {
        run: train_note(Finding(Kind.CONTESTED, names=(rival.name,)), None)
        for run, rival in rivals.items()
    }
    kept = [part for part in placement.parts if part.run not in rivals]
    settled = Placement(kept, trains=placement.trains)
    for row in placement.rows:
        if (run := row["run"]) and run in notes:
            settled.rows.append(row | {"run": None, "zero": None, "note": notes[run]})
            settled.rows.append(row_without_train(run, notes[run]))
        elif run in own or run not in placed:
            settled.rows.append(row)
    settled.messages = [
        message
        for message in placement.messages
        if message.run not in notes and (message.run in own or message.run not in placed)
    ]
    settled.messages += [Message(f"{run}: {note}.", run) for run, note in notes.items()]
    return settled


def named_scans(recording: Recording, name: Name, scans: list[Scan], images: Images) -> list[Scan]:
    """Return the scans that have the entities in the recording's name, or refuse the name."""
    if not name.in_name.keys() - {"sub", "ses", "recording"}:
        return scans
    names = [(scan, image.name.entities) for scan in scans for image in scan.images]
    keys = {key for _, entities in names for key in entities} - {"sub", "ses"} | {"run"}
    wanted = {key: loosely(value) for key, value in name.in_name.items() if key in keys}
    own_tasks = {loosely(entities.get("task", "")) for _, entities in names}
    if (task := wanted.get("task")) and task not in own_tasks and task not in images.tasks:
        recording.warn(
            f"the dataset has no task-{name.in_name['task']}, so that part of its name is ignored."
        )
        del wanted["task"]
    named = [
        scan
        for scan, entities in names
        if all(loosely(entities.get(key, "")) == value for key, value in wanted.items())
    ]
    if not named:
        said = "_".join(f"{key}-{name.in_name[key]}" for key in wanted)
        raise ValueError(
            f"Its name says {said}, which fits none of the scans {[s.label for s in scans]}. "
            f"{STATE_IT}"
        )
    return list(dict.fromkeys(named))
