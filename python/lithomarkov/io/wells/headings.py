"""What a heading says: the role of its column, and its unit.

Headings are matched in lower case, without accents, punctuation or unit. Each role has patterns in falling rank;
a column of a lower rank serves only if there is none of a higher.
"""

import re
import unicodedata
from functools import lru_cache

_HOLE = "(well|bore|borehole|hole|drillhole|boring|bh|dh|wellbore)"
_ID = "(id|name|no|nr|num|number|code|ref|identifier|label)"
_DEPTH = "(depth|dept|dep|de|md|measureddepth|tiefe|teufe|prof|profondeur|profundidad|profondita|diepte)"
_ELEVATION = "(elevation|elev|el|z|rl|level|altitude|alt|cota|cote|quota|hoe?he|height|tvdss)"
_OF = "(of|to)?(the)?"
_BED = "(interval|layer|bed|stratum|strata|unit|lith|litho|lithology|geol|formation|sample)"
_LITHOLOGY = "(lith|litho|litholog(y|ie)|litologia|rock|soil|material|sediment|texture|uscs|bodenart|grondsoort)"
_KIND = "(code|type|class|name|id|group|unit|category|symbol|1)"
_SITE = r"(utm\d*n?|coords?|coordinate|coordenada|loc(ation)?|pos(ition)?|collar|well|hole|bh|mid|map|grid|bng|rd|gk)"
_GROUND = "(ground|land|surface|surf|collar|groundsurface|landsurface|terrain|topo|gs|ls|kb|datum|reference|ref|well)"


def _end(words: str) -> tuple[str, ...]:
    measure = f"({_DEPTH}|{_ELEVATION})?"
    return (f"m?{_BED}?{measure}{_OF}({words}){_OF}{_BED}?{measure}",)


def _coordinate(letter: str, words: str, ags: str, degrees: str) -> tuple[str, ...]:
    return (
        f"{_SITE}?({letter}|{words}){_SITE}?|{letter}({words})|({words}){letter}|utm{words[0]}|(loca|hole)nat{ags}",
        f"{words[0]}|(loca|hole)loc{letter}|({words})[a-z]*\\d*",
        f"header{letter}",
        f"(header|loca)?({degrees})(dd|deg|wgs84)?",
    )


_PATTERNS = {
    "well": (
        f"{_HOLE}{_ID}?|{_ID}{_HOLE}|locaid|uwi|({_ID}de?)?(sondeo|sondage|forage|pozo|poco|furo|bohrung|sondaggio)",
        f"(location|loc|site|station|point|collar|log|section|cpt){_ID}?|api|pointid",
        "id|name|nombre|nom|naam|codi|codigo",
    ),
    "x": _coordinate("x", "easting|eastings|east|este|rechtswert|ostwert", "e", "lon|long|lng|longitude"),
    "y": _coordinate("y", "northing|northings|north|nort|norte|hochwert|nordwert", "n", "lat|latitude"),
    "top": (*_end("top|from|fr|upper|start|von|desde|techo|toit|van|bovenkant|oberkante"), f"{_DEPTH}1|de|da"),
    "base": (
        *_end("base|bottom|bot|btm|to|lower|end|bis|hasta|muro|mur|tot|onderkant|unterkante"),
        f"{_DEPTH}2|a|ate",
    ),
    "thickness": (f"{_BED}?(thickness|thick|thk|espesor|epaisseur|mae?chtigkeit|spessore|dikte)",),
    "depth": (f"(sample|mid|survey)?{_DEPTH}(md|at)?|at", "tvd"),
    "z": (f"(sample|mid)?{_ELEVATION}{_SITE}?|(utm|coord|loc|pos){_ELEVATION}",),
    "ground": (
        f"{_GROUND}{_ELEVATION}|{_ELEVATION}{_OF}{_GROUND}|ground|surface|(ground|land)surface|gl|gse|lse|gok|maaiveld"
        "|(loca|hole)gl|(ansatz|gelae?nde)hoe?he",
        "kb|collar|dem|dtm|topo|(loca|hole)locz|headerground",
    ),
    "total": (f"(total|final|max|maximum|hole|well|drilled|end){_DEPTH}|td|eoh|eodh?|(loca|hole)fdep",),
    "facies": (
        f"(litho|hydro|electro)?facies{_KIND}?|(main|primary|major)?{_LITHOLOGY}{_KIND}?|geolleg",
        f"(geol|geology|geological|geologic|formation|strat|(hydro)?stratigraph(y|ic)|stratum|strata|hydro){_KIND}?|geolgeol|keyword",
        "class|clase|classe|classification|category|cat|unit|legend|geolgeo2|geolform",
        ".*(facies|litho|lith).*",
        "code|type|label|zone|layer",
    ),
    "azimuth": ("(hole|collar)?(azimuth|azimut|azim|azi|azm|az|bearing|brg)|(horn|hole)ornt",),
    "dip": ("(hole|collar)?(dip|plunge)|(horn|hole)incl",),
    "inclination": ("inclination|incl|inc|deviation|devi|dev|drift",),
}
_COMPILED = {role: [re.compile(pattern) for pattern in ranks] for role, ranks in _PATTERNS.items()}
_ABOUT_FACIES = re.compile("conf|qual|prob|desc|comment|remark|colou?r|source|depth|top|base|thick")
_UNITS = {"m": "m|met(er|re)s?", "ft": "ft|feet|foot|f", "us-ft": "usft|ftus", "cm": "cm"}
_ABOVE, _BELOW = "a?od|a?m?sl|ahd|nap|ngf|nh?n|snm|pd|navd(88)?|ngvd(29)?", "bgl|bgs|bls|bkb"
_QUALIFIER = re.compile(f"({'|'.join(_UNITS.values())})?({_ABOVE}|{_BELOW})?|deg|degrees")


