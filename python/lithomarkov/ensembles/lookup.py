"""The values of a result at any points, such as the nodes of an unstructured mesh."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from .._checks import Floats, floats
from .._resources import require_memory
from ..errors import InputError, warn
from ..grids.grid import Grid
from ..labels import MISSING
from .codes import aligned
from .result import DIMS, grid_of, with_codes

_SPACE = DIMS[1:]


def cells_at(grid: Grid, x: Floats, y: Floats, z: Floats) -> tuple[tuple[NDArray[np.intp], ...], NDArray[np.bool_]]:
    """The indices (z, y, x) of the points' cells, and which points lie in active ones. The others are reported."""
    cell = (grid.layer_of(z), *grid.column_of(x, y))
    inside = (cell[0] >= 0) & (cell[1] >= 0)
    if grid.active is not None:
        inside &= grid.active[cell]
    if not inside.all():
        first = int(inside.argmin())
        warn(
            [
                f"{np.count_nonzero(~inside):,} of {inside.size:,} points lie outside the active grid, and have no "
                f"value; the first is ({x[first]:.10g}, {y[first]:.10g}, {z[first]:.10g})."
            ]
        )
    return cell, inside


def look_up(result: xr.Dataset, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> xr.Dataset:
    """A result or a summary at points in map coordinates, with the dimension `point` in the place of z, y and x.

    Each point takes the values of its cell. Outside the active grid, codes are `MISSING` and other values NaN.
    """
    framed = with_codes(result)
    grid = grid_of(framed)
    if framed["category"].size == result["category"].size:  # A summary that was cut keeps its codes and their legend.
        result = aligned(result)
    given = floats(x, "x"), floats(y, "y"), floats(z, "z")
    try:
        points = [axis.ravel() for axis in np.broadcast_arrays(*given)]
    except ValueError:
        shapes = ", ".join(str(axis.shape) for axis in given)
        raise InputError(f"x, y and z have the shapes {shapes}; give one of each for every point.") from None
    cell, inside = cells_at(grid, points[0], points[1], points[2])

    space = set(framed["facies"].dims) & set(_SPACE)
    on_grid = [
        name for name, array in result.data_vars.items() if space - {"z"} <= set(array.dims) and space & set(array.dims)
    ]
    found = result.drop_vars(on_grid).drop_dims(space).drop_vars([*_SPACE, "easting", "northing"], errors="ignore")
    for name in on_grid:
        array = result[name].variable
        others = {dim: size for dim, size in array.sizes.items() if dim not in space}
        is_codes = name in ("facies", "most_likely")
        dtype = np.dtype(np.uint8) if is_codes else np.result_type(array.dtype, np.float32)
        shape = (*others.values(), inside.size)
        require_memory(np.prod(shape, dtype=float) * dtype.itemsize, f"{name!r} at these points", "Take fewer at once.")
        values = np.empty(shape, dtype)
        for index in np.ndindex(shape[:-1]):
            volume = array.isel(dict(zip(others, index, strict=True))).transpose(*_SPACE, missing_dims="ignore")
            # A map, such as the base of a unit, holds for its whole column.
            cells = np.broadcast_to(volume.values.reshape(-1, *grid.shape[1:]), grid.shape)
            values[index] = np.where(inside, cells[cell], MISSING if is_codes else np.nan)
        found[name] = ((*others, "point"), values, array.attrs)
    return found.assign_coords({axis: ("point", values) for axis, values in zip("xyz", points, strict=True)})
