"""Putting the runs that a user's table states beside the images that it names."""

import re
from pathlib import Path
from typing import NamedTuple

from ..recording.model import Recording
from .dataset import EntityIndex
from .identity import in_dataset
from .images import SUFFIXES, Images
from .names import ENTITIES, LABEL, Labels, Name, entities_in, is_within, loosely, only
from .placement import Message, Placement, beside_images, row_without_train
from .run_table import RunTable, StatedRun
from .scans import Image, Scan
from .sentences import sentence
from .stated import StatedStretches, checked_rows


class _Named(NamedTuple):
    """A row, with the session and the image that it names."""

    row: StatedRun
    session: Name
    scan: Scan
    image: Image


class _SessionImages(NamedTuple):
    scans: list[Scan]
    by_entities: EntityIndex[tuple[Scan, Image]]


def place_stated(
    recording: Recording, table: RunTable, name: Name, labels: Labels, images: Images
) -> Placement:
    """Put each stated run beside the image that it names."""
    # No image is called "n/a".
    rows = [row for row in checked_rows(recording, table) if not row.has_placeholder]
    chosen = _named_images(recording, rows, name, labels, images)
    placement, stretches = Placement(), StatedStretches(recording, rows)
    for row, session, scan, image in chosen.values():
        is_timed = image.name.datatype in ("func", "dwi") and image.volumes > 1
        stretch = stretches.of(row, scan.duration if is_timed else 0.0)
        # A row for a scan's main image also serves its reconstructions that have no row.
        others = [other for other in scan.images if other.name.path() not in chosen]
        own_images = [image, *others] if image is scan.image else [image]
        parts, assumed = beside_images(scan, own_images, session, stretch)
        remarks = [sentence(finding, scan) for finding in assumed]
        if row.zero is None and scan.lead_in:
            remarks.append(
                "it has discarded volumes and no zero, so start is taken for the first stored one"
            )
        placement.parts += parts
        placement.messages += [
            Message(f"{row.where}: {text}.", image.name.stem) for text in remarks
        ]
        start, stop, zero = (round(stretch.acquisition.origin + (t or 0), 9) for t in stretch[1:])
        stated = row_without_train(image.name.stem, "stated")
        placement.rows.append(stated | {"start": start, "stop": stop, "zero": zero})
    return placement


def _named_images(
    recording: Recording, rows: list[StatedRun], name: Name, labels: Labels, images: Images
) -> dict[Path, _Named]:
    sessions: dict[Path, _SessionImages] = {}
    chosen: dict[Path, _Named] = {}
    for row in rows:
        session = _session_of(row, name, labels, images)
        if (folder := images.dataset.root / session.session_folder) not in sessions:
            scans = [scan for datatype in SUFFIXES for scan in images.scans(folder, datatype)]
            named = (((s, image), image.name.entities) for s in scans for image in s.images)
            sessions[folder] = _SessionImages(scans, EntityIndex(named))
            _warn_of_other_subject(recording, session, images, has_images=bool(scans))
        scan, image = _image_of(row, session, sessions[folder])
        if image.name.path() in chosen:
            raise ValueError(f"{row.where}: {image.name.stem} is stated twice.")
        chosen[image.name.path()] = _Named(row, session, scan, image)
    return chosen


def _warn_of_other_subject(
    recording: Recording, name: Name, images: Images, *, has_images: bool
) -> None:
    subject = name.entities["sub"]
    if loosely(named := name.in_name.get("sub", subject)) != loosely(subject):
        recording.warn(f"it is named after sub-{named}, but is written to sub-{subject}.")
    if not has_images and (other := images.any_bold):
        recording.warn(
            f"the dataset has BOLD images, such as {other.name}, but none of sub-{subject}. Check "
            "subject= and session=."
        )


def _session_of(row: StatedRun, name: Name, labels: Labels, images: Images) -> Name:
    entities = entities_in(row.run)
    for key, given in [("sub", labels.subject), ("ses", labels.session)]:
        if key in entities and given not in (None, entities[key]):
            raise ValueError(f"{row.where}: {row.run} is not of {key}-{given}.")
    try:
        return in_dataset(name.having(**only(entities, "sub", "ses")), images)
    except ValueError as error:
        raise ValueError(f"{row.where}: {error}") from None


def _image_of(row: StatedRun, session: Name, images: _SessionImages) -> tuple[Scan, Image]:
    """Find the one image that a name means. It may leave out what is not needed to tell."""
    entities = entities_in(row.run)
    if not all(map(LABEL.fullmatch, entities.values())):
        raise ValueError(f"{row.where}: {row.run} is no BIDS name, such as task-rest_run-1.")
    if not images.scans and "task" in entities:  # the images are yet to come
        image = Image(Name(Path(), "func", only(session.entities, "sub", "ses") | entities), "bold")
        return Scan((image,)), image
    pieces = re.split(r"[/\\_]", row.run.partition(".")[0])
    words = {piece for piece in pieces if piece and "-" not in piece}
    # Echoes and parts share their physiology, so most images' names here have neither.
    needed = {key: value for key, value in entities.items() if key not in ("echo", "part")}
    found = [
        (scan, image)
        for scan, image in images.by_entities.having(needed)
        if is_within(only(entities, *image.name.entities), image.name.entities)
        and words <= {image.suffix, image.name.datatype, "physio"}
    ]
    if entities.keys() - {"sub", "ses"}:
        in_full = [
            (scan, image)
            for scan, image in found
            if is_within(image.name.entities, entities | only(image.name.entities, "sub", "ses"))
        ]
        found = in_full or found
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