@lru_cache(maxsize=4096)
def _parts(heading: str) -> tuple[str, tuple[str, ...]]:
    """The name, and the words that qualify it: those in brackets, and a unit or datum at the end."""
    plain = unicodedata.normalize("NFKD", heading[:200]).encode("ascii", "ignore").decode()
    name, *bracketed = re.split(r"[(\[]", re.sub(r"(?<=[a-z])(?=(M|Ft)$)", " ", plain).lower(), maxsplit=1)
    words, qualifiers = re.findall("[a-z0-9]+", name), re.findall("[a-z0-9]+", "".join(bracketed))
    while len(words) > 1 and _QUALIFIER.fullmatch(words[-1]):
        qualifiers.append(words.pop())
    return "".join(words), tuple(qualifiers)


def rank(heading: str, role: str) -> int | None:
    """How well a heading fits a role, 0 being best; None if it does not."""
    name, _ = _parts(heading)
    if role == "facies" and _ABOUT_FACIES.search(name):
        return None
    if role in ("top", "base") and rank(heading, "total") is not None and not name.startswith("end"):
        return None
    return next((index for index, pattern in enumerate(_COMPILED[role]) if pattern.fullmatch(name)), None)


def unit_of(heading: str, stated: str = "") -> str | None:
    """The unit of length that the file states for a column, or that its heading does."""
    for word in (re.sub("[^a-z]", "", stated.lower()), *_parts(heading)[1]):
        for unit, spellings in _UNITS.items():
            if re.fullmatch(f"({spellings})({_ABOVE}|{_BELOW})?", word):
                return unit
    return None


def vertical_of(heading: str) -> str | None:
    """Whether a heading speaks of depth or of elevation."""
    name, qualifiers = _parts(heading)
    if any(re.fullmatch(f"(m|ft)?({_ABOVE})", word) for word in qualifiers):
        return "elevation"
    if re.search("depth|^dept|^md|md$|^prof|t(ie|eu)fe|^geol", name) or re.search(_BELOW, " ".join(qualifiers)):
        return "depth"
    if re.search("elev|level|^z|z$|^rl|rl$|^alt|cot[ae]", name) or "elevation" in qualifiers:
        return "elevation"
    return None


def says_subsea(heading: str) -> bool:
    return _parts(heading)[0] == "tvdss"


def says_degrees(heading: str) -> bool:
    return 3 in (rank(heading, "x"), rank(heading, "y"))
