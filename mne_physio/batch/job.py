"""Converting one recording, in whatever thread or process."""

import contextlib
import threading
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, NamedTuple

from .._text import describe_error
from ..formats.table import open_recording
from ..writers import WRITERS
from ..writers.bids import DESCRIPTION
from ..writers.publish import publish
from ..writers.request import Request
from .inputs import Input


class Conversion(NamedTuple):
    """What became of one recording."""

    source: Path
    status: Literal["converted", "skipped", "failed"]
    outputs: tuple[Path, ...] = ()
    error: str = ""
    warnings: tuple[Warning, ...] = ()


@dataclass(frozen=True)
class Settings:
    """What is the same for every recording of a batch."""

    to: str
    out: Path
    anonymize: bool
    overwrite: bool
    skip_existing: bool
    trigger: str | None
    task: str
    options: dict[str, Any]


def run_job(item: Input, settings: Settings) -> Conversion:
    """Convert a recording. Failure and warnings are part of the result, to cross processes."""
    if item.error:
        return Conversion(item.path, "failed", error=item.error)
    with _CATCHER.collecting() as caught:
        try:
            result = _convert(item, settings)
        except Exception as error:
            result = Conversion(item.path, "failed", error=describe_error(error))
    return result._replace(warnings=tuple(caught))


def _convert(item: Input, settings: Settings) -> Conversion:
    recording = open_recording(item.path, settings.options, any_audio=settings.to == "wav")
    if settings.anonymize:
        recording = recording.anonymized()
    writer = import_module(f"..writers.{WRITERS[settings.to].module}", __package__)
    outputs = writer.outputs(
        Request(recording, item.base, settings.to, settings.trigger, settings.task)
    )
    shared = {name: outputs.pop(name) for name in list(outputs) if name.name == DESCRIPTION}
    planned = tuple(settings.out / name for name in outputs)
    if settings.skip_existing:
        outputs = {
            name: write for name, write in outputs.items() if not (settings.out / name).exists()
        }
    written = []
    if outputs:
        written = publish(
            outputs, settings.out, overwrite=settings.overwrite, inputs=recording.files
        )
    if shared:
        with contextlib.suppress(FileExistsError):  # the user's, or another job's
            publish(shared, settings.out, overwrite=False)
    return Conversion(
        item.path, "converted" if outputs else "skipped", tuple(dict.fromkeys([*planned, *written]))
    )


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
