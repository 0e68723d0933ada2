"""A recording as a table: its channels on one clock, and the columns that can follow them."""

import bisect
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, tzinfo
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._options import Units, check_choice
from .acquisitions import acquisitions
from .events import annotation_marks
from .model import Recording
from .timeline import Timeline
from .units import mne_timeline
from .upsample import first_sample

CLOCK, CONDITION = "clock", "condition"
# The code of a row in no condition, as pandas has it.
NO_CONDITION = -1


def _stretches(firsts: list[int], start: int, stop: int) -> Iterator[tuple[int, int, int]]:
    """Yield the index of each stretch within a range of rows, and its own rows."""
    for index in range(bisect.bisect_right(firsts, start) - 1, bisect.bisect_left(firsts, stop)):
        end = firsts[index + 1] if index + 1 < len(firsts) else stop
        yield index, max(firsts[index], start), min(end, stop)


class ConditionColumn:
    """The label of each row's condition."""

    def __init__(self, firsts: list[int], labels: Sequence[str | None]) -> None:
        """Take the first row of each stretch, and its label. None is for rows in no condition."""
        self._firsts = firsts
        self.labels = [label for label in dict.fromkeys(labels) if label is not None]
        code_of = {label: code for code, label in enumerate(self.labels)}
        self._codes = [NO_CONDITION if label is None else code_of[label] for label in labels]

    def codes(self, start: int, count: int) -> NDArray[np.int32]:
        """Return, for so many rows, the place of each one's label in ``labels``."""
        codes = np.empty(count, np.int32)
        for index, first, stop in _stretches(self._firsts, start, start + count):
            codes[first - start : stop - start] = self._codes[index]
        return codes

    def for_pandas(self, start: int, count: int) -> Any:
        """Return the labels of so many rows, as categories in the order of the recording."""
        import pandas as pd

        return pd.Categorical.from_codes(self.codes(start, count), pd.Index(self.labels, dtype=str))


class ClockColumn(NamedTuple):
    """The date and time of day of each row."""

    rate: float
    # For each acquisition: its first row, its start among the rows' seconds, and its date.
    firsts: list[int]
    starts: list[float]
    dates: list[datetime | None]
    zone: tzinfo | None

    def local_times(self, start: int, count: int) -> NDArray[np.datetime64]:
        """Return what a clock in that zone showed at so many rows, or NaT if that is unknown."""
        times = np.full(count, np.datetime64("NaT", "us"))
        for index, first, stop in _stretches(self.firsts, start, start + count):
            if date := self.dates[index]:
                local = date.astimezone(self.zone) if self.zone and date.tzinfo else date
                seconds = np.arange(first, stop) / self.rate - self.starts[index]
                elapsed = np.rint(seconds * 1e6).astype("timedelta64[us]")
                began = np.datetime64(local.replace(tzinfo=None), "us")
                times[first - start : stop - start] = began + elapsed
        return times

    @property
    def offset_text(self) -> str:
        """The zone as ISO 8601 writes it, such as ``+01:00``; or nothing."""
        return (
            datetime(2000, 1, 1, tzinfo=self.zone).isoformat().removeprefix("2000-01-01T00:00:00")
        )

    def for_pandas(self, start: int, count: int) -> Any:
        """Return the times of so many rows, with their zone."""
        import pandas as pd

        return pd.DatetimeIndex(self.local_times(start, count)).tz_localize(self.zone)


class Table(NamedTuple):
    """What ``read_dataframe`` gives, and what the writers of tables write."""

    timeline: Timeline
    clock: ClockColumn | None = None
    conditions: ConditionColumn | None = None

    @property
    def added(self) -> dict[str, ClockColumn | ConditionColumn]:
        """The columns that follow the channels, by name."""
        columns = {CLOCK: self.clock, CONDITION: self.conditions}
        return {name: column for name, column in columns.items() if column is not None}

    @property
    def header(self) -> list[str]:
        """The name of each column with its unit, beginning with the time."""
        channels = self.timeline.channels
        names = [f"{c.name} ({c.unit_text})" if c.unit_text else c.name for c in channels]
        return ["time (s)", *names, *self.added]


def table_of(recording: Recording, units: Units, *, with_clock: bool) -> Table:
    """Put all channels on one clock, in these units, and add the columns that were asked for."""
    check_choice("units", units, ("mne", "file"))
    timeline = (
        mne_timeline(recording) if units == "mne" else Timeline(recording, recording.channels)
    )
    clock = _clock_column(recording, timeline.rate) if with_clock else None
    table = Table(timeline, clock, _condition_column(recording, timeline))
    for channel in timeline.channels:
        if channel.name in table.added:
            raise ValueError(
                f"A channel is called {channel.name!r} too. Give it another name with rename=."
            )
    return table


def _condition_column(recording: Recording, timeline: Timeline) -> ConditionColumn | None:
    if not recording.has_chosen_conditions and not any(m.is_condition for m in recording.marks):
        return None
    marks = [mark for mark in annotation_marks(recording, timeline) if mark.is_condition]
    firsts = [first_sample(mark.onset, timeline.rate) for mark in marks]
    if not recording.has_chosen_conditions:
        return ConditionColumn([0, *firsts[1:]], [mark.description for mark in marks])
    # Where one condition ends and the next begins, the next one's label wins.
    labels: dict[int, str | None] = {0: None}
    for first, mark in zip(firsts, marks, strict=True):
        labels[first] = mark.description
        labels[first_sample(mark.onset + mark.duration, timeline.rate)] = None
    return ConditionColumn(list(labels), list(labels.values()))


def _clock_column(recording: Recording, rate: float) -> ClockColumn:
    found = acquisitions(recording)
    starts, dates = [one.origin + one.start for one in found], [one.date for one in found]
    if not any(dates):
        recording.warn("the file does not tell its date and time, so the column clock is empty.")
    elif not all(dates):
        recording.warn(
            f"the file does not tell when {dates.count(None)} of its acquisitions began, the first "
            f"at {starts[dates.index(None)]:g} s, so the column clock is empty there."
        )
    has_zone = any(date and date.tzinfo for date in dates)
    zone = recording.zone or (UTC if has_zone else None)
    return ClockColumn(rate, [first_sample(start, rate) for start in starts], starts, dates, zone)
