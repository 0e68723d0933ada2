"""The images that a dataset holds for a subject, as scans: one for each acquisition."""

import contextlib
import json
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from neo_physio import decode_text

from .._extras import require
from .._sheets import NoNamesError, read_sheet
from .names import ENTITIES, Name, applying_to, entities_in
from .times import ClockTime, parse_time

# The images that BIDS allows physiology for, by folder. Others in these folders share their names.
SUFFIXES = {"func": "bold|cbv", "dwi": "dwi", "perf": "asl|m0scan", "anat": r"\w+", "pet": "pet"}
_TIME_KEYS = ("AcquisitionDateTime", "AcquisitionTime")
_LISTED = frozenset(["filename", "acq_time"])


class Image(NamedTuple):
    """One reconstruction of a scan, with all its echoes and parts."""

    name: Name
    suffix: str
    volumes: int = 0
    discarded_by_user: int = 0
    # Why its number of volumes is unknown.
    problem: str = ""


@dataclass(frozen=True, eq=False)
class Scan:
    """One acquisition."""

    # The one with the most volumes comes first.
    images: tuple[Image, ...]
    repetition_time: float | None = None
    # When each volume began, if not at even steps.
    volume_timing: tuple[float, ...] = ()
    discarded_by_scanner: int = 0
    # Volumes without excitation, which follow the run and have an image of their own.
    noise_volumes: int = 0
    # How many pulses a volume would have with one for each slice; and whether that is stated.
    slice_pulses: frozenset[int] = frozenset()
    has_slice_timing: bool = False
    # When it began, by the name of each source that tells.
    times: dict[str, ClockTime] = field(default_factory=dict)
    series: int | None = None

    @property
    def image(self) -> Image:
        """The reconstruction that stands for it."""
        return self.images[0]

    @property
    def label(self) -> str:
        """Its name for people."""
        return self.image.name.stem

    @property
    def duration(self) -> float:
        """The seconds from its first stored volume to its end; 0 if that is unknown."""
        if timing := self.volume_timing:
            return timing[-1] - timing[0] + float(np.diff(timing).min())
        return (self.image.volumes + self.noise_volumes) * (self.repetition_time or 0)

    @property
    def lead_in(self) -> float:
        """The seconds that its discarded volumes took."""
        return (self.discarded_by_scanner + self.image.discarded_by_user) * (
            self.repetition_time or 0
        )

    def describe(self) -> str:
        """Say what its train should be like."""
        discarded = self.discarded_by_scanner + self.image.discarded_by_user
        more = f" after {discarded} discarded" * bool(discarded)
        more += f" and {self.noise_volumes} noRF" * bool(self.noise_volumes)
        pace = f"{self.repetition_time:g} s apart" if self.repetition_time else "no RepetitionTime"
        pace = "by VolumeTiming" if self.volume_timing else pace
        return f"{self.image.volumes} volumes{more}, {pace}"


def image_paths(folder: Path, datatype: str) -> list[Path]:
    """List the images of one kind in the folder of a subject or session, fetched or not."""
    pattern = re.compile(rf"sub-.*_({SUFFIXES[datatype]})\.nii(\.gz)?")
    paths = (folder / datatype).iterdir() if (folder / datatype).is_dir() else ()
    return sorted(path for path in paths if pattern.fullmatch(path.name))


def read_scans(root: Path, folder: Path, datatype: str = "func") -> list[Scan]:
    """Read the headers and sidecars of the images in the folder of a subject or session."""
    listed = _listed_times(folder)
    by_name: dict[str, Scan] = {}
    for path in image_paths(folder, datatype):
        entities = {k: v for k, v in entities_in(path.name).items() if k in ENTITIES[datatype]}
        name = Name(Path(), datatype, entities)
        if name.stem not in by_name or by_name[name.stem].image.problem:
            by_name[name.stem] = _read_scan(path, root, name, listed.get(path.name))
    scans: list[Scan] = []
    for scan in sorted(
        by_name.values(), key=lambda s: -s.image.volumes - s.image.discarded_by_user
    ):
        twin = next((i for i, other in enumerate(scans) if _same_acquisition(other, scan)), None)
        if twin is None:
            scans.append(scan)
        else:
            scans[twin] = replace(scans[twin], images=(*scans[twin].images, scan.image))
    return sorted(scans, key=lambda scan: scan.label)


def _same_acquisition(longer: Scan, other: Scan) -> bool:
    """Tell whether two images differ in ``rec`` alone, and do not lie apart in time."""
    one, two = (scan.image.name.entities | {"rec": ""} for scan in (longer, other))
    shared = longer.times.keys() & other.times.keys()
    apart = any(
        abs(longer.times[key].since(other.times[key])) >= max(longer.duration, 1) for key in shared
    )
    paces = {longer.repetition_time, other.repetition_time} - {None}
    return one == two and not apart and len(paces) < 2


def _listed_times(folder: Path) -> dict[str, str]:
    found: dict[str, str] = {}
    for path in (path for path in folder.glob("sub-*_scans.tsv") if path.exists()):
        # A table that lacks either column has no times.
        with contextlib.suppress(NoNamesError):
            sheet = read_sheet(path, _LISTED.issubset, "filename and acq_time")
            file, time = sheet.names.index("filename"), sheet.names.index("acq_time")
            found |= {Path(row.cells[file]).name: row.cells[time] for row in sheet.rows}
    return found


def _read_scan(path: Path, root: Path, name: Name, listed: str | None) -> Scan:
    """Read what can be read. Whatever fails costs only this scan."""
    nibabel = require("nibabel", "fmri")
    image = Image(name, path.name.partition(".")[0].rpartition("_")[2])
    scan = Scan((image,))
    try:
        sidecar: dict[str, Any] = {}
        for file in applying_to(path, root, f"{image.suffix}.json"):
            sidecar |= json.loads(decode_text(file.read_bytes(), encoding="cp1252"))
        scan = _described(scan, sidecar, listed)
        shape = (*nibabel.load(path).shape, 1, 1, 1)
        slices = shape["ijk".index(str(sidecar.get("SliceEncodingDirection", "k"))[0])]
        timing = set(sidecar.get("SliceTiming") or ())
        shots = len(timing) or slices // int(sidecar.get("MultibandAccelerationFactor") or 1)
        noise = _noise_image(path, name)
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


def _described(scan: Scan, sidecar: dict[str, Any], listed: str | None) -> Scan:
    texts = {"acq_time": listed} | {key: sidecar.get(key) for key in _TIME_KEYS}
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
        times={key: time for key, text in texts.items() if (time := parse_time(text))},
        series=int(series[1]) if series else None,
    )


def _noise_image(path: Path, name: Name) -> Path | None:
    for other in sorted(path.parent.glob("sub-*_noRF.nii*")):
        shared = {k: v for k, v in entities_in(other.name).items() if k in ENTITIES["func"]}
        if shared | {"rec": ""} == name.entities | {"rec": ""}:
            return other
    return None
