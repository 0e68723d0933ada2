"""Putting the runs that a user's table states beside the images that it names."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from .._options import Align
from ..bids.dataset import EntityIndex
from ..bids.images import SUFFIXES, Images
from ..bids.names import ENTITIES, LABEL, Labels, Name, entities_in, is_within, loosely, only
from ..bids.scans import Image, Scan
from ..bids.subjects import in_dataset, refuse_made_up_subject
from ..recording.acquisitions import Stretch
from ..recording.model import Recording
from ..sheets.run_rows import StatedRun
from ..sheets.run_stretches import StatedStretches
from ..sheets.run_table import RunTable
from ..triggers.trains import Train
from .findings import Finding, Kind, sentence
from .matching import joined
from .placement import Message, Placement, beside_images, row_without_train
from .recording_times import other_day
from .row_checks import Checked, RowChecker, without_pulses

# Times that people type are rounded.
_OVERLAP_SECONDS = 0.5


class _Named(NamedTuple):
    """A row, with the session and the image that it names."""

    row: StatedRun
    session: Name
    scan: Scan
    image: Image


class _SessionImages(NamedTuple):
    scans: list[Scan]
    by_entities: EntityIndex[tuple[Scan, Image]]

    @classmethod
    def of(cls, scans: list[Scan]) -> "_SessionImages":
        named = (((scan, image), image.name.entities) for scan in scans for image in scan.images)
        return cls(scans, EntityIndex(named))


class Stated(NamedTuple):
    """A recording's rows, and what they can be checked against."""

    table: RunTable
    trains: list[Train]
    align: Align


def place_stated(
    recording: Recording, stated: Stated, name: Name, labels: Labels, images: Images
) -> Placement:
    """Put each stated run beside the image that it names."""
    # No image is called "n/a".
    rows = [row for row in stated.table.rows if not row.has_placeholder]
    chosen = _named_images(recording, rows, name, labels, images)
    trains = joined(stated.trains, [named.scan for named in chosen.values()])
    checker = RowChecker(trains, stated.align, is_printed=stated.table.is_printed)
    placement, stretches = Placement(), StatedStretches(recording, rows)
    placed: list[tuple[_Named, Stretch]] = []
    for named in chosen.values():
        _, session, scan, image = named
        checked = _checked(checker, named, stated.align)
        is_timed = image.name.datatype in ("func", "dwi") and image.volumes > 1
        stretch = stretches.of(checked.row, scan.duration if is_timed else 0.0)
        placed.append((named, stretch))
        # A row for a scan's main image also serves its reconstructions that have no row.
        others = [other for other in scan.images if other.name.path() not in chosen]
        own_images = [image, *others] if image is scan.image else [image]
        parts, assumed = beside_images(scan, own_images, session, stretch)
        placement.parts += [part._replace(interval=checked.interval) for part in parts]
        placement.messages += [_message(named, one) for one in (*checked.findings, *assumed)]
        start, stop, zero = (stretch.acquisition.in_recording(time or 0) for time in stretch[1:])
        listed = row_without_train(image.name.stem, "stated")
        placement.rows.append(listed | {"start": start, "stop": stop, "zero": zero})
    placement.messages += _overlaps(placed)
    zeros = ((named.scan, one.acquisition, one.zero or 0.0) for named, one in placed)
    if finding := other_day(zeros, recording.zone):
        placement.messages.append(Message(f"{sentence(finding, None)}."))
    return placement


def _checked(checker: RowChecker, named: _Named, align: Align) -> Checked:
    """Check a row of a BOLD image. The pulses of other scans follow no rule that we know."""
    row, _, scan, image = named
    if image.name.datatype == "func" and image.volumes > 1 and scan.duration:
        own = replace(scan, images=(image,))
        if scan.volume_timing:
            own = replace(own, volume_timing=scan.volume_timing[-image.volumes :])
        return checker.check(row, own)
    has_duration = image.volumes > 1 and bool(scan.duration)
    return without_pulses(row, scan, align, has_duration=has_duration)


def _message(named: _Named, finding: Finding) -> Message:
    run = named.image.name.stem
    return Message(f"{named.row.where}: {run}: {sentence(finding, named.scan)}.", run)


def _overlaps(placed: list[tuple[_Named, Stretch]]) -> Iterator[Message]:
    """Report rows that put two scans at the same time."""
    last_stop, last = -math.inf, None
    for named, stretch in sorted(
        placed, key=lambda one: one[1].acquisition.origin + (one[1].zero or 0)
    ):
        origin = stretch.acquisition.origin
        overlap = min(last_stop, origin + stretch.stop) - origin - (stretch.zero or 0)
        if last and overlap > _OVERLAP_SECONDS and not _may_overlap(last, named):
            other = last.image.name.stem
            yield _message(named, Finding(Kind.ROWS_OVERLAP, seconds=(overlap,), names=(other,)))
        if origin + stretch.stop > last_stop:
            last_stop, last = origin + stretch.stop, named


def _may_overlap(one: _Named, other: _Named) -> bool:
    # PET goes on during the scans of a scanner that does both.
    is_pet = "pet" in (one.image.name.datatype, other.image.name.datatype)
    return (
        one.scan is other.scan
        or is_pet
        or one.session.entities["sub"] != other.session.entities["sub"]
    )


