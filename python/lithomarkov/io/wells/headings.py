"""What a heading says: the role of its column, and its unit.

Headings are matched in lower case, without accents, punctuation or unit. Each role has patterns in falling rank;
a column of a lower rank serves only if there is none of a higher.
"""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from ..spellings import ABOVE_DATUM, BELOW_DATUM, BELOW_GROUND, DATUM, SPELLINGS, length_unit

_HOLE = "(well|bore|borehole|hole|drillhole|boring|bh|dh|wellbore)"
_ID = "(id|name|no|nr|num|number|code|ref|identifier|label)"
_DEPTH = "(depth|dept|dep|de|md|measureddepth|tiefe|teufe|prof|profondeur|profundidad|profondita|diepte)"
_ELEVATION = "(elevation|elev|el|z|rl|level|altitude|alt|cota|cote|quota|hoe?he|height)"
_TRUE_DEPTH = "(tvd?|trueverticaldepth|verticaldepth)(r?kb|rt|df)?"
_SUBSEA = "(tvdss|sstvd|tvdmsl|tvss|subsea)"
_OF = "(of|to)?(the)?"
_BED = "(interval|layer|bed|stratum|strata|unit|lith|litho|lithology|geol|formation|sample|horn)"
_LITHOLOGY = "(lith|litho|litholog(y|ie)|litologia|rock|soil|material|sediment|texture|uscs|bodenart|grondsoort)"
_DESCRIPTION = "(desc|descr|descriptions?|descripcion|descrizione|descricao|(om|be)schrijving|beschreibung)"
_LAS_SET = "(lith|core?|cut|top)"  # LAS 3.0 adds T for the top and B for the base.
_KIND = "(code|type|class|name|id|group|unit|category|symbol|1)"
_SITE = r"(utm\d*n?|coords?|coordinate|coordenada|loc(ation)?|pos(ition)?|collar|well|hole|bh|mid|map|grid|bng|rd|gk)"
_GROUND = (
    "(ground|gr?nd|grd|land|surface|surf|collar|groundsurface|landsurface|terrain|topo|gs|ls|kb|datum|reference|ref"
    "|well)"
)


def _end(words: str) -> tuple[str, ...]:
    measure = f"({_DEPTH}|{_ELEVATION}|{_TRUE_DEPTH}|{_SUBSEA})?"
    return (f"m?{_BED}?{measure}{_OF}({words}){_OF}{_BED}?{measure}",)


def _coordinate(letter: str, words: str, ags: str, degrees: str) -> tuple[str, ...]:
    return (
        f"{_SITE}?({letter}|{words}){_SITE}?|{letter}({words})|({words}){letter}|utm{words[0]}|(loca|hole)nat{ags}",
        f"{words[0]}|(loca|hole)loc{letter}|({words})[a-z]*\\d*",
        f"(header|geometry|point){letter}",
        f"(header|loca|geometry)?({degrees})(dd|deg|wgs84)?",
    )


