"""Which cells a map or a section shows, and where on the page."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import Floats, finite, floats
from ..errors import InputError, listed
from ..grids.grid import Grid
from ..wells import Wells


@dataclass(frozen=True)
class Level:
    """One layer, seen from above."""

    grid: Grid
    layer: int

    @property
    def title(self) -> str:
        return f"z = {self.grid.z[self.layer]:.6g}" if self.grid.nz > 1 else ""

    def corners(self) -> tuple[Floats, Floats]:
        _, y, x = faces(self.grid)
        return self.grid.to_world(x[None, :], y[:, None])

    def values(self, cells: NDArray[np.generic]) -> Floats:
        return np.array(cells[self.layer], np.float64)


@dataclass(frozen=True)
class Curtain:
    """The columns under a polyline, seen from the side."""

    grid: Grid
    line: Floats  # (vertex, 2), in map coordinates.
    start: float = 0  # The abscissa of the first vertex.
    abscissa: str = "Distance along the line"
    title: str = ""

    @property
    def chainage(self) -> Floats:
        """The abscissa of each vertex."""
        return np.cumsum([self.start, *np.hypot(*np.diff(self.line, axis=0).T)])

    def point_at(self, abscissa: Floats) -> tuple[Floats, Floats]:
        east, north = (np.interp(abscissa, self.chainage, values) for values in self.line.T)
        return east, north

    def breaks(self) -> Floats:
        """The abscissae at which the line bends or passes from one column to the next."""
        chainage = self.chainage
        found = [chainage]
        for along, planes in zip(self.grid.from_world(*self.line.T), faces(self.grid)[:0:-1], strict=True):
            for leg, (first, last) in enumerate(pairwise(along)):
                crossed = planes[(planes > min(first, last)) & (planes < max(first, last))]
                if crossed.size:
                    found.append(chainage[leg] + (crossed - first) / (last - first) * np.diff(chainage)[leg])
        breaks = np.sort(np.concatenate(found))
        return np.asarray(breaks[np.r_[True, np.diff(breaks) > 1e-6 * min(self.grid.dx, self.grid.dy)]])

    def columns(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        breaks = self.breaks()
        return self.grid.column_of(*self.point_at((breaks[1:] + breaks[:-1]) / 2))

    def corners(self) -> tuple[Floats, Floats]:
        return self.breaks(), faces(self.grid)[0]

    def values(self, cells: NDArray[np.generic]) -> Floats:
        row, column = self.columns()
        return np.where(row < 0, np.nan, cells[:, row, column].astype(np.float64))

    def project(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """The abscissa of the nearest point on the line, and the distance from it."""
        legs = np.diff(self.line, axis=0)
        offsets = np.column_stack([x, y])[:, None] - self.line[:-1]
        share = np.clip((offsets * legs).sum(axis=2) / (legs**2).sum(axis=1), 0, 1)
        distance = np.linalg.norm(offsets - share[..., None] * legs, axis=2)
        nearest = np.arange(len(distance)), distance.argmin(axis=1)
        return (self.chainage[:-1] + share * np.diff(self.chainage))[nearest], distance[nearest]


def faces(grid: Grid) -> tuple[Floats, Floats, Floats]:
    """The cells' faces along z, y and x, before rotation."""
    z, y, x = (
        start + size * np.arange(count + 1.0)
        for start, size, count in zip(grid.origin[::-1], grid.spacing, grid.shape, strict=True)
    )
    return z, y, x


def choose_cut(
    grid: Grid,
    *,
    x: float | None = None,
    y: float | None = None,
    z: float | None = None,
    along: ArrayLike | None = None,
    wells: Wells | None = None,
) -> Level | Curtain:
    """The cut that is asked for. By default a section's only row, or else the middle layer."""
    given = [name for name, value in {"x": x, "y": y, "z": z, "along": along}.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} are given together; give one of them.")
    if z is not None or (not given and (grid.nz == 1 or min(grid.nx, grid.ny) > 1)):
        return level(grid, z)
    return curtain(grid, x=x, y=y, along=along, wells=wells)


def level(grid: Grid, z: float | None) -> Level:
    return Level(grid, _index(grid, "z", z))


