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
_ACRONYMS = frozenset("ebr fdi apb adm fcr fcu ecr ecu fds edc scm tfl ta vl vm".split())  # noqa: SIM905
# These begin a muscle's name, but more often mean something else, such as temperature or a gas.
_OTHER_WORDS = re.compile(
    "tem|temp|tempo|temporal|ext|gas|gastro|int|inte|inter|rec|rect|pro|proc|sup|supr|sub|add|del|"
    "lat|ser|sca|scale|spl|inf|infra|mul|mult|multi|lon|long|dia|dig|diga|dep|pos|post|pla|plat|"
    "per|nas|nasal|glu|hyp|hypo|the|then|sta|star|start|ste|sem|semi|mass|front|flex|bra|eye|rho|"
    "men|mental|ris|gra|opp|abd|fib|anc|sar"
)
_SIDES = frozenset(["l", "r", "left", "right", "lt", "rt", "li", "re", "m", "musculus"])
_SHORTEST = 3


def names_muscle(name: str) -> bool:
    """Tell whether a name in lower case begins with a muscle, after any side such as "left"."""
    words = re.findall(r"[^\W\d_]+", name.replace("eye blink", "eyeblink"))
    word = next((word for word in words if word not in _SIDES), "")
    if len(word) < _SHORTEST or _OTHER_WORDS.fullmatch(word):
        return word in _ACRONYMS
    # Another language changes the ending, as in "zygomatique".
    return word in _ACRONYMS or any(
        muscle.startswith(word) or word.startswith(muscle[: max(len(muscle) - 3, 8)])
        for muscle in _MUSCLES
    )
