"""From the free text that a file gives as a unit to a name that ``quantities`` knows.

The text itself never reaches ``quantities``, which would evaluate it.
"""

import re

DIMENSIONLESS = "dimensionless"

# Symbols whose meaning depends on their case: pA is no Pa, and MV no mV.
_CASED_SPELLINGS = {
    "S": "S",
    "mS": "mS",
    "uS": "uS microS MicroS",
    "nS": "nS",
    "s": "s",
    "ms": "ms",
    "us": "us",
    "degC": "C",
    "degF": "F",
    "K": "K",
    "N": "N",
    "m": "m",
    "cm": "cm CM Cm",
    "mm": "mm",
    "m/s": "m/s m/sec m/Sec",
    "g_0": "g",
    "kg": "kg Kg KG",
    "mV": "mV mv",
    "mA": "mA ma",
    "uA": "uA",
    "nA": "nA",
    "pA": "pA",
    "Pa": "Pa",
    "mL": "mL ml",
    "mL/s": "mL/s ml/s mL/sec ml/sec mL/Sec ml/Sec",
    "mL/min": "mL/min ml/min mL/Min ml/Min",
}

# Every other spelling, in lower case and without spaces, dots or a plural s.
_SPELLINGS = {
    "V": "v volt",
    "mV": "millivolt mvolt milliv",
    "uV": "uv microvolt uvolt microv",
    "S": "siemen mho",
    "mS": "millisiemen msiemen millimho mmho",
    "uS": "microsiemen usiemen micromho umho microsieman",
    "nS": "nanosiemen",
    "degC": "degc °c degreec degreesc celsius degreecelsius degreescelsius",
    "degF": "degf °f degreef degreesf fahrenheit degreefahrenheit degreesfahrenheit",
    "K": "kelvin",
    "mmHg": "mmhg",
    "cmH2O": "cmh2o cmh20",
    "Pa": "pascal",
    "kPa": "kpa",
    "psi": "psi",
    "1/min": "bpm beats/min breaths/min",
    "Hz": "hz hertz",
    "percent": "% percent",
    "L": "l liter litre",
    "mL": "milliliter millilitre",
    "L/s": "l/s l/sec liter/sec liters/sec litres/sec",
    "L/min": "l/min liter/min liters/min litres/min",
    "ohm": "ohm ω",
    "kiloohm": "kohm kω",
    "ohm/s": "ohm/s ohms/s ohm/sec ohms/sec",
    "deg": "deg degree °",
    "deg/s": "deg/s deg/sec degrees/sec °/s",
    "s": "sec second",
    "ms": "msec millisecond",
    "N": "newton",
    "kg": "kgs kilogram",
    "gram": "gram",
}
_SYMBOLS = {symbol: unit for unit, text in _CASED_SPELLINGS.items() for symbol in text.split()}
_WORDS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_LOOKALIKES = str.maketrans({"µ": "u", "μ": "u", "º": "°"})
# After a symbol an s is seconds, as in "Vs". Only after a word is it a plural.
_PLURAL = re.compile(
    r"(volt|siem[ea]n|mho|ohm|lit(?:er|re)|deg|degree|sec|second|min|newton|gram|pascal|kelvin)s$"
)
_TIMES_SECONDS = re.compile(r"(.*[^\s./])[\s.]+(s|secs?|seconds?)", re.IGNORECASE)
_PREFIXES = ("u", "n", "micro", "milli", "nano")
_FORCE_WORDS = ("force", "tension", "weight", "mass", "load", "grip", "clench")


def known_unit(text: str, channel_name: str = "") -> str:
    """Look up the free text that a file gives as a unit, without evaluating it.

    Parameters
    ----------
    text : str
        The unit as a person wrote it, such as ``"micro V"``.
    channel_name : str
        The channel's name, which tells whether ``g`` is an acceleration.

    Returns
    -------
    str
        A name that ``quantities`` knows, or "dimensionless" for any other text. A product of
        units, such as ``mV s``, is never taken for one of its factors.
    """
    text = text[:100].translate(_LOOKALIKES).strip().rstrip(".")
    product = _TIMES_SECONDS.fullmatch(text)
    if product and product[1].lower() not in _PREFIXES and product.groups() != ("m", "S"):
        return DIMENSIONLESS
    symbol = re.sub(r"[\s.]", "", text)
    if symbol == "g" and any(word in channel_name.lower() for word in _FORCE_WORDS):
        return DIMENSIONLESS  # not an acceleration; mass or force is the user's call
    word = symbol.lower()
    singular = _PLURAL.sub(r"\1", word)
    return _SYMBOLS.get(symbol) or _WORDS.get(word) or _WORDS.get(singular, DIMENSIONLESS)
