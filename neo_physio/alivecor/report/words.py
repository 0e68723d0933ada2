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
# As in "2.46 PM" or "14h46". A date can look the same, so one must come before it.
_DOTTED_CLOCK = re.compile(
    r"(?<=\s)(\d\d?)[.h](\d\d)(?:\.(\d\d))?(?!\.?\d)(?:\W{,2}([ap])\.? ?m\b)?", re.IGNORECASE
)
_RECORDED = re.compile(r"Recorded(?: on)?:\s*(.*)")
_FIGURES = re.compile(r"(?<!\d)(\d{1,4})[-/.] ?(\d\d?)[-/.] ?(\d{1,4})(?!\d)")
_WORDED = r"(?:(\d\d?)\w{,2}\.? (?:de )?([^\W\d]+)|([^\W\d]+)\.? (\d\d?))\.?,? (?:de )?(\d{4})"
_FINDING_LABEL = re.compile(
    r"(?:Determination|Instant Analysis|Finding(?:\s+by\s+\w+)?)\b\*?(:?) *"
)
# As in "*Kardia Determination is done on Lead I.", which has the label's words.
_FOOTNOTE = re.compile(r"\* ?[A-Z].*")
# Two spaces, a star or another label end a field before its line does.
_END_OF_FIELD = re.compile(r"  |\*|(?:Heart )?\w+:")
_PLAIN_WORDS = re.compile(r"[A-Z][a-z][^:\d]*")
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
        "filter": (re.match(r"\s*([^,:]*filt[^,:]*),", line, re.IGNORECASE), str),
        "mains_frequency": (re.search(r"\b([56]0) ?Hz", line), float),
        "heart_rate": (re.search(r":\s*(\d{2,3}) ?bpm", text, re.IGNORECASE), float),
        "recorder_software": (re.search(r"(Kardia \d[\d.]*\d)", text), str),
        "recording_uuid": (re.search(r"UUID: ?([-\da-fA-F]{36})", text), str),
    }
    said = {key: kind(found[1].strip()) for key, (found, kind) in searches.items() if found}
    finding = _finding_in(text)
    return {"finding": finding, **said} if finding else said


def has_label_of_finding(text: str) -> bool:
    """Tell whether a page should have a finding."""
    return bool(_FINDING_LABEL.search(_FOOTNOTE.sub("*", text)))


def _finding_in(text: str) -> str | None:
    r"""Return what follows the label. Beside a wrapped label it comes as a line of its own.

    >>> _finding_in("Kardia Determination:Normal Sinus Rhythm  Heart Rate: 72 bpm")
    'Normal Sinus Rhythm'
    >>> _finding_in("Kardia Advanced\nDetermination:\nUnreadable\nDuration: 30s")
    'Unreadable'
    """
    text = _FOOTNOTE.sub("*", text)
    for label in _FINDING_LABEL.finditer(text):
        beside, *below = (line.strip() for line in text[label.end() :].split("\n"))
        if beside and not (label[1] or beside[0].isupper()):
            continue  # the label's word in a sentence
        if not beside and below and _PLAIN_WORDS.fullmatch(below[0]):
            beside, *below = below
        # A long finding is wrapped too. Only the footnote shows for certain where it ends.
        if beside and below[1:2] == ["*"] and _PLAIN_WORDS.fullmatch(below[0]):
            beside += f" {below[0]}"
        if finding := _field(beside):
            return finding
    return None


def _field(line: str) -> str:
    return _END_OF_FIELD.split(line, maxsplit=1)[0].strip()


def identity_in(text: str) -> dict[str, set[str]]:
    """Return what every page of traces of one recording says alike, as far as this page has it."""
    said = annotations_in(text)
    names = {"recording_uuid": "identifier", "heart_rate": "heart rate", "finding": "finding"}
    found = {name: {str(said[key])} for key, name in names.items() if key in said}
    if dated := _dated_lines(text):
        # Blacking out a name on some pages changes the rest of its line, and the spaces.
        found["date"] = {_date_words(line) for line in dated}
    return found


def _date_words(line: str) -> str:
    dates = _dates(line)
    return str(sorted(dates)) if dates else "".join(line.split())


def _dated_lines(text: str) -> list[str]:
    """Return the lines that may say when it was recorded."""
    # In another language, any line with a time of day does: a birth date has none.
    labelled = [line for line in _RECORDED.findall(text) if _clock_in(line)]
    return labelled or [line for line in text.splitlines() if _CLOCK.search(line) or _dates(line)]


def date_in(first_pages: Sequence[str], later_pages: Sequence[str], name: str) -> datetime | None:
    """Return when it was recorded, unless that would take a guess."""
    lines = _dated_lines("\n".join(first_pages)) + _RECORDED.findall("\n".join(later_pages))
    readings = [found for line in dict.fromkeys(lines) if (found := _dates(line))]
    minutes = [{date.replace(second=0) for date in found} for found in readings]
    agreed = set.intersection(*minutes) if minutes else set()
    if len(agreed) == 1:
        return max(date for found in readings for date in found if date.replace(second=0) in agreed)
    if agreed:
        problem = "its day and month could be swapped"
    elif readings:
        problem = "its pages give different dates, as those of several reports would"
    else:
        problem = "its date is not understood"
    warn(f"{name}: {problem}, so no date is set.")
    return None


def _clock_in(line: str) -> re.Match[str] | None:
    return _CLOCK.search(line) or next(reversed(list(_DOTTED_CLOCK.finditer(line))), None)


def _dates(line: str) -> set[datetime]:
    """Return each date and time that a line could mean.

    >>> [str(date) for date in _dates("Thursday, 27 August 2026, 2:46:05 PM")]
    ['2026-08-27 14:46:05']

    In figures, the day and the month can often be swapped:

    >>> sorted(str(date) for date in _dates("03/08/26 9.30 am"))
    ['2026-03-08 09:30:00', '2026-08-03 09:30:00']
    """
    clock = _clock_in(line)
    # Some languages say before or after noon in words that are not read here.
    if not clock or re.search("[午오]", line):
        return set()
    before_clock, found = line[: clock.start()].lower(), set()
    for year, month, day in _days_in_figures(before_clock) or _days_in_words(before_clock):
        with contextlib.suppress(ValueError):  # no such day or time
            if 2010 <= year < 2100:
                found.add(datetime(year, month, day, *_time_of_day(clock)))
    return found


def _time_of_day(clock: re.Match[str]) -> tuple[int, int, int]:
    """Return the hour from 0 to 23, the minute and the second."""
    hour, minute, second = (int(digits or 0) for digits in clock.groups()[:3])
    if half_of_day := clock[4]:
        hour = hour % 12 + (12 if half_of_day in "pP" else 0)
    return hour, minute, second


def _days_in_figures(text: str) -> list[tuple[int, int, int]]:
    """Return each year, month and day that three numbers could mean."""
    if not (figures := _FIGURES.search(text)):
        return []
    first, second, third = map(int, figures.groups())
    if first > 999:
        return [(first, second, third)]
    year = third + 2000 if third < 100 else third
    return [(year, first, second), (year, second, first)]


def _days_in_words(text: str) -> list[tuple[int, int, int]]:
    """Return each year, month and day that a date with a month's name could mean."""
    if not (worded := re.search(_WORDED, text)):
        return []
    name, day = worded[2] or worded[3], worded[1] or worded[4]
    months = (n for n, start in enumerate(_MONTHS.split(), 1) if re.match(start, name))
    return [(int(worded[5]), month, int(day)) for month in months]
