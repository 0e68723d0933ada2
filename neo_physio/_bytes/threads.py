"""Spreading large reads over threads."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Task = TypeVar("Task")

_VARIABLE = "NEO_PHYSIO_MAX_THREADS"
# More threads than this only compete for memory bandwidth.
_DEFAULT_CAP = 4
_MIN_BYTES_A_THREAD = 1 << 21


def thread_count(n_bytes: int, max_threads: int | None) -> int:
    """Return how many threads are worth starting for this much data."""
    worthwhile = n_bytes // _MIN_BYTES_A_THREAD
    if worthwhile < 2:
        return 1
    return min(worthwhile, max_threads or _default_threads())


def _default_threads() -> int:
    if text := os.environ.get(_VARIABLE):
        if not text.isdecimal() or int(text) < 1:
            raise ValueError(f"{_VARIABLE} must be a positive whole number, not {text!r}.")
        return int(text)
    affinity = getattr(os, "sched_getaffinity", None)
    return min(_DEFAULT_CAP, len(affinity(0)) if affinity else os.cpu_count() or 1)


def run_all(function: Callable[[Task], None], tasks: Sequence[Task], n_threads: int) -> None:
    """Call a function on every task. No thread outlives the call, so forking stays safe."""
    if n_threads == 1 or len(tasks) < 2:
        for task in tasks:
            function(task)
        return
    waiting = deque(tasks)

    def work() -> None:
        try:
            while (task := _next(waiting)) is not None:
                function(task)
        finally:
            waiting.clear()  # after an error or Ctrl-C, the others stop too

    # The caller works too: it is already running, which a short read notices.
    with ThreadPoolExecutor(n_threads - 1) as pool:
        helpers = [pool.submit(work) for _ in range(min(n_threads, len(tasks)) - 1)]
        work()
    for helper in helpers:
        helper.result()


def _next(waiting: deque[Task]) -> Task | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None
