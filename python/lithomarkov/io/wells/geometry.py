"""Positions that a table holds as point geometry: WKB, WKT, or a record of x and y."""

import math
import re
import struct
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from ..table import Table, tidy

_Point = tuple[float, float, float]

_NOWHERE = (math.nan, math.nan, math.nan)
_WKT = re.compile(r"(?:SRID=\d+;)?(?:MULTI)?POINT *(Z?M?) *\(+([^(),]*)\)+", re.IGNORECASE)
_HEX = re.compile("0[01](?:[0-9a-fA-F]{2}){20,40}")
_HAS_Z, _HAS_SRID = 0x8000_0000, 0x2000_0000  # PostGIS' flags. ISO adds 1000 or 3000 to the type for a z.


def read_points(table: Table) -> None:
    """Add the coordinates of the first column of points, as further columns."""
    for heading in table.headings:
        column = table.frame[heading]
        if column.dtype.kind != "O" or all(math.isnan(_point(cell)[0]) for cell in column.iloc[:20]):
            continue
        points, unit = np.array([_point(cell) for cell in column]), table.units.get(heading, "")
        axes = ("longitude", "latitude", "z") if unit == "degree" else ("x", "y", "z")
        for axis, values in zip(axes, points.T, strict=True):
            if axis != "z" or np.nan_to_num(values).any():
                added = f"geometry {axis}"
                table.frame[added], table.origins[added] = values, f"the points in {heading!r}"
                table.units[added] = unit if axis in "xy" else ""
        table.frame = table.frame.drop(columns=heading)
        return


def _point(cell: object) -> _Point:
    with suppress(ValueError, TypeError, LookupError, struct.error):
        if isinstance(cell, Mapping):
            return float(cell["x"]), float(cell["y"]), float(cell.get("z", math.nan))
        if isinstance(cell, bytes):
            return _from_wkb(cell)
        text = tidy(cell)  # A shapely point prints as WKT.
        if _HEX.fullmatch(text):
            return _from_wkb(bytes.fromhex(text))
        if found := _WKT.fullmatch(text):
            x, y, *rest = map(float, found[2].split())
            return x, y, rest[0] if rest and found[1].upper() != "M" else math.nan
    return _NOWHERE


def _from_wkb(content: bytes) -> _Point:
    order = "><"[content[0]]
    (kind,) = struct.unpack_from(f"{order}I", content, 1)
    dimensions, shape = divmod(kind & 0xFFFF, 1000)
    if shape != 1:
        return _NOWHERE
    has_z = bool(kind & _HAS_Z) or dimensions in (1, 3)
    x, y, *z = struct.unpack_from(f"{order}{2 + has_z}d", content, 9 if kind & _HAS_SRID else 5)
    return x, y, z[0] if z else math.nan
