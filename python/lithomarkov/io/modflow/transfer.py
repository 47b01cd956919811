"""Arrays for MODFLOW 6 from an ensemble."""

import re
from typing import Any

import numpy as np
import xarray as xr

from ..._checks import Floats
from ..._resources import require_memory
from ...ensembles.result import facies_array, grid_of, realization_numbers
from ...errors import InputError, listed, warn
from ...grids.grid import Grid
from ...labels import MISSING
from ...models.runner.seeds import Seed
from ..properties import CellProperties, Properties
from ..properties.cells import Lengths
from .layers import Layers, UnitLayers
from .means import COMMONEST, layer_means, over_cells, ratio
from .target import Target, model_target, own_target

_CONDUCTIVITIES = {
    "k": "k|k11|kh|hk|kx|ks|ksat|(horizontal)?(hydraulic)?conductivity",
    "k33": "k33|kv|vk|vka|kz|vertical(hydraulic)?conductivity",
}
_RESERVED = ("idomain", "covered", "top", "botm", "delr", "delc", "realization", "layer", "row", "column", "cell")


def to_modflow(
    result: xr.Dataset,
    properties: Properties,
    modelgrid: Any = None,
    *,
    layers: Layers = None,
    correlation_lengths: Lengths = None,
    rng: Seed = None,
) -> xr.Dataset:
    """Arrays for MODFLOW 6, along (realization, layer, row, column), with layers from the top and rows from the north.

    Parameters
    ----------
    result
        An ensemble.
    properties, correlation_lengths, rng
        As in `with_properties`. The properties hold a conductivity.
    modelgrid
        A flopy model or its structured or vertex grid, in the result's coordinates. Without one, the result's own
        cells are the model's.
    layers
        "units" makes a layer of each unit, in the place of the grid's own layers; a mapping such as `{"gravel": 3}`
        divides some units evenly. Each realization then has its own `top`, `botm` and `idomain`.

    Returns
    -------
    xarray.Dataset
        `k`, and every other property, is the mean over a model cell by volume. `k33` is the harmonic mean down each of
        the result's columns, and the arithmetic mean of those. `commonest_facies` indexes `category`. `covered` is the
        share of each cell that the result fills; where that is 0, so are the properties, and the facies is -1.
    """
    facies, grid = facies_array(result), grid_of(result)
    found = CellProperties(result, properties, correlation_lengths, rng)
    sources = _under_modflow_names(found)
    following = None if layers is None else UnitLayers.of(result, layers)
    target = own_target(grid) if modelgrid is None else model_target(modelgrid, grid, with_layers=following is None)
    pairs, count = target.overlaps, len(following.names if following else target.idomain)
    shape = len(facies), count, len(pairs.cell_areas)
    size = 8.0 * (len(sources) + 8) * np.prod(shape, dtype=float)
    require_memory(size, "The arrays for MODFLOW", "Select fewer realizations at a time.")
    arrays = {name: np.zeros(shape) for name in sources} | {COMMONEST: np.zeros(shape, np.int32)}
    covered, drawn = np.zeros(shape), []
    for index, realization in enumerate(facies.variable):
        cells, volumes = realization.values, found.of(index, list(set(sources.values())))
        values = {name: volumes[source] for name, source in sources.items()}
        levels, ends = target.surfaces, (target.surfaces, pairs.cell)
        if following:
            surfaces, faces = following.levels(index, grid, cells != MISSING)
            drawn.append(_mean_levels(surfaces, target, grid))
            levels, ends = _mean_levels(faces, target, grid), (faces, pairs.column)
        for layer in range(count):
            volume, means = layer_means(
                cells, len(found.facies), values, grid, pairs, ends[0][layer : layer + 2, ends[1]]
            )
            covered[index, layer] = ratio(volume, (levels[layer] - levels[layer + 1]) * pairs.cell_areas)
            for name, mean in means.items():
                arrays[name][index, layer] = mean

    def on_cells(values: Any, *dims: str) -> tuple[tuple[str, ...], Any]:
        return (*dims, *target.plan), values.reshape(*values.shape[:-1], *target.plan.values())

    coords: dict[str, Any] = {"realization": realization_numbers(facies)}
    own = ("realization",) if following else ()
    surfaces = np.array(drawn) if following else target.surfaces.copy()
    covered = (covered if following else covered.min(axis=0)).round(6).clip(0, 1)
    idomain = _idomain(covered, surfaces, grid, target, is_own=following is not None)
    variables = {name: on_cells(values, "realization", "layer") for name, values in arrays.items()}
    variables |= {"idomain": on_cells(idomain, *own, "layer"), "covered": on_cells(covered, *own, "layer")}
    variables |= {"top": on_cells(surfaces[..., 0, :], *own), "botm": on_cells(surfaces[..., 1:, :], *own, "layer")}
    labels = {"category": np.atleast_1d(result["category"].values)} | (
        {"unit": ("layer", following.names)} if following else {}
    )
    coords |= {name: values for name, values in labels.items() if name not in variables}
    return xr.Dataset({**variables, **target.widths}, coords, target.placement)


