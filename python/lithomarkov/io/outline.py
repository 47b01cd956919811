"""`read_outline`: a polygon's corners, from GeoJSON or a table."""

import re

import numpy as np

from .._checks import Floats
from .._files import PathLike
from ..errors import InputError, listed, warn
from ._decoding import decode
from ._extras import require
from ._packed import read_bytes
from .geojson import Polygon, parse_polygons
from .projection import WGS_84, as_text, converted, is_same, map_system, system_of, title
from .text import read_tables
from .wells.columns import recognised

_WIDEST = 5  # Degrees, of a site.


def read_outline(path: PathLike, *, crs: object = None) -> Floats:
    """The corners (x, y) of an `outline` for a grid, from GeoJSON or from a table with the columns x and y.

    Several polygons, and holes in them, come as one path that joins them by lines of no width. `crs` is the wells'
    coordinate system, to which GeoJSON in another is converted. Without it, degrees are refused.
    """
    target = None if crs is None else as_text(map_system(crs))
    content = read_bytes(path)
    if not str(path).lower().endswith("json") and not re.match(rb"[\s\0\xef\xbb\xbf\xfe\xff]*\{", content):
        return _from_table(path)
    polygons, stated = parse_polygons(decode(content, path, None)[0], path)
    rings = [ring for polygon in _united(polygons) for ring in polygon]
    corners = np.vstack([part for ring in rings for part in (ring, rings[0][:1])])[:-1]
    return _in_system(corners, stated, target, path)


def _from_table(path: PathLike) -> Floats:
    table = read_tables(path)[0]
    xs, ys = recognised(table, "x"), recognised(table, "y")
    if not (xs and ys):
        raise InputError(
            f"{table.name} has the columns {listed(table.headings)}; an outline needs x and y, with numbers."
        )
    corners = np.column_stack([table.numbers(xs[0]), table.numbers(ys[0])])
    if (empty := np.nonzero(np.isnan(corners))[0]).size:
        raise InputError(f"{table.name}, row {table.frame.index[empty][0]}: a corner lacks x or y; give both.")
    return corners


def _united(polygons: list[Polygon]) -> list[Polygon]:
    """Where two overlap, the path would go round twice, which counts as outside."""
    if len(polygons) == 1:
        return polygons
    shapely = require("shapely", "geojson", "An outline of several polygons")
    whole = shapely.union_all([shapely.make_valid(shapely.Polygon(outer, holes)) for outer, *holes in polygons])
    found = [list(map(shapely.get_coordinates, shapely.get_rings(part))) for part in shapely.get_parts(whole)]
    return [rings for rings in found if rings] or polygons


def _in_system(corners: Floats, stated: str | None, target: str | None, path: PathLike) -> Floats:
    x, y = corners.T
    width = np.ptp(corners, axis=0).max()
    in_degrees = abs(x).max() <= 360 and abs(y).max() <= 90 and width < _WIDEST
    if stated is not None and (target or in_degrees):
        system = system_of(stated, f"The system of {path}")
        source, in_degrees = as_text(system), system.is_geographic
    else:
        # The standard allows only degrees, but many programs write a site's own coordinates and do not say so.
        in_degrees = in_degrees and bool(target or abs(corners).max() > 3 * width)
        source = WGS_84 if in_degrees else target or ""
    if target is None:
        if in_degrees:
            raise InputError(
                f"{path} is in degrees; name the wells' coordinate system as `crs`, such as 'EPSG:27700', to convert "
                "it. If these are the site's own lengths, give the corners as a table."
            )
        return corners
    if not is_same(source, target):
        corners = np.column_stack(converted(x, y, source, target))
        if np.isnan(corners).any():
            raise InputError(f"{path} lies beyond what {title(target)} covers; check `crs`.")
        warn([f"{path} was converted from {title(source)} to {title(target)}."])
    return corners
