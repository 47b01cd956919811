"""Layers of a model that follow the units of each realization."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ..._checks import Floats, whole
from ...ensembles.units import Units, column_ends, units_of_cells
from ...errors import InputError
from ...grids.grid import Grid

Layers = str | Mapping[str, int] | None

_MOST_IN_A_UNIT = 1000


@dataclass(frozen=True)
class UnitLayers:
    units: Units
    counts: list[int]  # Of the layers in each unit.

    @classmethod
    def of(cls, result: xr.Dataset, layers: Layers) -> "UnitLayers":
        if not isinstance(layers, Mapping) and not (isinstance(layers, str) and layers == "units"):
            raise InputError(f"layers is {layers!r:.60}; give 'units', or a mapping from units to numbers of layers.")
        units = Units.needed(result, "layers that follow them")
        given, counts = layers if isinstance(layers, Mapping) else {}, [1] * len(units.names)
        for code, count in zip(units.codes(given, "layers"), given.values(), strict=True):
            counts[code] = whole(count, f"The number of layers in {units.names[code]!r}", most=_MOST_IN_A_UNIT)
        return cls(units, counts)

    @property
    def names(self) -> list[str]:
        """The unit of each layer."""
        return [name for name, count in zip(self.units.names, self.counts, strict=True) for _ in range(count)]

    def levels(self, realization: int, grid: Grid, active: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """The top and the layers' bottoms (surface, column): as they were drawn, and at the faces of the cells.

        Means are taken between the faces. A sliver of the gravel below would otherwise set the `k` of a clay.
        """
        bases = self.units.bases(realization)
        unit, (bottom, ground) = units_of_cells(grid, bases), column_ends(grid, active)
        drawn, faces = ([np.nan_to_num(ground, nan=grid.origin[2])] for _ in range(2))
        for code, count in enumerate(self.counts):
            own_bottom = column_ends(grid, active & (unit == code))[0]
            base = np.where((active & (unit > code)).any(axis=0), bases[code], bottom) if code < len(bases) else bottom
            for levels, low in ((drawn, base), (faces, own_bottom)):
                # A unit that holds no cell of a column has pinched out there.
                levels += list(np.linspace(levels[-1], np.where(np.isnan(own_bottom), levels[-1], low), count + 1)[1:])
        return np.reshape(drawn, (len(drawn), -1)), np.reshape(faces, (len(faces), -1))
