"""Telling the code page of text that an old Windows or Macintosh program wrote.

A file often has only a few words of text, on which general detectors guess. So text is first
tested for being Western, and only other text is weighed against each code page.
"""

import math
import re
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from .._errors import warn

# The letters beyond ASCII of German, French, Spanish and Catalan, Portuguese, the Nordic
# languages, Icelandic, Italian and Estonian.
_ALPHABETS = (
    "äöüßé",
    "àâæçéèêëîïôœùûüÿ",
    "áéíóúñüàèòçï",
    "ãõáàâçéêíóôú",
    "æøåäöé",
    "áéíóúýþæöð",
    "àèéìíòóù",
    "äöüõšž",
)
_SYMBOLS = "‘’‚“”„«»‹›–—…•·°µ±²³¹€£¥¢®©™¿¡ªº½¼¾×÷§´‰\xa0\xad"  # noqa: RUF001
_RUN = re.compile(r"[^\0-\x7f]+")
# Bytes without a character, and signs within a word: halves of East Asian characters.
_NEVER_WESTERN = re.compile("\ufffd|[ƒ¤¦¨¬¯¸][@-~]|(?<=[A-Za-z])[§©¢£¥¶¼½¾¹ª](?=[A-Za-z])")  # noqa: RUF001
_MOST_BYTES = 1 << 14
# A code page must be this many times as likely as any other.
_CLEAR_ODDS = 100
_LOG_RARE, _LOG_KNOWN_WORD = math.log(1e-6), math.log(1e4)
# Of every thousand letters of Russian, roughly; then those of Ukrainian alone.
_RUSSIAN = dict(
    zip(
        "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъёіїєґ",
        (110, 85, 80, 74, 67, 63, 55, 47, 45, 44, 35, 32, 30, 28, 26, 20, 19, 17, 17, 16, 16, 14)  # noqa: RUF005
        + (12, 10, 9, 7, 6, 5, 4, 3, 3, 1, 1, 40, 5, 4, 1),
        strict=True,
    )
)


class _Script(NamedTuple):
    """A code page, how likely a word is in it, and words that a physiology lab uses."""

    encoding: str
    likelihood: Callable[[str], float]
    words: str


def _by_range(encoding: str, *ranges: tuple[int, int, int]) -> Callable[[str], float]:
    """Make a function that weighs a word by how common its characters are.

    Each range has its first code, its last, and n: each of its characters comes once in n.
    """

    def likelihood(word: str) -> float:
        codes = (int.from_bytes(letter.encode(encoding, "replace")) for letter in word)
        sizes = (next((n for low, high, n in ranges if low <= c <= high), 0) for c in codes)
        return sum(-math.log(size) if size else _LOG_RARE for size in sizes)

    return likelihood


def _cyrillic(word: str) -> float:
    shares = (
        _RUSSIAN.get(letter, 5 if letter in _SYMBOLS + "№" else 0.01) for letter in word.lower()
    )
    # A word in capitals is a little unusual, and a capital within a word more so.
    penalty = 1 if word.isupper() else 2 * sum(letter.isupper() for letter in word[1:])
    return sum(math.log(share / 1000) for share in shares) - penalty


# These code pages keep their everyday characters together.
_SCRIPTS = (
    _Script(
        "cp950",
        _by_range("cp950", (0xA440, 0xC67E, 5400), (0xA140, 0xA3BF, 5400)),
        "心跳|心率|心電|肌電|腦電|呼吸|脈搏|分段|血壓|皮膚|積分",
    ),
    _Script(
        "gbk",
        _by_range("gb2312", (0xB0A1, 0xD7F9, 3750), (0xA1A1, 0xA3FE, 3750)),
        "心跳|心率|心电|肌电|脑电|呼吸|脉搏|分段|片段|血压|皮肤|积分",
    ),
    _Script(
        "cp932",
        _by_range("cp932", (0x829F, 0x8396, 400), (0x889F, 0x9872, 6000), (0x8140, 0x829A, 3000)),
        "心拍|心電|筋電|脳波|呼吸|脈波|血圧|皮膚|セグメント",
    ),
    _Script(
        "cp949",
        _by_range("euc_kr", (0xB0A1, 0xC8FE, 2350), (0xA1A1, 0xA3FE, 3750)),
        "심박|심전도|근전도|뇌파|호흡|맥박|혈압|피부|세그먼트",
    ),
    _Script("cp1251", _cyrillic, "сегмент|пульс|дыхан|серд|экг|эмг|ээг|давлен|вольт|канал"),
)


class Candidates(NamedTuple):
    """The encodings that can decode some texts, the likeliest first. There may be none."""

    encodings: list[str]
    # Whether the first is surely the right one.
    is_clear: bool


