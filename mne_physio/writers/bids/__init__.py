"""BIDS physiological recordings: on their own in ``beh``, or beside their fMRI runs in ``func``."""

from functools import partial
from pathlib import Path

from neo_physio import __version__

from ...recording.runs import require_pulses, runs_of
from ..native import warn_of_pauses
from ..request import Outputs, Request
from .bold import bold_runs, only_session
from .matching import match_runs
from .names import Name, bids_name
from .physio import physio_files, write_json

_DESCRIPTION = {
    "Name": "Physiological recordings",
    "BIDSVersion": "1.11.0",
    "DatasetType": "raw",
    "GeneratedBy": [{"Name": "mne-physio", "Version": __version__}],
}


def outputs(request: Request) -> Outputs:
    """Give a table and its sidecar for each rate, the events, and the dataset's description."""
    recording, settings = request.recording, request.settings
    name = bids_name(request.base, settings)
    for piece in name.folded:
        recording.warn(
            f"{piece} is no entity of {settings.datatype} files, and is folded into {name.stem}."
        )
    request.shared[name.root / "dataset_description.json"] = partial(write_json, _DESCRIPTION)
    if settings.datatype == "func":
        return _beside_images(request, name)
    warn_of_pauses(recording, "BIDS")
    if settings.trigger and recording.zero is None:
        recording.warn(f"{settings.trigger!r} has no pulse in {name.stem}, so its StartTime is 0.")
    return physio_files(recording, name, settings)


def _beside_images(request: Request, name: Name) -> Outputs:
    """Give each train of pulses the name of its BOLD run or, if there are none, a number."""
    recording, settings = request.recording, request.settings
    trigger, subject = str(settings.trigger), name.entities["sub"]
    runs = runs_of(recording, trigger)
    require_pulses(bool(runs), trigger)
    session = name.entities.get("ses") or only_session(settings.out, subject)
    name = name.having(ses=session) if session else name
    files: Outputs = {}
    if not (scans := bold_runs(settings.out, subject, session)):
        for number, run in enumerate(runs, 1):
            own = "run" in name.entities and len(runs) == 1
            numbered = name if own else name.having(run=f"{number:02}")
            files |= physio_files(run.cut(recording, settings.padding), numbered, settings)
            request.matches.append(run.row() | {"run": numbered.stem, "note": "no BOLD runs"})
        return files

    # A recording that is named after one of the runs, or after their task, is not of the others.
    named = [scan for scan in scans if any(name.stated.items() <= e.items() for e in scan.names)]
    matches = match_runs(runs, named or scans)
    for match in matches:
        request.matches.append(match.row())
        if match.note:
            recording.warn(f"{match.subject}: {match.note}.")
        if match.run and match.scan:
            part = match.run.cut(recording, settings.padding, match.zero)
            for entities in match.scan.names:
                files |= physio_files(part, Name(Path(), "func", entities), settings)
    if not files and not settings.dry_run:
        found = "; ".join(f"{match.subject}: {match.note}" for match in matches)
        raise ValueError(f"No train of pulses is certain to be one of the BOLD runs. {found}.")
    return files
