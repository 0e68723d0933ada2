"""The BOLD runs that a dataset holds for a subject, and the order of their acquisition."""

import csv
import json
import re
from pathlib import Path
from typing import Any, NamedTuple

from .._extras import require
from .names import ENTITIES, Name, applying_to, entities_of


class Scan(NamedTuple):
    """One acquisition, with all its echoes and parts."""

    # The entities for its physiology: several, if it was reconstructed in several ways.
    names: list[dict[str, str]]
    repetition_time: float | None
    volumes: int
    discarded_by_scanner: int
    discarded_by_user: int
    # How many pulses a volume would have with one for each slice; and whether that is stated.
    slice_pulses: set[int]
    has_slice_timing: bool
    # Keys that sort it among the others. Each may be missing.
    times: dict[str, Any]

    @property
    def label(self) -> str:
        """Its name for people."""
        return Name(Path(), "func", self.names[0]).stem


def only_session(root: Path, subject: str) -> str | None:
    """Return the session that has a subject's BOLD runs, and refuse to choose among several."""
    images = (root / f"sub-{subject}").glob("ses-*/func/*_bold.nii*")
    sessions = sorted({path.parts[-3].removeprefix("ses-") for path in images})
    if len(sessions) > 1:
        raise ValueError(f"sub-{subject} has BOLD runs in the sessions {sessions}. Pass session=.")
    return sessions[0] if sessions else None


def bold_runs(root: Path, subject: str, session: str | None) -> list[Scan]:
    """Read the headers and sidecars of a subject's BOLD images."""
    folder = root / f"sub-{subject}" / (f"ses-{session}" if session else "")
    listed = _listed_times(folder)
    scans: list[Scan] = []
    for path in sorted((folder / "func").glob("sub-*_bold.nii*")):
        entities = {k: v for k, v in entities_of(path).items() if k in ENTITIES["func"]}
        if path.suffix not in (".nii", ".gz") or any(entities in scan.names for scan in scans):
            continue
        scan = _read_scan(path, root, entities, listed.get(path.name))
        if twin := next((other for other in scans if _same_acquisition(scan, other)), None):
            twin.names.append(entities)
        else:
            scans.append(scan)
    return scans


def _same_acquisition(one: Scan, other: Scan) -> bool:
    def key(scan: Scan) -> object:
        clock = [scan.times.get(name) for name in ("listed", "date", "time")]
        return scan.names[0] | {"rec": ""}, scan.repetition_time, scan.volumes, clock

    return key(one) == key(other)


def _listed_times(folder: Path) -> dict[str, str]:
    found = {}
    for path in folder.glob("sub-*_scans.tsv"):
        with path.open(encoding="utf-8-sig", newline="") as file:
            for row in csv.DictReader(file, delimiter="\t"):
                found[Path(row.get("filename") or "").name] = row.get("acq_time") or ""
    return found


def _read_scan(path: Path, root: Path, entities: dict[str, str], listed: str | None) -> Scan:
    nibabel = require("nibabel", "fmri")
    sidecar: dict[str, Any] = {}
    for file in applying_to(path, root, "bold.json"):
        try:
            sidecar |= json.loads(file.read_text("utf-8-sig"))
        except (ValueError, TypeError) as error:
            raise ValueError(f"{file} is not a JSON object: {error}") from error
    try:
        shape = (*nibabel.load(path).shape, 1, 1, 1)
    except Exception as error:
        raise ValueError(f"{path}: its number of volumes cannot be read: {error}") from error
    slices = shape["ijk".index(str(sidecar.get("SliceEncodingDirection", "k"))[0])]
    timing = set(sidecar.get("SliceTiming") or ())
    shots = len(timing) or slices // int(sidecar.get("MultibandAccelerationFactor") or 1)
    times = {
        "listed": _numbers(listed),
        "date": _numbers(sidecar.get("AcquisitionDateTime")),
        "time": _numbers(sidecar.get("AcquisitionTime")),
        "series": _numbers(sidecar.get("SeriesNumber")),
    }
    return Scan(
        [entities],
        float(sidecar.get("RepetitionTime") or 0) or None,
        int(shape[3]),
        int(sidecar.get("NumberOfVolumesDiscardedByScanner") or 0),
        int(sidecar.get("NumberOfVolumesDiscardedByUser") or 0),
        {slices, shots},
        bool(timing),
        {name: value for name, value in times.items() if value},
    )


def _numbers(value: object) -> tuple[float, ...]:
    return tuple(map(float, re.findall(r"\d+(?:\.\d+)?", str(value or ""))))


def in_order(scans: list[Scan]) -> list[list[Scan]]:
    """Return chains of scans, each in order of acquisition. Between chains nothing is known."""
    for key in ("listed", "date", "time", "series"):
        values = [scan.times.get(key, ()) for scan in scans]
        if all(values) and len(set(values)) == len(values):
            ordered = sorted(scans, key=lambda scan: scan.times[key])
            if key == "time":  # no session pauses for half a day, but one may pass midnight
                hours = [scan.times[key][0] for scan in ordered]
                turn = next((i for i in range(1, len(hours)) if hours[i] - hours[i - 1] > 12), 0)
                ordered = ordered[turn:] + ordered[:turn]
            return [ordered]
    chains: dict[str, list[Scan]] = {}
    for scan in sorted(scans, key=lambda scan: _numbers(scan.names[0].get("run"))):
        chains.setdefault(repr(sorted((scan.names[0] | {"run": ""}).items())), []).append(scan)
    return list(chains.values())
