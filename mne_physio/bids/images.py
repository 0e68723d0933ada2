"""Reading a dataset's images and their sidecars into scans."""

import contextlib
import json
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from neo_physio import decode_text

from .._delimited import NoNamesError, below_names, read_bytes, text_table
from .._extras import require
from .dataset import Dataset
from .names import ENTITIES, Name, entities_in, loosely
from .scan_times import ClockTime, parse_time
from .scans import Image, Noise, Scan, sources_that_overlap

# The images that BIDS allows physiology for, by folder. Others in these folders share their names.
SUFFIXES = {"func": "bold|cbv", "dwi": "dwi", "perf": "asl|m0scan", "anat": r"\w+", "pet": "pet"}
_TIME_KEYS = ("AcquisitionDateTime", "AcquisitionTime")
# The images that are no runs, but for which a scanner may send pulses.
_OTHER_SUFFIXES = {"dwi": r"\w+", "perf": r"\w+", "fmap": r"\w+", "func": "noRF"}
# By how much the time of noise volumes may miss the run, besides one volume, and yet be part of it.
_NOISE_SLACK_SECONDS = 3.0
_LARGEST_AMOUNT = 1e6
_LISTED = frozenset(["filename", "acq_time"])


class Images:
    """The images of a dataset. Each session's are read once, when they are first needed."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self._scans: dict[tuple[Path, str], list[Scan]] = {}
        self._other_lengths: dict[Path, frozenset[int]] = {}
        # By session, the sources of times that were set aside, until the user has been told.
        self._false_times: dict[Path, list[str]] = {}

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

    def of_subject(self, label: str, datatypes: Iterable[str] = SUFFIXES) -> Iterator[Path]:
        """Yield a subject's images, of all its sessions."""
        subject = self.dataset.root / f"sub-{label}"
        sessions = (subject / f"ses-{one}" for one in self.dataset.labels(subject, "ses"))
        for folder in (subject, *sessions):
            for datatype in datatypes:
                yield from self.paths(folder, datatype)

    def _all_paths(self, *datatypes: str) -> Iterator[Path]:
        for label in self.dataset.labels(self.dataset.root, "sub"):
            yield from self.of_subject(label, datatypes)

    @cached_property
    def any_image(self) -> Path | None:
        """An image of any subject."""
        return next(self._all_paths(*SUFFIXES), None)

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
            scans = _Reader(self, session, datatype).scans()
            if datatype == "func" and (false := sources_that_overlap(scans)):
                scans = _Reader(self, session, datatype, false).scans()
                self._false_times[session] = false
            self._scans[session, datatype] = scans
        return self._scans[session, datatype]

    def warn_of_false_times(self, session: Path, warn: Callable[[str], None]) -> None:
        """Say, once, which of a session's times are not used."""
        if false := self._false_times.pop(session, None):
            where = {"acq_time": "acq_time in _scans.tsv"}
            listed = " and ".join(where.get(key, f"{key} in the sidecars") for key in false)
            warn(
                f"by {listed}, the scans of {session.name} would overlap, so those times are "
                "not used."
            )

    def sessions_without_physio(self, planned: Iterable[Path], datatype: str) -> list[Path]:
        """List the sessions with BOLD images that have no physiology, nor are about to get any."""
        sessions = dict.fromkeys(path.parents[1] for path in self._all_paths("func"))
        folders = (session / kind for session in sessions for kind in {"func", datatype})
        files = [*planned, *(path for folder in folders for path in self.dataset.files_in(folder))]
        # In BIDS an eye tracker's table is called physio too.
        served = {
            path.parents[1]
            for path in files
            if path.name.endswith("_physio.tsv.gz") and "_recording-eye" not in path.name
        }
        return [session for session in sessions if session not in served]

    def other_lengths(self, session: Path) -> frozenset[int]:
        """Return the numbers of volumes of a session's field maps, diffusion images and such."""
        if session not in self._other_lengths:
            lengths = set()
            for datatype, suffixes in _OTHER_SUFFIXES.items():
                for path in self.paths(session, datatype, suffixes):
                    with contextlib.suppress(Exception):  # then it explains no train
                        lengths.add(_shape(path)[3])
            self._other_lengths[session] = frozenset(lengths)
        return self._other_lengths[session]


