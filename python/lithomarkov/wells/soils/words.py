"""From a description to its words and marks."""

import re
import unicodedata
from typing import NamedTuple

from .vocabulary import JOINED, class_of

_LONGEST = 2000  # Characters. The principal soil stands near the start.
_JOINED = [
    (re.compile(rf"(?<![a-z])(?:{phrase})(?:(?<=[/ ])|(?![a-z]))", re.IGNORECASE), word)
    for phrase, word in JOINED.items()
]
# A full stop ends a sentence only before a capital: "med. sand" and "0.5" go on.
_TOKEN = re.compile(r"[^\W\d_]+|\d+(?:[.,]\d+)? ?%|\d+(?:[.,]\d+)?|\.(?=\s*(?:[A-Z(\[]|$))|[-,;:/&+()\[\]\n]")


class Word(NamedTuple):
    text: str  # In lower case.
    written: str
    bracketed: bool
    sentence: int


def words_of(description: str) -> list[Word]:
    text = unicodedata.normalize("NFKD", description[:_LONGEST]).replace("\u2013", "-").replace("\u2014", "-")
    text = re.sub("(?i)(lo)\u0308(?:ss|\u00df)", r"\1ess", text)  # Without its accent, this is the "loss" of a core.
    text = "".join(sign for sign in text if not unicodedata.combining(sign))
    text = re.sub(r"[^\W\d_]+", lambda word: _parted(word[0]), text)
    for phrase, joined in _JOINED:
        text = _replaced(phrase, joined, text)
    words, depth, sentence = [], 0, 0
    for token in _TOKEN.findall(text):
        depth = max(depth + (token in "([") - (token in ")]"), 0)
        sentence += token in ".;" and not depth
        if token != "\n":
            words.append(Word(token.lower(), token, depth > 0, sentence))
    return words


def _parted(word: str) -> str:
    """As in the Dutch register's zwakZandigeKlei, and ISO's saCl."""
    return word if class_of(word.lower()) else re.sub("(?<=[a-z])(?=[A-Z])", " ", word)


def _replaced(phrase: re.Pattern[str], joined: str, text: str) -> str:
    return phrase.sub(lambda found: f" {joined.upper() if found[0].isupper() else joined} ", text)
