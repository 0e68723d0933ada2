"""Converting one recording, in whatever thread or process."""

import contextlib
import threading
import warnings
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, NamedTuple

from .._text import describe_error, one_line
from ..formats.table import open_recording
from ..recording.runs import split_up
from ..writers import WRITERS
from ..writers.publish import check_free, publish
from ..writers.request import Outputs, Request, Settings
from .inputs import Input
from .progress import watched


class _Outcome(NamedTuple):
    source: Path
    status: Literal["converted", "skipped", "failed", "planned"]
    outputs: tuple[Path, ...] = ()
    error: str = ""
    warnings: tuple[Warning, ...] = ()


class Conversion(_Outcome):
    """What became of one recording. ``matches`` is no item of the tuple, which programs unpack."""

    matches: tuple[dict[str, Any], ...] = ()


def run_job(item: Input, settings: Settings, progress: bool = False) -> Conversion:
    """Convert a recording. Failure and warnings are part of the result, to cross processes."""
    if item.error or item.passed_over:
        return Conversion(item.path, "failed" if item.error else "skipped", error=item.error)
    matches: list[dict[str, Any]] = []
    with _CATCHER.collecting() as caught:
        try:
            result = _convert(item, settings, matches, progress)
        except Exception as error:
            result = Conversion(item.path, "failed", error=describe_error(error))
    # The parts of a split recording would each repeat a warning.
    result = result._replace(warnings=tuple({str(one): one for one in caught}.values()))
    result.matches = tuple(matches)
    return result


def _convert(
    item: Input, settings: Settings, matches: list[dict[str, Any]], progress: bool
) -> Conversion:
    options = {"audio": True, **settings.options} if settings.combine else settings.options
    recording = open_recording(item.path, options, any_audio=settings.to == "wav", known=item.known)
    if settings.anonymize:
        recording = recording.anonymized()
    parts = [recording]
    if settings.datatype != "func":  # where the images decide what the runs are
        parts = split_up(recording, settings.split, settings.trigger, settings.padding)
    numbered = settings.split and settings.datatype != "func"
    writer = import_module(f"..writers.{WRITERS[settings.to].module}", __package__)
    outputs, shared = Outputs(), Outputs()
    with watched(parts, one_line(item.path.name), progress and not settings.dry_run) as parts:
        for number, part in enumerate(parts, 1):
            base = (
                item.base.with_name(f"{item.base.name}_run-{number:02}") if numbered else item.base
            )
            outputs |= writer.outputs(Request(part, base, settings, shared, matches))
        planned = tuple(settings.out / name for name in outputs)
        if settings.skip_existing:
            outputs = {k: write for k, write in outputs.items() if not (settings.out / k).exists()}
        if planned and not outputs:
            return Conversion(item.path, "skipped", planned)
        if settings.dry_run:
            for name in outputs:
                check_free(settings.out / name, settings.overwrite, recording.files)
            return Conversion(item.path, "planned", planned)
        written = publish(
            outputs, settings.out, overwrite=settings.overwrite, inputs=recording.files
        )
    if shared:
        with contextlib.suppress(FileExistsError):  # the user's, or another job's
            publish(shared, settings.out, overwrite=False)
    return Conversion(item.path, "converted", tuple(dict.fromkeys([*planned, *written])))


class _Catcher:
    """Collects each thread's warnings apart, which ``warnings.catch_warnings`` alone cannot."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._by_thread: dict[int, list[Warning]] = {}
        self._installed = contextlib.ExitStack()

    @contextlib.contextmanager
    def collecting(self) -> Iterator[list[Warning]]:
        with self._lock:
            if not self._by_thread:
                self._installed.enter_context(warnings.catch_warnings())
                warnings.simplefilter("always", RuntimeWarning)
                self._show, warnings.showwarning = warnings.showwarning, self._collect
            caught = self._by_thread[threading.get_ident()] = []
        try:
            yield caught
        finally:
            with self._lock:
                del self._by_thread[threading.get_ident()]
                if not self._by_thread:
                    self._installed.close()

    def _collect(self, message: Any, *details: Any, **more: Any) -> None:
        caught = self._by_thread.get(threading.get_ident())
        if caught is None or not isinstance(message, RuntimeWarning):
            self._show(message, *details, **more)
        else:
            caught.append(message)


_CATCHER = _Catcher()