class _Reader:
    """Reads the images of one kind in one session."""

    def __init__(
        self, images: Images, session: Path, datatype: str, false_times: Collection[str] = ()
    ) -> None:
        self._dataset, self._datatype, self._false_times = images.dataset, datatype, false_times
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
        require("nibabel", "fmri")
        scan = Scan((Image(name, _suffix(path)),))
        try:
            sidecar = self._sidecar(path)
            scan = _described(scan, sidecar, self._times(path, sidecar))
            shape = _shape(path)
            slices = shape["ijk".index(str(sidecar.get("SliceEncodingDirection", "k"))[0])]
            timing = set(sidecar.get("SliceTiming") or ())
            shots = len(timing) or slices // int(sidecar.get("MultibandAccelerationFactor") or 1)
            scan = replace(
                scan,
                images=(scan.image._replace(volumes=shape[3]),),
                # Some lists also have the volumes that were discarded.
                volume_timing=_of_stored_volumes(scan, shape[3]),
                slice_pulses=frozenset({slices, shots}),
                has_slice_timing=bool(timing),
            )
            if noise := self._noise.get(name.without("rec").stem):
                times = self._times(noise, self._sidecar(noise))
                scan = replace(scan, noise=noise_of(scan, _shape(noise)[3], times))
            return scan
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
        times = {key: time for key, text in texts.items() if (time := parse_time(text))}
        return {key: time for key, time in times.items() if key not in self._false_times}


def _suffix(path: Path) -> str:
    return path.name.partition(".")[0].rpartition("_")[2]


def _shape(path: Path) -> tuple[int, ...]:
    """Return an image's shape, with at least four numbers."""
    return (*map(int, require("nibabel", "fmri").load(path).shape), 1, 1, 1)


def _of_stored_volumes(scan: Scan, n_stored: int) -> tuple[float, ...]:
    surplus = len(scan.volume_timing) - n_stored
    discards = (scan.discarded, scan.discarded_by_scanner, scan.image.discarded_by_user)
    return (
        scan.volume_timing[surplus:] if surplus in discards and n_stored > 1 else scan.volume_timing
    )


def noise_of(scan: Scan, n_volumes: int, times: dict[str, ClockTime]) -> Noise:
    """Tell by their time whether noise volumes come first, last, or are a scan of their own."""
    period = scan.repetition_time or scan.seconds_to(1)
    slack = _NOISE_SLACK_SECONDS + period
    for source in sorted(times.keys() & scan.times):
        later = times[source].since(scan.times[source])
        if (
            not -n_volumes * period - scan.lead_in - slack
            <= later
            <= (scan.duration + scan.lead_in + slack)
        ):
            return Noise()
        if later < -period / 2:
            return Noise(before=n_volumes)
        # The run's own time was copied when the image was split, and tells nothing.
        if later > max(scan.duration - slack, period / 2):
            return Noise(after=n_volumes)
    return Noise(after=n_volumes, is_assumed=True)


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
                table = text_table(path, read_bytes(path), _LISTED.issubset)
                sheet = below_names(path, table, _LISTED.issubset, "filename and acq_time")
                file, time = sheet.names.index("filename"), sheet.names.index("acq_time")
                found |= {Path(row.cells[file]).name: row.cells[time] for row in sheet.rows}
    return found


def _amount(sidecar: dict[str, Any], key: str) -> float:
    """Return a number of seconds or of volumes, or 0 if the sidecar has none."""
    if not 0 <= (value := float(sidecar.get(key) or 0)) < _LARGEST_AMOUNT:
        raise ValueError(f"its {key} is {value:g}")
    return value


def _described(scan: Scan, sidecar: dict[str, Any], times: dict[str, ClockTime]) -> Scan:
    series = re.fullmatch(r"(\d+)(\.0*)?", str(sidecar.get("SeriesNumber")))
    timing = tuple(map(float, sidecar.get("VolumeTiming") or ()))
    period, steps = _amount(sidecar, "RepetitionTime") or None, np.diff(timing)
    if not np.isfinite(timing).all() or (steps <= 0).any():
        raise ValueError("its VolumeTiming is no list of rising times")
    is_uneven = len(timing) > 1 and np.ptp(steps) > 0.01 * steps.mean()
    if len(steps):
        period = float(steps.mean())
    by_user = int(_amount(sidecar, "NumberOfVolumesDiscardedByUser"))
    return replace(
        scan,
        images=(scan.image._replace(discarded_by_user=by_user),),
        repetition_time=None if is_uneven else period,
        volume_timing=timing if is_uneven else (),
        discarded_by_scanner=int(_amount(sidecar, "NumberOfVolumesDiscardedByScanner")),
        times=times,
        series=int(series[1]) if series else None,
    )
