"""One recording on its way through a job."""

import contextlib
import threading
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from .._text import describe_error
from ..recording.model import Recording
from ..triggers.trains import Trains
from ..writers.request import Settings
from .inputs import Input

if TYPE_CHECKING:
    from ..fmri.placement import Placement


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


CATCHER = _Catcher()


@dataclass
class Task:
    """What is known of a recording. Its failure and its warnings are kept, to cross processes."""

    item: Input
    settings: Settings
    recording: Recording | None = None
    trains: Trains | None = None
    placement: "Placement | None" = None
    error: str = ""
    warnings: list[Warning] = field(default_factory=list)

    @contextlib.contextmanager
    def step(self) -> Iterator[None]:
        """Keep the warnings and any error of a block."""
        with CATCHER.collecting() as caught:
            try:
                yield
            except Exception as error:
                self.error = describe_error(error)
        self.warnings += caught
