"""One recording on its way through a job."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field

from .._text import describe_error
from ..fmri.placement import Placement
from ..recording.model import Recording
from ..triggers.trains import Trains
from ..writers.request import Settings
from .catcher import CATCHER
from .inputs import Input


@dataclass
class Task:
    """What is known of a recording. Its failure and its warnings are kept, to cross processes."""

    item: Input
    settings: Settings
    recording: Recording | None = None
    trains: Trains | None = None
    placement: Placement = field(default_factory=Placement)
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
