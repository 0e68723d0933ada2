"""Which files of a dataset we wrote, for which name, and whether anyone has edited them."""

import contextlib
import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from ...bids.dataset import Dataset, EntityIndex
from ...bids.images import Images
from ...bids.names import Name, entities_in
from .events import EVENTS_CHECKSUM, HEADER, OWN_COLUMNS, PHYSIOEVENTS_ABOUT
from .files import CHECKSUMS_KEY, checksums, is_readable, json_text, sidecar_of

SIDECAR_KEYS = (
    "SamplingFrequency",
    "StartTime",
    "Columns",
    "TaskName",
    "Manufacturer",
    "PhysioType",
    "MeasuredRepetitionTime",
)
_OPTIONAL_KEYS = ("PhysioType", "MeasuredRepetitionTime")
_TABLES = {
    "physio.json": "physio.tsv.gz",
    "physioevents.json": "physioevents.tsv.gz",
    "events.json": "events.tsv",
}
# No name and no time. Editors, gzip and Python's gzip.open all write one or the other.
_PLAIN_GZIP = b"\x1f\x8b\x08\0\0\0\0\0"


class Earlier(NamedTuple):
    """The files, below the output folder, that an earlier conversion wrote for a name."""

    unedited: frozenset[Path]
    # Those that were edited, and those that only have such a name.
    unproven: frozenset[Path]
    # The tables among those that, with their sidecars, do not agree with our checksums.
    altered: frozenset[Path]


def earlier_files(name: Name, dataset: Dataset) -> Earlier:
    """Look through a run's folder."""
    unedited: set[Path] = set()
    unproven: set[Path] = set()
    altered: set[Path] = set()
    out = dataset.root
    for sidecar in _sidecars(name, dataset):
        table, about = table_of(sidecar), read_sidecar(sidecar)
        files = {path.relative_to(out) for path in (sidecar, table) if os.path.lexists(path)}
        if isinstance(stored := about.get(CHECKSUMS_KEY), dict):
            is_for_name = stored.get("Name") == checksums(name.stem, about, table)["Name"]
        elif not (is_for_name := _has_our_label(sidecar, name)):
            continue  # it is not ours, so its table need not be read
        is_as_written = is_unedited(table)
        if is_for_name:
            (unedited if is_as_written else unproven).update(files)
        if isinstance(stored, dict) and not is_as_written:
            altered.add(table.relative_to(out))
    # Events are timed by their table of samples, and stay if that does.
    kept = {path.name.rpartition("_")[0] for path in unproven if "_physio." in path.name}
    timed = {
        path
        for path in unedited
        if "_physioevents." in path.name and path.name.rpartition("_")[0] in kept
    }
    return Earlier(frozenset(unedited - timed), frozenset(unproven | timed), frozenset(altered))


def table_of(sidecar: Path) -> Path:
    """Return the path of the table that a sidecar of ours would belong to."""
    stem, _, ending = sidecar.name.rpartition("_")
    return sidecar.with_name(f"{stem}_{_TABLES[ending]}")


def _sidecars(name: Name, dataset: Dataset) -> set[Path]:
    """List the sidecars that a run's tables have or would have, under any recording label."""
    run, folder = name.entities | {"recording": ""}, dataset.root / name.path().parent
    return {
        sidecar_of(path)
        for path in dataset.files_having(folder, name.without("recording").entities)
        if path.name.rpartition("_")[2] in (*_TABLES, *_TABLES.values())
        and entities_in(path.name) | {"recording": ""} == run
    }


def _has_our_label(sidecar: Path, name: Name) -> bool:
    own, label = name.entities.get("recording", ""), entities_in(sidecar.name).get("recording", "")
    return bool(re.fullmatch(rf"{re.escape(own)}(\d+(p\d+)?Hz)?", label))


def read_sidecar(sidecar: Path) -> dict[str, Any]:
    """Return what a sidecar says, or nothing if it cannot be read."""
    with contextlib.suppress(OSError, ValueError):
        if isinstance(about := json.loads(sidecar.read_bytes()), dict):
            return about
    return {}


def is_unedited(table: Path) -> bool:
    """Tell whether a table and its sidecar are ours and unchanged. The table may be absent."""
    sidecar = sidecar_of(table)
    about, is_at_hand = read_sidecar(sidecar), is_readable(table)
    if isinstance(stored := about.get(CHECKSUMS_KEY), dict):
        found = checksums("", about, table)
        keys = ["Sidecar", "Table"] if is_at_hand else ["Sidecar"]
        return all(stored.get(key) == found.get(key) for key in keys)
    with contextlib.suppress(OSError, ValueError):
        return _is_of_version_0_2(sidecar, about) and (
            not is_at_hand or _is_table_of_version_0_2(table, about)
        )
    return False


def is_our_table(table: Path) -> bool:
    """Tell whether we wrote a table of samples, edited or not."""
    return CHECKSUMS_KEY in read_sidecar(sidecar_of(table)) or is_unedited(table)


def _is_of_version_0_2(sidecar: Path, about: dict[str, Any]) -> bool:
    """Know a sidecar without checksums by its layout, its keys and their order."""
    if sidecar.read_text("utf-8") != json_text(about):
        return False
    if sidecar.name.endswith("_events.json"):
        rest = {
            key: value for key, value in about.items() if key not in ("TaskName", EVENTS_CHECKSUM)
        }
        return rest == OWN_COLUMNS
    if sidecar.name.endswith("_physioevents.json"):
        return about == PHYSIOEVENTS_ABOUT | OWN_COLUMNS
    columns = about.get("Columns")
    if not isinstance(columns, list) or str(about.get("Manufacturer")) not in (
        "BIOPAC",
        "AliveCor",
        "Carstens",
    ):
        return False
    keys = [key for key in SIDECAR_KEYS if key in about or key not in _OPTIONAL_KEYS]
    described = (
        isinstance(about[c], dict) and list(about[c]) == ["Description", "Units"] for c in columns
    )
    return list(about) == [*keys, *columns] and all(described)


def _is_table_of_version_0_2(table: Path, about: dict[str, Any]) -> bool:
    if table.suffix == ".gz":
        with table.open("rb") as file:
            return file.read(len(_PLAIN_GZIP)) == _PLAIN_GZIP
    content = table.read_bytes()
    digest = hashlib.sha256(content).hexdigest()
    return content.startswith(HEADER) and about.get(EVENTS_CHECKSUM, digest) == digest


def without_image(folder: Path, images: Images) -> list[Path]:
    """List our tables in a subject's or a session's ``func`` that apply to none of its images."""
    paths = images.paths(folder, "func", r"\w+")
    index = EntityIndex((path, entities_in(path.name)) for path in paths)
    found = []
    for table in images.dataset.files_in(folder / "func"):
        entities = entities_in(table.name)
        entities.pop("recording", None)
        is_alone = table.name.endswith("_physio.tsv.gz") and not index.having(entities)
        if is_alone and is_our_table(table):
            found.append(table)
    return found


def is_ours(events: Path) -> bool:
    """Tell whether a table of events, or its sidecar, began as ours, edited or not."""
    return "marker_type" in read_sidecar(sidecar_of(events))
