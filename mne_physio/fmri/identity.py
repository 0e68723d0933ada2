"""Whose session a recording is, and which scans its name allows."""

from collections.abc import Iterator
from pathlib import Path

from ..recording.model import Recording
from .names import LABEL, Labels, Name, entities_in, loosely
from .scans import SUFFIXES, Scan, image_paths

_STATE_IT = "Correct it, or state the runs in a table and pass runs=."


def session_name(recording: Recording, name: Name, labels: Labels, dataset: Path) -> Name:
    """Settle the subject and the session by the arguments, the name and the folders above it."""
    folders = Path(recording.files[0]).parent.parts if recording.files else ()
    above = {
        k: v for folder in folders for k, _, v in [folder.partition("-")] if LABEL.fullmatch(v)
    }
    if "sub" in above and not labels.subject and "sub" not in name.in_name:
        name = name.having(sub=above["sub"])
    subject = dataset / f"sub-{name.entities['sub']}"
    if "ses" in above and "ses" not in name.entities and (sessions := _sessions(subject)):
        name = name.having(ses=above["ses"])
        if loosely(above["ses"]) not in map(loosely, sessions):
            raise ValueError(
                f"It lies in a folder ses-{above['ses']}, and {subject.name} has no images of that "
                f"session. {_STATE_IT}"
            )
    for key, parent in [("sub", dataset), ("ses", subject)]:
        if (label := name.entities.get(key)) is None:
            continue
        if loosely(above.get(key, label)) != loosely(label):
            raise ValueError(
                f"It lies in a folder {key}-{above[key]}, but would be written to {key}-{label}. "
                f"{_STATE_IT}"
            )
        if loosely(in_name := name.in_name.get(key, label)) != loosely(label):
            problem = f"is named after {key}-{in_name}, but would be written to {key}-{label}."
            # A lab may well number its subjects otherwise than the dataset does.
            if loosely(in_name) in map(loosely, _labels_in(parent, key)):
                raise ValueError(f"It {problem} {_STATE_IT}")
            recording.warn(f"it {problem.replace('would be', 'is')}")
    return in_dataset(name, dataset)


def in_dataset(name: Name, dataset: Path) -> Name:
    """Refuse a label that is a slip for an existing one, and fill in the subject's only session."""
    subject = dataset / f"sub-{name.entities['sub']}"
    for key, argument, parent in [("sub", "subject", dataset), ("ses", "session", subject)]:
        label, existing = name.entities.get(key), _labels_in(parent, key)
        twins = [other for other in existing if label and loosely(other) == loosely(label)]
        if twins and label not in twins:
            raise ValueError(
                f"The dataset has {key}-{twins[0]}, and no {key}-{label}. Pass "
                f'{argument}="{twins[0]}".'
            )
    sessions = [] if "ses" in name.entities else _sessions(subject)
    if len(sessions) > 1:
        raise ValueError(f"{subject.name} has images in the sessions {sessions}. Pass session=.")
    return name.having(ses=sessions[0]) if sessions else name


def _labels_in(folder: Path, key: str) -> list[str]:
    # Listed, and not tested for, since some file systems ignore letter case.
    found = (path.name for path in folder.glob("*") if path.is_dir())
    return sorted(name.removeprefix(f"{key}-") for name in found if name.startswith(f"{key}-"))


def _sessions(subject: Path) -> list[str]:
    """List those with BOLD images or, if none has any, with other images."""
    labels = _labels_in(subject, "ses")
    for datatypes in (["func"], list(SUFFIXES)):
        if found := [
            s for s in labels if any(image_paths(subject / f"ses-{s}", d) for d in datatypes)
        ]:
            return found
    return []


def bold_images(dataset: Path) -> Iterator[Path]:
    """Yield the BOLD images of all subjects."""
    for pattern in ("sub-*/func", "sub-*/ses-*/func"):
        for folder in dataset.glob(pattern):
            yield from image_paths(folder.parent, "func")


def named_scans(recording: Recording, name: Name, scans: list[Scan], dataset: Path) -> list[Scan]:
    """Return the scans that have the entities in the recording's name, or refuse the name."""
    images = [(scan, image.name.entities) for scan in scans for image in scan.images]
    keys = {key for _, entities in images for key in entities} - {"sub", "ses"} | {"run"}
    wanted = {key: loosely(value) for key, value in name.in_name.items() if key in keys}
    if (task := wanted.get("task")) and all(loosely(e.get("task", "")) != task for _, e in images):
        elsewhere = (
            loosely(entities_in(path.name).get("task", "")) for path in bold_images(dataset)
        )
        if task not in elsewhere:
            recording.warn(
                f"the dataset has no task-{name.in_name['task']}, so that part of its name is "
                "ignored."
            )
            del wanted["task"]
    named = [s for s, e in images if all(loosely(e.get(key, "")) == wanted[key] for key in wanted)]
    if not named:
        said = "_".join(f"{key}-{name.in_name[key]}" for key in wanted)
        raise ValueError(
            f"Its name says {said}, which fits none of the scans {[s.label for s in scans]}. "
            f"{_STATE_IT}"
        )
    return list(dict.fromkeys(named))
