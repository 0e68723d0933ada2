"""Which subject and which session of a dataset a recording belongs to."""

from dataclasses import replace
from pathlib import Path

from ..recording.model import Recording
from .dataset import Dataset
from .images import Images
from .names import LABEL, Labels, Name, loosely

STATE_IT = "Correct it, or state the runs in a table and pass runs=."


def _labels_above(path: Path) -> dict[str, str]:
    """Return the labels of folders such as ``sub-07`` that a file lies in."""
    pieces = (folder.partition("-") for folder in path.parent.parts)
    return {key: label for key, _, label in pieces if LABEL.fullmatch(label)}


def with_subject_of_folder(path: Path, name: Name, labels: Labels) -> Name:
    """Take the subject from the folders above a file, unless the user or its name gives one."""
    subject = _labels_above(path).get("sub")
    if subject and not labels.subject and "sub" not in name.in_name:
        return replace(name.having(sub=subject), in_name=name.in_name | {"sub": subject})
    return name


def refuse_made_up_subject(name: Name, labels: Labels, images: Images) -> None:
    """Do not let a name such as ``P07_day2`` add a subject to a dataset that has images."""
    subject = name.entities["sub"]
    is_made_up = not labels.subject and "sub" not in name.in_name
    if is_made_up and images.any_image and not any(images.of_subject(subject)):
        advice = "Pass subject= or, for many files, a table in names=."
        advice = labels.advice("subject") if labels.row else advice
        raise ValueError(
            f"Its name tells no subject, and the dataset has no images of a sub-{subject}. {advice}"
        )


def session_name(recording: Recording, name: Name, labels: Labels, images: Images) -> Name:
    """Settle the subject and the session by the arguments, the name and the folders above it."""
    path, dataset = Path(recording.files[0] if recording.files else ""), images.dataset
    name, above = with_subject_of_folder(path, name, labels), _labels_above(path)
    refuse_made_up_subject(name, labels, images)
    subject = dataset.root / f"sub-{name.entities['sub']}"
    if "ses" in above and "ses" not in name.entities and (sessions := images.sessions(subject)):
        name = name.having(ses=above["ses"])
        if loosely(above["ses"]) not in map(loosely, sessions):
            raise ValueError(
                f"It lies in a folder ses-{above['ses']}, and {subject.name} has no images of that "
                f"session. {STATE_IT}"
            )
    for key, parent in [("sub", dataset.root), ("ses", subject)]:
        if (label := name.entities.get(key)) is None:
            continue
        if loosely(above.get(key, label)) != loosely(label):
            raise ValueError(
                f"It lies in a folder {key}-{above[key]}, but would be written to {key}-{label}. "
                f"{STATE_IT}"
            )
        if loosely(in_name := name.in_name.get(key, label)) != loosely(label):
            named = f"is named after {key}-{in_name}"
            # A lab may well number its subjects otherwise than the dataset does.
            if dataset.labels_like(parent, key, in_name):
                raise ValueError(f"It {named}, but would be written to {key}-{label}. {STATE_IT}")
            recording.warn(f"it {named}, but is written to {key}-{label}.")
    return in_dataset(name, labels, images)


def check_spelling(name: Name, labels: Labels, dataset: Dataset) -> None:
    """Refuse a label that is a slip for an existing one, as when a spreadsheet makes 7 of 07."""
    root = dataset.root / name.root
    subject = root / f"sub-{name.entities['sub']}"
    for key, argument, parent in [("sub", "subject", root), ("ses", "session", subject)]:
        label = name.entities.get(key, "")
        alike = dataset.labels_like(parent, key, label)
        if alike and label not in alike:
            advice = labels.advice(argument, alike[0])
            raise ValueError(f"The dataset has {key}-{alike[0]}, and no {key}-{label}. {advice}")


def in_dataset(name: Name, labels: Labels, images: Images) -> Name:
    """Check a name's spelling, and fill in the subject's only session."""
    check_spelling(name, labels, images.dataset)
    subject = images.dataset.root / f"sub-{name.entities['sub']}"
    sessions = [] if "ses" in name.entities else images.sessions(subject)
    if len(sessions) > 1:
        advice = labels.advice("session")
        raise ValueError(f"{subject.name} has images in the sessions {sessions}. {advice}")
    return name.having(ses=sessions[0]) if sessions else name
