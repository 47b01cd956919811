"""The elevation from which a LAS file's depths count."""

import re

from ..spellings import METRES, length_unit
from .header import Header, Item

# The points from which logs are measured: how a header spells each, and the items that hold its elevation.
_POINTS = {
    "kelly bushing": (r"r?kb|kelly.*", ("EKB", "KB", "RKB", "KBE", "ELKB")),
    "drill floor": (r"df|.*floor", ("EDF", "DF", "DFE", "ELDF")),
    "rotary table": (r"rt|rotary.*", ("ERT", "RT", "RTE")),
    "casing": (r"toc|cf|.*casing.*", ("ECF", "ETOC", "TOC")),
    "ground": (r"g[lrs]|bg[ls]|ls|ground.*|(land)?surface", ("EGL", "GL", "GLE", "ELGL")),
    "sea level": (r"m?sl|.*sealevel|ahd|nap", ()),
}
_RIG = ("kelly bushing", "drill floor", "rotary table")
_UNSPECIFIED = ("ELEV", "ELEVATION")
_TALLEST_RIG = 50  # Metres of a drill floor above the land or the sea.


def depth_reference(header: Header, name: str, notes: list[str]) -> Item | None:
    """Its own item if it has one, else its height above the permanent datum, else that of the point that it names."""
    point = _point(header, "LMF", "DREF", "ZREF") or _point(header, "DMF")
    if point == "sea level":
        return Item("sea level", 0, "")
    stated = _elevation(header, ("EREF", "ELZ")) or _above_datum(header) or _elevation_of(header, point)
    if stated is not None:
        return stated
    usual = [*(key for one in _RIG for key in _POINTS[one][1]), *_UNSPECIFIED, *_POINTS["ground"][1], "EPD"]
    found = _elevation(header, tuple(usual))
    zeros = [item.mnemonic for item in header.numbers(usual[: usual.index(found.mnemonic)] if found else usual)]
    if found is not None and point is not None:
        notes.append(
            f"{name}: the depths count from the {point}, whose elevation is not given, so {found.mnemonic} was taken. "
            "Set `ground` to correct it."
        )
    elif zeros:
        outcome = f"; the depths count from {found.mnemonic}" if found else ""
        notes.append(f"{name}: {zeros[0]} is 0, and was read as no value{outcome}. Set `ground` if that is wrong.")
    return found


def _point(header: Header, *mnemonics: str) -> str | None:
    for mnemonic in mnemonics:
        words = re.sub("[^a-z]", "", header.text(mnemonic).lower())
        for point, (spellings, _) in _POINTS.items():
            if re.fullmatch(f"e?({spellings})", words):
                return point
    return None


def _elevation(header: Header, mnemonics: tuple[str, ...]) -> Item | None:
    """Forms hold 0 where nothing was entered."""
    return next((item for item in header.numbers(mnemonics) if item.value), None)


def _elevation_of(header: Header, point: str | None) -> Item | None:
    if point is None:
        return None
    if point == "sea level":
        return Item("sea level", 0, "")
    mnemonics = _POINTS[point][1]
    if (found := _elevation(header, mnemonics)) is not None:
        return found
    if point == _point(header, "PDAT") and (found := _elevation(header, ("EPD",))) is not None:
        return found
    # The ground may truly lie at 0, if the rig's floor is not far above that.
    floor = _elevation(header, tuple(key for one in _RIG for key in _POINTS[one][1]))
    is_low = floor is not None and abs(floor.value) * _metres(floor) < _TALLEST_RIG
    return header.first(mnemonics) if point == "ground" and is_low else None


def _above_datum(header: Header) -> Item | None:
    """APD is the reference's height above the permanent datum, PDAT, whose elevation is EPD."""
    height, point = _elevation(header, ("APD",)), _point(header, "PDAT")
    datum = _elevation(header, ("EPD",)) or _elevation_of(header, point)
    if datum is None and point is None and _elevation(header, _POINTS["ground"][1]) is None:
        datum = header.first(["EPD"])
    if height is None or datum is None:
        return None
    scale = _metres(datum) / _metres(height) if datum.unit and height.unit else 1
    return Item(f"{datum.mnemonic} + APD", datum.value * scale + height.value, height.unit or datum.unit)


def _metres(item: Item) -> float:
    return METRES[length_unit(item.unit) or "m"]
