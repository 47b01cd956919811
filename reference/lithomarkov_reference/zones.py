"""Zones between surfaces, the active cells of a grid, and sections along a line, one point at a time."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

from .wells_on_grid import Box, Interval

Point = tuple[float, float]
Surface = Callable[[float, float], float]


def centre(box: Box, cell: tuple[int, int, int]) -> tuple[float, float, float]:
    """The (x, y, z) on the map of the cell (z, y, x)."""
    along, across, up = ((index + 0.5) * size for index, size in zip(reversed(cell), box.sizes, strict=True))
    cos, sin = math.cos(math.radians(box.rotation)), math.sin(math.radians(box.rotation))
    x, y, z = box.origin
    return x + along * cos - across * sin, y + along * sin + across * cos, z + up


def inside(point: Point, corners: Sequence[Point]) -> bool:
    """Whether the polygon winds round the point an odd number of times."""
    angles = [math.atan2(y - point[1], x - point[0]) for x, y in (*corners, corners[0])]
    return round(sum(math.remainder(b - a, math.tau) for a, b in pairwise(angles)) / math.tau) % 2 == 1


def is_active(box: Box, cell: tuple[int, int, int], ground: Surface, base: Surface, outline: Sequence[Point]) -> bool:
    x, y, z = centre(box, cell)
    return base(x, y) <= z <= ground(x, y) and inside((x, y), outline)


def zone_of(x: float, y: float, z: float, surfaces: Sequence[Surface]) -> int:
    """Going down, the zone above the first surface that does not lie over the point."""
    return next((zone for zone, surface in enumerate(surfaces) if z >= surface(x, y)), len(surfaces))


def height(z: float, top: float, base: float, layering: str, thickness: float) -> float:
    """A zone's own vertical coordinate. Proportional layers stretch it to `thickness`."""
    if layering == "flat":
        return z
    if layering == "top":
        return z - top
    if layering == "base" or z <= base:
        return z - base
    if z >= top:
        return thickness + z - max(top, base)
    return thickness * (z - base) / (top - base)


def parts(intervals: Iterable[Interval], surfaces: Sequence[Surface], zone: int) -> list[Interval]:
    """The intervals cut at every surface, and of the pieces those whose middle lies in the zone."""
    kept = []
    for one in intervals:
        cuts = [level for surface in surfaces if one.base < (level := surface(one.x, one.y)) < one.top]
        pieces = [
            (base, top)
            for base, top in pairwise(sorted([one.base, *cuts, one.top]))
            if zone_of(one.x, one.y, (base + top) / 2, surfaces) == zone
        ]
        if pieces:
            kept.append(one._replace(base=pieces[0][0], top=pieces[-1][1]))
    return kept


def onto_line(point: Point, corners: Sequence[Point]) -> tuple[float, float]:
    """How far along a polyline its nearest place to the point is, and how far that is from the point."""
    places, start = [], 0.0
    for (x0, y0), (x1, y1) in pairwise(corners):
        length = math.dist((x0, y0), (x1, y1))
        share = min(max(((point[0] - x0) * (x1 - x0) + (point[1] - y0) * (y1 - y0)) / length**2, 0), 1)
        places.append((math.dist(point, (x0 + share * (x1 - x0), y0 + share * (y1 - y0))), start + share * length))
        start += length
    away, along = min(places)
    return along, away
