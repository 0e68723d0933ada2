"""A BIDS dataset's folders, each listed once, and finding files in them by their entities."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Generic, TypeVar

from .names import comparable, entities_in, loosely

Item = TypeVar("Item")
Keys = tuple[str, ...]


class EntityIndex(Generic[Item]):
    """Things with entities, found by entities without going through them all."""

    def __init__(self, items: Iterable[tuple[Item, Mapping[str, str]]] = ()) -> None:
        self._items: list[tuple[Item, dict[str, str]]] = []
        # By the keys that an item has, and by those that were asked for; then by their values.
        self._having_just: dict[Keys, dict[Keys, list[Item]]] = {}
        self._having_all: dict[Keys, dict[Keys, list[Item]]] = {}
        for item, entities in items:
            self.add(item, entities)

    def add(self, item: Item, entities: Mapping[str, str]) -> None:
        """Add an item."""
        own = comparable(entities)
        self._items.append((item, own))
        keys = tuple(sorted(own))
        _file_under(self._having_just.setdefault(keys, {}), keys, item, own)
        for asked, by_values in self._having_all.items():
            _file_under(by_values, asked, item, own)

    def within(self, entities: Mapping[str, str]) -> list[Item]:
        """Return the items that have only these entities, those with the fewest first."""
        wanted, found = comparable(entities), []
        for keys in sorted(self._having_just, key=len):
            if all(key in wanted for key in keys):
                found += self._having_just[keys].get(tuple(wanted[key] for key in keys), [])
        return found

    def having(self, entities: Mapping[str, str]) -> list[Item]:
        """Return the items that have all these entities, and maybe more."""
        wanted = comparable(entities)
        keys = tuple(sorted(wanted))
        if keys not in self._having_all:
            self._having_all[keys] = {}
            for item, own in self._items:
                _file_under(self._having_all[keys], keys, item, own)
        return list(self._having_all[keys].get(tuple(wanted[key] for key in keys), []))


def _file_under(
    by_values: dict[Keys, list[Item]], keys: Keys, item: Item, entities: dict[str, str]
) -> None:
    if all(key in entities for key in keys):
        by_values.setdefault(tuple(entities[key] for key in keys), []).append(item)


class _Folder:
    """The names in a folder."""

    def __init__(self, path: Path) -> None:
        self.names: set[str] = set()
        self.index: EntityIndex[str] = EntityIndex()
        # The labels of its sub- and ses- folders, by key and by their loose form.
        self.labels: dict[str, dict[str, list[str]]] = {"sub": {}, "ses": {}}
        for name in sorted(os.listdir(path)) if path.is_dir() else ():  # noqa: PTH208 (only names)
            self.add(path, name)

    def add(self, folder: Path, name: str) -> None:
        if name in self.names or name.startswith("."):
            return
        self.names.add(name)
        self.index.add(name, entities_in(name))
        key, _, label = name.partition("-")
        if key in self.labels and label and "." not in label and (folder / name).is_dir():
            self.labels[key].setdefault(loosely(label), []).append(label)


class Dataset:
    """The files below a folder. It is told of what we write, and does not look again."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._folders: dict[Path, _Folder] = {}

    def _folder(self, path: Path) -> _Folder:
        if path not in self._folders:
            self._folders[path] = _Folder(path)
        return self._folders[path]

    def note_written(self, paths: Iterable[Path]) -> None:
        """Add new files, and any new folders above them."""
        for path in paths:
            for entry in (path, *path.parents):
                if entry.parent in self._folders:
                    self._folders[entry.parent].add(entry.parent, entry.name)

    def files_in(self, folder: Path) -> list[Path]:
        """List a folder."""
        return [folder / name for name in sorted(self._folder(folder).names)]

    def files_having(self, folder: Path, entities: Mapping[str, str]) -> list[Path]:
        """List the files in a folder whose names have all these entities."""
        names = sorted(self._folder(folder).index.having(entities))
        return list(_existing(folder, names))

    def applying_to(self, path: Path, top: Path, ending: str) -> list[Path]:
        """Return the files with this suffix that a file inherits from, the most specific last."""
        entities = entities_in(path.name)
        found: list[Path] = []
        for folder in reversed([parent for parent in path.parents if parent.is_relative_to(top)]):
            names = (
                name
                for name in self._folder(folder).index.within(entities)
                if name.rpartition("_")[2] == ending and len(entities_in(name)) == name.count("_")
            )
            found += _existing(folder, names)
        return found

    def labels(self, folder: Path, key: str) -> list[str]:
        """List the labels of the ``sub-`` or ``ses-`` folders in a folder."""
        return sorted(
            label for alike in self._folder(folder).labels[key].values() for label in alike
        )

    def labels_like(self, folder: Path, key: str, label: str) -> list[str]:
        """List those labels that differ from this one at most in letter case and in zeros."""
        return self._folder(folder).labels[key].get(loosely(label), [])


def _existing(folder: Path, names: Iterable[str]) -> Iterator[Path]:
    """Leave out what a conversion has removed since the folder was listed."""
    return (folder / name for name in names if os.path.lexists(folder / name))
