"""Where the cells of a result lie, after any selection: its coordinates lead, and its attributes fill in the rest."""

import cmath
import math
from typing import Any

import numpy as np
import xarray as xr

from .._checks import Floats
from ..errors import InputError
from ..grids.grid import Grid
from .codes import has_legend

_TOLERANCE = 1e-6  # Of a cell's size.
_PLAN = ("x", "y", "easting", "northing")


def grid_attrs(grid: Grid) -> dict[str, Any]:
    """An axis of one cell also gives its centre, which `squeeze(drop=True)` would lose."""
    singles = {f"single_{axis}": float(at[0]) for axis in "xyz" if (at := getattr(grid, axis)).size == 1}
    sizes = {"dx": grid.dx, "dy": grid.dy, "dz": grid.dz}
    return {"origin": np.array(grid.origin), **sizes, "rotation": grid.rotation, **singles}


def with_current_grid(result: xr.Dataset) -> xr.Dataset:
    """The result with attributes that describe its own cells, and not those that it was selected from."""
    if np.shape(result.attrs.get("origin", ())) != (3,):
        return result
    attrs, origin = dict(result.attrs), np.array(result.attrs["origin"], np.float64)
    for index, axis in enumerate("xyz"):
        if axis not in result.coords or not (centres := _centres(result, axis)).size:
            continue
        if centres.size == 1:
            attrs[f"single_{axis}"] = float(centres[0])
        else:
            attrs.pop(f"single_{axis}", None)
        if size := _size(result, axis):
            attrs[f"d{axis}"] = size
            corner = centres[0] - size / 2
            # The x and y of a rotated grid are turned about the origin, which therefore stays.
            if abs(corner - origin[index]) > _TOLERANCE * size and (axis == "z" or not attrs.get("rotation")):
                origin[index] = corner
    current = result.copy()
    current.attrs = attrs | {"origin": origin}
    return current


def with_single_cells(result: xr.Dataset) -> xr.Dataset:
    """Put back the coordinates of axes that had only one cell before they were dropped."""
    dropped = [axis for axis in "xyz" if axis not in result.coords and axis not in result.dims]
    known = {axis: result.attrs[f"single_{axis}"] for axis in dropped if f"single_{axis}" in result.attrs}
    return result.assign_coords(known) if known else result


def check_placed(result: xr.Dataset) -> None:
    """Refuse a result that had coordinates and has lost them. One that was built without any counts cells from 0."""
    lost = [axis for axis in "xyz" if axis not in result.coords and f"single_{axis}" not in result.attrs]
    if lost and _had_grid(result):
        raise InputError(
            f"The coordinate {lost[0]} was dropped, so it is not known where the cells lie. Select without drop=True."
        )


def cell_size(result: xr.Dataset, axis: str, *, needed: bool = True) -> float:
    if size := _size(result, axis):
        return size
    if axis in result.coords and result[axis].size > 1:
        raise InputError(f"The cells are not evenly spaced along rising {axis}; select with a plain slice.")
    if needed and _had_grid(result):
        raise InputError(
            f"The attribute d{axis} was dropped, and a single cell along {axis} does not show its size. "
            f"Keep the attributes, or give it with assign_attrs(d{axis}=...)."
        )
    return 1.0


def placed_grid(result: xr.Dataset, shape: tuple[int, ...], *, anywhere: bool) -> Grid:
    """The box of `shape` cells. With `anywhere`, what only its place and its axes of one cell need may be unknown."""
    result = with_single_cells(result)
    if not anywhere:
        check_placed(result)
    sizes = [cell_size(result, axis, needed=not anywhere) for axis in "xyz"]
    first = [float(_centres(result, axis)[0]) if axis in result.coords else 0.0 for axis in "xyz"]
    x, y, z = (centre - size / 2 for centre, size in zip(first, sizes, strict=True))
    x0, y0, z0 = result.attrs.get("origin", (x, y, z))
    whole = Grid(nx=1, origin=(x0, y0, z0), rotation=float(result.attrs.get("rotation", 0)))
    rotation = whole.rotation
    if not np.allclose((x, y, z), whole.origin, rtol=0, atol=_TOLERANCE * min(sizes)):
        x0, y0, z0 = *map(float, whole.to_world(x, y)), z
    if not anywhere and {"easting", "northing"} <= set(result.coords):
        if not set(result["easting"].dims) | set(result["northing"].dims) <= {"x", "y"}:
            raise InputError("This joins ensembles whose grids are turned differently; join only those of one grid.")
        if not {"origin", "rotation"} <= set(result.attrs):
            x0, y0, rotation = _from_map_coordinates(result, complex(x, y), min(sizes[:2]))
    (nz, ny, nx), (dx, dy, dz) = shape, sizes
    return Grid(nx=nx, ny=ny, nz=nz, dx=dx, dy=dy, dz=dz, origin=(x0, y0, z0), rotation=rotation)


def plan_grid(maps: xr.Dataset) -> Grid:
    """The columns of anything that has the dimensions y and x."""
    if lost := [axis for axis in "xy" if axis not in maps.coords]:
        raise InputError(f"The coordinate {lost[0]} was dropped, so it is not known where the cells lie. Keep it.")
    plan = maps.drop_dims("z", errors="ignore").assign_coords(z=0.0).assign_attrs(dz=1.0)
    return placed_grid(plan, (1, maps.sizes["y"], maps.sizes["x"]), anywhere=False)


def _from_map_coordinates(result: xr.Dataset, corner: complex, size: float) -> tuple[float, float, float]:
    """The corner's place on the map, and the rotation, from where the columns lie."""
    x, y, east, north = (one.values.ravel() for one in xr.broadcast(*(result[name] for name in _PLAN)))
    along, mapped = x + 1j * y, east + 1j * north
    if along.size > 1:
        turn = cmath.rect(1, cmath.phase((mapped[-1] - mapped[0]) / (along[-1] - along[0])))
        if np.abs(mapped[0] + (along - along[0]) * turn - mapped).max() <= 1e-3 * size:
            placed = complex(mapped[0] + (corner - along[0]) * turn)
            return placed.real, placed.imag, round(math.degrees(cmath.phase(turn)), 9)
    raise InputError(
        "The attributes origin and rotation were dropped, and easting and northing do not show how the grid is "
        "turned. Keep the attributes."
    )


def _had_grid(result: xr.Dataset) -> bool:
    return "origin" in result.attrs or "probability" in result or has_legend(result)


def _centres(result: xr.Dataset, axis: str) -> Floats:
    values = result[axis].values
    return np.asarray(values if values.dtype.kind in "iuf" else [], np.float64).ravel()


def _size(result: xr.Dataset, axis: str) -> float | None:
    """The attribute, which has no rounding error, wherever the coordinate agrees. None if uneven or unknown."""
    size = result.attrs.get(f"d{axis}")
    steps = np.diff(_centres(result, axis)) if axis in result.coords else np.empty(0)
    for step in (size, steps.mean() if steps.size else None):
        if isinstance(step, int | float | np.number) and step > 0 and np.allclose(steps, step, rtol=_TOLERANCE, atol=0):
            return float(step)
    return None
