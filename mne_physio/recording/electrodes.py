"""The channel types that ``infer_types=True`` reads from what people call their electrodes."""

import re

from .model import Recording
from .muscles import names_muscle
from .units import TO_MNE

# The sites of the 10-05 system, as in MNE's montage standard_1005.
_ROWS = "fp|af[pf]?|ff[ct]|fcc|ftt|f[ct]?|ccp|ttp|[ct]p?p?|ppo|po?o?|oi?|i"
_SITE = rf"(?:{_ROWS})(?:z|(?:10|[1-9])h?)|[am][12]"
_LEAD_WORD = (
    r"(?:l|d|lead|einthoven|ableitung|d[eé]rivation|derivaci[oó]n|derivazione|derivação|afleiding)"
)
_LEAD = r"(?:i{1,3}|av[rlf]|v[1-6])"
# The start of a name up to its amplifier or a remark, as in "Lead II (filtered)".
_END = r"(?: *[,(]| +- | raw\b|$)"
_NAMES = {
    "ecg": (
        rf"^(?:{_LEAD_WORD}[ _-]?{_LEAD}|lead ?[123]|{_LEAD}){_END}"
        r"|[eé]le[ck]tro[ck]ardio|elettrocardio|экг|心[电電]|심전도"
    ),
    "emg": r"[eé]le[ck]trom[iy]o|elettromio|эмг|[肌筋][电電]|근전도",
    "eog": r"[eé]le[ck]tro-?o[ck]ulo|elettrooculo|эог|眼[电電]|안전도",
    "eeg": r"[eé]le[ck]troen[cz][eé](?:ph|f)alo|elettroencefalo|ээг|[脑腦][电電]|脳波|뇌파",
    "resp": r"atmung|\batem|respira[cçz]|respiro\b|ademhaling|дыхани|呼吸|호흡",
}
_SITES = rf"(?:{_SITE})(?:-(?:{_SITE}|ref|avg))?{_END}"
# In volts, these are as likely an analog input, a pressure or oxygen.
_AMBIGUOUS = rf"(?:[acfimoptv][12]|i){_END}"
_CALCULATED = r"calc|integ|\brms\b|envelope|rectif|\brate\b|[积積]分"
_EOG_LESSON, _DIRECTIONS = 10, r"(?:hori[sz]on|orizzon|verti[ck]al|水平|垂直|горизонт|вертикал)"


def inferred_types(recording: Recording) -> dict[str, str]:
    """Return a type for each voltage that would otherwise be misc, if its name tells one."""
    voltages = [
        c for c in recording.channels if c.ch_type == "misc" and TO_MNE.get(c.unit, "?")[0] == "V"
    ]
    names = {c: (c.file_name or c.name).lower().strip() for c in voltages}
    has_scalp = any(re.match(_SITES, n) and not re.match(_AMBIGUOUS, n) for n in names.values())
    found = {}
    for channel, name in names.items():
        is_ambiguous = channel.unit == "V" and re.match(_AMBIGUOUS, name) and not has_scalp
        # That lesson stores its two filtered electrodes as calculated channels.
        if re.match(_DIRECTIONS, name) and _lesson(recording) == _EOG_LESSON:
            found[channel.name] = "eog"
        elif channel.is_calculated or re.search(_CALCULATED, name) or is_ambiguous:
            continue
        elif re.match(_SITES, name):
            found[channel.name] = "eeg"
        elif kind := next((kind for kind, words in _NAMES.items() if re.search(words, name)), ""):
            found[channel.name] = kind
        elif names_muscle(channel.file_name or channel.name):
            found[channel.name] = "emg"
    return found


def _lesson(recording: Recording) -> int | None:
    """Return the number of a Student Lab lesson, from the journal or else the file's name."""
    found = re.match(r"L(\d\d)\b", recording.journal) or re.search(
        r"-L(\d\d)(?:\.\w+)*$", recording.name
    )
    return int(found[1]) if found else None
