"""Where a Raw's conditions are, after whatever cropping, resampling and joining."""

from collections.abc import Iterator
from typing import Any

from ..recording.conditions import Condition, numbered
from ..recording.upsample import first_sample


def condition_samples(raw: Any) -> dict[str, range]:
    """Return the samples of each condition that a Raw still has. A repeated label gets a number."""
    found: dict[str, range] = {}
    origin = 0
    for conditions, first, last in _pieces(raw):
        # Numbered before any is left out, so that cropping changes no label.
        labels = numbered([condition.label for condition in conditions], taken=found)
        for label, (_, *times) in zip(labels, conditions, strict=True):
            start, stop = (first_sample(time, raw.info["sfreq"]) for time in times)
            start, stop = max(start, first), min(stop, last + 1)
            if start < stop:
                found[label] = range(origin + start - first, origin + stop - first)
        origin += last + 1 - first
    return found


def _pieces(raw: Any) -> Iterator[tuple[list[Condition], int, int]]:
    """Yield, for each Raw that was joined, its conditions and the samples that are left of it."""
    # Only these private names tell where a joined Raw's pieces were cropped.
    firsts = getattr(raw, "_first_samps", [raw.first_samp])
    lasts = getattr(raw, "_last_samps", [raw.last_samp])
    for number, (extras, first, last) in enumerate(
        zip(raw._raw_extras, firsts, lasts, strict=False), 1
    ):
        whole = Condition(f"Segment {number}", 0, (last + 1) / raw.info["sfreq"])
        yield (extras or {}).get("conditions", [whole]), int(first), int(last)
