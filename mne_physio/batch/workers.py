"""The processes of ``jobs=``."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import Executor, ProcessPoolExecutor


def processes(count: int) -> Executor:
    """Start workers that leave Ctrl-C to us, and that end if we are killed."""
    return ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _prepare_worker)


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        # The next conversion takes back whatever this one leaves half done.
        os._exit(1)
