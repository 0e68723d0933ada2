"""Carrying out a plan among the files that exist: what is skipped, replaced or removed."""

import itertools
import os
from collections import Counter
from pathlib import Path
from typing import Literal

from ..publishing.publish import check_free, publish
from ..recording.model import Recording
from .request import FileSet, Plan, Settings


def carry_out(
    plan: Plan, recording: Recording, settings: Settings
) -> tuple[Literal["converted", "skipped", "planned"], tuple[Path, ...]]:
    """Write the plan's files, and return what became of them, and their paths."""
    out, sets = settings.out, plan.sets
    names = [name for one in sets for name in one.outputs]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(
            f"Two of its parts would be written to {repeated[0]}. Give them other labels."
        )
    planned = tuple(out / name for name in names)
    namesakes = (settings.protected.get(name.name.casefold(), ()) for name in names)
    inputs = {*recording.files, *itertools.chain(*namesakes)}
    if settings.skip_existing:
        all_names = set(names)
        sets = [one for one in sets if not _is_skipped(one, all_names, recording, out)]
        if planned and not sets:
            if not settings.dry_run:
                publish({}, out, overwrite=False, unless_there=plan.dataset_files)
            return "skipped", planned
    outputs = {name: write for one in sets for name, write in one.outputs.items()}
    earlier = {name for one in sets for name in one.earlier}
    replacing = earlier - set(names) | (earlier & set(outputs) if settings.skip_existing else set())
    if not settings.skip_existing:
        for name in [*outputs, *sorted(replacing)]:
            check_free(out / name, settings.overwrite, inputs)
    if settings.dry_run:
        return "planned", planned
    written = publish(
        outputs,
        out,
        overwrite=settings.overwrite,
        inputs=inputs,
        replacing=replacing,
        unless_there=plan.dataset_files,
    )
    return "converted", tuple(dict.fromkeys([*planned, *written]))


def _is_skipped(files: FileSet, planned: set[Path], recording: Recording, out: Path) -> bool:
    """Tell whether to skip a set: some file of it exists.

    A set of ours whose main file was deleted is written again.
    """
    *_, main = files.outputs
    existing = [name for name in files.outputs if os.path.lexists(out / name)]
    in_the_way = [name for name in existing if name == main or name not in files.earlier]
    in_the_way += sorted(name for name in files.earlier if name not in planned)
    if in_the_way and len(existing) < len(files.outputs):
        missing = [name.name for name in files.outputs if name not in existing]
        recording.warn(f"{in_the_way[0].name} exists, so {', '.join(missing)} is skipped with it.")
    return bool(in_the_way)
