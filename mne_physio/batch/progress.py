"""Progress bars: one for the files, and one within a file that takes long."""

import contextlib
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from ..recording.model import Recording
from ..recording.reading import Samples, Window


def bar(shown: bool, log_interval: float, **settings: Any) -> Any:
    """Make a bar, which a log gets less often. Under pythonw there is no stream to show it on."""
    from tqdm import tqdm

    shown = shown and sys.stderr is not None
    interval = 0.1 if shown and sys.stderr.isatty() else log_interval
    return tqdm(mininterval=interval, disable=not shown, **settings)


class _Counted:
    """Counts the samples as they are read, so that no writer has to report its progress."""

    def __init__(self, samples: Samples, shown: Any) -> None:
        self._samples, self._shown = samples, shown

    def read(self, seg_index: int, windows: Iterable[Window]) -> None:
        windows = list(windows)
        self._samples.read(seg_index, windows)
        count = sum(len(window[2]) for window in windows)
        self._shown.update(min(count, self._shown.total - self._shown.n))


@contextlib.contextmanager
def watched(recording: Recording, name: str, shown: bool) -> Iterator[Recording]:
    """Yield the recording, such that reading it moves a bar."""
    if not shown or sys.stderr is None:
        yield recording
        return
    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with bar(
        True, 0.5, total=recording.n_samples, desc=name, bar_format=layout, leave=False
    ) as shown_bar:
        yield replace(recording, samples=_Counted(recording.samples, shown_bar))
