"""Surfaces: the ground, a base, or the boundary between two zones."""

from collections.abc import Callable, Mapping
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, check_crs, finite, floats, frozen
from ..errors import InputError
from ..wells import Wells
from .collars import collars_of, smoothing
from .geometry import Geometry

_MOST_POINTS_AT_ONCE = 2000  # More are interpolated from their neighbours alone.
_NEIGHBOURS = 24
_BLOCK = 4096


class Surface:
    """An elevation for each place on the map. Call it with map coordinates.

    `Surface(elevations, grid)` takes an array (y, x) at the centres of the grid's columns, with NaN for no data, and
    interpolates it bilinearly. Beyond the grid's edge it is NaN. See also `from_points` and `read_surface`.
    """

    _crs: str | None = None

    def __init__(self, elevations: ArrayLike, grid: Geometry, *, crs: str | None = None) -> None:
        self._crs = check_crs(crs)
        if not isinstance(grid, Geometry):
            raise InputError(f"grid is a {type(grid).__name__}; give the Grid on whose columns the elevations lie.")
        self._values = frozen(on_columns(elevations, grid, "The surface"))
        x, y, _ = grid.origin
        self._grid = Geometry(nx=grid.nx, ny=grid.ny, dx=grid.dx, dy=grid.dy, origin=(x, y, 0), rotation=grid.rotation)

    @property
    def crs(self) -> str | None:
        """The coordinate system, where it is known."""
        return self._crs

    @staticmethod
    def from_points(points: ArrayLike) -> "Surface":
        """The surface through rows (x, y, z), by kriging with a linear variogram. Points at one place are averaged.

        Along a line of points it is straight between them, and level beyond the last.
        """
        return _Scattered(points)

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Floats:
        east, north = floats(x, "x"), floats(y, "y")
        try:
            east, north = np.broadcast_arrays(east, north)
        except ValueError:
            raise InputError(f"x has shape {east.shape} and y {north.shape}; give one y for each x.") from None
        # Rounding keeps a surface that passes through a cell's centre on one side of it on every processor.
        return self._at(east.ravel(), north.ravel()).round(7).reshape(east.shape)

    def _at(self, x: Floats, y: Floats) -> Floats:
        grid = self._grid
        along, across = grid.from_world(x, y)
        i = np.clip((along - grid.x[0]) / grid.dx, 0, grid.nx - 1)
        j = np.clip((across - grid.y[0]) / grid.dy, 0, grid.ny - 1)
        total, weights = np.zeros(len(x)), np.zeros(len(x))
        for row, row_weight in ((np.floor(j), 1 - j % 1), (np.ceil(j), j % 1)):
            for column, column_weight in ((np.floor(i), 1 - i % 1), (np.ceil(i), i % 1)):
                corner = self._values[row.astype(np.intp), column.astype(np.intp)]
                weight = np.where(np.isnan(corner), 0, row_weight * column_weight)
                total, weights = total + weight * np.nan_to_num(corner), weights + weight
        cell = grid.column_of(x, y)
        known = (cell[0] >= 0) & ~np.isnan(self._values[cell])
        return np.asarray(np.divide(total, weights, out=np.full(len(x), np.nan), where=known))

    def _nearest(self, x: Floats, y: Floats) -> Floats:
        """The elevation at the nearest place that has one."""
        from scipy.spatial import KDTree

        known = ~np.isnan(self._values)
        places = np.stack(self._grid.column_centres(), axis=-1)[known]
        return np.asarray(self._values[known][KDTree(places).query(np.stack([x, y], axis=-1))[1]])

    def _to_json(self) -> Any:
        geometry = {name: getattr(self._grid, name) for name in ("dx", "dy", "origin", "rotation")}
        return {**geometry, "elevations": np.where(np.isnan(self._values), np.array(None), self._values).tolist()}

    def __repr__(self) -> str:
        low, high = np.nanmin(self._values), np.nanmax(self._values)
        return f"Surface on {self._grid.nx} x {self._grid.ny} cells, from {low:.6g} to {high:.6g}"


class _Level(Surface):
    def __init__(self, elevation: float) -> None:
        self._elevation = elevation

    def _at(self, x: Floats, y: Floats) -> Floats:
        return np.full(len(x), self._elevation)

    def _to_json(self) -> Any:
        return self._elevation

    def __repr__(self) -> str:
        return f"Surface level at {self._elevation:.6g}"


