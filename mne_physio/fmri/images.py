"""Reading a dataset's images and their sidecars into scans."""

import contextlib
import json
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from neo_physio import decode_text

from .._extras import require
from .._sheets import NoNamesError, read_sheet
from .dataset import Dataset
from .names import ENTITIES, Name, entities_in, loosely
from .scans import Image, Scan
from .times import ClockTime, parse_time

# The images that BIDS allows physiology for, by folder. Others in these folders share their names.
SUFFIXES = {"func": "bold|cbv", "dwi": "dwi", "perf": "asl|m0scan", "anat": r"\w+", "pet": "pet"}
_TIME_KEYS = ("AcquisitionDateTime", "AcquisitionTime")
_LISTED = frozenset(["filename", "acq_time"])


class Images:
    """The images of a dataset. Each session's are read once, when they are first needed."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self._scans: dict[tuple[Path, str], list[Scan]] = {}

    def paths(self, session: Path, datatype: str, suffixes: str = "") -> list[Path]:
        """List the images of one kind in the folder of a subject or session, fetched or not."""
        pattern = re.compile(rf"sub-.*_({suffixes or SUFFIXES[datatype]})\.nii(\.gz)?")
        return [p for p in self.dataset.files_in(session / datatype) if pattern.fullmatch(p.name)]

    def sessions(self, subject: Path) -> list[str]:
        """List a subject's sessions with BOLD images or, if none has any, with other images."""
        labels = self.dataset.labels(subject, "ses")
        for datatypes in (["func"], list(SUFFIXES)):
            if found := [
                label
                for label in labels
                if any(self.paths(subject / f"ses-{label}", datatype) for datatype in datatypes)
            ]:
                return found
        return []

    def _all_paths(self, datatype: str) -> Iterator[Path]:
        for label in self.dataset.labels(self.dataset.root, "sub"):
            subject = self.dataset.root / f"sub-{label}"
            yield from self.paths(subject, datatype)
            for session in self.dataset.labels(subject, "ses"):
                yield from self.paths(subject / f"ses-{session}", datatype)

    @cached_property
    def any_bold(self) -> Path | None:
        """A BOLD image of any subject."""
        return next(self._all_paths("func"), None)

    @cached_property
    def tasks(self) -> set[str]:
        """The tasks of all subjects, each in its loose form."""
        return {loosely(entities_in(path.name).get("task", "")) for path in self._all_paths("func")}

    def scans(self, session: Path, datatype: str = "func") -> list[Scan]:
        """Return the scans in the folder of a subject or session."""
        if (session, datatype) not in self._scans:
            self._scans[session, datatype] = _Reader(self, session, datatype).scans()
        return self._scans[session, datatype]


