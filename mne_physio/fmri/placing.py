"""From recordings and a dataset to their runs: one way, for tables, pictures and conversion.

``survey`` does what concerns one recording, and may warn or raise. ``place`` then settles them all.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from .._options import Align
from ..recording.acquisitions import acquisitions
from ..recording.model import Recording
from ..triggers.trains import Trains, warn_of_other_mode
from .claims import among_others
from .identity import named_scans, session_name
from .images import Images
from .matching import Recorded, match_trains
from .names import Labels, Name
from .placement import Part, Placement, placement_of
from .scans import Scan

NO_IMAGES = "no BOLD runs"


class Survey(NamedTuple):
    """A recording that is yet to be matched to its session's scans."""

    name: Name
    recorded: Recorded
    scans: list[Scan]
    mode_advice: str


def survey(
    recording: Recording, found: Trains, name: Name, labels: Labels, images: Images
) -> Survey | Placement:
    """Find a recording's session. If that has no scans, its trains are only numbered."""
    name = session_name(recording, name, labels, images)
    scans = images.scans(images.dataset.root / name.session_folder)
    if not scans:
        return _numbered(recording, found, name, images)
    named = named_scans(recording, name, scans, images)
    return Survey(name, Recorded(acquisitions(recording), found.trains, named), scans, found.advice)


def place(surveys: Mapping[Path, Survey | Placement], align: Align) -> dict[Path, Placement]:
    """Match the recordings of a batch, and let no two of them take the same run."""
    placements = {}
    for source, one in surveys.items():
        if isinstance(one, Placement):
            placements[source] = one
        else:
            matches = match_trains(one.recorded, one.scans, align) if one.recorded.trains else []
            placements[source] = placement_of(matches, one.name, one.mode_advice)
    return among_others(placements)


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