_PATTERNS = {
    "well": (
        f"{_HOLE}{_ID}?|{_ID}{_HOLE}|locaid|uwi|({_ID}de?)?(sondeo|sondage|forage|pozo|poco|furo|bohrung|sondaggio)",
        f"(location|loc|site|station|point|collar|log|section|cpt){_ID}?|api|pointid",
        "id|name|nombre|nom|naam|codi|codigo",
    ),
    "x": _coordinate("x", "easting|eastings|east|este|rechtswert|ostwert", "e", "lon|long|lng|longitude"),
    "y": _coordinate("y", "northing|northings|north|nort|norte|hochwert|nordwert", "n", "lat|latitude"),
    "top": (
        *_end("top|from|fr|upper|start|beg|begin|von|desde|techo|toit|van|bovenkant|oberkante"),
        f"{_DEPTH}1|de|da|{_LAS_SET}t|ltop|topd",
    ),
    "base": (
        *_end("base|bottom|bot|btm|to|lower|end|bis|hasta|muro|mur|tot|onderkant|unterkante"),
        f"{_DEPTH}2|a|ate|{_LAS_SET}b|lbase",
    ),
    "thickness": (f"{_BED}?(thickness|thick|thk|espesor|epaisseur|mae?chtigkeit|spessore|dikte)",),
    "depth": (f"(sample|mid|survey)?{_DEPTH}(md|at)?|at", _TRUE_DEPTH),
    "tvd": (_TRUE_DEPTH,),
    "z": (f"(sample|mid)?{_ELEVATION}{_SITE}?|(utm|coord|loc|pos){_ELEVATION}", _SUBSEA, "geometryz"),
    "east": ("(x|e|east|easting)(off|offset|disp)|dx|ew|eastwest|dispew",),
    "north": ("(y|n|north|northing)(off|offset|disp)|dy|ns|northsouth|dispns",),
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
        "code|type|label|zone|layer|topn",
    ),
    "description": (
        f"({_BED}|{_LITHOLOGY}|geology|geological|lithologic(al)?|drillers?|field|full|main)?{_DESCRIPTION}"
        f"|{_DESCRIPTION}{_OF}({_BED}|{_LITHOLOGY}|materials)",
        f".*{_DESCRIPTION}.*|drillers?log|lithd|cutd|cdes",
    ),
    "azimuth": (
        "(hole|collar)?(azimuth|azimut|azim|h?azi|h?azm|az|bearing|brg)|(horn|hole)ornt",
        "(hole|collar)?(direction|dir|trend|heading|orientation|richtung|rumbo)",
    ),
    "dip": ("(hole|collar)?(dip|plunge)|(horn|hole)incl",),
    "inclination": ("inclination|incl|inc|deviation|devi|dev|hdev|drift",),
}
_COMPILED = {role: [re.compile(pattern) for pattern in ranks] for role, ranks in _PATTERNS.items()}
_ABOUT_FACIES = re.compile("conf|qual|prob|desc|comment|remark|colou?r|source|depth|top(?!n$)|base|thick|^lith[tb]$")
_QUALIFIER = re.compile(f"({'|'.join(SPELLINGS.values())})?({DATUM})?|us|survey|deg|degrees|gon|rad")
_PHRASES = {
    r"below[ _](mean[ _])?(sea[ _]?level|datum|msl|nap)|sub[ _-]sea": "bsl",
    r"above[ _](mean[ _])?(sea[ _]?level|datum|msl|nap)": "asl",
    r"below[ _](the[ _])?((ground|land)([ _](level|surface))?|surface)": "bgl",
    r"\('\)": "(ft)",
    r'\("\)': "(in)",
}
_NO_UNIT = re.compile(rf"\d*|none|null|na|unk(nown)?|unit(less|s)?|dimensionless|{DATUM}|deg(rees?)?|dms|dd")
_FOREIGN_UNIT = re.compile("m?s|m?sec|seconds?|min|twt|owt|mv|mpa|um|nmi|chains?|links?|rods?|varas?|furlongs?")


@lru_cache(maxsize=4096)
def _parts(heading: str) -> tuple[str, tuple[str, ...]]:
    """The name, and the words that qualify it: a unit or datum at the end, and those in brackets."""
    plain = unicodedata.normalize("NFKD", heading[:200]).encode("ascii", "ignore").decode()
    plain = re.sub(r"(?<=[a-z])(?=(M|Ft|[MCK]m)$)", " ", plain).lower()
    for phrase, word in _PHRASES.items():
        plain = re.sub(phrase, word, plain)
    name, *bracketed = re.split(r"[(\[]", plain, maxsplit=1)
    words, qualifiers = re.findall("[a-z0-9]+", name), re.findall("[a-z0-9]+", "".join(bracketed))
    while len(words) > 1 and _QUALIFIER.fullmatch(words[-1]):
        qualifiers.insert(0, words.pop())
    name = "".join(words)
    if _datum_in(qualifiers, f"{ABOVE_DATUM}|{BELOW_DATUM}") and re.fullmatch(_TRUE_DEPTH, name):
        name = "tvdss"
    return name, tuple(qualifiers)