class _Reader:
    """Reads the images of one kind in one session."""

    def __init__(self, images: Images, session: Path, datatype: str) -> None:
        self._dataset, self._datatype = images.dataset, datatype
        self._paths = images.paths(session, datatype)
        self._listed = _listed_times(images.dataset.files_in(session)) if self._paths else {}
        noise = images.paths(session, datatype, "noRF")
        self._noise = {self._name(path).without("rec").stem: path for path in reversed(noise)}

    def _name(self, path: Path) -> Name:
        allowed = ENTITIES[self._datatype]
        entities = {key: value for key, value in entities_in(path.name).items() if key in allowed}
        return Name(Path(), self._datatype, entities)

    def scans(self) -> list[Scan]:
        """Read one image of each name, and join the reconstructions of one scan."""
        by_name: dict[str, Scan] = {}
        for path in self._paths:
            name = self._name(path)
            if name.stem not in by_name or by_name[name.stem].image.problem:
                by_name[name.stem] = self._read(path, name)
        by_run: dict[str, list[Scan]] = {}
        for scan in sorted(
            by_name.values(), key=lambda s: -s.image.volumes - s.image.discarded_by_user
        ):
            others = by_run.setdefault(scan.image.name.without("rec").stem, [])
            twin = next((i for i, other in enumerate(others) if _are_one_scan(other, scan)), None)
            if twin is None:
                others.append(scan)
            else:
                others[twin] = replace(others[twin], images=(*others[twin].images, scan.image))
        return sorted((scan for own in by_run.values() for scan in own), key=lambda s: s.label)

    def _read(self, path: Path, name: Name) -> Scan:
        """Read what can be read. Whatever fails costs only this scan."""
        nibabel = require("nibabel", "fmri")
        scan = Scan((Image(name, _suffix(path)),))
        try:
            sidecar = self._sidecar(path)
            scan = _described(scan, sidecar, self._times(path, sidecar))
            shape = (*nibabel.load(path).shape, 1, 1, 1)
            slices = shape["ijk".index(str(sidecar.get("SliceEncodingDirection", "k"))[0])]
            timing = set(sidecar.get("SliceTiming") or ())
            shots = len(timing) or slices // int(sidecar.get("MultibandAccelerationFactor") or 1)
            noise = self._noise.get(name.without("rec").stem)
            return replace(
                scan,
                images=(scan.image._replace(volumes=int(shape[3])),),
                noise_volumes=int((*nibabel.load(noise).shape, 1)[3]) if noise else 0,
                slice_pulses=frozenset({slices, shots}),
                has_slice_timing=bool(timing),
            )
        except Exception as error:  # nibabel raises all kinds
            problem = f"{path.name} or its sidecar cannot be read ({error})"
            return replace(scan, images=(scan.image._replace(problem=problem),))

    def _sidecar(self, path: Path) -> dict[str, Any]:
        sidecar: dict[str, Any] = {}
        for file in self._dataset.applying_to(path, self._dataset.root, f"{_suffix(path)}.json"):
            sidecar |= json.loads(decode_text(file.read_bytes(), encoding="cp1252"))
        return sidecar

    def _times(self, path: Path, sidecar: dict[str, Any]) -> dict[str, ClockTime]:
        texts = {"acq_time": self._listed.get(path.name)} | {k: sidecar.get(k) for k in _TIME_KEYS}
        return {key: time for key, text in texts.items() if (time := parse_time(text))}


def _suffix(path: Path) -> str:
    return path.name.partition(".")[0].rpartition("_")[2]


def _are_one_scan(longer: Scan, other: Scan) -> bool:
    """Tell whether two images that differ in ``rec`` alone have one pace and one time."""
    gaps = (longer.times[key].since(other.times[key]) for key in longer.times.keys() & other.times)
    paces = {longer.repetition_time, other.repetition_time} - {None}
    return len(paces) < 2 and all(abs(gap) < max(longer.duration, 1) for gap in gaps)


def _listed_times(paths: list[Path]) -> dict[str, str]:
    found: dict[str, str] = {}
    for path in paths:
        if path.match("sub-*_scans.tsv") and path.exists():
            with contextlib.suppress(NoNamesError):  # a table without times
                sheet = read_sheet(path, _LISTED.issubset, "filename and acq_time")
                file, time = sheet.names.index("filename"), sheet.names.index("acq_time")
                found |= {Path(row.cells[file]).name: row.cells[time] for row in sheet.rows}
    return found


def _described(scan: Scan, sidecar: dict[str, Any], times: dict[str, ClockTime]) -> Scan:
    series = re.fullmatch(r"(\d+)(\.0*)?", str(sidecar.get("SeriesNumber")))
    timing = tuple(map(float, sidecar.get("VolumeTiming") or ()))
    period, steps = float(sidecar.get("RepetitionTime") or 0) or None, np.diff(timing)
    is_uneven = len(timing) > 1 and np.ptp(steps) > 0.01 * steps.mean()
    if len(steps):
        period = float(steps.mean())
    by_user = int(sidecar.get("NumberOfVolumesDiscardedByUser") or 0)
    return replace(
        scan,
        images=(scan.image._replace(discarded_by_user=by_user),),
        repetition_time=None if is_uneven else period,
        volume_timing=timing if is_uneven else (),
        discarded_by_scanner=int(sidecar.get("NumberOfVolumesDiscardedByScanner") or 0),
        times=times,
        series=int(series[1]) if series else None,
    )
