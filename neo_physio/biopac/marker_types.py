"""What the four-character type codes of markers stand for."""

APPEND = "apnd"
DEFAULT = "defl"

# Begin code: end code, and what lies between them.
PAIRS = {
    "cmlb": ("cmle", "Communication lost"),
    "selb": ("sele", "Selection"),
    "wfon": ("wfof", "Waveform"),
    "qrsb": ("qrse", "QRS"),
    "pbeg": ("pend", "P wave"),
    "tbeg": ("tend", "T wave"),
    "vfon": ("vfof", "Ventricular flutter"),
    "apon": ("apof", "Spike episode"),
    "vb  ": ("ve  ", "Paste"),
    "steb": ("eneb", "Blink artifact"),
    "sexc": ("eexc", "Excursion artifact"),
    "ssat": ("esat", "Saturation artifact"),
    "sspk": ("espk", "Spike artifact"),
    "semg": ("eemg", "EMG artifact"),
    "wles": ("wlee", "Workload EMG"),
    "ipss": ("ipse", "Invalid spectrum"),
    "ddst": ("dded", "Dummy data"),
    "mors": ("more", "Out of range"),
}

_NAMES = {
    "": "Marker",
    DEFAULT: "Marker",
    APPEND: "Append",
    "flag": "Flag",
    "star": "Star",
    "stim": "Stimulus",
    "resp": "Response",
    "scr ": "Skin conductance response",
    "sscr": "Specific skin conductance response",
    "rein": "Inspiration",
    "reot": "Expiration",
    "reap": "Apnea",
    "qrs ": "QRS peak",
    "p   ": "P peak",
    "q   ": "Q peak",
    "s   ": "S peak",
    "t   ": "T peak",
    "nrml": "Normal beat",
    "syst": "Systole",
    "dias": "Diastole",
    "max ": "Maximum",
    "min ": "Minimum",
    "base": "Baseline",
    "dose": "Dose",
    "wash": "Wash",
    **{f"usr{number}": f"User {number}" for number in range(1, 10)},
    **{begin: f"{name} begin" for begin, (_, name) in PAIRS.items()},
    **{end: f"{name} end" for end, name in PAIRS.values()},
}


def type_name(code: str) -> str:
    """Return a name for a type; the code stands for itself where we know none."""
    return _NAMES.get(code) or code.strip() or _NAMES[""]
