"""Collecting the warnings of one job, while other threads run others."""

import contextlib
import threading
import warnings
from collections.abc import Iterator
from typing import Any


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
