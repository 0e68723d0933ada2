"""The runs that a user's table states, as stretches of a recording and beside their images."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ..recording.acquisitions import Stretch, acquisitions
from ..recording.model import Recording
from ..recording.timeline import segment_edges
from .identity import bold_images, in_dataset
from .names import ENTITIES, LABEL, Labels, Name, entities_in, is_within, loosely, only
from .placing import Placement, beside_images, unplaced_row
from .run_table import RunTable, StatedRun
from .scans import SUFFIXES, Image, Scan, read_scans

# Rounding in a spreadsheet can put the last run's stop a little past the end.
_PAST_THE_END_SECONDS = 1.0


def rows_for(recording: Recording, table: RunTable) -> list[StatedRun]:
    """Return the rows that are about a recording."""
    rows = _own_rows(recording, table.rows)
    if table.other_rows and (others := _own_rows(recording, table.other_rows)) != rows:
        rows = _settled_by_length(recording, rows, others, table.doubtful_cell)
    counts = Counter(loosely(row.run) for row in rows)
    if blank := [row for row in rows if row.has_placeholder and counts[loosely(row.run)] > 1]:
        recording.warn(
            f"{blank[0].where}: {len(blank)} rows have a label such as {blank[0].run}, and are "
            "taken to name no run. If they are parts, give each a label of its own."
        )
        rows = [row for row in rows if not (row.has_placeholder and counts[loosely(row.run)] > 1)]
    seen: set[str] = set()
    for row in rows:
        if loosely(row.run) in seen:
            raise ValueError(f"{row.where}: {row.run} is stated twice.")
        seen.add(loosely(row.run))
    return rows


def _settled_by_length(
    recording: Recording, likelier: list[StatedRun], other: list[StatedRun], doubtful_cell: str
) -> list[StatedRun]:
    """Choose between the two meanings of a mark, by which of them stays within the recording."""
    end = segment_edges(recording)[-1] + _PAST_THE_END_SECONDS
    inside = [
        rows
        for rows in (likelier, other)
        if all(max(row.zero or 0, row.start or 0, row.stop or 0) <= end for row in rows)
    ]
    if len(inside) == 2:
        row = next(row for row, twin in zip(likelier, other, strict=True) if row != twin)
        until = f" to {row.stop:.10g}" if row.stop else ""
        recording.warn(
            f"{doubtful_cell} could have a decimal mark or a mark of thousands. {row.run} is taken "
            f"to be from {row.begins:.10g}{until} s. Write thousands without a mark, and decimals "
            "with a fourth digit."
        )
    return inside[0] if inside else likelier


def _own_rows(recording: Recording, table: Sequence[StatedRun]) -> list[StatedRun]:
    path = Path(recording.files[0] if recording.files else recording.name)
    if not (rows := [row for row in table if row.is_for(path)]):
        raise ValueError(f"No row of the table of runs has {path.name} in the column file.")
    best = max(row.likeness(path) for row in rows)
    rows = [row for row in rows if not row.file or row.likeness(path) == best]
    folders = {tuple(re.split(r"[/\\]", row.file)[:-1]) for row in rows if row.file}
    if len(folders) > 1 and best < math.inf:
        raise ValueError(
            f"The table of runs has several files called {path.name}. Give their full paths."
        )
    return rows


def stretch_of(
    recording: Recording, row: StatedRun, rows: Sequence[StatedRun], duration: float = 0.0
) -> Stretch:
    """Find a row's stretch. Without a stop it lasts ``duration``, or else until the next row."""
    parts = acquisitions(recording)
    end = parts[-1].origin + parts[-1].stop
    zero = row.begins if row.zero is None else row.zero
    start = row.begins if row.start is None else row.start
    for time in (start, max(start, zero)):
        if not 0 <= time < end:
            raise ValueError(
                f"{row.where}: {time:g} s is outside the recording, which lasts {end:g} s."
            )
    part = next(p for p in parts if round(p.origin + p.stop, 9) > max(start, zero))
    later = [other.begins for other in rows if other.begins > max(start, zero)]
    stop = row.stop or min(
        zero + duration if duration else min(later, default=end), part.origin + part.stop
    )
    last = [other for other in parts if other.segment == part.segment][-1]
    if stop > last.origin + last.stop + _PAST_THE_END_SECONDS:
        what = "recording" if last is parts[-1] else "segment in which it starts"
        raise ValueError(
            f"{row.where}: {stop:g} s is past the end of the {what}, {last.origin + last.stop:g} s."
        )
    if not row.stop and stop < zero + duration - _PAST_THE_END_SECONDS:
        recording.warn(
            f"{row.run} lasts {duration:g} s, but the acquisition ends after {stop - zero:g} s."
        )
    # A stop that the user stated may lie in a later acquisition.
    reach = next((p for p in parts if round(p.origin + p.stop, 9) >= stop), last)
    part = part._replace(stop=reach.stop if reach.segment == part.segment else last.stop)
    return Stretch(part, min(start, zero) - part.origin, stop - part.origin, zero - part.origin)


