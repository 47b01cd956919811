"""Putting wells on a grid: each cell takes the facies of which the wells logged most inside it."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

Cell = tuple[int, int, int]  # (z, y, x)


class Interval(NamedTuple):
    well: str
    x: float
    y: float
    top: float
    base: float
    facies: int


class Box(NamedTuple):
    """A grid. `counts`, `sizes` and `origin` run (x, y, z), and `rotation` is in degrees anticlockwise."""

    counts: tuple[int, int, int]
    sizes: tuple[float, float, float]
    origin: tuple[float, float, float]
    rotation: float


def thicknesses(intervals: Iterable[Interval], box: Box) -> dict[Cell, dict[int, float]]:
    """For each cell that a well passes through, the thickness logged of each facies."""
    found: dict[Cell, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    (nx, ny, nz), (dx, dy, dz), (x0, y0, z0) = box.counts, box.sizes, box.origin
    cos, sin = math.cos(math.radians(box.rotation)), math.sin(math.radians(box.rotation))
    for interval in intervals:
        east, north = interval.x - x0, interval.y - y0
        i, j = math.floor((east * cos + north * sin) / dx), math.floor((north * cos - east * sin) / dy)
        if not (0 <= i < nx and 0 <= j < ny):
            continue
        for k in range(nz):
            inside = min(interval.top, z0 + (k + 1) * dz) - max(interval.base, z0 + k * dz)
            if inside > 0:
                found[k, j, i][interval.facies] += inside
    return found


def thickest(intervals: Iterable[Interval], box: Box) -> dict[Cell, set[int]]:
    """The facies that each cell may take: several where they tie, as when two wells fill it."""
    return {
        cell: {facies for facies, thickness in logged.items() if thickness > max(logged.values()) * (1 - 1e-5)}
        for cell, logged in thicknesses(intervals, box).items()
    }


def conflicts(intervals: list[Interval], box: Box) -> set[Cell]:
    """The cells to which two wells, each taken alone, would give different facies."""
    claims: dict[Cell, set[int]] = defaultdict(set)
    for well in {interval.well for interval in intervals}:
        for cell, facies in thickest((one for one in intervals if one.well == well), box).items():
            claims[cell] |= facies
    return {cell for cell, claimed in claims.items() if len(claimed) > 1}


def outside(intervals: Iterable[Interval], box: Box) -> int:
    """How many intervals do not lie wholly inside the grid."""
    bottom, top = box.origin[2], box.origin[2] + box.counts[2] * box.sizes[2]
    return sum(one.base < bottom or one.top > top or not thicknesses([one], box) for one in intervals)
