"""Boreholes in the XML of the Dutch Basisregistratie Ondergrond: geotechnical, geological and pedological.

Elements are found by their local names, which the three kinds and their versions share. pygef reads only the first.
"""

import re
from collections.abc import Iterator
from pathlib import PurePath
from xml.etree.ElementTree import Element, ParseError, fromstring

import pandas as pd

from ..errors import InputError
from ._packed import check_table_memory
from .table import NoRowsError, Table

_Layer = tuple[float, float, str]

_NAMES = ("geotechnicalSoilName", "soilNameNEN5104", "standardSoilName", "rockType", "specialMaterial", "litterType")
_LATITUDE_FIRST = ("EPSG:4258", "EPSG:4326")


def is_bro(text: str) -> bool:
    return text[:1000].lstrip().startswith("<") and "broservices.nl/xsd/" in text[:10_000]


def parse_bro(text: str, name: str) -> list[Table]:
    """A table for each borehole."""
    check_table_memory(5 * text.count("<"), name)
    if "<!DOCTYPE" in text:  # Its entities could unfold without bound.
        raise InputError(f"{name} has a DOCTYPE, which no file of the BRO has; get a new copy.")
    try:
        root = fromstring(text.lstrip())
    except (ParseError, ValueError) as cause:
        raise InputError(f"{name} is not sound XML ({cause}); get a new copy.") from None
    holes = [hole for hole in root.iter() if hole.find("{*}deliveredLocation") is not None]
    tables = []
    for number, hole in enumerate(holes, 1):
        own = name if len(holes) == 1 else f"{name}, borehole {number}"
        try:
            tables.append(_table(hole, own, PurePath(name).stem + f" {number}" * (len(holes) > 1)))
        except ValueError as cause:
            raise InputError(f"{own}: a depth, level or position is no number ({cause!s:.100}); correct it.") from None
        tables[-1].hole = number
    logged = [table for table in tables if len(table.frame)]
    if not logged:
        raise NoRowsError(f"{name} is of the BRO, but describes no layers; give a borehole, and not a CPT or a well.")
    logged[0].notes += [f"{one.name} describes no layers, and was left out." for one in tables if one not in logged]
    return logged


def _text(element: Element, path: str) -> str:
    """Of the first descendant at a path of local names."""
    return (element.findtext(".//{*}" + path.replace("/", "//{*}")) or "").strip()


def _table(hole: Element, name: str, unnamed: str) -> Table:
    layers, overlap = _of_all_logs(hole)
    frame = pd.DataFrame(layers, range(1, len(layers) + 1), ["top depth", "base depth", "soil name"])
    table = Table(name, frame, units={"top depth": "m", "base depth": "m"}, format="BRO")
    if overlap:
        table.notes.append(f"{name} describes some depths twice, and the longest description was taken there.")
    item = next((item for item in ("broId", "objectIdAccountableParty") if _text(hole, item)), None)
    table.add("well", _text(hole, item) if item else unnamed, origin=item or "the file's name")
    if position := _text(hole, "deliveredLocation/pos"):
        stated = (one.get("srsName", "") for one in hole.iterfind("{*}deliveredLocation//*"))
        table.crs = next((f"EPSG:{code[1]}" for text in stated if (code := re.search(r"EPSG.*?(\d+)$", text))), None)
        x, y = map(float, position.split()[:2][:: -1 if table.crs in _LATITUDE_FIRST else 1])
        for axis, value in (("x", x), ("y", y)):
            table.add(axis, value, origin="deliveredLocation")
    if level := _text(hole, "deliveredVerticalPosition/offset"):
        datum = _text(hole, "deliveredVerticalPosition/verticalDatum")
        table.add("ground", float(level), "m NAP" if datum == "NAP" else "m", origin="deliveredVerticalPosition")
        if datum not in ("NAP", ""):
            table.notes.append(f"{name}: the levels count from {datum[:20]!r} and not from NAP, and were kept so.")
    return table


def _of_all_logs(hole: Element) -> tuple[list[_Layer], bool]:
    """A hole may be described in the field, and again from its samples. The longest log comes first."""
    logs = [list(_layers(log)) for log in hole.findall(".//{*}descriptiveBoreholeLog") or [hole]]
    layers: list[_Layer] = []
    for log in sorted(logs, key=lambda log: -sum(base - top for top, base, soil in log if soil)):
        layers += [new for new in log if not any(soil and top < new[1] and new[0] < base for top, base, soil in layers)]
    return sorted(layers), len(layers) < sum(map(len, logs))


def _layers(log: Element) -> Iterator[_Layer]:
    for layer in log.iter():
        if layer.tag.lower().endswith("layer") and layer.find("{*}upperBoundary") is not None:
            soil = next((text for item in _NAMES if (text := _text(layer, item)) not in ("", "onbekend")), "")
            yield float(_text(layer, "upperBoundary") or "nan"), float(_text(layer, "lowerBoundary") or "nan"), soil
