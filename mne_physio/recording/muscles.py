"""Telling the name of a muscle, which labs cut down to as few as three letters."""

import re

_MUSCLES = """
    corrugator zygomaticus orbicularis levator frontalis masseter mentalis temporalis depressor
    risorius buccinator procerus nasalis digastric mylohyoid submental platysma postauricular
    sternocleidomastoideus scalenus splenius trapezius deltoideus pectoralis latissimus serratus
    infraspinatus supraspinatus rhomboideus biceps triceps brachialis brachioradialis anconeus
    flexor extensor pronator supinator abductor adductor opponens thenar hypothenar interosseus
    rectus obliquus erector multifidus longissimus iliocostalis diaphragm intercostalis gluteus
    quadriceps vastus sartorius gracilis hamstrings semitendinosus semimembranosus tibialis
    gastrocnemius soleus peroneus fibularis eyeblink blink startle
""".split()  # noqa: SIM905 (easier to read and to extend than a list)
_ACRONYMS = frozenset("ebr fdi apb adm fcr fcu ecr ecu fds edc scm tfl TA VL VM".split())  # noqa: SIM905
# These begin a muscle's name, but more often mean something else, such as temperature or a gas.
_OTHER_WORDS = re.compile(
    "tem|temp|tempo|temporal|ext|gas|gastro|int|inte|inter|rec|rect|pro|proc|sup|supr|sub|add|del|"
    "lat|ser|sca|scale|spl|inf|infra|mul|mult|multi|lon|long|dia|dig|diga|dep|pos|post|pla|plat|"
    "per|nas|nasal|glu|hyp|hypo|the|then|sta|star|start|ste|sem|semi|mass|front|flex|bra|eye|rho|"
    "men|mental|ris|gra|opp|abd|fib|anc|sar|vas|frontal|brachial"
)
_SIDES = frozenset(["l", "r", "left", "right", "lt", "rt", "li", "re", "m", "musculus"])
_LATER_WORDS = """
    supercilii major minor oculi oris labii alaeque nasi anguli brachii femoris abdominis anterior
    posterior lateralis medialis superioris inferioris upper lower longus brevis carpi radialis
    ulnaris digitorum pollicis hallucis digiti minimi spinae dorsi maximus medius externus internus
    superficialis profundus muscle
""".split()  # noqa: SIM905
# Where on a muscle, and where on the body. These count only whole: a handgrip is no hand.
_PLACES = frozenset(
    """
    long short head heads caput longum breve pars part middle mid inner outer deep superior inferior
    proximal distal ascending descending transverse ascendens descendens transversus intermedius
    clavicular sternal lumbar thoracic cervical side dominant non nondominant ipsi contra
    ipsilateral contralateral leg thigh calf shin foot arm forearm hand wrist finger thumb shoulder
    neck back jaw cheek brow forehead eye lip of the
    """.split()  # noqa: SIM905
)
# BIOPAC's amplifiers for muscles, and the band of a filter.
_OF_EMG = re.compile(r"\bers\d+\w*|\braw\b|\bfilt(?:er|ered)?\b|(?<![a-z])hz\b", re.IGNORECASE)
_SHORTEST = 3


def names_muscle(name: str) -> bool:
    """Tell whether a name begins with a muscle, and has no word that says something else.

    >>> names_muscle("Left Bic 2"), names_muscle("Quadriceps torque")
    (True, False)
    """
    text = re.sub("(?i)eye blink", "eyeblink", _OF_EMG.sub(" ", name.replace("_", " ")))
    words = [word for word in re.findall(r"[^\W\d]+", text) if word.lower() not in _SIDES]
    if not words or not _is_muscle(words[0]):
        return False
    return all(_is_muscle(word) or _tells_where(word.lower()) for word in words[1:])


def _tells_where(word: str) -> bool:
    return word in _PLACES or _begins_any(word, _LATER_WORDS)


def _is_muscle(word: str) -> bool:
    lower = word.lower()
    # Two letters must be capitals: Vm is a membrane's potential.
    if word in _ACRONYMS or lower in _ACRONYMS:
        return True
    return not _OTHER_WORDS.fullmatch(lower) and _begins_any(lower, _MUSCLES)


def _begins_any(word: str, names: list[str]) -> bool:
    # Another language changes the ending, as in "zygomatique".
    return len(word) >= _SHORTEST and any(
        name.startswith(word) or word.startswith(name[: max(len(name) - 3, 8)]) for name in names
    )
