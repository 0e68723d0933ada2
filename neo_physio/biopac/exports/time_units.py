"""Units of time, and the names of time columns, as programs and people write them."""

import re

_SECONDS = {
    r"s|se[cgk](?:s|onds?|ondes?|ondi|unden?|undos?)?|сек|с|秒|초": 1.0,  # noqa: RUF001
    r"m(s|se[cgk]\w*)|mill?i[- ]?se[cgk]\w*|мс|мсек|毫秒|ミリ秒": 1e-3,
    r"[uµμ](s|se[cgk]\w*)|mi[ck]ro[- ]?se[cgk]\w*|мкс|微秒": 1e-6,
    r"mins?|minut\w*|мин|分": 60.0,
    r"h|hrs?|hours?": 3600.0,
}
TIME_UNITS = tuple(_SECONDS.values())
_TIME = re.compile("times?|timestamps?|zeit|temps|ti?empo|tij?d|czas|время|时间|時間|시간")
_WORD = re.compile(r"[^\W_]+")


def seconds_in(unit: str) -> float | None:
    """Return how long a unit of time lasts."""
    return next((s for words, s in _SECONDS.items() if re.fullmatch(words, unit.lower())), None)


def names_time(name: str) -> bool:
    """Tell whether a column is named as a time, as by ``sec``, ``Time (s)`` or ``t_ms``."""
    words = _WORD.findall(name.lower())
    if "t" in words:  # as in "T skin", it can be a temperature
        return all(word in ("t", "in") or seconds_in(word) for word in words)
    is_unit = bool(seconds_in(name)) and words != ["hr"]  # that is the heart rate
    return is_unit or any(map(_TIME.fullmatch, words))


def unit_of_time_column(name: str) -> float | None:
    """Return how long a unit of a time column lasts, if its name tells."""
    if not names_time(name):
        return None
    units = [seconds for word in [name, *_WORD.findall(name)] if (seconds := seconds_in(word))]
    return units[0] if units else None