def _datum_in(words: Sequence[str], datums: str) -> str | None:
    found = (re.fullmatch(f"(?:m|ft)?({datums})", word) for word in words)
    return next((match[1] for match in found if match), None)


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
    words = re.findall("[a-z0-9]+", stated[:100].lower())
    found = length_unit(stated) or _unit_in(words)
    if found is None and words and not _FOREIGN_UNIT.fullmatch(words[0]):
        found = next((unit for unit in ("mm", "m", "ft") if words[0].startswith(unit)), None)  # As in mE and ftKB.
    return found or _unit_in(_parts(heading)[1])


def _unit_in(words: Sequence[str]) -> str | None:
    words = [word for at, word in enumerate(words, 1) if word != "in" or at == len(words)]  # As in "depth in m".
    runs = ("".join(words[at : at + size]) for size in (3, 2, 1) for at in range(len(words) - size + 1))
    return next(filter(None, map(length_unit, runs)), None)


def unknown_unit(heading: str, stated: str = "") -> str | None:
    """What stands for a column's unit, and is no length that can be converted."""
    if unit_of(heading, stated) is not None or says_degrees(heading):
        return None
    if not _NO_UNIT.fullmatch(re.sub("[^a-z0-9]", "", stated.lower())):
        return stated
    return next((word for word in _parts(heading)[1] if _FOREIGN_UNIT.fullmatch(word)), None)


def degrees_in_unit(heading: str, stated: str = "") -> float:
    """For a column of angles."""
    words = {stated.strip().lower(), *_parts(heading)[1]}
    return 0.9 if words & {"gon", "gons"} else math.degrees(1) if words & {"rad", "radian", "radians"} else 1.0


def vertical_of(heading: str) -> str | None:
    """What a heading speaks of: "depth" below the ground, "subsea" depth below the datum, or "elevation".

    "datum" is for one that names the datum, such as NAP, and leaves open whether its values rise or fall from there.
    """
    name, qualifiers = _parts(heading)
    datum, is_true_depth = _datum_in(qualifiers, ABOVE_DATUM), re.search("^tv|tvd?$|verticaldepth", name)
    is_height = re.search("elev|level|^z|z$|^rl|rl$|^alt|cot[ae]|height", name) or "elevation" in qualifiers
    if _datum_in(qualifiers, BELOW_DATUM) or re.search(_SUBSEA, name) or (datum and is_true_depth):
        return "subsea"
    if datum:
        return "elevation" if is_height or datum in ("aod", "asl", "amsl") else "datum"
    if is_true_depth or re.search(f"depth|^dept|^md|md$|^prof|t(ie|eu)fe|diepte|^geol|^{_LAS_SET}[tb]$", name):
        return "depth"
    if _datum_in(qualifiers, BELOW_GROUND) not in (None, "rkb"):
        return "depth"
    return "elevation" if is_height else None


def says_true_depth(heading: str) -> bool:
    """Whether a column's depths are vertical, and not along the hole."""
    return re.search("^tv|tvd|tv$|verticaldepth", _parts(heading)[0]) is not None


def says_which_end(heading: str) -> bool:
    """`top` is the upper end of an interval, but `from` is only where it starts."""
    return re.search("top|upper|techo|toit|boven|ober", _parts(heading)[0]) is not None


def datum_of(heading: str, stated: str = "") -> str | None:
    """What a column's positions or levels count from, if its heading or unit tells."""
    name, qualifiers = _parts(heading)
    if says_degrees(heading):
        return "degrees"
    if re.search("^(loca|hole)loc[xyz]$|local", name) or "local" in qualifiers:
        return "local"
    datum = _datum_in([*qualifiers, re.sub("[^a-z0-9]", "", stated.lower())], ABOVE_DATUM) or ""
    # Sea level is no particular datum.
    return re.sub(r"^a(?=[oh]d)|\d|.*sl.*|snm", "", datum).upper() or None


def says_degrees(heading: str) -> bool:
    return 3 in (rank(heading, "x"), rank(heading, "y"))
