"""The polygons of a GeoJSON file."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._checks import Floats
from ..errors import InputError

Polygon = list[Floats]  # Its outer ring and then its holes, each as rows (x, y) that end where they start.


def parse_polygons(text: str, name: object) -> tuple[list[Polygon], str | None]:
    """The polygons, and the coordinate system if the file names one, as those from before RFC 7946 and GDAL do."""
    try:
        document = json.loads(text)
        polygons = [[_ring(ring) for ring in rings] for rings in _polygons(document) if rings]
        named = (document.get("crs") or {}).get("properties", {})
        crs = named.get("name") or named.get("code")
    except json.JSONDecodeError as cause:
        raise InputError(f"{name}, line {cause.lineno}: {cause.msg}; export it again as GeoJSON.") from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            f"{name} is no sound GeoJSON, with three or more corners to a ring; export it again."
        ) from None
    if not polygons:
        raise InputError(f"{name} holds no polygon and no closed line; draw the outline as a polygon.")
    return polygons, None if crs is None else str(crs)


def _polygons(item: Any) -> Iterator[Any]:
    match item and item["type"]:
        case "FeatureCollection" | "GeometryCollection":
            for member in item["features" if "features" in item else "geometries"]:
                yield from _polygons(member)
        case "Feature":
            yield from _polygons(item["geometry"])
        case "Polygon":
            yield item["coordinates"]
        case "MultiPolygon":
            yield from item["coordinates"]
        case "LineString" | "MultiLineString" as kind:  # A boundary from a CAD drawing.
            lines = [item["coordinates"]] if kind == "LineString" else item["coordinates"]
            yield from ([line] for line in lines if len(line) > 3 and line[0] == line[-1])


def _ring(points: Any) -> Floats:
    ring = np.array([(x, y) for x, y, *_ in points], np.float64)
    if not np.isfinite(ring).all() or len(np.unique(ring, axis=0)) < 3:
        raise ValueError(points)
    return ring if (ring[0] == ring[-1]).all() else np.vstack([ring, ring[0]])
