"""Averaging properties over the cells of a model."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from ..._checks import Floats
from ..._resources import require_memory
from ...ensembles.result import facies_array, grid_of, labels_of, realization_numbers
from ...errors import InputError, listed, warn
from ...grids.grid import Grid
from ...labels import Cells, Label
from ..properties import Properties, property_table
from .overlap import SLIVER
from .target import Target, model_target, own_target

_CONDUCTIVITIES = {
    "k": "k|k11|kh|hk|kx|ks|ksat|(horizontal)?(hydraulic)?conductivity",
    "k33": "k33|kv|vk|vka|kz|vertical(hydraulic)?conductivity",
}
_RESERVED = ("idomain", "covered", "top", "botm", "delr", "delc", "realization", "layer", "row", "column", "cell")


def to_modflow(result: xr.Dataset, properties: Properties, modelgrid: Any = None) -> xr.Dataset:
    """Arrays for MODFLOW 6, along (realization, layer, row, column), with layers from the top and rows from the north.

    `properties` is as in `with_properties`, and holds a conductivity. `modelgrid` is a flopy model or its structured or
    vertex grid, in the result's coordinates; without one, the result's own cells are the model's.

    `k`, and every other property, is the mean over a model cell by volume. `k33` is the harmonic mean down each of the
    result's columns, and the arithmetic mean of those. `covered` is the share of each cell that the result fills;
    where that is 0, so are `idomain` and the properties.
    """
    facies, grid, labels = facies_array(result), grid_of(result), labels_of(result)
    table = _conductivities(property_table(properties, labels), labels)
    target = own_target(grid) if modelgrid is None else model_target(modelgrid, grid)
    shape = (len(facies), *target.idomain.shape)
    require_memory(8.0 * len(table) * np.prod(shape), "The arrays for MODFLOW", "Select fewer realizations at a time.")
    arrays = {name: np.zeros(shape) for name in table}
    filled = np.full(shape[1:], np.inf)
    for index, realization in enumerate(facies):
        for layer, volume, means in _means(realization.values, grid, target, table):
            filled[layer] = np.minimum(filled[layer], volume)
            for name, mean in means.items():
                arrays[name][index, layer] = mean

    heights = -np.diff(target.surfaces, axis=0) / grid.dz
    covered = _ratio(filled, heights * target.overlaps.cell_areas).round(6).clip(0, 1)
    # -1 lets water pass down through a layer that has pinched out.
    idomain = np.where((target.idomain <= 0) | (covered > 0), target.idomain, np.where(heights > 0, 0, -1))
    _report(covered[(target.idomain > 0) & (heights > 0)], grid, target)

    def on_cells(values: Any, *dims: str) -> tuple[tuple[str, ...], Any]:
        return (*dims, *target.plan), values.reshape(*values.shape[:-1], *target.plan.values())

    variables = {name: on_cells(values, "realization", "layer") for name, values in arrays.items()}
    variables |= {"idomain": on_cells(idomain.astype(np.int32), "layer"), "covered": on_cells(covered, "layer")}
    variables |= {"top": on_cells(target.surfaces[0].copy()), "botm": on_cells(target.surfaces[1:].copy(), "layer")}
    return xr.Dataset({**variables, **target.widths}, {"realization": realization_numbers(facies)}, target.placement)


def _conductivities(table: dict[str, Floats], labels: list[Label]) -> dict[str, Floats]:
    """The table with its conductivities under MODFLOW's names. Without a vertical one, each facies is isotropic."""
    rest = dict(table)
    found: dict[str, Floats] = {}
    for name, pattern in _CONDUCTIVITIES.items():
        given = [one for one in table if re.fullmatch(pattern, re.sub(r"[(\[].*|[\W_]", "", one.lower()))]
        if len(given) > 1 or not (given or found):
            raise InputError(
                f"Of the properties {listed(table)}, {len(given)} could be {name}; call one of them {name!r}."
            )
        found[name] = rest.pop(given[0]) if given else found["k"]
        if found[name].min() <= 0:
            lowest = int(found[name].argmin())
            raise InputError(
                f"The {name} of {labels[lowest]!r} is {found[name][lowest]:g}; give a conductivity above 0, "
                "and not its logarithm."
            )
    if taken := [name for name in rest if name in _RESERVED]:
        raise InputError(f"The arrays for MODFLOW already use the name {listed(taken)}; give the property another.")
    return found | rest


def _means(
    cells: Cells, grid: Grid, target: Target, table: dict[str, Floats]
) -> Iterator[tuple[int, Floats, dict[str, Floats]]]:
    """For each of the model's layers: the volume that is filled in each of its cells, and the properties' means."""
    pairs, columns = target.overlaps, cells.reshape(grid.nz, -1)

    def over_cells(values: Floats) -> Floats:
        return np.bincount(pairs.cell, values * pairs.area, len(pairs.cell_areas)).astype(np.float64)

    for layer in range(len(target.idomain)):
        top, bottom = ((target.surfaces[at][pairs.cell] - grid.origin[2]) / grid.dz for at in (layer, layer + 1))
        thickness = _thicknesses(columns, pairs.column, bottom.clip(0, grid.nz), top.clip(0, grid.nz), len(table["k"]))
        total = thickness.sum(axis=0)
        volume = over_cells(total)
        sums = {name: values @ thickness for name, values in table.items()}
        # Beds in series down a column, and the columns side by side.
        sums["k33"] = total * _ratio(total, (1 / table["k33"]) @ thickness)
        yield layer, volume, {name: _ratio(over_cells(values), volume) for name, values in sums.items()}


def _thicknesses(columns: Cells, column: np.ndarray, bottom: Floats, top: Floats, count: int) -> Floats:
    """How much of each facies lies between `bottom` and `top` in each `column`, all in units of the grid's layers."""
    thickness = np.zeros((count + 1, len(column)))  # The last row takes the inactive cells.
    level = np.floor(bottom).astype(np.intp)
    pair = np.flatnonzero(level < top)
    while pair.size:
        at = level[pair]
        inside = np.minimum(top[pair], at + 1) - np.maximum(bottom[pair], at)
        thickness[np.minimum(columns[at, column[pair]], count), pair] += np.where(inside > SLIVER, inside, 0)
        level[pair] += 1
        pair = pair[at + 1 < top[pair]]
    return thickness[:count]


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.asarray(np.divide(above, below, out=np.zeros_like(above), where=below > 0))


def _report(covered: Floats, grid: Grid, target: Target) -> None:
    if not covered.any():
        x, y = grid.column_centres()
        raise InputError(
            f"The model's active cells miss the result, at x {x.min():.8g} to {x.max():.8g}, y {y.min():.8g} "
            f"to {y.max():.8g}, z {grid.z[0]:.6g} to {grid.z[-1]:.6g}. The model has its origin at "
            f"({target.placement['xorigin']:.8g}, {target.placement['yorigin']:.8g}), and z "
            f"{target.surfaces.min():.6g} to {target.surfaces.max():.6g}; give both the same coordinates."
        )
    if empty := np.count_nonzero(covered == 0):
        warn([f"{empty:,} of the model's {covered.size:,} active cells lie outside the result, and have idomain 0."])
    if partial := np.count_nonzero((covered > 0) & (covered < 0.5)):
        warn([f"The result fills less than half of {partial:,} cells of the model, which take that part's means."])
