"""The active cells of a grid: below the ground, above a base, and inside an outline."""

from collections.abc import Callable
from dataclasses import replace
from numbers import Real
from os import PathLike
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import Floats, floats
from .._resources import require_memory
from ..errors import InputError, warn
from ..wells import Wells
from .collars import neighbours
from .geometry import Geometry
from .informed import around
from .surface import as_surface, base_of, ground_of, on_columns

Bound = Wells | Callable[[Floats, Floats], ArrayLike] | ArrayLike | None
AnyGrid = TypeVar("AnyGrid", bound=Geometry)
_SLIVER = 1e-4  # Of a layer's thickness.


def bounded(grid: AnyGrid, ground: Bound, base: Bound, outline: ArrayLike | None) -> AnyGrid:
    if ground is None and base is None and outline is None:
        return grid
    require_memory(4 * grid.size, f"A grid of {grid.size:,} cells", "Use larger cells or a smaller area.")
    inside = np.ones(grid.shape[1:], bool) if outline is None else columns_inside(grid, corners_of(outline))
    if not inside.any():
        raise InputError("The outline holds the centre of no column; check its coordinates, or use smaller cells.")
    high, low = levels(ground, grid, "ground"), levels(base, grid, "base")
    for name, values in (("ground", high), ("base", low)):
        if (lacking := np.count_nonzero(np.isnan(values) & inside)) == np.count_nonzero(inside):
            raise InputError(f"{name} has no data over the grid; check that both are in the same coordinates.")
        if lacking:
            warn([f"{name} has no data in {lacking:,} of {np.count_nonzero(inside):,} columns, which are inactive."])
    centres = grid.z[:, None, None]
    active = (centres <= np.where(inside, high, np.nan)) & (centres >= low)
    if grid.active is not None:
        active &= grid.active
    if not active.any():
        raise InputError(
            f"No active cell lies between the ground (at most {np.nanmax(high):.6g}) and the base (at least "
            f"{np.nanmin(low):.6g}); the grid's centres run from z={grid.z[0]:.6g} to {grid.z[-1]:.6g}. Give both as "
            "elevations, in the grid's units."
        )
    return replace(grid, active=None if active.all() else active)


def levels(bound: Bound, grid: Geometry, name: str) -> Floats:
    """The elevation (y, x) of the "ground" or the "base" in each column."""
    upper = name == "ground"
    if bound is None:
        return np.full(grid.shape[1:], np.inf if upper else -np.inf)
    if isinstance(bound, Wells):
        return _from_wells(bound, grid, upper)
    if isinstance(bound, Real | str | PathLike):
        bound = as_surface(bound, name)
    if not callable(bound):
        return on_columns(bound, grid, name)
    found = floats(bound(*grid.column_centres()), name, allow_nan=True)
    if found.shape not in ((), grid.shape[1:]):
        raise InputError(f"{name} gave shape {found.shape} for places {grid.shape[1:]}; return an elevation for each.")
    return np.broadcast_to(found, grid.shape[1:])


def _from_wells(wells: Wells, grid: Geometry, upper: bool) -> Floats:
    """The wells' own surface, moved where need be so that it cuts off no logged cell."""
    found = (ground_of if upper else base_of)(wells)(*grid.column_centres())
    table = wells.intervals
    row, column = grid.column_of(table.x, table.y)
    ends = table.top - _SLIVER * grid.dz if upper else table.base + _SLIVER * grid.dz
    layer = np.floor((ends.to_numpy() - grid.origin[2]) / grid.dz)
    reach = grid.origin[2] + (layer + (0.75 if upper else 0.25)) * grid.dz
    needed = found.copy()
    (np.maximum if upper else np.minimum).at(needed, (row[row >= 0], column[row >= 0]), reach[row >= 0])
    return _raised(found, needed, grid, np.unique(np.c_[row, column][row >= 0], axis=0)) if upper else needed


def _raised(ground: Floats, needed: Floats, grid: Geometry, logged: NDArray[np.intp]) -> Floats:
    """The ground, lifted to what the `logged` columns need in broad, flat-topped swells rather than in chimneys."""
    centre = grid.origin[2] + (np.floor((needed - grid.origin[2]) / grid.dz - 0.5) + 0.5) * grid.dz
    short = (centre > ground)[tuple(logged.T)]
    if not short.any():
        return ground
    places = logged * [grid.dy, grid.dx]
    flat = 1.5 * max(grid.dx, grid.dy)
    apart = neighbours(places[short], places, 4)[0][:, -1]
    reach = np.maximum(apart, 3 * flat)
    raised = ground.copy()
    columns = [(j, i) for j, i in logged[short].tolist()]
    for at, far, (window, distance) in zip(columns, reach, around(grid, columns, 2 * reach), strict=True):
        # What rounding to layers asks for spreads farther, and so joins that of the next wells in one level.
        lift = needed[at] - ground[at]
        swell = min(lift, grid.dz) * _fading(distance, far, 2 * far)
        swell += max(lift - grid.dz, 0) * _fading(distance, flat, far)
        raised[window] = np.maximum(raised[window], np.minimum(ground[window] + swell, needed[at]))
    return raised


def _fading(distance: Floats, start: float, end: float) -> Floats:
    return np.asarray(np.cos(np.pi / 2 * np.clip((distance - start) / (end - start), 0, 1)) ** 2)


def corners_of(outline: ArrayLike) -> Floats:
    if isinstance(outline, str | PathLike):
        raise InputError(f"outline is {outline!r}; give read_outline(path), or the corners as rows of (x, y).")
    corners = floats(outline, "outline")
    if corners.ndim != 2 or corners.shape[1] != 2 or len(corners) < 3:
        raise InputError(f"outline has shape {corners.shape}; give three or more corners as rows of (x, y).")
    return corners


def columns_inside(grid: Geometry, corners: Floats) -> NDArray[np.bool_]:
    """Whether each column's centre lies in the polygon: an odd number of its edges pass on one side."""
    x, y = grid.from_world(corners[:, 0], corners[:, 1])
    # Each edge from its lower end, so that one which is passed both ways, to reach a hole, cancels exactly.
    (x, y), (next_x, next_y) = np.take_along_axis(
        np.array([[x, y], [np.roll(x, -1), np.roll(y, -1)]]), np.argsort([y, np.roll(y, -1)], axis=0)[:, None], axis=0
    )
    inside, centres = np.empty(grid.shape[1:], bool), grid.x
    for row, level in enumerate(grid.y):
        edges = (y <= level) != (next_y <= level)
        crossings = x[edges] + (level - y[edges]) / (next_y - y)[edges] * (next_x - x)[edges]
        inside[row] = np.searchsorted(np.sort(crossings), centres, side="right") % 2
    return inside
