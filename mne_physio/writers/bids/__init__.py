"""BIDS physiological recordings: on their own in ``beh``, or beside their fMRI runs in ``func``."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from neo_physio import __version__

from ...fmri.names import Name, bids_name
from ...fmri.placing import place_runs
from ...triggers.runs import require_pulses, runs_of
from ...triggers.trigger import Trigger
from ..native import warn_of_pauses
from ..parts import parts_of
from ..request import Outputs, Plan, Request
from .physio import physio_files, write_json

_DESCRIPTION = {
    "Name": "Physiological recordings",
    "BIDSVersion": "1.11.0",
    "DatasetType": "raw",
    "GeneratedBy": [{"Name": "mne-physio", "Version": __version__}],
}


def plan(request: Request) -> Plan:
    """Give a table and its sidecar for each rate, the events, and the dataset's description."""
    settings = request.settings
    name = _name(request)
    description: Outputs = {
        name.root / "dataset_description.json": partial(write_json, _DESCRIPTION)
    }
    if settings.labels.datatype == "func" and settings.cutting.trigger:
        return replace(
            _beside_images(request, name, settings.cutting.trigger), dataset_files=description
        )
    files: Outputs = {}
    for part in parts_of(request):
        recording, name = part.recording, bids_name(part.base, settings.labels)
        warn_of_pauses(recording, "BIDS")
        if (trigger := settings.cutting.trigger) and recording.zero is None:
            recording.warn(f"{trigger.name!r} has no pulse in {name.stem}, so its StartTime is 0.")
        files |= physio_files(recording, name, settings)
    return Plan(files, description)


def _name(request: Request) -> Name:
    name = bids_name(request.base, request.settings.labels)
    for piece in name.misfits:
        request.recording.warn(
            f"{piece} is no entity of {name.datatype} files, and is folded into {name.stem}."
        )
    return name


def _beside_images(request: Request, name: Name, trigger: Trigger) -> Plan:
    """Give each train of pulses the name of its BOLD run or, if there are none, a number."""
    recording, settings = request.recording, request.settings
    runs, padding = runs_of(recording, trigger), settings.cutting.padding
    require_pulses(bool(runs), trigger)
    name, matches = place_runs(runs, name, settings.out)
    files: Outputs = {}
    rows = [match.row() for match in matches]
    for number, run in enumerate([] if matches else runs, 1):
        own = "run" in name.entities and len(runs) == 1
        numbered = name if own else name.having(run=f"{number:02}")
        files |= physio_files(run.cut(recording, padding), numbered, settings)
        rows.append({**run.row(), "run": numbered.stem, "note": "no BOLD runs"})
    for match in matches:
        if match.note:
            recording.warn(f"{match.subject}: {match.note}.")
        if match.run and match.scan:
            part = match.run.cut(recording, padding, match.zero)
            for entities in match.scan.names:
                files |= physio_files(part, Name(Path(), "func", entities), settings)
    error = ""
    if not files and not settings.dry_run:
        found = "; ".join(f"{match.subject}: {match.note}" for match in matches)
        error = f"No train of pulses is certain to be one of the BOLD runs. {found}."
    return Plan(files, matches=tuple(rows), error=error)
