"""Converting one recording, in whatever thread or process."""

import contextlib
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Literal, NamedTuple

from .._text import describe_error, one_line
from ..fmri.matching import MatchRow
from ..formats.table import open_recording
from ..recording.model import Recording
from ..writers import WRITERS
from ..writers.publish import check_free, publish
from ..writers.request import Plan, Request, Settings
from .catcher import CATCHER
from .inputs import Input
from .progress import watched


class _Outcome(NamedTuple):
    source: Path
    status: Literal["converted", "skipped", "failed", "planned"]
    outputs: tuple[Path, ...] = ()
    error: str = ""
    warnings: tuple[Warning, ...] = ()


class Conversion(_Outcome):
    """What ``convert`` made of one recording: a named tuple of the first five attributes.

    Attributes
    ----------
    source : Path
        The recording.
    status : {"converted", "skipped", "failed", "planned"}
        A dry run gives "planned".
    outputs : tuple of Path
        Its files.
    error : str
        Why it failed.
    warnings : tuple of Warning
        What was said about it.
    matches : tuple of dict
        With ``datatype="func"``, the rows that :func:`find_runs` gives for a dataset.
    """

    matches: tuple[MatchRow, ...] = ()


def run_job(item: Input, settings: Settings, progress: bool = False) -> Conversion:
    """Convert a recording. Failure and warnings are part of the result, to cross processes."""
    if item.error or item.passed_over:
        return Conversion(item.path, "failed" if item.error else "skipped", error=item.error)
    plan = Plan({})
    with CATCHER.collecting() as caught:
        try:
            recording = _open(item, settings)
            shown = progress and not settings.dry_run
            with watched(recording, one_line(item.path.name), shown) as recording:
                writer = import_module(f"..writers.{WRITERS[settings.to].module}", __package__)
                plan = writer.plan(Request(recording, item.base, settings))
                result = _carry_out(plan, item.path, recording.files, settings)
        except Exception as error:
            result = Conversion(item.path, "failed", error=describe_error(error))
    # The parts of a split recording would each repeat a warning.
    result = result._replace(warnings=tuple({str(one): one for one in caught}.values()))
    result.matches = plan.matches
    return result


def _open(item: Input, settings: Settings) -> Recording:
    options = settings.options.copy()
    if settings.to == "wav":
        options.setdefault("audio", settings.combine or None)
    recording = open_recording(item.path, options, item.known)
    return recording.anonymized() if settings.anonymize else recording


def _carry_out(plan: Plan, source: Path, inputs: Sequence[str], settings: Settings) -> Conversion:
    if plan.error:
        return Conversion(source, "failed", error=plan.error)
    outputs, out = plan.outputs, settings.out
    planned = tuple(out / name for name in outputs)
    if settings.skip_existing:
        outputs = {name: write for name, write in outputs.items() if not (out / name).exists()}
    if planned and not outputs:
        return Conversion(source, "skipped", planned)
    if settings.dry_run:
        for name in outputs:
            check_free(out / name, settings.overwrite, inputs)
        return Conversion(source, "planned", planned)
    written = publish(outputs, out, overwrite=settings.overwrite, inputs=inputs)
    if plan.dataset_files:
        with contextlib.suppress(FileExistsError):  # the user's, or another job's
            publish(plan.dataset_files, out, overwrite=False)
    return Conversion(source, "converted", tuple(dict.fromkeys([*planned, *written])))
