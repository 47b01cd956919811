"""The words of logs, in lower case and without accents. Each entry is a pattern for a whole word.

English comes first, then drillers' shorthand, then Dutch, German, French, Spanish, Italian and Portuguese. Adjectives
such as "sandy" are absent: they never name the principal soil.
"""

import re
from functools import lru_cache

# From the top of a usual log down, and from fine to coarse.
CLASSES = (
    *("made ground", "topsoil", "peat", "clay", "silt", "loam", "sand", "gravel", "cobbles", "till", "marl", "rock"),
)

GRAIN_SIZES = {"clay", "silt", "sand", "gravel", "cobbles"}

_SIZE = "(fein|mittel|grob)?"
_NOUNS = {
    "made ground": """
        madeground (back|land|rock|earth)?fill concrete asphalt tarmac(adam)? (bit)?macadam bitmac bitumen blacktop
        hardcore subbase roadbase pavement paving bricks? brickwork masonry slag clinker ballast refuse spoil riprap
        shotcrete
        conc asph
        puin ophoog(zand|laag) ophoging wegverhardingsmateriaal asfalt beton auf(fue?ll|schue?tt)ung anschue?ttung
        bauschutt remblais? rellenos? hormigon asfalto riporto aterro""",
    "topsoil": "topsoil tpsl teelaarde bouwvoor mutterboden oberboden",
    "peat": """
        peats? muck gyttja
        (bos|riet|zegge|mos|basis|holland)?veen torf mudde tourbes? turbas? torba turfa""",
    "clay": """
        clays? (fire|boulder)clay muds? gumbo adobe bentonite kaolin
        cl cly clys
        (pot|rivier|zee)?klei ton argiles? arcillas? argill[ae] argilas?""",
    "silt": """
        silts? loess
        slt
        leem schluffe? limons? limos? limi siltes?""",
    "loam": "loams? zavel lehm",
    "sand": f"""
        (quick|green)?sands?
        sd sds snd
        (dek|duin)?zand {_SIZE}sande? sables? arenas? sabbi[ae] areias?""",
    "gravel": f"""
        gravels? pebbles? shingle granules?
        gravl? grvl?s? gvls? grl pbls?
        grind {_SIZE}kiese? schotter graviers? graves? gravas? gravillas? ghiai[ae] cascalhos?""",
    "cobbles": """
        cobbles? cobblestones? boulders?
        cbb?ls? cobs? bldrs? blds?
        keien keitjes blokken stenen steine blo(e?)cke galets bolos ciottoli""",
    "till": "tills? diamict(on)? moraine keileem geschiebe(lehm|mergel) morae?ne",
    "marl": "marls? mergel marnes? margas? marna",
    "rock": """
        (bed|sand|lime|mud|shell|cap|slate)?rock
        (meta)?(sand|silt|clay|mud|lime|dolo|iron|grit|marl|green|grain|pack|wacke|bound|flag|soap)stones?
        shales? chalk coal lignite dolomites? conglomerates? breccias? gr[ae]ywacke arkose arenite argillite chert
        calc(arenite|ilutite|isiltite|irudite|rete) (sil|ferri)crete caliche coquina travertine oolite diatomite
        gypsum anhydrite halite evaporites? seatearth diamictite tillite
        (micro|leuco|meta)?(granit(e|es|oid)|granodiorite|diorite|gabbro|syenite|monzonite|tonalite) aplite pegmatite
        (meta)?(basalts?|andesite|dacite|rhyolite|dolerite|volcanics) metasediments? rhyodacite trachyte
        diabase peridotite porphyry lamprophyre felsite lava pumice scoria tuffs? tuffite ignimbrite agglomerate
        (ortho|para)?gneiss (mica|green)?schists? slates? phyllite quartzite marble amphibolite granulite hornfels
        migmatite mylonite serpentin(e|ite) skarn psammite pelite
        ss sst sdst ls lst lmst lms sh sltst slst mdst mst clst dol dolo cgl congl bdrk rk [cmhs]?dg [cmhs]d[vt]
        (zand|kalk|lei|klei)steen gesteente krijt bruinkool (sand|kalk|ton|schluff|mergel)stein fels gneis schiefer
        dolomit
        gres calcaires? craie schistes? roches? rocher areniscas? calizas? pizarras? lutitas? granitos? rocas?
        conglomerados? arenaria calcare roccia arenitos? rochas?""",
}
# Spelt apart, these would be taken for their parts.
JOINED = {
    r"made[ -]?(up )?ground|artificial ground|man[ -]made|disturbed ground": "madeground",
    r"sub[ -]base|road base|base course|hard core|rip[ -]rap|black top": "subbase",
    r"top[ -]soil|t/s|terre vegetale|(tierra|suelo|terra) vegetal|terreno vegetale": "topsoil",
    r"(sand|silt|clay|mud|lime|iron)[ -]stones?|bed[ -]rock|rock salt": "rock",
    r"boulder[ -]clay": "boulderclay",
    r"s ?[&+] ?g": "sand and gravel",
    r"c?w/o": "without",
    r"c?w/": "with",
    r"(brick|slate|chalk|coal|sand|clay|mud)[ -](colou?r(ed)?)|brick[ -]red|slate[ -](blue|gr[ae]y)ish": "coloured",
    r"drill(ing)? mud|mud rotary|rock (bit|roller)|sand (pump|pack)|gravel pack|bentonite (seal|grout)": "drilling",
    r"(?<=\w) till (?=\d)": " to ",
}


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile("|".join(words.split()))


# These name a class only where nothing else does.
VAGUE = {"topsoil": _any_of("soil turf sod humus"), "rock": _any_of("lime ledge basement")}
# A texture tells more than these: "clay till" is clay.
ORIGINS = ("till",)
# What follows these, up to the sentence's end, is a lesser part.
WITH = _any_of("with w wth without contain(s|ing)? includ(es|ing) incl met mit avec con com")
# So is what follows these, once a soil is named: "sand becoming clay", but "soft becoming firm clay".
THEN = _any_of("""
    becom(es|ing) grad(es|ing) over overlying underlain above below beneath from recovered composed comprising""")
# Likewise, up to the next comma.
LITTLE = _any_of("""
    some traces? tr little few minor occasional occ rare scattered frequent numerous abundant no etwas""")
# "Sand lenses" and "lenses of sand" are lesser parts, unless a text names nothing else.
BODIES = _any_of("""
    lens(es)? layers? lyrs? beds? interbeds? bands? seams? streaks? strks? stks? stringers? partings? laminae
    laminations? horizons? zones? strata formation fm member group series""")
# "Brick fragments" and "fragments of brick" are never the soil itself.
PARTS = _any_of("""
    fragments? frags? pieces? chips? clasts? lithorelicts? nodules? pockets? lumps? balls? inclusions? veins? veinlets?
    particles? grains? coatings? traces? specks? flecks?""")
# Nor is a noun that one of these follows, as in "gravel is angular" or "sand-sized".
QUALITIES = _any_of("""
    is are sized? content matrix rich like bound bearing free filled infill(ed|ing)? smeared stained loss""")
AND = _any_of("and or to en und et y e ed")
DECOMPOSED = re.compile(r"(highly|completely|extremely|totally)[ -](decomposed|weathered)|saproli", re.IGNORECASE)
DOUBT = _any_of("possibl[ey] poss")

_CLASS_OF = {name: _any_of(words) for name, words in _NOUNS.items()}


@lru_cache(maxsize=8192)
def class_of(word: str) -> str | None:
    return next((name for name, nouns in _CLASS_OF.items() if nouns.fullmatch(word)), None)
