"""What a report says in words. Only what is looked for is taken, so nothing personal is."""

import contextlib
import re
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

from ..._errors import warn

_SCALE = re.compile(r"(\d{1,3}(?:[.,]\d)?) ?mm/\w{1,3}\W{1,3}(\d{1,3}(?:[.,]\d)?) ?mm/mV")
_BRAND = re.compile("kardia|alivecor|omron", re.IGNORECASE)
_SPAN = (
    r"(?=\d)(?:(\d{1,2}) ?m(?:in[a-z]*)?\b\.?,? ?)?(?:(\d{1,4}) ?(?:s(?:e[ckg][a-z]*)?\b|秒|초))?"
)
_CLOCK = re.compile(r"(?<![\d:])(\d\d?):(\d\d)(?::(\d\d))?(?:\W{,2}([ap])\.? ?m\b)?", re.IGNORECASE)
_FIGURES = re.compile(r"(?<!\d)(\d{1,4})[-/.] ?(\d\d?)[-/.] ?(\d{1,4})(?!\d)")
_WORDED = r"(?:(\d\d?)\w{,2}\.? (?:de )?([^\W\d]+)|([^\W\d]+)\.? (\d\d?))\.?,? (?:de )?(\d{4})"
# It ends with its line, or where another field begins.
_FINDING = r"(?:Determination|Instant Analysis)(?:: *| +(?=[A-Z]))(.+?)(?=  |\*|(Heart )?\w+:|$)"
# How the months begin in English, German, French, Spanish, Italian, Dutch and Portuguese.
_MONTHS = (
    "jan|jän|enero|genn feb|f[eé]v mar$|mar[csçz]|m[aä]e?rz?$|maart|mrt apr|a[bv]r ma[iy]|magg|mei "
    "jun|juin|giu jul|juil|lug aug|ao[uû]t|ago sep|set o[ck]t|ott|out nov d[eéi][cz]"
)


def scale_in(text: str) -> tuple[float, float] | None:
    """Return a page's mm a second and mm a mV. Only pages of traces state them."""
    found = _SCALE.search(text)
    return found and (float(found[1].replace(",", ".")), float(found[2].replace(",", ".")))


def is_of_report(text: str) -> bool:
    """Tell whether a page's text is that of a page of traces."""
    return bool(scale_in(text) and _BRAND.search(text))


def durations_in(text: str) -> set[int]:
    """Return the seconds after the English label or, without that, after any label."""
    for label in (r"Duration:\s*", r":\s*"):
        if found := {
            60 * int(m or 0) + int(s or 0)
            for m, s in re.findall(label + _SPAN, text, re.IGNORECASE)
        } - {0}:
            return found
    return set()


def page_number_in(text: str) -> int | None:
    """Return the 2 of a footer such as "2 of 5"."""
    found = re.search(r"(?:©|\(c\)).*\s(\d{1,3}) [^\W\d]{1,4} \d{1,3}$", text, re.MULTILINE)
    return found and int(found[1])


def annotations_in(text: str) -> dict[str, Any]:
    """Return what a page of traces says about the recording."""
    line = next(line for line in text.splitlines() if _SCALE.search(line))
    searches: dict[str, tuple[re.Match[str] | None, Callable[[str], Any]]] = {
        "finding": (
            re.search(
                _FINDING,
                text,
                re.MULTILINE,
            ),
            str,
        ),
        "filter": (re.match(r"\s*([^,:]*filt[^,:]*),", line, re.IGNORECASE), str),
        "mains_frequency": (re.search(r"\b([56]0) ?Hz", line), float),
        "heart_rate": (re.search(r":\s*(\d{2,3}) ?bpm", text, re.IGNORECASE), float),
        "recorder_software": (re.search(r"(Kardia \d[\d.]*\d)", text), str),
        "recording_uuid": (re.search(r"UUID: ?([-\da-fA-F]{36})", text), str),
    }
    return {key: kind(found[1].strip()) for key, (found, kind) in searches.items() if found}


def date_in(texts: Sequence[str], name: str) -> datetime | None:
    """Return when it was recorded, unless that would take a guess."""
    text = "\n".join(texts)
    # In another language, a line with a time of day: a birth date has none.
    lines = re.findall(r"Recorded(?: on)?:\s*(.*)", text) or text.splitlines()
    readings = [found for line in dict.fromkeys(lines) if (found := _dates(line))]
    minutes = [{date.replace(second=0) for date in found} for found in readings]
    agreed = set.intersection(*minutes) if minutes else set()
    if len(agreed) == 1:
        return max(date for found in readings for date in found if date.replace(second=0) in agreed)
    problem = "its day and month could be swapped" if agreed else "its date is not understood"
    warn(f"{name}: {problem}, so no date is set.")
    return None


def _dates(line: str) -> set[datetime]:
    """Return each date and time that a line could mean."""
    if not (clock := _CLOCK.search(line)):
        return set()
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    hour = hour % 12 + 12 * (clock[4] in "pP") if clock[4] else hour
    rest, days = line[: clock.start()].lower(), []
    if re.search("[午오]", line):  # before or after noon, in words that are not read here
        return set()
    if figures := _FIGURES.search(rest):
        a, b, c = map(int, figures.groups())
        days = (
            [(a, b, c)] if a > 999 else [(c + 2000 * (c < 100), *pair) for pair in [(a, b), (b, a)]]
        )
    elif worded := re.search(_WORDED, rest):
        word, day = worded[2] or worded[3], worded[1] or worded[4]
        days = [
            (int(worded[5]), n, int(day))
            for n, start in enumerate(_MONTHS.split(), 1)
            if re.match(start, word)
        ]
    found = set()
    for year, month, number in days:
        with contextlib.suppress(ValueError):
            if 2010 <= year < 2100:
                found.add(datetime(year, month, number, hour, minute, second))
    return found
