"""The sections that show most of a site: where they run, and what is drawn on them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from numpy.typing import NDArray

from .._checks import Floats
from ..ensembles.result import grid_of
from ..grids.grid import Grid
from ..wells import Wells
from .cuts import Curtain, faces
from .views import section, shade_cells

_BAND = 1 / 50  # Of the site's length: wells this near to a line are drawn on it.
_STRETCHES = 25
_OFFSETS = 41


@dataclass(frozen=True)
class Line:
    ends: Floats  # (2, 2), in map coordinates.
    within: float  # How near a well must be to be drawn.

    def wells_on(self, grid: Grid, wells: Wells) -> Wells | None:
        """The nearest well to each stretch of the line. More would hide the cells."""
        cut, collars = Curtain(grid, self.ends), wells.intervals.drop_duplicates("well")
        along, away = cut.project(collars.x, collars.y)
        near = collars.assign(stretch=(along / cut.chainage[-1] * _STRETCHES).round(), away=away)[away <= self.within]
        return wells.select(near.sort_values("away").drop_duplicates("stretch").well) if len(near) else None

    def lowest_shown(self, grid: Grid, far: NDArray[np.bool_]) -> float:
        return lowest_shown(Curtain(grid, self.ends), far)


def lowest_shown(cut: Curtain, far: NDArray[np.bool_]) -> float:
    """Half as deep again as most ground along the line is informed, so that one deep hole does not squash it."""
    grid, z = cut.grid, faces(cut.grid)[0]
    informed = cut.values(~far if grid.active is None else ~far & grid.active) == 1
    if not informed.any():
        return float(z[0])
    base = np.quantile(z[informed.argmax(axis=0)[informed.any(axis=0)]], 0.1)
    return float(max(z[0], base - (z[-1] - base) / 2))


def section_lines(grid: Grid, wells: Wells | None) -> list[Line]:
    """One line along the site and one across it, each where wells stand along most of it. A section has one."""
    _, y, x = (planes[[0, -1]] for planes in faces(grid))
    low, high, cell = np.array([x[0], y[0]]), np.array([x[1], y[1]]), max(grid.dx, grid.dy)
    places = np.empty((0, 2))
    if wells is not None:
        collars = wells.intervals.drop_duplicates("well")
        places = np.column_stack(grid.from_world(collars.x, collars.y))
        places = np.unique(places[((low <= places) & (places <= high)).all(axis=1)], axis=0)
    if min(grid.nx, grid.ny) == 1:
        cuts = [((low + high) / 2, np.eye(2)[int(grid.ny > 1)])]
    elif len(places) < 3:
        middle = places[0] if len(places) else low + (np.array([grid.nx, grid.ny]) // 2 + 0.5) * [grid.dx, grid.dy]
        cuts = [(middle, direction) for direction in np.eye(2)[np.argsort(low - high, kind="stable")]]
    else:
        along, across = np.linalg.svd(places - places.mean(axis=0), full_matrices=False)[2]
        # Sections are read from west to east, or from south to north.
        along, across = (axis * np.sign(axis[abs(axis).argmax()]) for axis in (along, across))
        cell = max(cell, _BAND * float(np.ptp(places @ along)))
        cuts = [(_best_place(places, one, other, cell), one) for one, other in ((along, across), (across, along))]
    return [Line(np.column_stack(grid.to_world(*_clipped(*cut, low, high).T)), cell) for cut in cuts]


def _best_place(places: Floats, direction: Floats, normal: Floats, band: float) -> Floats:
    """The well through which a line passes wells in the most stretches of its length; of equals, the most central."""
    along, across = places @ direction, places @ normal
    stretch = np.digitize(along, np.linspace(along.min(), along.max(), _STRETCHES))
    tried = np.argsort(across)[np.linspace(0, len(across) - 1, _OFFSETS).round().astype(int)]
    tried = tried[np.argsort(abs(across[tried] - np.median(across)), kind="stable")]
    return np.asarray(places[max(tried, key=lambda well: len(set(stretch[abs(across - across[well]) <= band])))])


def _clipped(point: Floats, direction: Floats, low: Floats, high: Floats) -> Floats:
    """The ends of a line within a box."""
    moves = abs(direction) > 1e-9
    first, last = np.sort((np.array([low, high]) - point)[:, moves] / direction[moves], axis=0)
    return np.asarray(point + np.outer([first.max(), last.min()], direction))


def draw_line(
    ax: Axes, result: xr.Dataset, line: Line, wells: Wells | None, far: NDArray[np.bool_] | None, **options: Any
) -> None:
    """A section with some of the wells on it, and the cells that are `far` from all of them shaded."""
    grid = grid_of(result)
    shown = None if wells is None else line.wells_on(grid, wells)
    section(result, along=line.ends, wells=shown, within=line.within, ax=ax, **options)
    if far is not None:
        cut = Curtain(grid, line.ends)
        shade_cells(ax, cut, cut.values(far) == 1)
        ax.set_ylim(bottom=line.lowest_shown(grid, far))
