"""Where the cells of a model overlap the columns of a grid, in plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats
from ..._resources import require_memory
from ...grids.grid import Grid
from .._extras import require

Indices = NDArray[np.intp]

SLIVER = 1e-6  # Of a cell: less than this is the rounding of coordinates.
_BLOCK = 2**16


@dataclass(frozen=True)
class Overlaps:
    """An entry for each pair of a model's `cell` and a grid's `column`, both as flat indices. Areas are in columns."""

    cell: Indices
    column: Indices
    area: Floats
    cell_areas: Floats


def one_to_one(grid: Grid) -> Overlaps:
    """The grid's own columns, with rows that count from the north."""
    cells = np.arange(grid.ny * grid.nx)
    return Overlaps(cells, cells.reshape(grid.ny, grid.nx)[::-1].ravel(), np.ones(cells.size), np.ones(cells.size))


def overlaps(vertices: Floats, outlines: Sequence[Sequence[int]], grid: Grid) -> Overlaps:
    """Exact areas, for cells whose `outlines` index `vertices`, rows (x, y) in map coordinates."""
    most = max(map(len, outlines))
    closed = np.array([[*outline, *[outline[0]] * (most + 1 - len(outline))] for outline in outlines])
    along, across = grid.from_world(vertices[:, 0], vertices[:, 1])
    # From here on, a column is a unit square.
    x, y = ((along - grid.origin[0]) / grid.dx)[closed], ((across - grid.origin[1]) / grid.dy)[closed]
    cell_areas = abs((np.diff(x) * (y[:, 1:] + y[:, :-1] - 2 * y[:, :1])).sum(axis=1)) / 2
    (west, east), (south, north) = ((axis.min(axis=1), axis.max(axis=1)) for axis in (x, y))

    (first_i, wide), (first_j, tall) = _spanned(west, east, grid.nx), _spanned(south, north, grid.ny)
    count = wide * tall
    require_memory(100 * count.sum(dtype=float), "The overlaps of the two grids", "Transfer a part at a time.")
    cell = np.repeat(np.arange(len(closed)), count)
    j, i = np.divmod(np.arange(len(cell)) - np.repeat(count.cumsum() - count, count), wide[cell])
    i, j = i + first_i[cell], j + first_j[cell]
    area = (np.minimum(east[cell], i + 1) - np.maximum(west[cell], i)) * (
        np.minimum(north[cell], j + 1) - np.maximum(south[cell], j)
    )
    # That is exact for a cell that fills its bounding box. The others are clipped.
    oblique = np.flatnonzero((cell_areas < (east - west) * (north - south) * (1 - SLIVER))[cell])
    if oblique.size:
        area[oblique] = _clipped(np.stack([x, y], axis=-1), cell[oblique], i[oblique], j[oblique])
    kept = area > SLIVER * np.minimum(cell_areas[cell], 1)
    return Overlaps(cell[kept], (j * grid.nx + i)[kept], area[kept], cell_areas)


def _spanned(low: Floats, high: Floats, count: int) -> tuple[Indices, Indices]:
    """The first unit step that each range reaches into, and how many."""
    first = np.floor(low).clip(0, count).astype(np.intp)
    return first, np.ceil(high).clip(0, count).astype(np.intp) - first


def _clipped(outlines: Floats, cell: Indices, i: Indices, j: Indices) -> Floats:
    shapely = require("shapely", "modflow", "A model grid whose cells are oblique to the result's")
    polygons = shapely.make_valid(shapely.polygons(outlines))
    shapely.prepare(polygons)
    areas = np.empty(len(cell))
    for start in range(0, len(cell), _BLOCK):
        part = slice(start, start + _BLOCK)
        own, squares = polygons[cell[part]], shapely.box(i[part], j[part], i[part] + 1, j[part] + 1)
        areas[part] = whole = shapely.covers(own, squares)
        cut = np.flatnonzero(~whole & shapely.intersects(own, squares))
        areas[start + cut] = shapely.area(shapely.intersection(own[cut], squares[cut]))
    return areas
