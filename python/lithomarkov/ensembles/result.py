"""The ensemble that every model returns: an `xarray.Dataset`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..grids.grid import Grid
from ..labels import MISSING, Cells, Label, as_label

FORMAT_VERSION = 1
DIMS = ("realization", "z", "y", "x")
UNIT_DIMS = ("realization", "unit", "y", "x")


def make_result(cells: Cells, grid: Grid, facies: Sequence[Label], attrs: Mapping[str, Any] = {}) -> xr.Dataset:
    """Wrap codes (realization, z, y, x) that index `facies`."""
    mixed = len({type(label) for label in facies}) > 1
    coords: dict[str, Any] = {
        "realization": np.arange(len(cells)),
        "category": [str(label) for label in facies] if mixed else list(facies),
        "z": ("z", grid.z, {"axis": "Z", "positive": "up", "long_name": "elevation"}),
        "y": ("y", grid.y, {"axis": "Y"}),
        "x": ("x", grid.x, {"axis": "X"}),
    }
    if grid.rotation:
        east, north = grid.column_centres()
        coords |= {"easting": (("y", "x"), east), "northing": (("y", "x"), north)}
    geometry = {"origin": np.array(grid.origin), "dx": grid.dx, "dy": grid.dy, "dz": grid.dz, "rotation": grid.rotation}
    return xr.Dataset({"facies": (DIMS, cells)}, coords, {"format_version": FORMAT_VERSION, **geometry, **attrs})


def with_unit_bases(result: xr.Dataset, units: Sequence[str], bases: NDArray[np.float64]) -> xr.Dataset:
    """The result with the elevations (realization, unit, y, x) of the bases of `units`, which run from the top down."""
    variable = UNIT_DIMS, bases, {"long_name": "elevation of the base of the unit"}
    return result.assign_coords(unit=list(units)).assign(unit_base=variable)


def unit_base_array(result: xr.Dataset) -> xr.DataArray | None:
    """The bases of the units with all four dimensions, if the result has them. A stored ensemble is not loaded."""
    bases = result.data_vars.get("unit_base")
    if bases is None or bases.dtype.kind != "f" or not bases.size or not set(bases.dims) <= set(UNIT_DIMS):
        return None
    dropped = [dim for dim in UNIT_DIMS if dim not in bases.dims]
    # One that was reduced, such as a mean over the realizations, is a variable like any other.
    if any(dim in result.dims or dim not in result.coords for dim in dropped):
        return None
    bases = bases.expand_dims(dropped) if dropped else bases
    return bases if bases.dims == UNIT_DIMS else bases.transpose(*UNIT_DIMS)


def facies_array(result: xr.Dataset) -> xr.DataArray:
    """The codes with all four dimensions, also where a selection dropped some. A stored ensemble is not loaded."""
    if not isinstance(result, xr.Dataset) or "facies" not in result or "category" not in result.coords:
        raise InputError(
            f"This {type(result).__name__} is not a result with `facies` and `category`; "
            "pass what simulate, read or read_image returned."
        )
    facies = result["facies"]
    if facies.dtype != np.uint8 or not set(facies.dims) <= set(DIMS) or not facies.size:
        raise InputError(
            f"`facies` holds {facies.dtype} along {dict(facies.sizes)}; a result holds uint8 along {DIMS}, "
            "none of them empty. Open stored results with lithomarkov.read."
        )
    if dropped := [dim for dim in DIMS if dim not in facies.dims]:
        facies = facies.expand_dims(dropped)
    return facies if facies.dims == DIMS else facies.transpose(*DIMS)


def with_codes(result: xr.Dataset) -> xr.Dataset:
    """A summary with its most likely facies as `facies`, so that it has a grid as a result does; all else as it is."""
    is_summary = isinstance(result, xr.Dataset) and "facies" not in result and "most_likely" in result
    return result.rename(most_likely="facies") if is_summary else result


def labels_of(result: xr.Dataset) -> list[Label]:
    return [as_label(label) for label in np.atleast_1d(result["category"].values)]


def grid_of(result: xr.Dataset) -> Grid:
    """The grid of a result, or of a regular selection from it. Its active cells are the first realization's."""
    facies = facies_array(result)
    sizes, corner = [], []
    for axis in "xyz":
        centres = facies[axis].values
        steps = np.diff(centres)
        size = float(result.attrs.get(f"d{axis}", 1))
        if steps.size and not np.allclose(steps, size, rtol=1e-6, atol=0):
            size = float(steps.mean())
            if size <= 0 or not np.allclose(steps, size, rtol=1e-6, atol=0):
                raise InputError(f"The cells are not evenly spaced along rising {axis}; select with a plain slice.")
        sizes.append(size)
        corner.append(float(centres[0]) - size / 2)
    x0, y0, z0 = result.attrs.get("origin", corner)
    whole = Grid(nx=1, origin=(x0, y0, z0), rotation=float(result.attrs.get("rotation", 0)))
    if not np.allclose(corner, whole.origin, rtol=0, atol=1e-6 * min(sizes)):
        x0, y0, z0 = *map(float, whole.to_world(corner[0], corner[1])), corner[2]
    active = facies[0].values != MISSING
    (nz, ny, nx), (dx, dy, dz) = active.shape, sizes
    mask = None if active.all() or not active.any() else active
    return Grid(nx=nx, ny=ny, nz=nz, dx=dx, dy=dy, dz=dz, origin=(x0, y0, z0), rotation=whole.rotation, active=mask)


def as_result(image: xr.Dataset | ArrayLike) -> xr.Dataset:
    """A result as it is, or an integer array (z, y, x) or (y, x) as one realization, labelled by its values."""
    if isinstance(image, xr.Dataset):
        facies_array(image)
        return image
    array = np.asarray(image)
    if array.dtype.kind not in "biu" or array.ndim not in (1, 2, 3) or not array.size:
        raise InputError(
            f"The image holds {array.dtype} in shape {array.shape}; give a result, or integers (z, y, x) or (y, x)."
        )
    array = array.reshape((1,) * (3 - array.ndim) + array.shape)
    known = array != np.uint8(MISSING)
    values = np.unique(array[known])
    if not 0 < len(values) < MISSING:
        raise InputError(f"The image has {len(values)} different values; give one integer for each facies.")
    cells = np.where(known, np.searchsorted(values, array), MISSING).astype(np.uint8)
    nz, ny, nx = cells.shape
    return make_result(cells[None], Grid(nx=nx, ny=ny, nz=nz), [int(value) for value in values])
