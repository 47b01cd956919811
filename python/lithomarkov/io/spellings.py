"""How files spell units of length, angles and missing values."""

import math
import re

METRES = {
    "m": 1.0,
    "ft": 0.3048,
    "us-ft": 1200 / 3937,
    "cm": 0.01,
    "mm": 0.001,
    "dm": 0.1,
    "km": 1000.0,
    "in": 0.0254,
    "0.1in": 0.00254,  # The depths of some wireline logs.
    "yd": 0.9144,
    "fathom": 1.8288,
    "mi": 1609.344,
}
_NINES = (-99.0, -999.0, -9999.0, -99999.0, -999999.0, -9999999.0, -99999999.0)
NULLS = (*_NINES, -999.25, -999.9, -999.99, -999.999, -9999.25, -9999.9, -9999.99, -32768.0, -997799.0, -9966699.0)

_METRE = "(met(er|re|ro)s?|meters?n?|metri|mtrs?|mts)"
_FOOT = "(ft|feet|foot|f)"
SPELLINGS = {  # In lower case, without spaces or punctuation.
    "us-ft": f"us(survey)?{_FOOT}|{_FOOT}us|survey{_FOOT}|sft",
    "m": f"m|{_METRE}",
    "ft": f"(int|intl|international)?{_FOOT}|pies|pieds|fuss",
    "cm": f"cm|centi{_METRE}",
    "mm": f"mm|milli{_METRE}",
    "dm": f"dm|deci{_METRE}",
    "km": f"km|kilo{_METRE}",
    "in": "in|inch|inches",
    "0.1in": "0?1in",
    "yd": "yds?|yards?",
    "fathom": "fathoms?",
    "mi": "mi|miles?",
}
# What may follow a unit, as in mAOD and mbgl.
ABOVE_DATUM = "a?od|a?m?sl|a?hd|nap|ngf|taw|nh?n|snm|slm|[pc]d|navd(88)?|ngvd(29)?"
BELOW_DATUM = "bm?sl|bod|bnap|ss|subsea"
BELOW_GROUND = "bgl|bgs|bls|bkb|bdf|brt|rkb"
DATUM = f"{ABOVE_DATUM}|{BELOW_DATUM}|{BELOW_GROUND}"

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_SEXAGESIMAL = re.compile(
    rf"([NSEW]?) *([-+\u2212]?){_PART}(?: *(?:[°º:d -]|deg) *(?:{_PART}(?: *['\u2032\u2019:m -] *(?:{_PART})?)?)?)?"
    r" *(?:[\"\u2033\u201d]|''|(?<=\d)(?-i:s))? *([NSEW]?)",
    re.IGNORECASE,
)


def length_unit(text: str) -> str | None:
    """The unit in a text such as `ft`, `Metres` or `m AOD`; None if it states none that is known."""
    if text.strip() in ("'", '"'):
        return "ft" if "'" in text else "in"
    word = re.sub("[^a-z0-9]", "", text[:100].lower())
    return next((unit for unit, names in SPELLINGS.items() if re.fullmatch(f"({names})({DATUM})?", word)), None)


def decimal_degrees(text: str) -> float:
    """An angle such as `-1.5`, `-1:30:10.5` or `52°10'05"N`; NaN for any other text."""
    found = _SEXAGESIMAL.fullmatch(text.strip()[:100])
    if found is None:
        return math.nan
    before, sign, *parts, after = found.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    if minutes >= 60 or seconds > 60:
        return math.nan
    is_negative = sign not in ("", "+") or (before or after).upper() in ("S", "W")
    return (-1 if is_negative else 1) * (degrees + minutes / 60 + seconds / 3600)
