"""BIDS physiological recordings: on their own in ``beh``, or beside their fMRI runs in ``func``."""

from dataclasses import replace
from functools import partial

import numpy as np

from neo_physio import __version__

from ..._arrays import Floats
from ...bids.dataset import EntityIndex
from ...bids.names import Name, bids_name, only, part_name
from ...publishing.publish import Outputs
from ...recording.acquisitions import Stretch
from ...recording.excerpts import Cutter
from ..native import warn_of_pauses
from ..parts import parts_of, stated_parts
from ..request import Plan, Request
from .columns import Standard, standard_columns
from .files import write_json
from .neighbours import Neighbours
from .physio import physio_sets

# With mixed rates, a table begins up to two seconds before its stretch.
_EARLIEST_START_SECONDS = 3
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
            f"BIDS does not allow {piece} in the name of a file in {name.datatype}, so it goes "
            f"into a label: {name.stem}."
        )
    found = _beside_images(request) if name.datatype == "func" else _on_its_own(request)
    description: Outputs = {
        name.root / "dataset_description.json": partial(write_json, _DESCRIPTION)
    }
    return replace(found, dataset_files=description)


def _on_its_own(request: Request) -> Plan:
    settings, parts, sets = request.settings, parts_of(request), []
    names = [part_name(request.base, part.part, settings.labels) for part in parts]
    own_names = EntityIndex((name, name.entities) for name in names)
    for part, name in zip(parts, names, strict=True):
        warn_of_pauses(part.recording, "BIDS")
        if (trigger := settings.run_options.trigger) and part.recording.zero is None:
            part.recording.warn(
                f"{trigger.name!r} has no pulse in {name.stem}, so its StartTime is 0."
            )
        # The other inputs may be split as this one is.
        run = only(name.entities, "run") if part.part else {}
        others = request.batch.planned.having((name.without("run") if run else name).entities)
        planned = [
            *own_names.having(name.entities),
            *(other.having(**run) for other in others),
        ]
        neighbours = Neighbours(name, request.batch.dataset, planned, [])
        sets += physio_sets(part.recording, neighbours, Standard({}), settings)
    return Plan(sets, parts=stated_parts(parts))


def _beside_images(request: Request) -> Plan:
    recording, settings, placement = request.recording, request.settings, request.placement
    assert placement
    if not placement.parts:
        return Plan([], matches=tuple(placement.rows), error=placement.failure())
    for message in placement.messages:
        recording.warn(message.text)

    standard, sets = standard_columns(recording, settings.run_options.trigger), []
    cutter, pulses = Cutter(recording), _pulses_by_segment(request)
    # The reconstructions of one scan get the same samples.
    alike: dict[object, list[Name]] = {}
    for part in placement.parts:
        alike.setdefault((part.run, part.stretch), []).append(part.name)
    for part in placement.parts:
        name, stretch = part.name, part.stretch
        excerpt = cutter.cut(stretch, settings.run_options.padding)
        warn_of_pauses(excerpt, "BIDS")
        if pulses:
            standard = standard._replace(
                pulses=_near(
                    pulses[stretch.acquisition.segment], stretch, settings.run_options.padding
                )
            )
        twins = [other for other in alike[part.run, stretch] if other != name]
        planned = [one for one in request.batch.planned.having(name.entities) if one not in twins]
        neighbours = Neighbours(name, request.batch.dataset, planned, twins)
        own = physio_sets(excerpt, neighbours, standard, settings, part.interval)
        sets += [one._replace(run=part.run) for one in own]
    columns = {column: channel for channel, column in standard.columns.items()}
    columns |= {"trigger": standard.trigger_name} if standard.trigger_name else {}
    return Plan(sets, matches=tuple(placement.rows), columns=columns)


def _pulses_by_segment(request: Request) -> dict[int, Floats]:
    found: dict[int, list[Floats]] = {}
    for acquisition, times in request.trains.pulses.items() if request.trains else ():
        found.setdefault(acquisition.segment, []).append(times)
    return {segment: np.hstack(times) for segment, times in found.items()}


def _near(pulses: Floats, stretch: Stretch, padding: float) -> Floats:
    """Return the pulses in and around a stretch, in seconds from its time zero."""
    reach = padding + _EARLIEST_START_SECONDS
    first, stop = pulses.searchsorted([stretch.start - reach, stretch.stop + reach])
    return pulses[first:stop] - (stretch.zero or 0)
