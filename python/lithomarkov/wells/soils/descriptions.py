"""The principal soil of a description.

BS 5930 and ISO 14688 write it in capitals. Other logs name it first, or last in a compound such as "limestone gravel".
Whatever follows "with" or "some", or comes as lenses or fragments, is a lesser part.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import takewhile
from typing import NamedTuple

from . import vocabulary as terms
from .symbols import SYMBOLS, class_of_symbols
from .words import Word, words_of

MIXED = "first of several"
_LEADING_SYMBOLS = re.compile(rf"\W*({SYMBOLS.pattern})\s*(?:$|[-:;,.)\]])")
_ANY_SYMBOLS = re.compile(rf"(?<![\w/])(?:{SYMBOLS.pattern})(?![\w/])")
# ISO 14688's own symbols: secondary fractions in lower case, the size, and the principal fraction.
_ISO = re.compile(r"(?:[fmc]?(?:bo|co|gr|sa|si|cl|or))*[FMC]?(Bo|Co|Gr|Sa|Si|Cl|Or|Mg)")
_OF_ISO = {"Bo": "cobbles", "Co": "cobbles", "Gr": "gravel", "Sa": "sand", "Si": "silt", "Cl": "clay"}
_OF_ISO |= {"Or": "peat", "Mg": "made ground"}
_ORIGIN_WORDS = ("madeground", "fill", "subbase", "topsoil")  # These outrank the soil of which they are made.


class Finding(NamedTuple):
    """A class and the grounds for it."""

    soil: str
    basis: str


class _Standing(IntEnum):
    PRINCIPAL = 0
    CAPITALS_AFTER_WITH = 1  # As in "brown with grey mottling sandy CLAY".
    BRACKETED = 2
    BODY = 3
    VAGUE = 4
    LESSER = 5


@dataclass(frozen=True)
class _Mention:
    soil: str
    at: int  # The index of its word.
    word: Word
    standing: _Standing


def principal_soil(description: str) -> Finding | None:
    """None for a text that names no soil or rock, or only as a lesser part."""
    if iso := _ISO.fullmatch(description.strip()):
        return Finding(_OF_ISO[iso[1]], "ISO symbol")
    words = words_of(description)
    mentions = list(_mentions(words, in_capitals=description.isupper()))
    if (origin := _stated_origin(words, mentions)) is not None:
        return Finding(origin, "stated origin")
    if (leading := _LEADING_SYMBOLS.match(description)) and (soil := class_of_symbols(leading[1])):
        return Finding(soil, "USCS symbol")
    best = min((one.standing for one in mentions), default=_Standing.LESSER)
    symbols = _ANY_SYMBOLS.search(description)
    if best >= _Standing.BRACKETED and symbols and (soil := class_of_symbols(symbols[0])):
        return Finding(soil, "USCS symbol")
    if best == _Standing.LESSER:
        return None
    found = _first([one for one in mentions if one.standing == best], words, in_capitals=description.isupper())
    if found.soil == "rock" and terms.DECOMPOSED.search(description):
        return _soil_in_brackets(mentions, words) or found
    return found


def _soil_in_brackets(mentions: list[_Mention], words: list[Word]) -> Finding | None:
    """Rock that has decomposed to a soil is logged as both: "completely decomposed GRANITE (silty SAND)"."""
    for one in mentions:
        before = words[one.at - 1]
        is_formation = before.written.isupper()  # As in "(OXFORD CLAY)".
        if one.standing == _Standing.BRACKETED and one.word.written.isupper() and not is_formation:
            return None if one.soil == "rock" else Finding(one.soil, "decomposed rock")
    return None


def _mentions(words: list[Word], *, in_capitals: bool) -> Iterator[_Mention]:
    after_with = after_little = after_body = is_named = False
    outside = after_with, after_little, after_body
    for at, word in enumerate(words):
        before = words[at - 1].text if at else ""
        if word.text in "([":
            outside = after_with, after_little, after_body
        if word.text in ")]":
            after_with, after_little, after_body = outside
        elif word.text in ".;:([":
            after_with = after_little = after_body = False
        elif word.text == ",":
            after_with, after_little = after_with and is_named, False  # As in "brown with grey veins, sandy clay".
        elif terms.WITH.fullmatch(word.text) or (is_named and terms.THEN.fullmatch(word.text)):
            after_with = True
        elif terms.LITTLE.fullmatch(word.text) or (word.text == "of" and terms.PARTS.fullmatch(before)):
            after_little = True
        elif word.text == "of" and terms.BODIES.fullmatch(before):
            after_body = True
        vague = next((name for name, nouns in terms.VAGUE.items() if nouns.fullmatch(word.text)), None)
        if (soil := terms.class_of(word.text) or vague) is None:
            continue
        following, is_named = _qualifier(words[at + 1 : at + 6]), is_named or not vague
        stands_out = word.written.isupper() and not in_capitals and not vague
        if stands_out and following in ("size", "sized"):  # As in "GRAVEL sized fragments of brick".
            following = ""
        if terms.PARTS.fullmatch(following) or terms.QUALITIES.fullmatch(following):
            standing = _Standing.LESSER
        elif after_with or after_little:
            is_main = stands_out and not word.bracketed and not terms.BODIES.fullmatch(following)
            standing = _Standing.CAPITALS_AFTER_WITH if is_main else _Standing.LESSER
        elif vague or soil in terms.ORIGINS:
            standing = _Standing.VAGUE
        elif after_body or terms.BODIES.fullmatch(following):
            standing = _Standing.BODY
        else:
            standing = _Standing.BRACKETED if word.bracketed else _Standing.PRINCIPAL
        if standing == _Standing.PRINCIPAL and word.sentence and _is_remark(words, at):
            standing = _Standing.BODY
        yield _Mention(soil, at, word, standing)


def _qualifier(after: list[Word]) -> str:
    """The word after a noun, unless it leads to another, as in "clay lenses of sand" or "sand trace clay"."""
    first, *rest = [word.text for word in after if word.text != "-"] or [""]
    phrase = list(takewhile(str.isalpha, rest))
    leads_on = phrase[:1] == ["of"] or terms.LITTLE.fullmatch(first)
    return "" if leads_on and any(map(terms.class_of, phrase)) else first


def _is_remark(words: list[Word], at: int) -> bool:
    """Whether a later sentence only adds to one that stressed its own soil, in a word that is not in capitals."""
    earlier = (word for word in words[:at] if word.sentence < words[at].sentence and not word.bracketed)
    return not words[at].written.isupper() and any(
        one.written.isupper() and terms.class_of(one.text) for one in earlier
    )


def _stated_origin(words: list[Word], mentions: list[_Mention]) -> str | None:
    """Made ground and topsoil, wherever the text says so: "MADE GROUND: sandy CLAY", "sandy CLAY (FILL)"."""
    stated = [
        one
        for one in mentions
        if one.word.text in _ORIGIN_WORDS
        and one.standing != _Standing.LESSER
        # In the middle of a later sentence it is a remark on a part of the bed.
        and (one.word.bracketed or one.word.sentence == mentions[0].word.sentence or one.at >= len(words) - 2)
        and not (one.at and terms.DOUBT.fullmatch(words[one.at - 1].text))
        # In a rock's joints, "clay fill" is no made ground.
        and not (one.word.written == "fill" and mentions[0].soil == "rock" and one.at > mentions[0].at + 2)
    ]
    return min((one.soil for one in stated), key=terms.CLASSES.index, default=None)


def _first(mentions: list[_Mention], words: list[Word], *, in_capitals: bool) -> Finding:
    """Of mentions of one standing."""
    mentions = _without_heading(mentions, words, in_capitals=in_capitals)
    mentions = [one for one in mentions if one.word.sentence == mentions[0].word.sentence]
    shares = [word.text for word in words if word.text.endswith("%")]
    if len(shares) == len(mentions) > 1:
        percentages = [float(share.rstrip(" %").replace(",", ".")) for share in shares]
        return Finding(mentions[percentages.index(max(percentages))].soil, "largest part")
    mentions = [one for one in mentions if one.word.written.isupper()] or mentions
    compound = [one for _, one in takewhile(lambda pair: pair[1].at == mentions[0].at + pair[0], enumerate(mentions))]
    # Three nouns in a row are a list, and so are two grain sizes, as in a driller's "sand gravel".
    is_list = len(compound) != 2 or {one.soil for one in compound} <= terms.GRAIN_SIZES
    head = compound[0] if is_list else compound[-1]
    other = next((one for one in mentions if one.at > head.at and one.soil != head.soil), None)
    between = [] if other is None else [word.text for word in words[head.at + 1 : other.at]]
    is_equal = other is not None and (
        between in ([], [","], ["-"]) or between[0] in "/&+" or terms.AND.fullmatch(between[0]) is not None
    )
    return Finding(head.soil, MIXED if is_equal else "principal soil")


def _without_heading(mentions: list[_Mention], words: list[Word], *, in_capitals: bool) -> list[_Mention]:
    """In "LONDON CLAY: dense SAND" the first noun is part of the formation's name."""
    heading = list(takewhile(lambda word: word.text.isalpha() and word.written.isupper(), words))
    if in_capitals or len(heading) < 2 or len(heading) == len(words) or words[len(heading)].text not in ":-.":
        return mentions
    rest = [one for one in mentions if one.at > len(heading)]
    return rest if any(one.word.written.isupper() for one in rest) else mentions
