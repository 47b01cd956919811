"""The column of units, as the realizations have it."""

from dataclasses import dataclass

import numpy as np

from .._checks import Floats
from ..ensembles.mapping import percentiles
from ..ensembles.result import unit_base_array
from ..ensembles.units import units_of_cells
from ..labels import MISSING
from ..measures.ensemble import Ensemble, ratio

_CELLS = 4_000_000  # The first realizations are measured, as many as hold these.


@dataclass(frozen=True)
class Unit:
    name: str
    proportions: Floats  # Of the ensemble's facies.
    presence: float  # The share of the columns that have a cell of it.
    thickness: Floats  # P10, P50 and P90 of those columns, within the grid.


def column_of_units(ensemble: Ensemble) -> list[Unit]:
    """From the top down; empty if the result has no units."""
    bases = unit_base_array(ensemble.result)
    if bases is None:
        return []
    grid, names, count = ensemble.grid, bases["unit"].values, ensemble.count
    amounts, layers = np.zeros(len(names) * count), []
    for index in range(int(np.clip(_CELLS // grid.size, 1, len(bases)))):
        cells = ensemble.cells(index)
        unit, active = units_of_cells(grid, bases.variable[index].values[:-1]).astype(np.int16), cells != MISSING
        amounts += np.bincount(unit[active] * count + cells[active], minlength=len(amounts))
        layers.append([((unit == code) & active).sum(axis=0)[active.any(axis=0)] for code in range(len(names))])
    shares, thickness = amounts.reshape(-1, count), np.hstack(layers) * grid.dz
    return [
        Unit(
            str(name), ratio(own, own.sum()), float(np.mean(found > 0)), percentiles(np.where(found > 0, found, np.nan))
        )
        for name, own, found in zip(names, shares, thickness, strict=True)
    ]
