"""What the readers of rasters give, and the cells of one that a site needs."""

from dataclasses import dataclass

import numpy as np

from ..._checks import Floats
from ..._resources import require_memory
from ...errors import InputError
from ...grids.geometry import Geometry
from .._packed import MAX_TABLE_CELLS
from ..projection import converted, system_of, title

Bounds = tuple[float, float, float, float]  # West, south, east and north.

_CELL_BYTES = 50  # While a raster is read, cleaned and copied.
_SPARE = 2  # Cells around the bounds, from which to interpolate.
_ALONG_EDGE = 21  # Points. A straight edge in one system is a curve in another.


@dataclass(frozen=True)
class Raster:
    values: Floats  # (y, x), with NaN for no data.
    grid: Geometry
    crs: str | None = None
    metres: float | None = None  # In the unit of the values, if the file states it.


def lattice(bounds: Bounds) -> tuple[Floats, Floats]:
    x, y = np.meshgrid(np.linspace(*bounds[::2], _ALONG_EDGE), np.linspace(*bounds[1::2], _ALONG_EDGE))
    return x.ravel(), y.ravel()


def places_of(grid: Geometry) -> tuple[Floats, Floats]:
    """Points all over a grid, up to its edges."""
    west, south, _ = grid.origin
    return grid.to_world(*lattice((west, south, west + grid.nx * grid.dx, south + grid.ny * grid.dy)))


def extent_in_words(x: Floats, y: Floats) -> str:
    return f"x {x.min():.8g} to {x.max():.8g}, y {y.min():.8g} to {y.max():.8g}"


@dataclass(frozen=True)
class Area:
    """The part of the map that is wanted."""

    bounds: Bounds | None
    crs: str | None

    def cells(self, grid: Geometry, crs: str | None, name: object) -> tuple[slice, slice, Geometry]:
        """The rows and columns of a raster that cover it, and their grid."""
        if crs is not None and self.crs is None and system_of(crs).is_geographic:
            raise InputError(
                f"{name} is in degrees, {title(crs)}; name the wells' coordinate system as `crs`, such as "
                "'EPSG:27700', to convert it."
            )
        if self.bounds is None:
            return slice(0, grid.ny), slice(0, grid.nx), grid
        places = lattice(self.bounds)
        along, across = grid.from_world(*(converted(*places, self.crs, crs) if self.crs and crs else places))
        west, south, _ = grid.origin
        rows, columns = _covering((across - south) / grid.dy, grid.ny), _covering((along - west) / grid.dx, grid.nx)
        nx, ny = columns.stop - columns.start, rows.stop - rows.start
        if min(nx, ny) < 1:
            remedy = "check the file" if self.crs and crs else "if the wells are in another system, name it as `crs`"
            raise InputError(
                f"{name} covers {extent_in_words(*places_of(grid))}{f' in {title(crs)}' if crs else ''}, and the site "
                f"lies outside it, within {extent_in_words(*places)}; {remedy}."
            )
        x, y = map(float, grid.to_world(west + columns.start * grid.dx, south + rows.start * grid.dy))
        return rows, columns, Geometry(nx=nx, ny=ny, dx=grid.dx, dy=grid.dy, origin=(x, y, 0), rotation=grid.rotation)


def _covering(positions: Floats, count: int) -> slice:
    positions = positions[~np.isnan(positions)]
    if not positions.size:
        return slice(0, 0)
    start, stop = np.clip([np.floor(positions.min()) - _SPARE, np.ceil(positions.max()) + _SPARE], 0, count)
    return slice(int(start), int(stop))


def check_size(grid: Geometry, name: object) -> None:
    if grid.size > MAX_TABLE_CELLS:
        raise InputError(
            f"{name} has {grid.size:,} cells, and the limit is {MAX_TABLE_CELLS:,}; give the site's `bounds`, or "
            "resample it to larger cells."
        )
    require_memory(_CELL_BYTES * grid.size, f"The surface in {name}", "Give `bounds`, or resample it to larger cells.")
