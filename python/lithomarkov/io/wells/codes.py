"""The spellings of one label."""

import re
from collections.abc import Iterable

from ...labels import Label
from ..table import tidy

_CODE = re.compile(r"[-+]?(0|[1-9]\d{0,14})([.,]\d*)?([eE][-+]?0*\d)?", re.ASCII)  # 007 is text.
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}


def code_of(text: str) -> float | None:
    return float(text.replace(",", ".")) if _CODE.fullmatch(text) else None


def plain(text: str) -> str:
    """A code without the decimals of a float, and any other label as it is."""
    code = code_of(text)
    return text if code is None or not code.is_integer() or re.fullmatch(r"\d+[eE]\d", text) else str(int(code))


def folded(text: str) -> str:
    """A label without its letter case, full-width letters or a full stop after its last word."""
    return re.sub(r"(?<=[^\W\d]{3})\.$", "", text.translate(_NARROW).casefold())


def as_labels(texts: list[str]) -> list[Label]:
    """Numbers if all are whole ones."""
    whole = all(re.fullmatch(r"0|-?[1-9]\d{0,14}", text, re.ASCII) for text in texts)
    return [int(text) if whole else text for text in texts]


def as_texts(value: object) -> list[str]:
    """None, one value or several, as a list of texts."""
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [tidy(item) for item in value]
    return [] if value is None else [tidy(value)]
