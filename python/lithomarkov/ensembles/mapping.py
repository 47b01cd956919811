"""Maps of an ensemble: where a facies or a unit is, how thick and how deep, and where the surfaces run."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from .._checks import Floats
from ..errors import InputError
from ..grids.grid import Grid
from ..labels import MISSING
from .placement import with_current_grid, with_single_cells
from .result import facies_array
from .subject import Names, Subject
from .units import Units, column_ends, unit_levels

PERCENTS = (10, 50, 90)
PLAN = ("y", "x")
TITLES = {"thickness": "Thickness of", "depth": "Depth to", "top": "Elevation of the top of"}
_VALUES_AT_ONCE = 2**23  # Percentiles need all realizations of a column, so a large ensemble is read in strips.
_KEPT = ("origin", "dx", "dy", "rotation", "single_x", "single_y")


def maps(result: xr.Dataset, of: Names = None, *, unit: Names = None) -> xr.Dataset:
    """Maps of a facies or a unit, or of several taken together, with their spread over the realizations.

    Parameters
    ----------
    result
        An ensemble. One that lies on disk is not loaded whole.
    of
        A facies, a unit, or a list of them. A name that is both stands for the facies.
    unit
        One or more units, to which `of` is confined. Without `of`, the maps are of these units.

    Returns
    -------
    xarray.Dataset
        On (y, x): `presence`, the share of the realizations in which the column holds any; and `thickness`, `depth`
        and `top`, each as `_p10`, `_p50` and `_p90`, from the lowest value to the highest. `thickness` adds up all
        beds, and is 0 where there is none. `top` is the elevation of the uppermost, and `depth` its distance below
        the ground, over the realizations that have one. All are NaN outside the active grid.

    Examples
    --------
    >>> import lithomarkov as lm
    >>> chain = lm.ContinuousChain.from_lengths({"clay": 0.6, "sand": 0.4}, [3, 2])
    >>> result = lm.MarkovField(z=chain, lateral_lengths=20).simulate(lm.Grid(nx=6, ny=4, nz=10), n=5, rng=1)
    >>> lm.maps(result, "sand").thickness_p50.shape
    (4, 6)
    """
    subject = Subject(result, of, unit)
    if not subject.name:
        raise InputError("Nothing is named to be mapped; give a facies or a unit as `of`.")
    grid = subject.grid
    presence, spreads = np.empty(grid.shape[1:]), np.empty((len(PERCENTS), len(TITLES), *grid.shape[1:]))
    for rows in _strips(grid, len(TITLES) * subject.count):
        drawn = (subject.columns(index, rows) for index in range(subject.count))
        values = np.array([(one.thickness, one.ground - one.top, one.top) for one in drawn])
        active, found = (np.count_nonzero(~np.isnan(values[:, at]), axis=0) for at in (0, 2))
        presence[rows], spreads[:, :, rows] = found / np.where(active, active, np.nan), percentiles(values)
    variables = {"presence": (PLAN, presence, {"long_name": f"Probability that {subject.name} is present"})}
    for (name, title), spread in zip(TITLES.items(), spreads.swapaxes(0, 1), strict=True):
        for percent, layer in zip(PERCENTS, spread, strict=True):
            variables[f"{name}_p{percent}"] = PLAN, layer, {"long_name": f"{title} {subject.name}, P{percent}"}
    return _in_plan(result, variables, {"of": subject.name, "realizations": subject.count})


def surfaces(result: xr.Dataset) -> xr.Dataset:
    """The elevation of the ground, and that of the base of each unit, with its spread over the realizations.

    Parameters
    ----------
    result
        An ensemble with strata or zones.

    Returns
    -------
    xarray.Dataset
        `ground` on (y, x), which is the top of the active cells; and `base_p10`, `base_p50` and `base_p90` on
        (unit, y, x), for all units but the lowest. Where a unit is absent, its base is that of the one above.
    """
    subject, units = Subject(result, None, None), Units.needed(result, "their surfaces")
    grid, names = subject.grid, units.names[:-1]
    ground = column_ends(grid, subject.cells(0) != MISSING)[1]
    spread = np.empty((len(PERCENTS), len(names), *grid.shape[1:]))
    for rows in _strips(grid, len(units.names) * subject.count):
        levels = [unit_levels(grid, units.bases(index, rows), ground[rows])[1:] for index in range(subject.count)]
        spread[:, :, rows] = percentiles(np.array(levels))
    variables: dict[str, Any] = {"ground": (PLAN, ground, {"long_name": "Elevation of the ground"})}
    for percent, bases in zip(PERCENTS, spread, strict=True):
        variables[f"base_p{percent}"] = ("unit", *PLAN), bases, {"long_name": f"Elevation of the base, P{percent}"}
    return _in_plan(result, variables, {"realizations": subject.count}).assign_coords(unit=names)


def percentiles(values: Floats) -> Floats:
    """P10, P50 and P90 of the known values along the first axis. `np.nanpercentile` would loop over the columns."""
    ordered, last = np.sort(values, axis=0), (np.count_nonzero(~np.isnan(values), axis=0) - 1).clip(0)
    place = np.multiply.outer(PERCENTS, last) / 100
    low, high = (np.take_along_axis(ordered, end(place).astype(np.intp), axis=0) for end in (np.floor, np.ceil))
    return np.asarray(low + (high - low) * (place % 1))


def _strips(grid: Grid, values_in_a_column: int) -> Iterator[slice]:
    step = max(_VALUES_AT_ONCE // (values_in_a_column * grid.nx), 1)
    return (slice(first, first + step) for first in range(0, grid.ny, step))


def _in_plan(result: xr.Dataset, variables: dict[str, Any], attrs: dict[str, Any]) -> xr.Dataset:
    """With the place of the result, and none of the rest of its record, which may hold the logs."""
    facies = facies_array(result)
    coords = {name: facies[name].variable for name in ("x", "y", "crs") if name in facies.coords}
    for name in {"easting", "northing"} & set(facies.coords):
        coords[name] = xr.broadcast(facies[name], facies["y"], facies["x"])[0].variable.transpose(*PLAN)
    if "z" in facies.coords and (unit := facies["z"].attrs.get("units")):
        variables = {
            name: (dims, values, own | {"units": "1" if name == "presence" else unit})
            for name, (dims, values, own) in variables.items()
        }
    placed = with_current_grid(with_single_cells(result)).attrs
    return xr.Dataset(variables, coords, {name: placed[name] for name in _KEPT if name in placed} | attrs)
