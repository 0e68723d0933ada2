"""Converting one recording, in whatever thread or process."""

import contextlib
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from types import MappingProxyType
from typing import Literal, NamedTuple

from .._text import describe_error, one_line
from ..fmri.claims import Claim
from ..fmri.placing import MatchRow
from ..formats.table import open_recording
from ..recording.model import Recording
from ..writers import WRITERS
from ..writers.carry_out import carry_out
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
        With ``datatype="func"``, the rows that :func:`find_runs` gives for a dataset, and one
        without a ``start`` for each run that was not placed.
    columns : dict
        With ``datatype="func"``, the channel behind ``cardiac``, ``respiratory`` and ``trigger``.
    notes : tuple of str
        Advice on using the outputs, which the command prints once.
    """

    matches: tuple[MatchRow, ...] = ()
    columns: Mapping[str, str] = MappingProxyType({})
    notes: tuple[str, ...] = ()


def run_job(item: Input, settings: Settings, progress: bool = False) -> Conversion:
    """Convert a recording. Failure and warnings are part of the result, to cross processes."""
    if item.error or item.passed_over:
        return Conversion(item.path, "failed" if item.error else "skipped", error=item.error)
    plan = Plan([])
    with CATCHER.collecting() as caught:
        try:
            recording = _open(item, settings)
            is_long = recording.n_samples >= WRITERS[settings.to].values_for_a_bar
            shown = progress and is_long and not settings.dry_run
            with watched(recording, one_line(item.path.name), shown) as recording:
                plan = _plan(recording, item, settings)
                if plan.error:
                    raise ValueError(plan.error)
                result = Conversion(item.path, *carry_out(plan, recording, settings))
        except Exception as error:
            result = Conversion(item.path, "failed", error=describe_error(error))
    # The parts of a split recording would each repeat a warning.
    result = result._replace(warnings=tuple({str(one): one for one in caught}.values()))
    result.matches, result.columns = plan.matches, plan.columns
    result.notes = plan.notes if result.status == "converted" else ()
    return result


def claims_of(item: Input, settings: Settings) -> list[Claim]:
    """Work out the BIDS names that a recording will take. Its job reports what goes wrong."""
    with CATCHER.collecting(), contextlib.suppress(Exception):
        claims = _plan(_open(item, settings), item, settings).claims
        return [Claim(item.path, *claim) for claim in claims]
    return []


def _plan(recording: Recording, item: Input, settings: Settings) -> Plan:
    writer = import_module(f"..writers.{WRITERS[settings.to].module}", __package__)
    plan: Plan = writer.plan(Request(recording, item.base, settings, item.others))
    return plan


def _open(item: Input, settings: Settings) -> Recording:
    options = settings.options.copy()
    if settings.to == "wav":
        options.setdefault("audio", settings.combine or None)
    recording = open_recording(item.path, options, item.known)
    return recording.anonymized() if settings.anonymize else recording
