"""Coordinate systems, and positions from one to another. Systems are passed on as text, such as "EPSG:27700"."""

from typing import Any

import numpy as np

from .._checks import Floats
from ..errors import InputError
from ._extras import require

WGS_84 = "EPSG:4326"


def system_of(crs: object, name: str = "crs") -> Any:
    pyproj = require("pyproj", "crs", "A coordinate system")
    try:
        return pyproj.CRS.from_user_input(crs)
    except (pyproj.exceptions.CRSError, ValueError):
        raise InputError(f"{name} is {crs!r:.80}; give a known coordinate system, such as 'EPSG:27700'.") from None


def map_system(crs: object) -> Any:
    system = system_of(crs)
    if system.is_geographic or system.is_geocentric or len(system.axis_info) < 2:
        raise InputError(f"crs is {system.name!r}, whose axes are not lengths on a map; give a projected system.")
    return system


def as_text(system: Any) -> str:
    """Of its horizontal part."""
    plan = system.sub_crs_list[0] if system.is_compound else system
    code = plan.to_authority(min_confidence=100)
    return ":".join(code) if code else str(plan.to_wkt())


def title(crs: str) -> str:
    return crs if len(crs) < 20 else repr(system_of(crs).name)


def is_same(one: str, other: str) -> bool:
    return one == other or bool(system_of(one).equals(system_of(other), ignore_axis_order=True))


def metres_in(crs: str) -> float:
    """In its unit of length. Elevations beside degrees are in metres."""
    system = system_of(crs)
    return 1.0 if system.is_geographic else float(system.axis_info[0].unit_conversion_factor)


def converted(x: Floats, y: Floats, source: str, target: str) -> tuple[Floats, Floats]:
    """East and north, whatever the order of the systems' axes. A place that `target` cannot hold is NaN."""
    if is_same(source, target):
        return x, y
    pyproj = require("pyproj", "crs", "Converting coordinates")
    try:
        found = np.array(pyproj.Transformer.from_crs(source, target, always_xy=True).transform(x, y))
    except pyproj.exceptions.ProjError:
        raise InputError(f"No conversion leads from {title(source)} to {title(target)}; check `crs`.") from None
    east, north = np.where(np.isfinite(found).all(axis=0), found, np.nan)
    return east, north


def utm_zone(longitude: Floats, latitude: Floats) -> str:
    middle = np.quantile(longitude, 0.5, method="lower")
    return f"EPSG:{(32601 if np.median(latitude) >= 0 else 32701) + int((middle + 180) % 360 // 6)}"