def _under_modflow_names(found: CellProperties) -> dict[str, str]:
    """The property that each array is made from. Without a vertical conductivity, each facies is isotropic."""
    names: dict[str, str] = {}
    for name, pattern in _CONDUCTIVITIES.items():
        given = [one for one in found.values if re.fullmatch(pattern, re.sub(r"[(\[].*|[\W_]", "", one.lower()))]
        if len(given) > 1 or not (given or names):
            raise InputError(
                f"Of the properties {listed(found.values)}, {len(given)} could be {name}; call one of them {name!r}."
            )
        names[name] = given[0] if given else names["k"]
        values = found.values[names[name]].ravel()
        if (values <= 0).any():
            lowest = int(np.nanargmin(values))
            raise InputError(
                f"The {name} of {found.label(lowest)} is {values[lowest]:g}; give a conductivity above 0, "
                "and not its logarithm."
            )
    rest = {name: name for name in found.values if name not in names.values()}
    if taken := [name for name in rest if name in (*_RESERVED, COMMONEST)]:
        raise InputError(f"The arrays for MODFLOW already use the name {listed(taken)}; give the property another.")
    return names | rest


def _mean_levels(levels: Floats, target: Target, grid: Grid) -> Floats:
    """From (surface, column) to (surface, cell), over the columns that have any ground."""
    pairs, z0 = target.overlaps, grid.origin[2]
    area = over_cells((levels[0] > levels[-1])[pairs.column], pairs)
    return z0 + np.array([ratio(over_cells(level[pairs.column] - z0, pairs), area) for level in levels])


def _idomain(covered: Floats, surfaces: Floats, grid: Grid, target: Target, *, is_own: bool) -> Any:
    """-1 lets water pass down through a layer that has pinched out. `is_own` layers are not those of the target."""
    heights, given = -np.diff(surfaces, axis=-2), target.idomain
    if is_own:
        in_plan = (given > 0).any(axis=0)
        _report(covered.max(axis=1).min(axis=0)[in_plan], grid, target, surfaces)
        given = np.asarray(in_plan & (heights > 0).any(axis=1, keepdims=True), np.int32)
    else:
        _report(covered[(given > 0) & (heights > 0)], grid, target, surfaces)
    return np.where((given <= 0) | (covered > 0), given, np.where(heights > 0, 0, -1)).astype(np.int32)


def _report(covered: Floats, grid: Grid, target: Target, surfaces: Floats) -> None:
    if not covered.any():
        x, y = grid.column_centres()
        raise InputError(
            f"The model's active cells miss the result, at x {x.min():.8g} to {x.max():.8g}, y {y.min():.8g} "
            f"to {y.max():.8g}, z {grid.z[0]:.6g} to {grid.z[-1]:.6g}. The model has its origin at "
            f"({target.placement['xorigin']:.8g}, {target.placement['yorigin']:.8g}), and z "
            f"{surfaces.min():.6g} to {surfaces.max():.6g}; give both the same coordinates."
        )
    if empty := np.count_nonzero(covered == 0):
        warn([f"{empty:,} of the model's {covered.size:,} active cells lie outside the result, and have idomain 0."])
    if partial := np.count_nonzero((covered > 0) & (covered < 0.5)):
        warn([f"The result fills less than half of {partial:,} cells of the model, which take that part's means."])
