"""Conditions that begin at the annotations whose labels the user chose."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from .acquisitions import AcquisitionFinder
from .model import Mark, Recording
from .names import matches
from .upsample import first_sample

# A briefer stimulus code is only a pulse, whose length says nothing of what it begins.
_SHORTEST_CODE_SECONDS = 1.0
_MOST_LISTED = 100


def with_chosen_conditions(recording: Recording, wanted: str | Sequence[str]) -> Recording:
    """Let each chosen annotation last as long as its condition does."""
    rate, marks = max(channel.rate for channel in recording.channels), list(recording.marks)
    conditions = []
    for place, mark in _lasting(recording, _chosen(recording, wanted)):
        if first_sample(mark.onset, rate) < _end_sample(mark, rate):
            marks[place] = mark
            conditions.append(mark)
    if not conditions:
        raise ValueError(f"conditions: no annotation that {wanted!r} chooses has any samples.")
    for one, other in itertools.pairwise(conditions):
        begins_early = first_sample(other.onset, rate) < _end_sample(one, rate)
        if one.segment == other.segment and begins_early:
            acquisition = AcquisitionFinder(recording).at(other.segment, other.onset)
            time = acquisition.in_recording(other.onset)
            raise ValueError(
                f"conditions: {other.description!r} begins at {time:g} s, "
                f"within {one.description!r}. Choose labels that do not overlap, such as those of "
                "one tier."
            )
    return replace(recording, marks=tuple(marks), has_chosen_conditions=True)


def _chosen(recording: Recording, wanted: str | Sequence[str]) -> list[tuple[int, Mark]]:
    """Return the marks with their places, in the order of time. One label at one time is one."""
    labels = _labels_meant(list(dict.fromkeys(m.description for m in recording.marks)), wanted)
    found: dict[tuple[int, float, str], tuple[int, Mark]] = {}
    for place, mark in enumerate(recording.marks):
        if mark.description not in labels:
            continue
        if mark.kind == "code" and round(mark.duration, 9) < _SHORTEST_CODE_SECONDS:
            mark = mark._replace(duration=0.0)
        key = mark.segment, round(mark.onset, 9), mark.description
        if key not in found or mark.duration > found[key][1].duration:
            found[key] = place, mark
    # At one time, a mere marker gives way to an interval.
    order = sorted(found, key=lambda key: (*key[:2], found[key][1].duration > 0))
    return [found[key] for key in order]


def _labels_meant(labels: list[str], wanted: str | Sequence[str]) -> set[str]:
    if isinstance(wanted, str):
        wanted = [wanted] if wanted in labels else matches(wanted, labels) or [wanted]
    if unknown := set(wanted).difference(labels):
        n_more = len(labels) - _MOST_LISTED
        more = f" and {n_more} more" if n_more > 0 else ""
        raise ValueError(
            f"conditions: no annotation matches {min(unknown, key=str)!r}. The labels are "
            f"{labels[:_MOST_LISTED]}{more}."
        )
    return set(wanted)


def _lasting(recording: Recording, chosen: list[tuple[int, Mark]]) -> Iterator[tuple[int, Mark]]:
    """End each mark by its own duration or at the next one, and within its acquisition."""
    finder, has_warned = AcquisitionFinder(recording), False
    for (place, mark), following in itertools.zip_longest(chosen, (m for _, m in chosen[1:])):
        acquisition = finder.at(mark.segment, mark.onset)
        stop = acquisition.stop
        if mark.duration:
            stop = min(stop, mark.onset + mark.duration)
        elif following and following.segment == mark.segment:
            stop = min(stop, following.onset)
            if round(following.onset - mark.onset, 9) == 0 and not has_warned:
                has_warned = True
                recording.warn(
                    f"{mark.description!r} and {following.description!r} both begin at "
                    f"{acquisition.in_recording(mark.onset):g} s, so only the second begins a "
                    "condition there."
                )
        onset = max(mark.onset, acquisition.start)
        yield place, mark._replace(onset=onset, duration=round(stop - onset, 9), is_condition=True)


def _end_sample(mark: Mark, rate: float) -> int:
    return first_sample(mark.onset + mark.duration, rate)
