"""From the free text that a file gives as a unit to a name that ``quantities`` knows.

The text itself never reaches ``quantities``, which would evaluate it.
"""

import re

DIMENSIONLESS = "dimensionless"

# Symbols whose meaning depends on their case.
_SYMBOLS = {"S": "S", "mS": "mS", "uS": "uS", "nS": "nS", "s": "s", "ms": "ms", "us": "us"} | {
    "C": "degC",
    "F": "degF",
    "K": "K",
    "N": "N",
    "m": "m",
    "mm": "mm",
    "g": "g_0",
}

# Every other spelling, in lower case and without spaces, dots or a plural s.
_SPELLINGS = {
    "V": "v volt",
    "mV": "mv millivolt mvolt milliv",
    "uV": "uv microvolt uvolt microv",
    "S": "siemen mho",
    "mS": "millisiemen msiemen millimho mmho",
    "uS": "microsiemen usiemen micromho umho micros microsieman",
    "nS": "nanosiemen",
    "degC": "degc °c degreec degreesc celsius degreecelsius degreescelsius",
    "degF": "degf °f degreef degreesf fahrenheit degreefahrenheit degreesfahrenheit",
    "K": "kelvin",
    "mmHg": "mmhg",
    "cmH2O": "cmh2o cmh20",
    "Pa": "pa pascal",
    "kPa": "kpa",
    "psi": "psi",
    "1/min": "bpm beats/min breaths/min",
    "Hz": "hz hertz",
    "percent": "% percent",
    "L": "l liter litre",
    "mL": "ml milliliter millilitre",
    "L/s": "l/s l/sec liter/sec liters/sec litres/sec",
    "L/min": "l/min liter/min liters/min litres/min",
    "mL/s": "ml/s ml/sec",
    "mL/min": "ml/min",
    "ohm": "ohm ω",
    "kiloohm": "kohm kω",
    "ohm/s": "ohm/s ohms/s ohm/sec ohms/sec",
    "deg": "deg degree °",
    "deg/s": "deg/s deg/sec degrees/sec °/s",
    "s": "sec second",
    "ms": "msec millisecond",
    "cm": "cm",
    "m/s": "m/s m/sec",
    "N": "newton",
    "kg": "kg kgs kilogram",
    "gram": "gram",
    "mA": "ma",
}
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
