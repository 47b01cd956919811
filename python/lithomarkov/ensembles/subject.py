"""What a map is of: some facies or units, and how much of them each column of a realization holds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._checks import Floats
from ..errors import InputError, listed, warn
from ..grids.grid import Grid
from ..labels import MISSING, Cells, Label, as_label
from .codes import check_codes
from .result import facies_array, grid_of, labels_of
from .units import Units, column_ends, unit_levels, units_of_cells

Names = Label | Iterable[Label] | None


@dataclass(frozen=True)
class Columns:
    """One realization, as maps (y, x). All are NaN outside the active grid, and `top` also where none is found."""

    thickness: Floats
    top: Floats
    ground: Floats
    bottom: Floats


class Subject:
    """The facies and units `of`, as far as they lie in the units `unit`. With neither, it is all the ground."""

    def __init__(self, result: xr.Dataset, of: Names, unit: Names) -> None:
        if isinstance(result, xr.Dataset) and "facies" not in result and "most_likely" in result:
            raise InputError("This is a summary, which has lost what each realization holds; give the ensemble itself.")
        self._cells = facies_array(result).variable
        self.grid: Grid = grid_of(result)
        self.count = len(self._cells)
        self.facies = [str(label) for label in labels_of(result)]
        named, within = _names(of, "of"), _names(unit, "unit")
        others = [name for name in named if name not in self.facies]
        self._units = Units.of(result) if others or within else None
        known = self._units.names if self._units else []
        if unknown := [name for name in others if name not in known]:
            units = f", or the units {listed(known, 16)}" if known else ""
            raise InputError(
                f"of: no facies or unit is called {listed(unknown)}; use the facies {listed(self.facies, 16)}{units}."
            )
        allowed = Units.needed(result, "what lies in one").codes(within, "unit") if within else range(len(known) or 1)
        # A list that only the units can account for is of units alone.
        as_units = named if others and set(named) <= set(known) else others
        codes = [self.facies.index(name) for name in named if name not in as_units]
        self._chosen = np.zeros((len(known) or 1, MISSING + 1), bool)  # (unit, code)
        for number in allowed:
            is_whole = not named or (bool(known) and known[number] in as_units)
            self._chosen[number, slice(MISSING) if is_whole else codes] = True
        self._by_surfaces = self._units is not None and not codes
        self.name = " and ".join(named) + " in " * bool(named and within) + " and ".join(within)
        if not within and "unit" in result.coords:
            units_too = set(map(str, np.atleast_1d(result["unit"].values))) & {self.facies[code] for code in codes}
            if units_too:
                warn([f"{listed(sorted(units_too))} is taken for the facies. For the unit, give it as `unit`."])

    def cells(self, realization: int, rows: slice = slice(None)) -> Cells:
        cells = np.asarray(self._cells[realization, :, rows].values)
        check_codes(cells, len(self.facies))
        return cells

    def holds(self, realization: int, cells: Cells, rows: slice = slice(None)) -> NDArray[np.bool_]:
        """Which of a realization's `cells` belong to it."""
        units = units_of_cells(self.grid, self._units.bases(realization, rows)) if self._units else 0
        return np.asarray(self._chosen[units, cells])

    def columns(self, realization: int, rows: slice = slice(None)) -> Columns:
        cells = self.cells(realization, rows)
        bottom, ground = column_ends(self.grid, cells != MISSING)
        if self._units is None or not self._by_surfaces:
            held = self.holds(realization, cells, rows)
            thickness = np.where(np.isnan(ground), np.nan, held.sum(axis=0) * self.grid.dz)
            return Columns(thickness, column_ends(self.grid, held)[1], ground, bottom)
        # Surfaces are finer than the cells, and go on below them. Only the lowest unit ends with the grid.
        tops = unit_levels(self.grid, self._units.bases(realization, rows), ground)
        thicknesses = tops - np.concatenate([tops[1:], np.minimum(tops[-1:], bottom)])
        present = np.concatenate([thicknesses[:-1] > 0, ~np.isnan(tops[-1:])])
        chosen = self._chosen[:, 0]
        top = np.fmax.reduce(np.where(present, tops, np.nan)[chosen], axis=0, initial=np.nan)
        return Columns(np.where(np.isnan(ground), np.nan, thicknesses[chosen].sum(axis=0)), top, ground, bottom)


def _names(given: Names, argument: str) -> list[str]:
    if given is None:
        return []
    if isinstance(given, np.ndarray | xr.DataArray):
        given = np.atleast_1d(given).tolist()
    if isinstance(given, Mapping | bytes):
        raise InputError(f"{argument} is {given!r:.60}; give a name, or a list of names.")
    listing = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not (names := list(dict.fromkeys(str(as_label(name)) for name in listing))):
        raise InputError(f"{argument} is empty; give a name, or a list of names.")
    return names
