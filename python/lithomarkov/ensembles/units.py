"""The stratigraphic units of a result: which cells each one holds, and where it begins and ends in a column."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._checks import Floats
from ..errors import InputError, listed
from ..grids.grid import Grid
from .result import UNIT_ORDER, unit_base_array


@dataclass(frozen=True)
class Units:
    names: list[str]  # From the top down.
    _bases: xr.Variable

    @classmethod
    def of(cls, result: xr.Dataset) -> "Units | None":
        """A unit's top is the base of the one above, so a result whose units were cut or sorted is refused."""
        if (bases := unit_base_array(result)) is None:
            return None
        names = [str(name) for name in bases["unit"].values]
        try:
            made = [str(name) for name in json.loads(bases.attrs.get(UNIT_ORDER, "null")) or names]
        except (TypeError, ValueError):
            made = names
        if names != made and (len(names) != len(made) or set(names) == set(made)):
            raise InputError(
                f"The result was made with the units {listed(made)}, and now has {listed(names)}. "
                "Keep them all, from the top down, and name those that you want."
            )
        return cls(names, bases.variable)

    @classmethod
    def needed(cls, result: xr.Dataset, purpose: str) -> "Units":
        if (units := cls.of(result)) is None:
            raise InputError(f"The result has no units, so it cannot give {purpose}; simulate with strata or zones.")
        return units

    def codes(self, names: Iterable[object], argument: str) -> list[int]:
        wanted = [str(name) for name in names]
        if unknown := [name for name in wanted if name not in self.names]:
            raise InputError(f"{argument}: no unit is called {listed(unknown)}; use {listed(self.names, 16)}.")
        return [self.names.index(name) for name in wanted]

    def bases(self, realization: int, rows: slice = slice(None)) -> Floats:
        """Of all units but the lowest, (unit, y, x). None lies above the one before it."""
        return np.fmin.accumulate(self._bases[realization, :, rows].values[:-1].astype(np.float64), axis=0)


def units_of_cells(grid: Grid, bases: Floats) -> NDArray[np.uint8]:
    """The unit that holds each cell's centre, (z, ...), from `bases` (unit, ...)."""
    found = np.zeros((grid.nz, *bases.shape[1:]), np.uint8)
    centres = grid.z.reshape(-1, *[1] * (bases.ndim - 1))
    for base in bases:
        found += centres < base
    return found


def column_ends(grid: Grid, cells: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """The elevations of the bottom and the top of the true `cells` (z, ...) in each column; NaN where none is."""
    layers = cells.argmax(axis=0), grid.nz - cells[::-1].argmax(axis=0)
    bottom, top = (np.where(cells.any(axis=0), grid.origin[2] + grid.dz * layer, np.nan) for layer in layers)
    return bottom, top


def unit_levels(grid: Grid, bases: Floats, ground: Floats) -> Floats:
    """The top of each unit, (unit, ...): the `ground` of the cells, and then the `bases`.

    The cells miss the true ground by up to half a layer. A base above the centre of the uppermost is taken to lie at
    the ground, or a unit that is absent would seem to be a thin one.
    """
    return np.concatenate([ground[None], np.where(bases <= ground - grid.dz / 2, bases, ground)])
