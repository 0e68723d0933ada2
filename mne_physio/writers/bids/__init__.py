"""BIDS physiological recordings: on their own in ``beh``, or beside their fMRI runs in ``func``."""

from dataclasses import replace
from functools import partial

import numpy as np

from neo_physio import __version__

from ...fmri.claims import among_others
from ...fmri.names import Name, bids_name, only, part_name
from ...fmri.placing import place_runs
from ...fmri.stated import place_stated
from ...recording.timeline import require_samples
from ...triggers.runs import require_pulses, runs_of
from ..native import warn_of_pauses
from ..parts import parts_of
from ..request import Outputs, Plan, Request
from .columns import Standard, standard_columns
from .files import write_json
from .neighbours import Neighbours
from .physio import physio_sets

_DESCRIPTION = {
    "Name": "Physiological recordings",
    "BIDSVersion": "1.11.0",
    "DatasetType": "raw",
    "GeneratedBy": [{"Name": "mne-physio", "Version": __version__}],
}


def plan(request: Request) -> Plan:
    """Give the files of each run, and the dataset's description."""
    name = bids_name(request.base, request.settings.labels)
    for piece in name.misfits:
        request.recording.warn(
            f"{piece} is no entity of {name.datatype} files, and is folded into {name.stem}."
        )
    found = _beside_images(request, name) if name.datatype == "func" else _on_its_own(request)
    description: Outputs = {
        name.root / "dataset_description.json": partial(write_json, _DESCRIPTION)
    }
    return replace(found, dataset_files=description)


def _on_its_own(request: Request) -> Plan:
    settings, parts, sets = request.settings, parts_of(request), []
    names = [part_name(request.base, part.part, settings.labels) for part in parts]
    for part, name in zip(parts, names, strict=True):
        warn_of_pauses(part.recording, "BIDS")
        if (trigger := settings.cutting.trigger) and part.recording.zero is None:
            part.recording.warn(
                f"{trigger.name!r} has no pulse in {name.stem}, so its StartTime is 0."
            )
        # The other inputs may be split as this one is.
        own = only(name.entities, "run") if part.part else {}
        others = [claim.name.having(**own) for claim in request.others]
        neighbours = Neighbours(name, settings.out, [*names, *others], [])
        sets += physio_sets(part.recording, neighbours, Standard({}), settings)
    return Plan(sets)


def _beside_images(request: Request, name: Name) -> Plan:
    recording, settings, cutting = request.recording, request.settings, request.settings.cutting
    require_samples(recording)
    found = cutting.trigger and runs_of(recording, cutting.trigger)
    if cutting.runs:
        placement = place_stated(recording, cutting.runs, name, settings.labels, settings.out)
    else:
        assert cutting.trigger and found
        require_pulses(found, cutting.trigger)
        placement = place_runs(recording, found, name, settings.labels, settings.out, cutting.align)
    names = [placed.name for placed in placement.placed]
    claims = [(own, True) for own in names] + [(own, False) for own in placement.suspected]
    names += [claim.name for claim in request.others if claim.is_placed]
    placement = among_others(placement, request.others)
    if not placement.placed and not settings.dry_run:
        return Plan(
            [],
            claims=claims,
            matches=tuple(placement.rows),
            error=placement.failure(),
        )
    for _, message in placement.messages:
        recording.warn(message)

    standard, sets = standard_columns(recording, cutting.trigger), []
    for own, stretch, run, _ in placement.placed:
        part = stretch.cut(recording, cutting.padding)
        warn_of_pauses(part, "BIDS")
        if found:
            segment = (
                times
                for p, times in found.pulses.items()
                if p.segment == stretch.acquisition.segment
            )
            standard = standard._replace(pulses=np.hstack(list(segment)) - (stretch.zero or 0))
        twins = [
            p.name
            for p in placement.placed
            if (p.run, p.stretch) == (run, stretch) and p.name != own
        ]
        planned = [n for n in names if n not in twins]
        sets += physio_sets(part, Neighbours(own, settings.out, planned, twins), standard, settings)
    columns = {column: channel for channel, column in standard.columns.items()}
    columns |= {"trigger": standard.trigger_name} if standard.trigger_name else {}
    return Plan(sets, claims=claims, matches=tuple(placement.rows), columns=columns)
