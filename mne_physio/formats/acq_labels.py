"""Taking dates, times and serial numbers out of the labels of AcqKnowledge's appends."""

import re

_MONTHS = (
    "jan|ene|gen|f[eé][bv]|m[aä]r|[am]pr|abr|avr|ma[iyg]|ju[nl]|jui|giu|lug|aug|ago|ao[uû]|se[pt]|"
    "o[ckut]t|nov|d[eéi][cz]"
)
_DAYS = (
    "mon|tue|wed|thu|fri|sat|sun|lun|mar|mi[eé]|jue|vie|s[aá]b|dom|mer|jeu|ven|sam|dim|gio|"
    "mo|di|mi|do|fr|sa|so"
)
_MONTH = rf"(?:{_MONTHS})[^\W\d]{{,7}}\.?"
_WEEKDAY = rf"(?:\b(?:{_DAYS})(?:[a-z]{{,3}}day)?\.?,? )?"
_YEAR = r"(?:19|20)\d\d"
_TO_DAY = r"(?:[012]?\d|3[01])"
_CLOCK = r"\d\d?[:h]\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\b\.?)?"
_DATES = [
    # The program's own, in any language: weekday, month, day, year, and a time with seconds.
    rf"(?<!\S)[^\s\d]+ \S+ \d\d? {_YEAR}(?= \d\d:\d\d:\d\d)",
    rf"{_WEEKDAY}\b{_MONTH} {_TO_DAY},? {_YEAR}",
    rf"{_WEEKDAY}\b{_TO_DAY}\.?[ -](?:de )?{_MONTH},?[ -](?:de )?{_YEAR}",
    rf"{_WEEKDAY}(?<![\d.]){_YEAR}(?P<a>[-/.]){_TO_DAY}(?P=a){_TO_DAY}",
    rf"{_WEEKDAY}(?<![\d.]){_TO_DAY}(?P<b>[-/.]){_TO_DAY}(?P=b)(?:{_YEAR}|\d\d)",
    rf"{_YEAR} ?[年년] ?\d\d? ?[月월] ?\d\d? ?[日일]",
]
_SERIAL = r"\b(?:MP\d\d[^\W_]{,4}[ -]?\w{,4}\d{4}\w*|S/?N[ :=#]*\w{,8}\d{4}\w*)"
# Compiled on first use, which most files never come to.
_IDENTIFYING = (
    "(?i)"
    rf"[ ,]*(?:(?:{'|'.join(_DATES)})(?!\d)(?:[ ,T]+{_CLOCK}(?:Z|[-+]\d\d:\d\d)?)?"
    # "1:10" on its own is a ratio.
    rf"|(?<![\d:.])(?![12]:\d\d(?![:\d]| ?[ap]\.?m\b))(?:[01]?\d|2[0-3])(?=:[0-5]\d(?!\d))"
    rf":\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\b\.?)?|{_SERIAL})"
)
# Whatever follows the program's time is the recorder.
_AFTER_STAMP = re.compile(rf"( {_YEAR} \d\d:\d\d:\d\d\.\d{{3}}), \S*\d\S*(?: \S*\d\S*)?$")


def anonymous_label(text: str) -> str:
    """Return a label without what identifies the recording, or nothing if it has none of that."""
    text = re.sub("[ ,]{9,}", ", ", text)
    if len(re.findall(r"\d", text)) < 3:
        return ""
    cleaned = re.sub(_IDENTIFYING, "", _AFTER_STAMP.sub(r"\1", text))
    return "" if cleaned == text else cleaned.strip(" ,;-") or "Append"