class _Scattered(Surface):
    """Kriging with the variogram sqrt(h^2 + radius^2) and a nugget. Without a radius it is linear and exact."""

    def __init__(self, points: ArrayLike, radius: float = 0, nugget: float = 0) -> None:
        self._radius, self._nugget = finite(radius, "radius"), finite(nugget, "nugget")
        if min(self._radius, self._nugget) < 0:
            raise InputError(f"A surface has the radius {radius:g} and the nugget {nugget:g}; neither may be negative.")
        given = floats(points, "points")
        if given.ndim != 2 or given.shape[1] != 3 or not len(given):
            raise InputError(f"points has shape {given.shape}; give one or more rows of (x, y, z).")
        self._places, place = np.unique(given[:, :2].round(6), axis=0, return_inverse=True)
        self._heights = np.bincount(place.ravel(), given[:, 2]) / np.bincount(place.ravel())

    @cached_property
    def _interpolator(self) -> Callable[[Floats], Any]:
        from scipy.interpolate import RBFInterpolator

        neighbours = _NEIGHBOURS if len(self._places) > _MOST_POINTS_AT_ONCE else None
        places = self._places - self._places[0]
        if not self._radius:
            return RBFInterpolator(places, self._heights, neighbors=neighbours, kernel="linear")
        nugget, epsilon = self._nugget / self._radius, 1 / self._radius
        return RBFInterpolator(places, self._heights, neighbours, nugget, "multiquadric", epsilon)

    def _at(self, x: Floats, y: Floats) -> Floats:
        heights = np.full(len(x), self._heights[0])
        if np.ptp(self._heights):
            places = np.stack([x, y], axis=-1) - self._places[0]
            for start in range(0, len(x), _BLOCK):  # Ctrl-C acts between blocks.
                heights[start : start + _BLOCK] = self._interpolator(places[start : start + _BLOCK])
        return np.asarray(np.clip(heights, self._heights.min(), self._heights.max()))

    def _to_json(self) -> Any:
        points = np.column_stack([self._places, self._heights]).tolist()
        if not self._radius:
            return {"points": points}
        # Under another key, so that a reader that knows no smoothing refuses it and does not join the points.
        return {"smoothed": points, "radius": self._radius, "nugget": self._nugget}

    def __repr__(self) -> str:
        low, high = self._heights.min(), self._heights.max()
        return f"Surface through {len(self._heights):,} points, from {low:.6g} to {high:.6g}"


def as_surface(value: object, name: str) -> Surface:
    """A surface as it is, or a number as a level one."""
    if isinstance(value, Surface):
        return value
    if isinstance(value, Real):
        return _Level(finite(value, name))
    found = repr(value) if isinstance(value, str) else f"a {type(value).__name__}"
    raise InputError(
        f"{name} is {found}; give an elevation or a surface: read_surface(path), Surface(array, grid) or "
        "Surface.from_points(points)."
    )


def nearest_elevations(surface: Surface, x: Floats, y: Floats) -> Floats:
    """For places where a gridded surface has no data, the elevation at the nearest place that has."""
    return surface._nearest(x, y)


def raster_of(surface: Surface) -> tuple[Floats, Geometry]:
    """The elevations (y, x) of a gridded surface, and its cells."""
    if type(surface) is not Surface:
        raise InputError(
            f"This is a {surface}, with no cells of its own; "
            "give it those of a grid, as in Surface(surface(*grid.column_centres()), grid)."
        )
    return surface._values, surface._grid


def points_of(surface: Surface) -> Floats | None:
    """The rows (x, y, z) of one that was made from points."""
    return np.column_stack([surface._places, surface._heights]) if isinstance(surface, _Scattered) else None


def surface_to_json(surface: Surface) -> Any:
    return surface._to_json()


def surface_from_json(stored: Any) -> Surface:
    if not isinstance(stored, Mapping):
        return as_surface(stored, "A surface")
    if "points" in stored:
        return _Scattered(stored["points"])
    if "smoothed" in stored:
        return _Scattered(stored["smoothed"], stored["radius"], stored["nugget"])
    rows = stored["elevations"]
    geometry = {name: stored[name] for name in ("dx", "dy", "origin", "rotation")}
    return Surface(rows, Geometry(nx=len(rows[0]), ny=len(rows), **geometry))


def on_columns(elevations: ArrayLike, grid: Geometry, name: str) -> Floats:
    """A checked array (y, x). A section's may be given along its one axis."""
    if isinstance(elevations, np.ma.MaskedArray):
        elevations = np.ma.filled(elevations.astype(float), np.nan)
    values = floats(elevations, name, allow_nan=True)
    if values.squeeze().shape != tuple(size for size in grid.shape[1:] if size > 1):
        raise InputError(f"{name} has shape {values.shape}; give the grid's (y, x), {grid.shape[1:]}.")
    if np.isnan(values).all():
        raise InputError(f"{name} has no data anywhere; give at least one elevation.")
    return values.reshape(grid.shape[1:])


def ground_of(wells: Wells) -> Surface:
    """A smooth surface along the collars or, if no well states its ground level, along the tops of the logs.

    It passes over a collar that its neighbours contradict, and follows the rest as closely as they predict each other.
    """
    points = collars_of(wells).query("departure == 0")[["x", "y", "top"]].to_numpy()
    return _Scattered(points, *smoothing(points[:, :2], points[:, 2]))


def base_of(wells: Wells) -> Surface:
    """The surface through the ends of the logs."""
    return _Scattered(wells.intervals.drop_duplicates("well", keep="last")[["x", "y", "base"]])
