"""From recordings and a dataset to their runs: one way, for tables, pictures and conversion.

``survey`` does what concerns one recording, and may warn or raise. ``place`` then settles them all.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import tzinfo
from pathlib import Path
from typing import NamedTuple

from .._options import Align
from ..bids.images import Images
from ..bids.names import Labels, Name
from ..bids.scans import Scan
from ..bids.subjects import named_scans, session_name
from ..recording.acquisitions import acquisitions
from ..recording.model import Recording
from ..triggers.trains import Trains, warn_of_other_mode
from .claims import among_others
from .findings import Finding, Kind, Match
from .matching import Recorded, Scanned, match_trains
from .placement import Part, Placement, placement_of
from .recording_times import in_sequence

NO_IMAGES = "no BOLD runs"


class Survey(NamedTuple):
    """A recording that is yet to be matched to its session's scans."""

    name: Name
    recorded: Recorded
    scanned: Scanned
    mode_advice: str
    zone: tzinfo | None


def survey(
    recording: Recording, found: Trains, name: Name, labels: Labels, images: Images
) -> Survey | Placement:
    """Find a recording's session. If that has no scans, its trains are only numbered."""
    name = session_name(recording, name, labels, images)
    folder = images.dataset.root / name.session_folder
    if not (scans := images.scans(folder)):
        return _numbered(recording, found, name, images)
    named = named_scans(recording, name, scans, images)
    recorded = Recorded(acquisitions(recording), found.trains, named)
    scanned = Scanned(scans, images.other_lengths(folder))
    return Survey(name, recorded, scanned, found.advice, recording.zone)


def place(surveys: Mapping[Path, Survey | Placement], align: Align) -> dict[Path, Placement]:
    """Match the recordings of a batch, and let no two of them take the same run."""
    placements: dict[Path, Placement] = {}
    # By session and by device: each device has a clock of its own.
    sessions: dict[tuple[Path, str | None], dict[Path, Survey]] = {}
    for source, one in surveys.items():
        placements[source] = one if isinstance(one, Placement) else Placement()
        if isinstance(one, Survey) and one.recorded.trains:
            key = one.name.session_folder, one.name.entities.get("recording")
            sessions.setdefault(key, {})[source] = one
    for session in sessions.values():
        sources = list(session)
        for places in in_sequence([one.recorded.acquisitions for one in session.values()]):
            group = [session[sources[place]] for place in places]
            for place, one, matches in zip(places, group, _matched(group, align), strict=True):
                placements[sources[place]] = placement_of(
                    matches, one.name, one.mode_advice, one.zone
                )
    return among_others(placements)


def _matched(group: Sequence[Survey], align: Align) -> Iterator[list[Match]]:
    """Match recordings on one clock. One whose start seems wrong is matched on its own."""
    scanned = group[0].scanned
    together = match_trains([one.recorded for one in group], scanned, align)
    taken = {scan for matches in together for scan in _paired(matches)}
    for one, matches in zip(group, together, strict=True):
        objections = {match.objection.kind for match in matches if match.objection}
        could_gain = any(m.is_whole for m in matches) and Kind.NAME_DISAGREES not in objections
        if len(group) == 1 or not could_gain:
            yield matches
            continue
        (alone,) = match_trains([one.recorded], scanned, align)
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


def _paired(matches: list[Match]) -> dict[Scan, float]:
    """Return the scans that have a train, each with that train's start."""
    return {m.scan: m.train.row()["start"] for m in matches if m.scan and m.train}


def _numbered(recording: Recording, found: Trains, name: Name, images: Images) -> Placement:
    if other := images.any_bold:
        whose = "_".join(name.session_folder.parts)
        recording.warn(
            f"the dataset has BOLD images, such as {other.name}, but none of {whose}, so the "
            "trains are only numbered. Check subject= and session=."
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