def _named_images(
    recording: Recording, rows: list[StatedRun], name: Name, labels: Labels, images: Images
) -> dict[Path, _Named]:
    sessions: dict[Path, _SessionImages] = {}
    chosen: dict[Path, _Named] = {}
    for row in rows:
        session = _session_of(row, name, labels, images)
        if (folder := images.dataset.root / session.session_folder) not in sessions:
            scans = [scan for datatype in SUFFIXES for scan in images.scans(folder, datatype)]
            sessions[folder] = _SessionImages.of(scans)
            _warn_of_other_subject(recording, session, labels, images, has_images=bool(scans))
        scan, image = _image_of(row, session, sessions[folder])
        if image.name.path() in chosen:
            raise ValueError(f"{row.where}: {image.name.stem} is stated twice.")
        chosen[image.name.path()] = _Named(row, session, scan, image)
    return chosen


def _warn_of_other_subject(
    recording: Recording, name: Name, labels: Labels, images: Images, *, has_images: bool
) -> None:
    subject = name.entities["sub"]
    if loosely(named := name.in_name.get("sub", subject)) != loosely(subject):
        recording.warn(f"it is named after sub-{named}, but is written to sub-{subject}.")
    if not has_images and (other := images.any_bold):
        recording.warn(
            f"the dataset has BOLD images, such as {other.name}, but none of sub-{subject}. "
            f"{labels.advice_to_check}"
        )


def _session_of(row: StatedRun, name: Name, labels: Labels, images: Images) -> Name:
    entities = entities_in(row.run)
    for key, given in [("sub", labels.subject), ("ses", labels.session)]:
        if key in entities and given not in (None, entities[key]):
            raise ValueError(f"{row.where}: {row.run} is not of {key}-{given}.")
    try:
        if "sub" not in entities:
            refuse_made_up_subject(name, labels, images)
        return in_dataset(name.having(**only(entities, "sub", "ses")), labels, images)
    except ValueError as error:
        raise ValueError(f"{row.where}: {error}") from None


def _image_of(row: StatedRun, session: Name, images: _SessionImages) -> tuple[Scan, Image]:
    """Find the one image that a row means, or say why there is none."""
    entities = entities_in(row.run)
    if not all(map(LABEL.fullmatch, entities.values())):
        raise ValueError(f"{row.where}: {row.run} is no BIDS name, such as task-rest_run-1.")
    if not images.scans and "task" in entities:  # the images are yet to come
        image = Image(Name(Path(), "func", only(session.entities, "sub", "ses") | entities), "bold")
        return Scan((image,)), image
    found = _images_meant(row.run, images)
    scans = list(dict.fromkeys(scan for scan, _ in found))
    if len(scans) != 1:
        names = [f"{i.name.stem}_{i.suffix}" for s in scans or images.scans for i in s.images]
        raise ValueError(
            f"{row.where}: {row.run} must name one image, and names {len(found)}. The subject has "
            f"{names}."
        )
    scan, image = found[0]
    if "task" in ENTITIES[image.name.datatype] and "task" not in image.name.entities:
        raise ValueError(
            f"{row.where}: BIDS allows physiology beside {image.name.datatype} images only if they "
            "have a task."
        )
    return scan, image


def _images_meant(run: str, images: _SessionImages) -> list[tuple[Scan, Image]]:
    """List the images that a name allows. It may leave out what is not needed to tell them apart.

    >>> stems = ["sub-07_task-a", "sub-07_task-a_acq-fast", "sub-07_task-b_run-1"]
    >>> names = [Name(Path(), "func", entities_in(stem)) for stem in stems]
    >>> images = _SessionImages.of([Scan((Image(name, "bold"),)) for name in names])
    >>> [scan.label for scan, _ in _images_meant("run-01_bold", images)]
    ['sub-07_task-b_run-1']

    An image that it names in full wins over those that have further entities:

    >>> [scan.label for scan, _ in _images_meant("task-a", images)]
    ['sub-07_task-a']
    """
    entities = entities_in(run)
    # Echoes and parts share their physiology, so most images' names here have neither.
    needed = {key: value for key, value in entities.items() if key not in ("echo", "part")}
    found = [(s, image) for s, image in images.by_entities.having(needed) if _allows(run, image)]
    if entities.keys() <= {"sub", "ses"}:
        return found
    return [(scan, image) for scan, image in found if _is_in_full(entities, image)] or found


def _allows(run: str, image: Image) -> bool:
    """Tell whether no entity of a name, and no word such as ``bold``, speaks against an image."""
    pieces = re.split(r"[/\\_]", run.partition(".")[0])
    words = {piece for piece in pieces if piece and "-" not in piece}
    own = image.name.entities
    has_entities = is_within(only(entities_in(run), *own), own)
    return has_entities and words <= {image.suffix, image.name.datatype, "physio"}


def _is_in_full(entities: dict[str, str], image: Image) -> bool:
    """Tell whether these are all of an image's entities, but for its subject and session."""
    return is_within(image.name.entities, entities | only(image.name.entities, "sub", "ses"))
