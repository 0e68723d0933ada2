"""Choosing names so that no other file inherits from ours, and ours from no other recording's.

In BIDS a sidecar also describes every file of its suffix whose name has all its entities, and a
table of events belongs to every such file of any suffix.
"""

import itertools
import os
import re
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path

from ...bids.dataset import Dataset
from ...bids.names import Name, as_label, entities_in, is_within
from .earlier import earlier_files, is_unedited, table_of
from .files import is_readable, sidecar_of


class Neighbours:
    """The files in a run's folder, and those that the same conversion will put there."""

    def __init__(
        self, name: Name, dataset: Dataset, planned: Sequence[Name], twins: Sequence[Name]
    ) -> None:
        """``twins`` are names that get the same samples, such as a scan's reconstructions."""
        out = dataset.root
        self.name, self.out, self._dataset = name, out, dataset
        self.folder = out / name.path().parent
        self.earlier = earlier_files(name, dataset)
        shared = {path for twin in twins for path in itertools.chain(*earlier_files(twin, dataset))}
        known = {out / path for path in self.earlier.unedited | shared}
        # Only a file that has all the run's entities can inherit from ours.
        candidates = dataset.files_having(self.folder, name.without("recording").entities)
        self._files = [path for path in candidates if path not in known]
        self._physio = [p for p in self._files if re.search(r"_physio(events)?\.tsv", p.name)]
        self._unproven = {out / path for path in self.earlier.unproven}
        beside = (other for other in planned if other.path().parent == name.path().parent)
        self._planned_below = {other.stem for other in beside if _is_below(other.entities, name)}

    def with_free_label(self, tables_of: Callable[[Name], list[Name]], maker: str) -> Name:
        """Return the name, with a recording label if other physiology would inherit from it."""
        name = self.name
        if label := name.entities.get("recording"):
            if inheriting := [*self._inheriting(tables_of(name)), *self._planned_below]:
                raise ValueError(
                    f"{inheriting[0]} would inherit from {name.stem}. Pass another label than "
                    f"{label} in recording=."
                )
            return name
        if not self._planned_below and not self._inheriting(tables_of(name)):
            return name
        # A name with fewer entities applies to more files, and so takes a higher number than they.
        first = max(len(self._planned_below), 1)
        word = as_label(maker).lower() or "physio"
        labelled = (
            name.having(recording=f"{word}{n if n > 1 else ''}") for n in itertools.count(first)
        )
        return next(
            one for one in labelled if not self._inheriting(tables_of(one), or_namesakes=True)
        )

    def _inheriting(self, tables: list[Name], or_namesakes: bool = False) -> list[str]:
        """List the physiology that would inherit from the sidecars of these tables."""
        stems = {table.stem for table in tables}
        return [
            path.name
            for path in self._physio
            if any(is_within(table.entities, entities_in(path.name)) for table in tables)
            and (
                path.name.rpartition("_")[0] not in stems
                or (or_namesakes and path not in self._unproven)
            )
        ]

    def refuse_anothers(self, table: Name) -> None:
        """Do not simply advise overwriting a table that we did not write."""
        path = table.path("_physio.tsv.gz")
        if os.path.lexists(self.out / path) and path not in self.earlier.unedited:
            raise FileExistsError(
                f"{self.out / path} exists, and is edited or not ours. To keep it, pass a label "
                "in recording=. To replace it, pass --overwrite."
            )

    @cached_property
    def removable(self) -> frozenset[Path]:
        """Our earlier files, but for those that cannot be checked or that another table needs."""
        unread = [path for path in self.earlier.unedited if not is_readable(self.out / path)]
        kept = {*unread, *map(sidecar_of, unread)}
        for table in self._physio:
            sidecars = self.inherited(table, sidecar_of(table).name.rpartition("_")[2])
            if (own := {path.relative_to(self.out) for path in sidecars}) <= self.earlier.unedited:
                kept |= own | set(map(table_of, own))
        return self.earlier.unedited - kept

    def inherited(self, path: Path, ending: str) -> list[Path]:
        """Return the files with this ending that apply to a file."""
        return self._dataset.applying_to(self.out / path, self.out / self.name.root, ending)

    def general_sidecars(self, table: Name, ending: str) -> list[str]:
        """List those in the same folder that would apply to a table beside its own."""
        found = self.inherited(table.path(f"_{ending}"), ending)
        gone = {self.out / path for path in [*self.removable, table.path(f"_{ending}")]}
        return [path.name for path in found if path.parent == self.folder and path not in gone]

    def may_write_events(self) -> bool:
        """Tell whether ``_events.tsv`` is safe to write.

        It must not replace or hide another's events, nor apply to another recording.
        """
        table = self.name.path("_events.tsv")
        if any(
            os.path.lexists(self.out / p) and p not in self.earlier.unedited
            for p in (table, sidecar_of(table))
        ):
            return False
        if not all(map(is_unedited, self.inherited(table, "events.tsv"))):
            return False
        if self.general_sidecars(self.name, "events.json") and not self.inherits_our_events():
            return False
        others = (p for p in self._files if p not in self._unproven and p.suffix != ".json")
        return not self._planned_below and not any(
            is_within(self.name.entities, entities_in(path.name)) for path in others
        )

    def inherits_our_events(self) -> bool:
        """Tell whether the events that we wrote for another recording would apply to this one."""
        found = self.inherited(self.name.path("_physio.tsv.gz"), "events.tsv")
        return any(
            is_unedited(path) and path.relative_to(self.out) not in self.earlier.unedited
            for path in found
        )


def _is_below(entities: dict[str, str], name: Name) -> bool:
    return is_within(name.entities, entities) and not is_within(entities, name.entities)
