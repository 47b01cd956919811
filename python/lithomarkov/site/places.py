"""Points, and the coordinates in which beds are flat and bodies round."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import Floats, finite, floats
from ..errors import InputError
from ..grids.grid import Grid
from ..wells import Wells

_STEEPEST = 89


@dataclass(frozen=True)
class Bedding:
    """The angles of `model_axes`, where they are the same everywhere."""

    azimuth: float = 0
    dip: float = 0

    def __post_init__(self) -> None:
        finite(self.azimuth, "azimuth")
        if abs(finite(self.dip, "dip")) > _STEEPEST:
            raise InputError(f"dip is {self.dip:g} degrees; keep it between -{_STEEPEST} and {_STEEPEST}.")

    def flattened(self, where: Floats) -> Floats:
        """Map coordinates (point, 3) as distances along the x, y and z chains."""
        if not self.azimuth and not self.dip:
            return where
        x, y = Ellipse(1, 1, self.azimuth).scaled(where[:, :2]).T
        return np.column_stack([x, y, where[:, 2] - y * math.tan(math.radians(self.dip))])

    def flattened_wells(self, wells: Wells) -> Wells:
        if not self.azimuth and not self.dip:
            return wells
        table = wells.intervals
        x, y, lift = self.flattened(points(table.x, table.y, 0)).T
        return wells.with_intervals(table.assign(x=x, y=y, top=table.top + lift, base=table.base + lift))


@dataclass(frozen=True)
class Ellipse:
    """Lateral distances along the x and y of `model_axes`."""

    x: float
    y: float
    azimuth: float = 0

    def scaled(self, places: Floats) -> Floats:
        """Places (point, 2) in units of these distances."""
        sin, cos = math.sin(math.radians(self.azimuth)), math.cos(math.radians(self.azimuth))
        east, north = places.T
        return np.column_stack([(east * cos - north * sin) / self.x, (east * sin + north * cos) / self.y])

    def __str__(self) -> str:
        return f"{self.x:.3g}" if self.x == self.y else f"{self.x:.3g} by {self.y:.3g} (azimuth {self.azimuth:.0f})"


def points(x: Any, y: Any, z: Any) -> Floats:
    """Coordinates (point, 3), from numbers or arrays that broadcast together."""
    arrays = [floats(values, name) for values, name in ((x, "x"), (y, "y"), (z, "z"))]
    try:
        found = np.column_stack([array.ravel() for array in np.broadcast_arrays(*arrays)])
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in arrays)
        raise InputError(f"x, y and z have the shapes {shapes}; give one of each for every point.") from None
    if found.size and abs(found).max() > 1e15:
        raise InputError(f"A coordinate is {found.flat[abs(found).argmax()]:g}; give map coordinates and elevations.")
    return found


def sample_of_cells(grid: Grid, count: int = 1 << 14) -> Floats:
    """The centres of at most `count` active cells, which stand for all."""
    cells = (
        np.arange(grid.size)
        if grid.size <= count
        else np.random.Generator(np.random.PCG64(0)).integers(grid.size, size=count)
    )
    if grid.active is not None:
        active = np.flatnonzero(grid.active)
        cells = active if len(active) <= count else active[cells % len(active)]
    layer, row, column = np.unravel_index(cells, grid.shape)
    return points(*grid.to_world(grid.x[column], grid.y[row]), grid.z[layer])


def sample_of_logs(wells: Wells, count: int = 1 << 12) -> Floats:
    """Points spread evenly over the logged length, and one in each interval."""
    table = wells.intervals
    ends = np.cumsum((table.top - table.base).to_numpy())
    along = np.r_[(np.arange(count) + 0.5) * ends[-1] / count, ends - (table.top - table.base) / 2]
    rows = np.searchsorted(ends, along)
    return points(table.x.to_numpy()[rows], table.y.to_numpy()[rows], table.base.to_numpy()[rows] + ends[rows] - along)


def grid_to_json(grid: Grid) -> dict[str, Any]:
    """The geometry, without the active cells: the arguments of `Grid`."""
    return {name: getattr(grid, name) for name in ("nx", "ny", "nz", "dx", "dy", "dz", "origin", "rotation")}
