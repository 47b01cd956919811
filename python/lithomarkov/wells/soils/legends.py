"""The classes of the codes in standard legends."""

import re
from collections.abc import Callable, Mapping

from .descriptions import Finding, principal_soil
from .symbols import class_of_symbols
from .vocabulary import CLASSES

_TRIED, _ENOUGH = 300, 0.8  # The labels on which a legend is tried, and the part of their length that it must place.
_AGS_HUNDREDS = ("made ground", "clay", "silt", "sand", "gravel", "peat", "cobbles", "rock")
# Hong Kong's codes: the principal soil, then a letter for each lesser one.
_AGS_LETTERS = {"CLAY": "clay", "SILT": "silt", "SAND": "sand", "GRAV": "gravel", "PEAT": "peat"}
_AGS_LETTERS |= {"CBBL": "cobbles", "BLDR": "cobbles"}
_NEN_MAIN = {"G": "gravel", "K": "clay", "L": "silt", "V": "peat", "Z": "sand"}
_NEN_CODE = re.compile(r"([GKLVZ])(?:[gkszhm][1-4x]?)*(?: .*)?", re.IGNORECASE)
# GEF-BORE-Report's additions to NEN 5104.
_NEN_OTHERS = {
    "made ground": "AF AS BE BI BT BST HU MI PU SI SL",
    "peat": "BRK DET DY GY",
    "sand": "GCZ GOZ",
    "cobbles": "BLK KEI STN",
    "marl": "MER",
    "rock": "GES KAS LEI SHA ZNS",
}


def _ags(code: str) -> Finding | None:
    if re.fullmatch(r"[1-8]\d\d[A-Za-z]?", code, re.ASCII):
        return Finding("topsoil" if code[:3] == "101" else _AGS_HUNDREDS[int(code[0]) - 1], "AGS code")
    if re.fullmatch("[A-Z]{4}[CZSGKBOP]*", code.upper()) and code[:4].upper() in _AGS_LETTERS:
        return Finding(_AGS_LETTERS[code[:4].upper()], "AGS code")
    return _spelt_out(code)


def _uscs(code: str) -> Finding | None:
    soil = class_of_symbols(code.upper().strip("()"))
    return Finding(soil, "USCS symbol") if soil else _spelt_out(code)


def _nen_5104(code: str) -> Finding | None:
    soil = next((name for name, codes in _NEN_OTHERS.items() if code.upper() in codes.split()), None)
    if soil is None and code != "GM" and (found := _NEN_CODE.fullmatch(code)):  # GM is "geen monster", no sample.
        soil = _NEN_MAIN[found[1].upper()]
    return Finding(soil, "NEN 5104 code") if soil else _spelt_out(code)


def _spelt_out(label: str) -> Finding | None:
    """Columns of codes also hold words, such as FILL. A short label is rather another legend's code than shorthand."""
    return principal_soil(label) if re.search(r"[^\W\d]{4}", label) else None


LEGENDS: dict[str, Callable[[str], Finding | None]] = {
    "descriptions": principal_soil,
    "ags": _ags,
    "uscs": _uscs,
    "nen5104": _nen_5104,
}


def legend_named(name: str) -> str | None:
    """The key in `LEGENDS` of a name such as "NEN 5104"."""
    key = re.sub(r"[\s_-]", "", name.lower())
    return key if key in LEGENDS else None


def best_legend(lengths: Mapping[str, float]) -> tuple[str, list[str]] | None:
    """The legend that places most of the logged length, with the classes that it gives; None if none places much."""
    longest = sorted(lengths, key=lengths.__getitem__, reverse=True)[:_TRIED]
    found = {name: {text: soil for text in longest if (soil := place(text))} for name, place in LEGENDS.items()}

    def merit(name: str) -> tuple[float, int]:
        """Every legend reads plain words, so a tie goes to one that met codes of its own."""
        own = sum(one.basis.lower().replace(" ", "").startswith(name) for one in found[name].values())
        return sum(lengths[text] for text in found[name]), own

    best = max(found, key=merit)
    if merit(best)[0] < _ENOUGH * sum(lengths[text] for text in longest):
        return None
    return best, sorted({one.soil for one in found[best].values()}, key=CLASSES.index)