def place_stated(
    recording: Recording, table: RunTable, name: Name, labels: Labels, dataset: Path
) -> Placement:
    """Put each stated run beside the image that it names."""
    # No image is called "n/a".
    rows = [row for row in rows_for(recording, table) if not row.has_placeholder]
    placement = Placement([], [], [])
    sessions: dict[Path, list[Scan]] = {}
    chosen: dict[str, tuple[StatedRun, Name, Scan, Image]] = {}
    for row in rows:
        own = _session_of(row, name, labels, dataset)
        if (folder := dataset / own.path().parents[1]) not in sessions:
            sessions[folder] = [
                s for datatype in SUFFIXES for s in read_scans(dataset, folder, datatype)
            ]
            _warn_of_other_subject(recording, own, dataset, has_images=bool(sessions[folder]))
        scan, image = _image_of(row, own, sessions[folder])
        if (key := str(image.name.path())) in chosen:
            raise ValueError(f"{row.where}: {image.name.stem} is stated twice.")
        chosen[key] = row, own, scan, image
    for row, own, scan, image in chosen.values():
        is_timed = image.name.datatype in ("func", "dwi") and image.volumes > 1
        stretch = stretch_of(recording, row, rows, scan.duration * is_timed)
        others = [other for other in scan.images if str(other.name.path()) not in chosen]
        placed, remarks = beside_images(
            scan, [image, *others * (image is scan.image)], own, stretch
        )
        if row.zero is None and scan.lead_in:
            remarks.append(
                "it has discarded volumes and no zero, so start is taken for the first stored one"
            )
        placement.placed.extend(placed)
        placement.messages.extend(
            (image.name.stem, f"{row.where}: {remark}.") for remark in remarks
        )
        origin, stated = stretch.acquisition.origin, unplaced_row(image.name.stem, "stated")
        start, stop, zero = (round(origin + (time or 0), 9) for time in stretch[1:])
        placement.rows.append(stated | {"start": start, "stop": stop, "zero": zero})
    return placement


def _warn_of_other_subject(
    recording: Recording, name: Name, dataset: Path, *, has_images: bool
) -> None:
    subject = name.entities["sub"]
    if loosely(named := name.in_name.get("sub", subject)) != loosely(subject):
        recording.warn(f"it is named after sub-{named}, but is written to sub-{subject}.")
    if not has_images and (other := next(bold_images(dataset), None)):
        recording.warn(
            f"the dataset has BOLD images, such as {other.name}, but none of sub-{subject}. Check "
            "subject= and session=."
        )


def _session_of(row: StatedRun, name: Name, labels: Labels, dataset: Path) -> Name:
    entities = entities_in(row.run)
    for key, given in [("sub", labels.subject), ("ses", labels.session)]:
        if key in entities and given not in (None, entities[key]):
            raise ValueError(f"{row.where}: {row.run} is not of {key}-{given}.")
    try:
        return in_dataset(name.having(**only(entities, "sub", "ses")), dataset)
    except ValueError as error:
        raise ValueError(f"{row.where}: {error}") from None


def _image_of(row: StatedRun, session: Name, scans: list[Scan]) -> tuple[Scan, Image]:
    """Find the one image that a name means. It may leave out what is not needed to tell."""
    entities = entities_in(row.run)
    if not all(map(LABEL.fullmatch, entities.values())):
        raise ValueError(f"{row.where}: {row.run} is no BIDS name, such as task-rest_run-1.")
    if not scans and "task" in entities:  # the images are yet to come
        image = Image(Name(Path(), "func", only(session.entities, "sub", "ses") | entities), "bold")
        return Scan((image,)), image
    words = {
        word for word in re.split(r"[/\\_]", row.run.partition(".")[0]) if word and "-" not in word
    }
    found = []
    for scan in scans:
        for image in scan.images:
            datatype, own = image.name.datatype, image.name.entities
            wanted = {k: v for k, v in entities.items() if k in own or k not in ("echo", "part")}
            if is_within(wanted, own) and words <= {image.suffix, datatype, "physio"}:
                is_full_name = is_within(own, wanted | only(own, "sub", "ses"))
                found.append((scan, image, is_full_name))
    exact = [one for one in found if one[2] and entities.keys() - {"sub", "ses"}]
    found = exact or found
    if len({scan for scan, *_ in found}) != 1:
        names = [
            f"{i.name.stem}_{i.suffix}"
            for s in ([one[0] for one in found] or scans)
            for i in s.images
        ]
        raise ValueError(
            f"{row.where}: {row.run} must name one image, and names {len(found)}. The subject has "
            f"{names}."
        )
    scan, image, _ = found[0]
    if "task" in ENTITIES[image.name.datatype] and "task" not in image.name.entities:
        raise ValueError(
            f"{row.where}: BIDS allows physiology beside {image.name.datatype} images only if they "
            "have a task."
        )
    return scan, image