def curtain(
    grid: Grid,
    *,
    x: float | None = None,
    y: float | None = None,
    along: ArrayLike | None = None,
    wells: Wells | None = None,
) -> Curtain:
    """By default along the middle row, or along the only column."""
    if sum(value is not None for value in (x, y, along)) > 1:
        raise InputError("More than one of x, y and along is given; give one of them.")
    if along is not None:
        return _along(grid, _collars(names, wells) if (names := well_names(along)) else along)
    _, y_faces, x_faces = faces(grid)
    turned = " (grid axis)" if grid.rotation else ""
    if x is not None or (y is None and grid.nx == 1 < grid.ny):
        at = grid.x[_index(grid, "x", x)]
        line = np.column_stack(grid.to_world(at, y_faces[[0, -1]]))
        return Curtain(grid, line, y_faces[0], f"y{turned}", f"x = {at:.8g}" if grid.nx > 1 else "")
    at = grid.y[_index(grid, "y", y)]
    line = np.column_stack(grid.to_world(x_faces[[0, -1]], at))
    return Curtain(grid, line, x_faces[0], f"x{turned}", f"y = {at:.8g}" if grid.ny > 1 else "")


def well_names(along: object) -> list[str]:
    """The names, if a line is given by its wells and not by points."""
    is_flat = isinstance(along, Collection) and not isinstance(along, str | Mapping) and getattr(along, "ndim", 1) == 1
    given = list(along) if isinstance(along, Collection) and is_flat else []
    return [str(name) for name in given] if all(isinstance(name, str | Integral) for name in given) else []


def _collars(names: list[str], wells: Wells | None) -> Floats:
    if not isinstance(wells, Wells):
        raise InputError(f"along names {listed(names)}; give the `wells` too, or two or more different points (x, y).")
    collars = wells.select(names).intervals.drop_duplicates("well").set_index("well")
    points = collars.loc[names, ["x", "y"]].to_numpy(np.float64)
    if not np.ptp(points, axis=0).any():
        raise InputError(f"The line through {listed(names)} has no length; name wells at two or more places.")
    return points


def fence_cuts(grid: Grid, along: Iterable[ArrayLike] | None, wells: Wells | None) -> list[Curtain]:
    """By default two across each axis."""
    if along is None:
        cuts = [curtain(grid, y=y) for y in np.unique(grid.y[[grid.ny // 4, 3 * grid.ny // 4]])]
        return cuts + [curtain(grid, x=x) for x in np.unique(grid.x[[grid.nx // 4, 3 * grid.nx // 4]]) if grid.ny > 1]
    if not np.iterable(along) or not (cuts := [curtain(grid, along=line, wells=wells) for line in along]):
        raise InputError("along is empty; give a list of polylines, each of points (x, y) or of the names of wells.")
    return cuts


def _along(grid: Grid, along: ArrayLike) -> Curtain:
    line = floats(along, "along")
    if line.ndim == 2 and line.shape[1] == 2 and len(line):
        line = line[np.r_[True, np.hypot(*np.diff(line, axis=0).T) > 1e-5 * min(grid.dx, grid.dy)]]
    if line.ndim != 2 or line.shape[1] != 2 or len(line) < 2:
        raise InputError(f"along has shape {np.shape(along)}; give two or more different points (x, y).")
    cut = Curtain(grid, line)
    if (cut.columns()[0] < 0).all():
        east, north = Level(grid, 0).corners()
        raise InputError(
            f"The line from {line[0].tolist()} to {line[-1].tolist()} misses the grid; give map coordinates within "
            f"x {east.min():.8g} to {east.max():.8g}, y {north.min():.8g} to {north.max():.8g}."
        )
    return cut


def _index(grid: Grid, axis: str, value: float | None) -> int:
    planes = faces(grid)["zyx".index(axis)]
    if value is None:
        return (len(planes) - 1) // 2
    if not planes[0] <= finite(value, axis) <= planes[-1]:
        raise InputError(f"{axis} is {value!r}, outside the grid; give {planes[0]:.8g} to {planes[-1]:.8g}.")
    return min(int(np.searchsorted(planes, value, side="right")) - 1, len(planes) - 2)
