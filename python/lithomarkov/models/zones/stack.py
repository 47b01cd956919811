"""The surfaces that part the zones, from the top down."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._checks import Floats, floats
from ...ensembles.units import units_of_cells
from ...errors import InputError, listed
from ...grids.grid import Grid
from ...grids.surface import Surface, as_surface, base_of, ground_of, nearest_elevations
from ...wells import Wells

Boundary = Surface | float
Picked = Boundary | Mapping[str, float | None]
MOST_ZONES = 255


@dataclass(frozen=True)
class Stack:
    """`top` and `base` only guide the layers of the outer zones, which reach up and down without end."""

    surfaces: tuple[Surface, ...]
    top: Surface | None
    base: Surface | None

    @classmethod
    def checked(cls, surfaces: Any, top: Any, base: Any, wells: Wells | None = None) -> Self:
        """With `wells`, a surface may be picked in them, and the outer ones may be "wells"."""
        lone = isinstance(surfaces, str | Mapping | pd.Series) or not np.iterable(surfaces)
        given = [surfaces] if lone else list(surfaces)
        if len(given) >= MOST_ZONES:
            raise InputError(f"There are {len(given)} surfaces; give at most {MOST_ZONES - 1}.")

        def surface(value: object, name: str) -> Surface:
            if wells is not None and isinstance(value, Mapping | pd.Series):
                return _through_picks(dict(value.items()), wells, name)
            if wells is not None and name in ("top", "base") and isinstance(value, str) and value == "wells":
                return ground_of(wells) if name == "top" else base_of(wells)
            return as_surface(value, name)

        levels = [float(level) for level in (top, *given, base) if isinstance(level, Real)]
        if (np.diff(levels) >= 0).any():
            raise InputError(f"The surfaces lie at {listed(levels)}; give them as elevations, from the top down.")
        return cls(
            tuple(surface(value, f"Surface {number}") for number, value in enumerate(given)),
            None if top is None else surface(top, "top"),
            None if base is None else surface(base, "base"),
        )

    @property
    def count(self) -> int:
        """Of zones."""
        return len(self.surfaces) + 1

    def levels(self, x: Floats, y: Floats, needed: Any = True) -> tuple[Floats, list[str]]:
        """Elevations (surface, place), from `top` to `base`, and a note for each that lacks a `needed` place."""
        names = ["top", *(f"Surface {number}" for number in range(len(self.surfaces))), "base"]
        levels, notes = np.full((len(names), len(x)), np.nan), []
        for row, name, surface in zip(levels, names, (self.top, *self.surfaces, self.base), strict=True):
            if surface is None:
                continue
            row[:] = surface(x, y)
            if (holes := np.isnan(row)).all():
                raise InputError(f"{name} has no data over the site; check that both are in the same coordinates.")
            if holes.any():
                row[holes] = nearest_elevations(surface, x[holes], y[holes])
            if (holes & needed).any():
                notes.append(f"{name} has no data in places; its nearest elevation was taken there.")
        return levels, notes

    def on_grid(self, grid: Grid) -> tuple[Floats, list[str]]:
        """The `levels` of its columns."""
        east, north = grid.column_centres()
        return self.levels(east.ravel(), north.ravel(), grid.active is None or grid.active.any(0).ravel())


def zone_numbers(grid: Grid, levels: Floats) -> NDArray[np.uint8]:
    """(z, y, x)"""
    return units_of_cells(grid, limits(levels)[1:-1]).reshape(grid.shape)


def limits(levels: Floats) -> Floats:
    """Where the zones begin and end. A surface that rises above an earlier one is cut off by it, as by erosion."""
    ends = levels.copy()
    ends[0], ends[-1] = np.inf, -np.inf
    return np.minimum.accumulate(ends)


def _through_picks(picks: Mapping[Any, Any], wells: Wells, name: str) -> Surface:
    """The surface through an elevation in each of some wells. An inclined well is met where it has that elevation."""
    by_well = dict(zip(map(str, picks), floats(list(picks.values()), name, allow_nan=True), strict=True))
    if unknown := [well for well in by_well if well not in wells.names]:
        raise InputError(f"{name}: no well is called {listed(unknown)}; use names from {listed(wells.names)}.")
    table = wells.intervals
    table = table.assign(pick=table.well.map(by_well)).dropna(subset="pick")
    if table.empty:
        raise InputError(f"{name} is picked in no well; give its elevation in at least one.")
    table["away"] = np.maximum(table.base - table.pick, table.pick - table.top)
    return Surface.from_points(table.sort_values("away", kind="stable").drop_duplicates("well")[["x", "y", "pick"]])
