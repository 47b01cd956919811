"""The ensemble that every model returns: an `xarray.Dataset`."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, warn
from ..grids.grid import Grid
from ..labels import MISSING, Cells, Label
from .codes import aligned, with_legend
from .codes import labels_of as labels_of
from .placement import grid_attrs, placed_grid, with_single_cells

FORMAT_VERSION = 1
DIMS = ("realization", "z", "y", "x")
UNIT_DIMS = ("realization", "unit", "y", "x")
UNIT_ORDER = "unit_order"  # An attribute of the bases, which shows when `unit` has been cut or sorted.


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
    own = {"format_version": FORMAT_VERSION, **grid_attrs(grid)}
    given = {name: value for name, value in attrs.items() if name not in own and not name.startswith("single_")}
    return with_legend(xr.Dataset({"facies": (DIMS, cells)}, coords, own | given))


def with_unit_bases(result: xr.Dataset, units: Sequence[str], bases: NDArray[np.float64]) -> xr.Dataset:
    """The result with the elevations (realization, unit, y, x) of the bases of `units`, which run from the top down."""
    variable = UNIT_DIMS, bases, {"long_name": "elevation of the base of the unit", UNIT_ORDER: json.dumps(list(units))}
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
    """Codes that index `category`, with all four dimensions, after any selection. A stored ensemble is not loaded."""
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
    facies = with_single_cells(aligned(result))["facies"]
    if dropped := [dim for dim in DIMS if dim not in facies.dims]:
        facies = facies.expand_dims(dropped)
    return facies if facies.dims == DIMS else facies.transpose(*DIMS)


def realization_numbers(facies: xr.DataArray) -> list[int]:
    """The numbers that name the realizations in a file. Those of joined ensembles repeat, and are counted anew."""
    numbers: list[int] = facies["realization"].values.tolist()
    if len(set(numbers)) == len(numbers):
        return numbers
    warn([f"The numbers of the realizations repeat, so they were numbered anew, from 0 to {len(numbers) - 1}."])
    return list(range(len(numbers)))


def with_codes(result: xr.Dataset) -> xr.Dataset:
    """A result, or a summary with its most likely facies as `facies`, so that it has a grid as a result does.

    Its codes index its `category`. A summary that was cut to some of its facies has them all again.
    """
    if not isinstance(result, xr.Dataset):
        return result
    is_summary = "facies" not in result and "most_likely" in result
    return aligned(result, widen=True).rename(most_likely="facies") if is_summary else aligned(result)


def grid_of(result: xr.Dataset, *, anywhere: bool = False) -> Grid:
    """The grid of a result, or of a regular selection from it. Its active cells are the first realization's.

    `anywhere` is for work that needs only the steps from cell to cell, and so takes a result that has lost its place.
    """
    facies = facies_array(result)
    grid = placed_grid(result, facies.shape[1:], anywhere=anywhere)
    active = facies[0].values != MISSING
    return grid if active.all() or not active.any() else replace(grid, active=active)


def as_result(image: xr.Dataset | ArrayLike) -> xr.Dataset:
    """A result as it is, or an integer array (z, y, x) or (y, x) as one realization, labelled by its values."""
    if isinstance(image, xr.Dataset):
        facies_array(image)
        return aligned(image)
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
