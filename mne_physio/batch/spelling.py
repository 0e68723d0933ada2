"""Refusing the inputs that would put ``sub-7`` beside ``sub-07``, and likewise for sessions."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ..bids.dataset import Dataset
from ..bids.names import Labels, Name, bids_name, loosely
from ..bids.subjects import check_spelling, with_subject_of_folder
from .inputs import Input


def with_checked_spelling(inputs: list[Input], labels: Labels, dataset: Dataset) -> list[Input]:
    """Hold each input's labels against the dataset's, and against those of the other inputs."""
    names = dict(_names(inputs, labels))
    errors: dict[Path, str] = {}
    own_labels = {item.path: replace(labels, row=item.name_row) for item in inputs}
    # In "func", a folder or a table of runs can still change them, so they are checked later.
    if labels.datatype == "beh":
        for path, name in names.items():
            try:
                check_spelling(name, own_labels[path], dataset)
            except (ValueError, OSError) as error:
                errors[path] = str(error)
    for key, argument in [("sub", "subject"), ("ses", "session")]:
        left = {path: name for path, name in names.items() if path not in errors}
        for path, usual in _unusual(left, key, dataset):
            own = own_labels[path]
            advice = own.advice(argument, usual) if own.row else "Give both the same spelling."
            errors[path] = (
                f"It would make {key}-{names[path].entities[key]} beside another input's "
                f"{key}-{usual}. {advice}"
            )
    return [item._replace(error=errors.get(item.path, item.error)) for item in inputs]


def _names(inputs: list[Input], labels: Labels) -> Iterator[tuple[Path, Name]]:
    for item in inputs:
        if item.is_usable:
            name = bids_name(item.base, labels)
            if labels.datatype == "func":
                name = with_subject_of_folder(item.path, name, labels)
            # A table of runs may name the subjects itself.
            if not (item.runs and any("sub-" in row.run for row in item.runs.rows)):
                yield item.path, name


def _unusual(names: dict[Path, Name], key: str, dataset: Dataset) -> Iterator[tuple[Path, str]]:
    """Yield each input that spells a new folder otherwise than most do, and their spelling."""
    alike: dict[tuple[Path, str], dict[Path, str]] = {}
    for path, name in names.items():
        if label := name.entities.get(key):
            parent = name.root if key == "sub" else name.root / f"sub-{name.entities['sub']}"
            alike.setdefault((parent, loosely(label)), {})[path] = label
    for (parent, loose), spellings in alike.items():
        counts = Counter(spellings.values())
        if len(counts) > 1 and not dataset.labels_like(dataset.root / parent, key, loose):
            # Of two that are as common, it is the shorter that a spreadsheet has made.
            usual = max(counts, key=lambda label: (counts[label], len(label)))
            yield from ((path, usual) for path, label in spellings.items() if label != usual)