def candidates(texts: Iterable[bytes], western: str) -> Candidates:
    """Weigh the encodings that the texts could be in."""
    pieces = _telling_pieces(texts)
    if _is_western(pieces, western):
        return Candidates([western], is_clear=True)
    if _decoded(pieces, "utf-8"):
        return Candidates(["utf-8"], is_clear=True)
    scores = _scores(pieces, western)
    ranked = sorted(scores, key=scores.__getitem__, reverse=True)
    is_clear = bool(ranked[0]) and scores[ranked[0]] - scores[ranked[1]] > math.log(_CLEAR_ODDS)
    return Candidates([name for name in ranked if name], is_clear)


def choose_encoding(texts: Collection[bytes], western: str, path: str) -> str:
    """Return ``western``, unless the texts are clearly in another code page. Warn if in doubt."""
    found = candidates(texts, western)
    if found.is_clear:
        return found.encodings[0]
    pieces, likeliest = _telling_pieces(texts), found.encodings[:3]
    examples = [f'"{name}" ({_decoded(pieces, name)[0][:12]})' for name in likeliest]
    examples.append('"cp1253" for Greek, "cp1250" for Central Europe')
    warn(
        f"{path}: its text is not Western, and it is not clear which code page it is in, so names "
        f"and labels are garbled. Pass encoding= with the right one: {', '.join(examples)}."
    )
    return western


def _telling_pieces(texts: Iterable[bytes]) -> list[bytes]:
    return [text[:_MOST_BYTES] for text in dict.fromkeys(texts) if not text.isascii()][:1000]


def _is_western(pieces: list[bytes], western: str) -> bool:
    text = "\n".join(piece.decode(western, "replace") for piece in pieces)
    runs = _RUN.findall(text)
    foreign = sum(len(run) for run in runs if not _could_be_western(run))
    foreign += len(_NEVER_WESTERN.findall(text))
    words = (
        word.encode(script.encoding) for script in _SCRIPTS for word in script.words.split("|")
    )
    is_known = bool(runs) and any(word in piece for word in words for piece in pieces)
    return not is_known and (foreign < 3 or 3 * foreign < sum(map(len, runs)))


def _could_be_western(run: str) -> bool:
    """Tell whether characters beyond ASCII are letters of one language, between symbols."""
    letters = run.strip(_SYMBOLS)
    if len(letters) <= 1:
        return not letters or (letters.isalpha() and len(run) <= 3)
    # Somebody may try out the keyboard, as in "àéîõü" or "äöüÄÖÜ".
    if len(set(letters)) == len(letters) > 4 and (
        sorted(letters) == list(letters) or len(set(letters.lower())) <= (len(letters) + 1) / 2
    ):
        return True
    if len(letters) > 3 and len(set(letters)) > 2:  # no Western word has so many in a row
        return False
    plain = letters.replace("ß", "")
    in_one_case = plain[1:] == plain[1:].lower() or plain.isupper()
    return in_one_case and any(set(letters.lower()) <= set(alphabet) for alphabet in _ALPHABETS)


def _decoded(pieces: list[bytes], encoding: str) -> list[str]:
    """Decode all or nothing. A text that fills its field may end in half a character."""
    texts = [piece.decode(encoding, "replace") for piece in pieces]
    texts = [
        t.removesuffix("\ufffd") if len(p) >= 19 else t for t, p in zip(texts, pieces, strict=True)
    ]
    return [] if any("\ufffd" in text for text in texts) else texts


def _scores(pieces: list[bytes], western: str) -> dict[str, float]:
    """Return the log likelihood of each code page that can decode the words.

    The key "" stands for all other code pages.
    """
    n_bytes = sum(byte > 127 for piece in pieces for byte in piece)
    scores = {"": -n_bytes * math.log(128)}
    n_ascii = sum(map(len, pieces)) - n_bytes
    for encoding, likelihood, words in _SCRIPTS:
        if (encoding, western) == ("cp1251", "mac_roman"):
            encoding = "mac_cyrillic"
        if text := "\n".join(_decoded(pieces, encoding)):
            score = sum(map(likelihood, _RUN.findall(text)))
            # The second byte of a character can be an ASCII one, which the others must explain.
            taken = n_ascii + len(pieces) - 1 - sum(map(str.isascii, text))
            score += taken * math.log(64)
            scores[encoding] = score + len(set(re.findall(words, text.lower()))) * _LOG_KNOWN_WORD
    if max(scores, key=scores.__getitem__) in ("cp1251", "mac_cyrillic"):
        # Greek, Hebrew and Arabic have some 27 letters, at the codes of the Cyrillic ones.
        scores[""] = -n_bytes * math.log(27)
    return scores
