"""Averaging the cells of a realization over those of one layer of a model."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats
from ...grids.grid import Grid
from ...labels import MISSING, Cells
from .overlap import SLIVER, Overlaps

COMMONEST = "commonest_facies"


def layer_means(
    cells: Cells, count: int, values: Mapping[str, Floats], grid: Grid, pairs: Overlaps, ends: Floats
) -> tuple[Floats, dict[str, NDArray[Any]]]:
    """For each cell of the layer: the volume that is filled, in columns times height, and the means of `values`.

    `ends` are the elevations of the layer's top and bottom for each of the `pairs`. There are `count` facies.
    """
    top, bottom = ((ends - grid.origin[2]) / grid.dz).clip(0, grid.nz)
    thickness, sums = np.zeros((count, len(top))), {name: np.zeros(len(top)) for name in values}
    level = np.floor(bottom).astype(np.intp)
    pair = np.flatnonzero(level < top)
    while pair.size:
        at = level[pair]
        inside = np.minimum(top[pair], at + 1) - np.maximum(bottom[pair], at)
        flat = at * (grid.ny * grid.nx) + pairs.column[pair]
        held = (inside > SLIVER) & (cells.flat[flat] != MISSING)
        own, flat, inside = pair[held], flat[held], inside[held]
        thickness[cells.flat[flat], own] += inside
        for name, volume in values.items():
            sums[name][own] += inside / volume.flat[flat] if name == "k33" else inside * volume.flat[flat]
        level[pair] += 1
        pair = pair[at + 1 < top[pair]]
    total = thickness.sum(axis=0)
    sums["k33"] = total * ratio(total, sums["k33"])  # Beds in series down a column, and the columns side by side.
    filled = over_cells(total, pairs)
    commonest = np.argmax([over_cells(own, pairs) for own in thickness], axis=0)
    means = {name: ratio(over_cells(own, pairs), filled) for name, own in sums.items()}
    return filled * grid.dz, means | {COMMONEST: np.where(filled > 0, commonest, -1)}


def over_cells(values: NDArray[Any], pairs: Overlaps) -> Floats:
    """The sum over each model cell of a value for each pair, weighted by its area."""
    return np.bincount(pairs.cell, values * pairs.area, len(pairs.cell_areas)).astype(np.float64)


def ratio(above: Floats, below: Floats) -> Floats:
    return np.asarray(np.divide(above, below, out=np.zeros_like(above), where=below > 0))
